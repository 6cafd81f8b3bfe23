import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from django.test import Client
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from api.actions import ACTIONS
from tests.api.program import Program
from tests.helpers.thermocouples import Couples


@pytest.fixture
def application():
    """The test's transaction must outlive each request."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_schema_is_valid_and_can_be_read_offline(lab):
    schema = Client().get("/api/v1/schema/").json()
    validate_schema(schema)
    posts = {each["post"]["operationId"] for each in schema["paths"].values() if "post" in each}
    assert posts == set(ACTIONS)
    page = Client().get("/api/v1/docs/").text
    assert "/api/v1/jobs/{id}/water-point/" in page
    assert "resistance_1_ohm" in page
    assert "://" not in page


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(lab, application, request):
    request.getfixturevalue("settings").API_REQUESTS_PER_MINUTE = 10**6
    couples = Couples(lab)
    jobs = [lab.at_stabilization(), lab.at_calibration(), lab.analysed("33260C")]
    ids = [each.pk for each in (*jobs, couples.job(), couples.for_comparison())]
    headers = {"Authorization": f"Bearer {Program(lab).secret}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
    statuses = set()
    for operation in (each.ok() for each in schema.get_all_operations()):
        modes = schemathesis.GenerationMode if operation.method.lower() == "post" else []
        cases = st.one_of([operation.as_strategy(generation_mode=each) for each in modes])

        @settings(max_examples=4, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
        @given(cases | operation.as_strategy(), st.sampled_from(ids))
        def fuzz(case, pk):
            if "id" in (case.path_parameters or {}):
                case.path_parameters["id"] = pk
            response = case.call(headers=headers)
            statuses.add(response.status_code)
            case.validate_response(response, [not_a_server_error, response_schema_conformance])

        fuzz()
    assert {200, 400, 404, 409} <= statuses
