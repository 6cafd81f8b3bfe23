"""The one list of procedures, and what happens to a kind that is not on it."""

import pytest

from calibration.models import Job, Service, Thermometer
from calibration.models.thermometers import UnknownKind
from calibration.procedure import UnknownProcedure, course_of, procedures
from tests.published import ROOT


def test_the_stored_names_of_the_procedures():
    assert list(procedures()) == [
        "sprt_its90",
        "thermocouple_fixed_points",
        "comparison",
        "sprt_ipts68",
        "capsule_its90",
    ]


def test_only_its_own_folder_names_a_procedure():
    """import-linter holds the imports. "comparison" is left out, since it is a common word."""
    names = [name for name in procedures() if name != "comparison"]
    own = {ROOT / type(p).__module__.replace(".", "/") for p in procedures().values()}
    sources = [*ROOT.glob("[a-z]*/**/*.py"), *ROOT.glob("[a-z]*/**/*.html")]
    naming = {
        path.with_suffix("")
        for path in sources
        if not {"tests", "migrations"} & set(path.relative_to(ROOT).parts)
        and any(name in path.read_text() for name in names)
    }
    assert naming == own - {ROOT / "calibration/by_comparison/procedure"}


def test_an_unknown_procedure_is_not_taken_for_an_sprts():
    job = Job(service=Service(procedure="radiation"))
    with pytest.raises(UnknownProcedure, match="no procedure 'radiation'"):
        course_of(job)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [("thermistor", "unknown kind 'thermistor'"), ("", "has not been inspected")],
)
@pytest.mark.parametrize("asked", ["curve_kind", "ceiling_c"])
def test_an_unknown_kind_of_thermometer_is_not_taken_for_an_sprt(kind, cause, asked):
    with pytest.raises(UnknownKind, match=cause):
        getattr(Thermometer(kind=kind), asked)


def test_a_thermocouple_of_no_type_is_not_taken_for_an_sprt():
    with pytest.raises(UnknownKind, match="of no type"):
        _ = Thermometer(kind="thermocouple").curve_kind


def test_every_kind_has_its_curve():
    curves = {
        kind: Thermometer(kind=kind, thermocouple_type="K").curve_kind
        for kind in Thermometer.Kind.values
    }
    assert curves == {
        "long_stem": "sprt",
        "capsule": "sprt",
        "high_temperature": "sprt",
        "industrial": "prt",
        "thermocouple": "K",
    }
