import csv
import io
import json

import pytest

from tests import published
from triplepoint.cli import main

BOTH = ["--subrange", "Hg-Ga", "--subrange", "TPW-Zn"]


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(each) for each in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def appendix_a(tmp_path):
    sets = [
        {"current_ma": 0, "r_tpw_ohm": 25.0, "coefficients": {"a10": 0}},
        {"current_ma": 1, "r_tpw_ohm": 25.72336, "coefficients": published.SPRT_4415},
    ]
    path = tmp_path / "4415.json"
    path.write_text(json.dumps({"scale": "ITS-90", "calibrations": sets}))
    return path


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("laboratory", published.APMP_COEFFICIENTS)
def test_fit_of_real_measurements(run, laboratory):
    path = published.EXAMPLES / f"sprt-419-028-{laboratory}.csv"
    status, out, err = run("fit", path, *BOTH, "--json")
    assert (status, err) == (0, "")
    result = json.loads(out)
    (fitted,) = result["calibrations"]
    assert (result["scale"], fitted["current_ma"]) == ("ITS-90", None)
    assert fitted["r_tpw_ohm"] == float(rows_of(path.read_text())[-1]["resistance_ohm"])
    rounded = {name: float(f"{value:.7e}") for name, value in fitted["coefficients"].items()}
    assert rounded == published.APMP_COEFFICIENTS[laboratory]

    checks = {check["name"]: (check["value"], check["passed"]) for check in result["checks"]}
    assert checks.pop("purity") == (pytest.approx(fitted["ratios"]["Ga"], abs=1e-12), True)
    assert checks == {
        name: (pytest.approx(value_mk, abs=0.001), passed)
        for name, (value_mk, passed) in published.APMP_CHECKS[laboratory].items()
    }


def test_fit_prints_a_table(run):
    status, out, _ = run("fit", published.EXAMPLES / "sprt-419-028-scl.csv", *BOTH)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert "a8 -1.2171493E-04" in lines
    assert "tpw_step 0.510 mK ≤ 0.3 mK FAIL" in lines


def test_self_heating_is_applied_only_when_asked(run, tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("point,resistance_ohm,current_ma\nGa,28.512,1\nTPW,25.5,1\n")
    results = [
        json.loads(run("fit", path, "--subrange", "TPW-Ga", "--json", *extra)[1])["calibrations"][0]
        for extra in ([], ["--self-heating-mk", "0.1"])
    ]
    assert [each["temperatures_k"]["Ga"] for each in results] == [302.9146, 302.9147]
    assert [each["r_tpw_ohm"] for each in results] == pytest.approx([25.5, 25.49998983], abs=1e-8)


def test_table_is_appendix_a(run, appendix_a):
    status, out, _ = run("table", appendix_a, "--current", 1)
    expected = published.appendix_a_rows()
    assert status == 0
    assert rows_of(out)[:3] == expected[:3]
    # Both are rounded to 1e-8, so they may differ by one in the last place.
    assert [float(row["w"]) for row in rows_of(out)] == pytest.approx(
        [float(row["w"]) for row in expected], abs=1.01e-8, rel=0
    )


def test_convert_returns_appendix_a_temperatures(run, appendix_a, tmp_path):
    expected = published.appendix_a_rows()
    log = tmp_path / "log.csv"
    lines = [f"{row['t90_c']},{float(row['w']) * 25.72336}" for row in expected]
    log.write_text("\n".join(["nominal,resistance_ohm", *lines, "gap,"]))
    status, out, _ = run("convert", appendix_a, log, "--current", 1)
    *rows, gap = rows_of(out)
    assert status == 0
    assert gap == {"nominal": "gap", "resistance_ohm": "", "t90_c": ""}
    # The table's W is rounded to 5e-9, which is 1.6 µK.
    assert [float(row["t90_c"]) for row in rows] == pytest.approx(
        [float(row["t90_c"]) for row in expected], abs=2e-6, rel=0
    )


@pytest.mark.parametrize(
    ("arguments", "content", "message"),
    [
        (["fit", "in.csv", *BOTH], "point,resistance_ohm\nZn,x", "in.csv: row 2: in resistance"),
        (["fit", "in.csv", *BOTH], "point,resistance_ohm\nTPW,25.5", "no measurement at Hg, Ga"),
        (["fit", "absent.csv", *BOTH], "", "absent.csv: No such file"),
        (["fit", "in.csv", "--subrange", "8"], "", "'8' is not a subrange"),
        (["table", "4415.json"], "", "0 mA and 1 mA: choose with --current"),
        (["table", "4415.json", "--current", "2"], "", "no single set for 2 mA"),
        (["table", "4415.json", "--current", "1", "--step", "0"], "", "step"),
        (["table", "4415.json", "--current", "1", "--step", "0.0001"], "", "the most is"),
        (["table", "4415.json", "--current", "1", "--stop", "700"], "", "-200 °C to 661 °C"),
        (
            ["convert", "4415.json", "in.csv", "--current", "1"],
            "resistance_ohm\n25.8\n258",
            "in.csv: row 3: 258 Ω is outside the range of use",
        ),
    ],
)
def test_refusals(run, appendix_a, monkeypatch, arguments, content, message):
    monkeypatch.chdir(appendix_a.parent)
    (appendix_a.parent / "in.csv").write_text(content)
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
