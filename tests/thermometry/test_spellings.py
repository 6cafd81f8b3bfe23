"""Whatever way a file was saved, it gives the clean file's result, or says why it cannot."""

import io
import zipfile
from contextlib import suppress
from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.published import EXAMPLES, ROOT
from thermometry.files import notes, read_budget, read_readings
from thermometry.files.columns import Column, read_columns
from thermometry.files.fixed_point_results import Log
from thermometry.files.layout import Layout
from thermometry.files.numbers import parse_number
from thermometry.files.table import read_table

SAVED = ROOT / "tests/data/workbooks"  # by LibreOffice 7.4


def read(text, *columns):
    with notes.collected() as said:
        return read_columns(text if isinstance(text, bytes) else text.encode(), columns), said


def values(readings):
    return [(each.point, each.resistance_ohm, each.current_ma) for each in readings]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_gives_what_its_csv_gives(kind):
    readings, warnings = read_readings((SAVED / f"results.{kind}").read_bytes())
    clean, _ = read_readings((EXAMPLES / "sprt-419-028-psb.csv").read_bytes())
    assert values(readings) == values(clean)
    assert readings[0].where == "row 4"
    assert warnings == ["only the first of its 2 sheets, 'Results', was read"]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_cells_that_are_not_what_they_seem(kind):
    content = (SAVED / f"cells.{kind}").read_bytes()
    found, _ = read(content, Column(("day",), "date"), Column(("sum",)), Column(("typed",)))
    # The sheet's own 1.414 is beyond doubt, though the text beside it has a decimal comma.
    assert found == {"day": [date(2026, 3, 4)], "sum": [1.414], "typed": [2.5]}
    for name, cause in {"share": "%", "failed": "not a number", "flag": "not a number"}.items():
        with pytest.raises(ValueError, match=f"row 2: in {name}, .*{cause}"):
            read(content, Column((name,)))


@pytest.mark.parametrize(
    ("cell", "other", "expected", "why"),
    [
        ("25,539", "66", 25.539, "25539 is not possible there"),
        ("25 539215", "66", 25.539215, "25539215 is not possible there"),
        ("25.539,215", "66", 25.539215, "25539.215 is not possible there"),
        ("25.539", "65,6028", 25.539, "25539 is not possible there"),
        ("1,002", "2,5741", 1.002, "other cells have the decimal comma"),
        ("1,002", "2,574.125", 1002, "other cells have that mark for thousands"),
        ("1.002,4", "2574,15", 1002.4, "other cells have the decimal comma"),
        ("25.539 184 53", "66", 25.53918453, None),
        ("2.5040680462E-001", "0.64", 0.25040680462, None),
        ("1'002.4", "2574", 1002.4, None),
    ],
)
def test_a_doubt_is_settled_and_said(cell, other, expected, why):
    readings, warnings = read_readings(f"point;resistance_ohm\nZn;{other}\nTPW;{cell}".encode())
    assert readings[1].resistance_ohm == expected
    assert [each.rpartition(", since ")[2] for each in warnings] == ([why] if why else [])
    assert all(each.startswith(f"row 3: in resistance_ohm, '{cell}' was read") for each in warnings)


def test_plausibility_does_not_overrule_the_rest_of_the_file():
    with pytest.raises(ValueError, match=r"1\.414 is not between"):
        read("a;b\n1,414;0,5", Column(("a",), between=(100, 9999)), Column(("b",)))


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_a_number_is_read_exactly_or_refused(value, mark):
    text = repr(value).replace(".", mark).replace("-", "−")
    try:
        found = parse_number(text)
    except ValueError as error:
        found = str(error)
    assert found == value or ("could mean" in found and mark == "," and text[-4] == ",")


