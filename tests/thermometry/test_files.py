import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermometry.files import read_calibration, read_readings

CLEAN = "point,resistance_ohm,current_ma\nZn,65.6028014,1.414\nTPW,25.539215,1.414\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        f"Mesures à 23 °C\n\n{CLEAN}\n,,\n".encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", ",\n").encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace(",", " , ").upper().encode(),
        SEMICOLONS.encode(),
        CLEAN.replace("TPW", "point,resistance_ohm,current_ma\nH2O").encode(),
        CLEAN.replace("Zn", "Zinc FP").replace("resistance_ohm", "Resistance (Ω)").encode(),
        CLEAN.replace("65.6028014", "6.56028014E+001").replace("539215", "539 215").encode(),
        CLEAN.replace("65.6028014", '"65,6028014"').encode(),
        CLEAN.replace("1.414", "1.414mA").replace("current_ma", "I").encode(),
        CLEAN.replace("1.414", "1414").replace("current_ma", "Current [µA]").encode("cp1252"),
        CLEAN.replace("resistance_ohm", "R (Ω)").replace("point", "Fixed point").encode(),
        CLEAN.replace("65.6028014", "65602.8014 mΩ").replace("215", "215 Ohm").encode(),
        CLEAN.replace("65.6028014", "65.602\u202f801\u202f4").replace("TPW", "WTP").encode(),
    ],
)
def test_the_same_results_however_saved(content):
    readings, warnings = read_readings(content)
    assert [(each.point, each.resistance_ohm, each.current_ma) for each in readings] == [
        ("Zn", 65.6028014, 1.414),
        ("TPW", 25.539215, 1.414),
    ]
    assert [each for each in warnings if "'1,414' was read as 1.414" not in each] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("point,resistance_ohm\n", "no rows"),
        ("point,ohms\nZn,65.6", "no column is headed resistance_ohm"),
        ("point,resistance_ohm,resistance_ohm\nZn,65.6,65.7", "twice"),
        ("point,resistance_ohm\nZn,65,6028", "row 2: it has more cells"),
        ("point;resistance_ohm\nTPW;1,000", "row 2: .* could mean 1.000 or 1000"),
        ("point;resistance_ohm\nZn;2,6028\nTPW;1.013", "row 3: .* could mean"),
        ("point;resistance_ohm\nTPW;1 000", "row 2: .* could mean 1.000 or 1000"),
        ("point;resistance_ohm\nZn;65 6028 1", "not a number"),
        ("point;resistance_ohm\nZn;65.6 mA", "'65.6 mA' is not in a unit of it"),
        ("point;resistance_ohm\nZn;65.6 MΩ", "not in a unit"),
        ("point;R (MΩ)\nZn;65.6", "no column is headed"),
        ("point;ratio\nZn;0.656", "reference resistor's value is needed"),
        ("point;resistance_ohm;Current\nZn;65.6;1", "give it as current_ma"),
        ("point;resistance_ohm;I\nZn;65.6;1 mA\nTPW;25.5;1", "row 3: .*'1' has no unit"),
        ("point;R (Ω);Resistance (mΩ)\nZn;65.6;65600", "twice"),
        ("point,resistance_ohm\n\nZn,inf", "row 3: in resistance_ohm, 'inf' is not a number"),
        ("point,resistance_ohm,note\nZn,65,6028", "row 2: '65,6028' could be one number or two"),
        ("point,resistance_ohm\nZn,6_5.6", "not a number"),
        ("point,resistance_ohm\nZn,1e999", "too large"),
        ("point,resistance_ohm\nZn,-65.6", "row 2: the resistance"),
        ("point,resistance_ohm\nZn,", "row 2: Zn has no resistance"),
        ("point,resistance_ohm\nHg FP,21.5", "row 2: 'Hg FP' is not a fixed point"),
        ("point,resistance_ohm,immersion_in\nZn,65.6,7", "give it as immersion_cm"),
        ('point,resistance_ohm,note\nZn,65.6,"open\nTPW,25.5,', "row 2: a quotation mark"),
        ("PK\x03\x04", "damaged"),
        pytest.param("point,resistance_ohm\n" + "Zn,65.6\n" * 2001, "2000 rows", id="rows"),
        pytest.param(" " * 1_000_001, "1 MB", id="bytes"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_readings(text.encode())


def test_what_is_not_used_is_named():
    _, warnings = read_readings(b"point,resistance_ohm,pressure_kpa,operator\nHg,21.5,101,x")
    assert warnings == [
        "the column 'operator' is not used",
        "pressure_kpa is not used at triple points, which set their own pressure",
    ]


@given(st.text('ZnTPW0123456789.,;\t"\n\re-', max_size=60) | st.text(max_size=30))
def test_any_text_is_read_or_refused(body):
    with contextlib.suppress(ValueError):
        readings, _ = read_readings(f"point,resistance_ohm\n{body}".encode())
        assert all(each.resistance_ohm > 0 for each in readings)


def calibration_json(fields):
    return f'{{"scale": "ITS-90", "calibrations": [{{{fields}}}]}}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("point,resistance_ohm", "not JSON"),
        ("[]", "no list"),
        pytest.param("[" * 100_000, "nested", id="nested"),
        ('{"scale": "ITS-48", "calibrations": [{}]}', "must be"),
        ('{"scale": "ITS-90", "format_version": 99, "calibrations": [{}]}', "later version"),
        (calibration_json('"r_tpw_ohm": "25.5", "coefficients": {}'), "must be a number"),
        (calibration_json('"r_tpw_ohm": 25.5, "coefficients": {"a10": NaN}'), "finite"),
        (calibration_json('"r_tpw_ohm": 25.5, "coefficients": {"a10": 0, "a10": 1}'), "twice"),
    ],
)
def test_calibration_refusals(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_calibration(text.encode())
