"""Nothing that was released leaves the API. docs/api.md says what is promised."""

import json
import os
import re
from collections import defaultdict
from functools import cache

import pytest
from django.test import Client

from api import schema
from api.actions import ACTIONS
from calibration.action_types import DirectAction
from calibration.actions import all_actions
from tests.api import tour
from tests.api.compatibility import PATTERNED, RELEASED, breaks, load
from tests.published import ROOT

PUBLISHED = ROOT / "docs/openapi.json"
RENEW = "RENEW_OPENAPI=1 scripts/test tests/api/test_contract.py -k published"
# Release 0.1.0 refused a request without these fields, though its schema left them out.
ALWAYS_REQUIRED = {
    "0.1.0": [
        "POST /api/v1/bench/comparison/ request.reference_socket: has become required",
        "POST /api/v1/bench/cryostat/ request.first_socket: has become required",
        "POST /api/v1/bench/cryostat/ request.second_socket: has become required",
    ]
}
# Release 0.1.0's schema has this field, but no release has taken it: a correction keeps its day.
NEVER_OFFERED = {("retype", "measured_on")}
# Take a name away when its action becomes a DirectAction. Never add one.
THROUGH_THEIR_PAGES = """
    enter_order add_to_order edit_order add_customer edit_customer log_in inspect amend_request
    edit_thermometer enter_certificate record_water_point record_call record_anneal
    record_couple_anneal start_firing put_in_batch open_plateau close_plateau check_water_point
    record_point upload_results retype measure_again record_emf record_comparison record_cold
    record_heating set_observations_aside start_comparison start_cryostat request_analysis
    report_details ship resume cancel reject"""

each_release = pytest.mark.parametrize("release", RELEASED, ids=lambda path: path.stem)
_visits = []


@cache
def _served():
    schema.generated.cache_clear()
    return Client().get("/api/v1/schema/").json()


@pytest.fixture
def today(lab):
    return _served()


@pytest.fixture
def visits(lab):
    """The tour is made once, since what it brings back is plain data."""
    if not _visits:
        _visits.extend(tour.of_every_action(lab))
    return _visits


def request_bodies(document):
    """By action. The last media type is the one that has any files."""
    posts = [methods["post"] for methods in document["paths"].values() if "post" in methods]
    return {
        post["operationId"]: list(post["requestBody"]["content"].values())[-1]["schema"]
        for post in posts
    }


def described_in(body, name):
    for pattern, field in body.get(PATTERNED, {}).items():
        if re.search(pattern, name):
            return field
    return body["properties"].get(name)


def test_the_published_schema_is_todays(today):
    if os.environ.get("RENEW_OPENAPI"):
        text = json.dumps(today, indent=1, ensure_ascii=False)
        PUBLISHED.write_text(f"{text}\n", encoding="utf-8")
    if json.loads(PUBLISHED.read_text(encoding="utf-8")) != today:
        pytest.fail(f"docs/openapi.json is stale. Renew it, and read the diff:\n{RENEW}")


def test_the_schema_does_not_depend_on_the_records(today, lab):
    tour.second_cell("TPW")
    schema.generated.cache_clear()
    is_the_same = Client().get("/api/v1/schema/").json() == today
    assert is_the_same


def test_the_first_release_is_among_those_held():
    assert "0.1.0" in [release.stem for release in RELEASED]


@each_release
def test_nothing_released_has_left_the_schema(today, release):
    assert breaks(load(release), today) == ALWAYS_REQUIRED.get(release.stem, [])


def test_no_new_action_goes_through_its_page():
    indirect = {name for name, action in ACTIONS.items() if not isinstance(action, DirectAction)}
    assert indirect == set(THROUGH_THEIR_PAGES.split())


def test_no_two_actions_share_a_name():
    assert [action.name for action in all_actions()] == list(ACTIONS)


def test_the_tour_does_every_action(visits):
    assert {visit.action for visit in visits} == set(ACTIONS), "Add it to tests/api/tour.py."


def test_what_a_real_job_is_asked_is_in_the_schema(today, visits):
    bodies = request_bodies(today)
    for visit in visits:
        action = ACTIONS[visit.action]
        body = bodies[visit.action]
        for name, offered in visit.fields.items():
            place = f"{visit.action}.{name}"
            described = described_in(body, name)
            assert described, f"{place} is not in the schema"
            for keyword in ("type", "format", "items", "minimum", "maximum"):
                assert offered.get(keyword) == described.get(keyword), f"{place}: {keyword}"
            if "enum" in described:
                assert set(offered["enum"]) <= set(described["enum"]), place
            if offered["required"] and offered["default"] is None and not action.is_edit:
                assert name in [*body.get("required", []), *action.sometimes_required], place


@each_release
def test_the_released_fields_and_choices_are_still_offered(visits, release):
    choices = defaultdict(set)
    for visit in visits:
        for name, offered in visit.fields.items():
            choices[visit.action, name].update(offered.get("enum", []))
    for action, body in request_bodies(load(release)).items():
        for name, field in body["properties"].items():
            if name != "version" and (action, name) not in NEVER_OFFERED:
                assert (action, name) in choices, f"{action}.{name} is not offered"
                assert set(field.get("enum", [])) <= choices[action, name], f"{action}.{name}"
        for pattern in body.get(PATTERNED, {}):
            names = [name for offering, name in choices if offering == action]
            assert any(re.search(pattern, name) for name in names), f"{action}.{pattern}"


def test_each_action_answers_with_its_record_and_notes(visits):
    for visit in visits:
        assert visit.answer["record"] == visit.expected_record, visit.action
        assert visit.answer["notes"] == visit.expected_notes, visit.action


def test_only_a_new_password_comes_with_credentials(visits):
    given = [visit for visit in visits if visit.answer["credentials"] is not None]
    assert {visit.action for visit in given} == {"enter_order", "portal_password"}
    for visit in given:
        credentials = visit.answer["credentials"]
        assert list(credentials) == ["order", "url", "username", "password"]
        assert credentials["url"] == "http://testserver/portal/"