def test_units_in_headings_and_cells():
    columns = (Column(("t90_c",)), Column(("emf_mv",)), Column(("immersion_cm",)))
    found, said = read("T90 / K\tEMF (µV)\tDepth\n692.677\t−4945.63\t180 mm", *columns)
    assert (found, said) == ({"t90_c": [419.527], "emf_mv": [-4.94563], "immersion_cm": [18]}, [])


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        (["2026-03-04", "2026/3/4", "20260304", "2026-03-04T10:30:00"], None),
        (["4 March 2026", "04-MAR-2026", "March 4th, 2026", "Mar. 4, 2026 9:15 PM"], None),
        (["04/03/2026", "13/03/2026"], "other dates start with the day"),
        (["3/4/2026", "3/13/2026"], "other dates start with the month"),
        (["04.03.2026"], "a date with points starts with the day"),
        (["4-Mar-26"], "years of two digits start with 1950"),
    ],
)
def test_dates(cells, why):
    found, said = read("day;n\n" + ";1\n".join(cells), Column(("day",), "date"))
    assert set(found["day"]) - {date(2026, 3, 13)} == {date(2026, 3, 4)}
    assert [each.rpartition(", since ")[2] for each in said[1:]] == ([why] if why else [])


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["03/04/2026"], "row 2: in day, '03/04/2026' could mean 2026-03-04 or 2026-04-03"),
        (["03/04/2026", "2026-03-13", "13 March 2026"], "could mean"),
        (["13/04/2026", "04/13/2026", "03/04/2026"], "row 4: .* could mean"),
        (["31/02/2026"], "not a date"),
        (["46085"], "not a date"),
    ],
)
def test_dates_that_are_refused(cells, cause):
    with pytest.raises(ValueError, match=cause):
        read("day\n" + "\n".join(cells), Column(("day",), "date"))


def test_a_dash_is_a_point_not_measured():
    readings, warnings = read_readings("point;resistance_ohm\nAl;–\nZn;65.6\nTPW;25.5".encode())
    assert values(readings) == [("Zn", 65.6, None), ("TPW", 25.5, None)]
    assert warnings == ["row 2: left out, since a dash says that nothing was measured"]
    columns = (Column(("set_point_c",)), Column(("a",)), Column(("b",)))
    assert read("set_point_c,a,b\n0,1,2\n50,-,-", *columns)[0]["set_point_c"] == [0]
    with pytest.raises(ValueError, match="row 3: in a, the value is missing"):
        read("set_point_c,a,b\n0,1,2\n50,-,2", *columns)


def test_an_extra_column_is_named_unless_it_was_meant_to_count():
    with notes.collected() as said:
        assert read_budget(b"name,size,checked by\nDrift,0.2,QM").components[0].size == 0.2
    assert said == ["the column 'checked by' is not used"]
    for heading in ("sensitivty", "Divisor", "c_i"):
        with pytest.raises(ValueError, match="not understood"):
            read_budget(f"name,size,{heading}\nDrift,0.2,2".encode())
    with pytest.raises(ValueError, match="row 3: '1,414' could be one number or two"):
        read("a,operator\n1.5,QM\n1,414", Column(("a",)))


def test_a_note_with_no_listener_is_a_warning():
    with pytest.warns(UserWarning, match="'who' is not used"):
        read_columns(b"a,who\n1,x", [Column(("a",))])


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("10:01:02,0.25539215,1\n10:01:12,0.25539217,1", ["", "ratio", "current_ma"]),
        ("F900 log\n10:01:02;0,25539215;1\n10:01:12;0,25539217;1", ["", "ratio", "current_ma"]),
        ("  1  0.25539215  1\n  2  0.25539217  1 \n", ["", "ratio", "current_ma"]),
        ("Rt/Rs\tStrom (µA)\n0.25539215\t1000\n0.25539217\t1000", ["ratio", "current_ma"]),
        ("N;Strom\n-;µA\n0.25539215;1000\n0.25539217;1000", ["ratio", "current_ma"]),
        ("0,25539215\n0,25539217", ["ratio"]),
    ],
)
def test_a_bridge_log(text, columns):
    layout = Layout(columns, 3 if text.startswith("N;") else None)
    readings, warnings = read_readings(text.encode(), Log(layout, "TPW", 100.0))
    current_ma = 1 if "current_ma" in columns else None
    assert values(readings) == [("TPW", 25.539215, current_ma), ("TPW", 25.539217, current_ma)]
    assert warnings[-1] == "its ratios were multiplied by 100.0 Ω"
    assert ["µA" in each for each in warnings[:-1]] == [True] * ("µA" in text)


