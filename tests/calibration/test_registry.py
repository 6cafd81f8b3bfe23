"""The one list of procedures, and what happens to a kind that is not on it."""

import pytest
from django.template.loader import get_template
from django.urls import reverse

from calibration import history, references
from calibration.models import Job, Service, Thermometer
from calibration.models.thermometers import UnknownKind
from calibration.procedure import UnknownProcedure, course_of, procedure_of, procedures
from tests.helpers.laboratory import refused
from tests.published import ROOT


def test_the_released_names_are_registered():
    released = {
        "sprt_its90",
        "thermocouple_fixed_points",
        "comparison",
        "sprt_ipts68",
        "capsule_its90",
    }
    assert released <= set(procedures())


@pytest.mark.parametrize("procedure", procedures().values(), ids=list(procedures()))
def test_a_procedure_is_whole(procedure):
    """mypy sees neither an attribute that was never set, nor a name inside a string."""
    for name in ("order_template", "template", "analysis_template", "set_aside_template"):
        assert get_template(getattr(procedure.course, name))
    assert reverse(procedure.course.repeat_route, args=[1])
    assert procedure.example_services(), "a new laboratory could not order it"
    family = [other for other in procedures().values() if other.course is procedure.course]
    services = [service for relative in family for service in relative.example_services()]
    parameters = {key for service in services for key in service.parameters}
    asked_for = {setting.key for setting in procedure.service_form.settings}
    assert asked_for - parameters == set(), "no example service has these settings"


def test_only_its_own_folder_names_a_procedure():
    """import-linter holds the imports. "comparison" is left out, since it is a common word."""
    sources = [*ROOT.glob("[a-z]*/**/*.py"), *ROOT.glob("[a-z]*/**/*.html")]
    texts = {
        parts: path.read_text()
        for path in sources
        if not {"tests", "migrations", "thermometry"} & set(parts := path.relative_to(ROOT).parts)
    }
    for name, procedure in procedures().items():
        if name != "comparison":
            folder = tuple(type(procedure).__module__.split(".")[:2])
            naming = {parts[:2] for parts, text in texts.items() if f'"{name}"' in text}
            assert naming == {folder}, f"{name!r} belongs in {'/'.join(folder)} alone"


def test_a_procedure_that_states_no_curve_is_no_reference_and_in_no_history(lab, monkeypatch):
    job = lab.issued().job
    browser = lab.client(lab.manager)
    assert len(history.of(job.thermometer)) == 1
    assert "Use it as a reference" in browser.get(job.get_absolute_url()).text
    for name in ("stated_calibration", "reference_model"):
        monkeypatch.delattr(type(procedure_of(job)), name)  # so that the default applies
    assert history.of(job.thermometer) == []
    assert browser.get(job.thermometer.get_absolute_url()).status_code == 200
    assert "Use it as a reference" not in browser.get(job.get_absolute_url()).text
    with refused("cannot make it a reference"):
        references.from_report(job)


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