def test_a_layout_drops_nothing_without_a_word():
    log = b"Zn;65.6\nTPW;25.5"
    _, warnings = read_readings(log, Log(Layout(["point", "resistance_ohm"], 2)))
    assert warnings == ["the rows above row 2 were left out, though they hold numbers"]
    with pytest.raises(ValueError, match="2 columns, and 3 were named"):
        read_readings(log, Log(Layout(["point", "resistance_ohm", ""])))
    with pytest.raises(ValueError, match="names its own points"):
        read_readings(log, Log(Layout(["point", "resistance_ohm"]), "TPW"))


def changed(name, member, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(SAVED / name) as source, zipfile.ZipFile(file, "w", 8) as copy:
        for each in source.namelist():
            content = source.read(each)
            assert each != member or old in content
            copy.writestr(each, new.join(content.rsplit(old, 1)) if each == member else content)
    return file.getvalue()


def test_limits():
    row = b'><table:table-cell table:style-name="ce1"'
    repeated = b' table:number-rows-repeated="999999999"' + row
    endless = changed("cells.ods", "content.xml", row, repeated)
    with pytest.raises(ValueError, match="limit of 50000 rows"):
        read(endless, Column(("sum",)))
    with pytest.raises(ValueError, match="unpacks to more than 20 MB"):
        read(changed("cells.ods", "content.xml", row, b" " * 21_000_000 + row), Column(("sum",)))


def test_a_row_far_down_a_sheet_is_read():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["A2"], book.active["A90000"] = "a", 1, 2
    book.save(file)
    assert read(file.getvalue(), Column(("a",)))[0] == {"a": [1, 2]}


@given(st.sampled_from(["xlsx", "xls", "ods"]), st.integers(0, 5000), st.binary(max_size=4))
def test_a_damaged_workbook_is_read_or_refused(kind, place, junk):
    content = (SAVED / f"results.{kind}").read_bytes()
    with suppress(ValueError):
        readings, _ = read_readings(content[:place] + junk + content[place + len(junk) :])
        assert all(each.resistance_ohm > 0 for each in readings)


def column(text, name, layout=None):
    with notes.collected():
        return read_table(text.encode(), [name], 10**6, 99, layout=layout).numbers([name])[name]


@pytest.mark.parametrize("heading", ["t90 K", "t90 in K", "t90 (K)", "T90/K", "t90_k"])
def test_a_unit_counts_alike_however_its_column_is_found(heading):
    text = f"{heading}\n299.0\n299.5\n300.0\n350.0"
    assert column(text, "t90_c") == [25.85, 26.35, 26.85, 76.85]
    assert column(text, "t90_c", Layout(["t90_c"])) == [25.85, 26.35, 26.85, 76.85]
    assert column(text, "t90_c", Layout(["t90_c"], 5)) == [76.85]


@pytest.mark.parametrize("heading", ["Bath °F", "t90_f", "T (R)"])
def test_a_chosen_column_in_a_foreign_unit(heading):
    with pytest.raises(ValueError, match="not in a unit of t90_c"):
        column(f"{heading}\n70", "t90_c", Layout(["t90_c"]))


@pytest.mark.parametrize(
    "text",
    [
        "Resistance, Ohm;Time\n25,5391;10:00\n30,1234;10:01",
        "R (Ω)\n25,5391\n30,1234",
        "R (Ω)\n25.5391,\n30.1234,",
    ],
)
def test_a_comma_that_separates_nothing(text):
    assert column(text, "resistance_ohm") == [25.5391, 30.1234]


def test_no_row_or_digit_is_lost_without_a_word():
    with pytest.raises(ValueError, match="row 3: write the value in place of a ditto mark"):
        read_budget(b'name,size,note\nA,0.1,own\nB,0.2,"\nC,0.9,"\nD,0.1,own')
    with pytest.raises(ValueError, match="row 2: '0,25' could be one number or two"):
        read_budget(b"name,size,note\nA,0,25\nB,0.5,own")
    _, warnings = read_readings(b"Zn,65.6\nTPW,25.5\npoint,resistance_ohm\nSn,48.3\nTPW,25.5")
    assert warnings == ["rows 1, 2: above the header, and so left out"]
    with pytest.raises(ValueError, match="not a number"):
        read_readings(b"point,resistance_ohm\nTPW," + b"1" * 100_000 + b"_")
