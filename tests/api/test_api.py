"""The API, through Django's client. tests/live runs the documented script on a real server."""

import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import resolve, reverse

from accounts.models import AuditEntry, User
from accounts.roles import Permission
from api.actions import ACTIONS
from api.models import Answer, Token
from api.records import RECORDS
from calibration import urls as pages
from calibration.models import Job, Order, Service
from calibration.sprt.plan import Plan
from calibration.workflow import interruptions
from instruments.models import Cell, ManualBridge
from tests.api.program import Program
from tests.helpers.bench import Rig
from tests.helpers.laboratory import LONG_STEM, PASSWORD, everything_stored
from tests.helpers.thermocouples import Couples, pt100_ohm
from tests.published import SPRT_4415, sprt_4415_ohm
from tests.triplepoint.test_routes import ALLOWED, addresses, fill, routes

NAMED = {"manufacturer": "Maker", "model": "M-1", "serial_number": "Z9"}


@pytest.fixture
def api(lab):
    return Program(lab)


def arrival(lab):
    return NAMED | LONG_STEM | {"customer": lab.customer.pk, "condition": "Good.", "passed": True}


def order(lab, code="33260C"):
    found = {"customer": lab.customer.pk, "number": "P1", "contact_name": "Desk"}
    return found | NAMED | {"shipping_method": "Van", "service": Service.objects.get(code=code).pk}


def reading(point):
    return {"resistance_1_ohm": sprt_4415_ohm(point), "current_1_ma": 0, "corrections": "corrected"}


def test_the_five_steps(lab, api):
    entered = api.do("/orders/new/", order(lab, "33270C"))
    typed = {name: entered["credentials"][name] for name in ("username", "password")}
    assert Client().post("/portal/", typed).status_code == 302
    job = api.do("/jobs/new/", arrival(lab))["record"]
    assert (job["id"], job["status"]) == (entered["record"]["id"], "Stabilization")
    here = f"/jobs/{job['id']}"
    assert job["next"]["actions"][0]["url"] == f"/api/v1{here}/water-point/"
    api.do(f"{here}/water-point/", reading("TPW"))
    api.do(f"{here}/anneal/", {"temperature_c": 475, "duration_h": 8, "consent": ""})
    api.do(f"{here}/water-point/", reading("TPW"))
    job = api.do(f"{here}/batch/")["record"]
    check_sprt = lab.check_sprt("In").pk
    api.do(f"/batches/{job['batch']}/open/In/", reading("In") | {"check_sprt": check_sprt})
    api.do(f"{here}/points/In/", reading("In"))
    (plateau,) = api.list("/plateaus/", state="open")
    assert "accepted" in api.do(f"/plateaus/{plateau['id']}/close/", reading("In"))["notes"][0]
    api.do(f"{here}/points/TPW/", reading("TPW"))
    assert (
        api.do(f"{here}/points/Ga/waive/", {"reason": "No cell."})["record"]["next"]["point"]
        is None
    )
    api.do(f"{here}/analyse/", {"ambient_low_c": 22, "ambient_high_c": 23})
    lab.work(stored := Job.objects.get())
    job = api.get(f"{here}/").json()
    assert (job["status"], job["next"]["actions"][0]["url"]) == ("Awaiting approval", None)
    (found,) = api.get(f"/analyses/{job['analysis']}/").json()["results"]["calibrations"]
    assert found["ratios"]["In"] == pytest.approx(sprt_4415_ohm("In") / 25.72336, abs=1e-8)
    assert found["coefficients"]["a10"] == pytest.approx(SPRT_4415["a7"], rel=0.05)

    shipment = {"carrier": "Van"}
    assert api.post(f"{here}/ship/", shipment).status_code == 409
    report = lab.issue(stored)
    assert api.do(f"{here}/ship/", shipment)["record"]["status"] == "Report approved, shipped"
    (listed,) = api.list("/documents/", kind="report", job=job["id"])
    assert (listed["number"], listed["standing"]) == (report.number, "issued")
    assert api.get(f"/documents/{listed['id']}/file/").content.startswith(b"%PDF")
    assert b"digitalCalibration" in api.get(f"/documents/{listed['id']}/file/", kind="xml").content


def test_a_file_and_what_was_settled_in_it(lab, api):
    job, log = lab.at_calibration("33260C"), b"1;GaTP;28,762\n2;TPW;25,7234"
    sent = {"corrections": "corrected", "current_ma": 1, "columns": "-,point,resistance_ohm"}
    url = f"/api/v1/jobs/{job.pk}/upload/"
    answer = api.client.post(url, sent | {"file": SimpleUploadedFile("a.log", log)}).json()
    assert "'28,762' was read as 28.762" in answer["notes"][0]
    (upload,) = api.list("/uploads/", job=job.pk)
    assert api.get(f"/uploads/{upload['id']}/file/").content == log
    (measured,) = api.list("/measurements/", job=job.pk, point="GaTP")
    assert measured["readings"][0]["resistance_ohm"] == 28.762


def test_a_comparison(lab, api):
    job = Couples(lab).for_comparison((0, 50, 100, 150))
    ManualBridge.objects.create(name="Bridge")
    url = f"/jobs/{job.pk}/comparison/"
    offered = api.get(url).json()["fields"]
    chosen = {n: offered[n]["choices"][0]["value"] for n in ("reference", "bath", "bridge")}
    rows = "".join(f"{t},{pt100_ohm(t)},x\n" for t in (0, 50, 100, 150))
    answer = api.do(url, chosen | {"table": f"t90_c,resistance_ohm,who\n{rows}"})
    assert (job.observations.count(), answer["notes"]) == (4, ["the column 'who' is not used"])


def test_a_run_on_the_bench(lab, api, bench):
    rig = Rig(lab, bench)
    rig.job()
    offered = api.get("/bench/measure/").json()["fields"]
    sent = {name: each["choices"][0]["value"] for name, each in offered.items()}
    api.do("/bench/measure/", sent)
    (run,) = api.list("/runs/")
    assert api.post(f"/runs/{run['id']}/control/", {"action": "dance"}).status_code == 400
    api.do(f"/runs/{run['id']}/control/", {"action": "cancel"})
    assert api.post(f"/runs/{run['id']}/control/", {"action": "cancel"}).status_code == 409


def test_a_repeated_request_is_done_once(lab, api):
    first = api.post("/jobs/new/", arrival(lab), key="k1")
    assert "has not left" in api.post("/jobs/new/", arrival(lab)).json()["detail"]
    # Even once the thermometer has gone, when the same request would be a new visit.
    interruptions.cancel(Job.objects.get(), "A slip.", lab.technician, by_mistake=True)
    again = api.post("/jobs/new/", arrival(lab), key="k1")
    assert (again.json(), again["Idempotent-Replayed"]) == (first.json(), "true")
    assert api.post("/jobs/new/", arrival(lab) | {"model": "N"}, key="k1").status_code == 409
    assert Job.objects.count() == 1
    password = api.post("/orders/new/", order(lab), key="k2").json()["credentials"]["password"]
    assert password not in json.dumps(list(Answer.objects.values_list("body")))


@pytest.mark.parametrize(
    ("change", "status", "field"),
    [
        ({"current_2_mA": 2}, 400, "current_2_mA"),
        ({"corrections": None}, 400, "corrections"),
        ({"current_1_ma": None}, 400, "current_1_ma"),
        ({"resistance_1_ohm": True}, 400, "resistance_1_ohm"),
        ({"resistance_1_ohm": "25,723"}, 400, "resistance_1_ohm"),
        ({"confirmed": "no"}, 400, "confirmed"),
        ({"cell": 10**30}, 400, "cell"),
        ({"measured_on": "\ud800"}, 400, "measured_on"),
        ({"resistance_1_ohm": 257.2}, 409, None),
        ({"version": 99}, 409, None),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(lab, api, change, status, field):
    job, before = lab.at_stabilization(), everything_stored()
    sent = {name: value for name, value in (reading("TPW") | change).items() if value is not None}
    answer = api.post(f"/jobs/{job.pk}/water-point/", sent)
    assert answer.status_code == status
    assert not field or list(answer.json()["errors"]) == [field]
    assert everything_stored() == before


def test_an_edit_keeps_what_is_not_sent(lab, api):
    job = lab.ordered("33260C", lab.thermometer(), customer_r_tpw_ohm=25.5, waive_annealing=True)
    before = Order.objects.values().get()
    api.do(f"/orders/{job.order_id}/edit/", {"insurance": "None"})
    assert Order.objects.values().get() == before | {"insurance": "None", "version": 1}
    changed = api.do(f"/jobs/{job.pk}/request/", {"table_step": 5})["record"]
    assert (changed["table_step"], changed["customer_r_tpw_ohm"]) == (5, 25.5)
    assert changed["annealing_waiver"]
    assert Plan(job).items


def test_filters_and_paging(lab, api):
    jobs = [lab.log_in(lab.thermometer(serial)) for serial in ("A1", "A2", "B1")]
    assert [each["id"] for each in api.list("/jobs/", serial_number="A2")] == [jobs[1].pk]
    assert len(api.list("/jobs/", q="A", step=1, arrived_on_from=lab.today)) == 2
    assert api.list("/jobs/", created_at_until=lab.today - timedelta(1)) == []
    page = api.get("/jobs/", page_size=2).json()
    assert (page["count"], len(api.client.get(page["next"]).json()["results"])) == (3, 1)
    assert "serial" in api.get("/jobs/", serial="A2").json()["errors"]
    (zinc,) = api.list("/equipment/", q="Zn")
    assert zinc["values"]["immersion_cm"] == Cell.objects.get(point="Zn").immersion_cm


def test_tokens(lab):
    browser = lab.client(lab.technician)
    asked = {"name": "LIMS", "password": "wrong"}
    assert "secret" not in browser.post(reverse("make_token"), asked).context
    secret = browser.post(reverse("make_token"), asked | {"password": PASSWORD}).context["secret"]
    assert secret not in str([*Token.objects.values(), *AuditEntry.objects.values()])
    api = Program(lab, secret=secret)
    assert api.get("/jobs/").status_code == 200
    assert api.post("/jobs/new/", arrival(lab)).json() == {"detail": "This token may only read."}
    assert browser.get("/api/v1/jobs/").status_code == 401
    User.objects.update(is_active=False)
    assert api.get("/jobs/").status_code == 401
    User.objects.update(is_active=True)
    browser.post(reverse("revoke_token", args=[Token.objects.get().pk]))
    assert api.get("/jobs/").status_code == 401


def test_the_rate_limit(lab, api, settings, clock):
    settings.API_REQUESTS_PER_MINUTE = 3
    answers = [api.get("/services/") for _ in range(4)]
    assert [each.status_code for each in answers] == [200, 200, 200, 429]
    assert 0 < int(answers[-1]["Retry-After"]) <= 60
    assert Program(lab).get("/services/").status_code == 200
    clock.ahead = timedelta(seconds=61)
    assert api.get("/services/").status_code == 200


def test_every_page_of_the_five_steps_is_an_action_unless_it_needs_a_signatory():
    named = {name for name, _ in routes(pages.urlpatterns)}
    for_technicians = {n for n in named if "technician" in ALLOWED[n] and len(ALLOWED[n]) < 4}
    elsewhere = {"watch", "record_check_emf", "void_certificate", "start_monte_carlo"}
    assert for_technicians - set(ACTIONS) == elsewhere
    assert [name for name in ACTIONS if ALLOWED[name] == ("signatory",)] == []


def test_every_role_on_every_address(lab):
    job, *_ = fill(lab)
    programs = {role: Program(lab, user) for role, user in lab.staff.items()}
    before = everything_stored()
    for name, page in addresses(lab, job):
        if resolve(page).func.permission == Permission.APPROVE:
            assert programs["signatory"].post(page).status_code == 404, name
        for role, api in programs.items() if name in ACTIONS else ():
            assert Client().post(f"/api/v1{page}").status_code == 401
            if role in ALLOWED[name]:
                assert api.get(page).status_code == 200, name
                assert api.post(page, {"nonsense": 1}).status_code in (400, 409), name
            else:
                assert api.get(page).status_code == api.post(page).status_code == 403, name
    assert everything_stored() == before

    api, secrets = programs["administrator"], [job.order.portal_password, "GPIB0"]
    for name in RECORDS:
        assert Client().get(f"/api/v1/{name}/").status_code == 401
        assert api.post(f"/{name}/").status_code == 405
        with CaptureQueriesContext(connection) as queries:
            listed = api.list(f"/{name}/")
        assert len(queries) < 12 or name == "certificates", name
        for first in listed[:1]:
            assert first.items() <= api.get(f"/{name}/{first['id']}/").json().items()
        assert name == "audit" or not any(each in json.dumps(listed) for each in secrets), name


def test_a_correction_keeps_the_other_reading(lab, api):
    job = lab.at_calibration("33260C")
    lab.record(job, "Ga")
    (wrong,) = api.list("/measurements/", purpose="calibration")
    url, right = f"/jobs/{job.pk}/measurements/{wrong['id']}/retype/", wrong["readings"][0]
    sent = {"resistance_1_ohm": right["resistance_ohm"] + 1e-6, "reason": "A slip."}
    sent["corrections"] = "GaTP"
    assert api.post(url, sent | {"measured_on": "2020-01-01"}).status_code == 400
    api.do(url, sent)
    found = [e["resistance_ohm"] for e in api.list("/measurements/")[0]["readings"]]
    # What is kept has twelve digits, as the page shows it.
    assert found == [sent["resistance_1_ohm"], round(wrong["readings"][1]["resistance_ohm"], 10)]


def test_rows_that_are_skipped(lab, api):
    job, pasted = lab.at_calibration("33260C"), "point,resistance_ohm\nGaTP,28.7690\nGaTP,28.7620"
    sent = {"corrections": "corrected", "current_ma": 1, "first_row": 3, "pasted": pasted}
    assert "above row 3 were left out" in api.do(f"/jobs/{job.pk}/upload/", sent)["notes"][0]
    assert [e["resistance_ohm"] for e in api.list("/measurements/")[0]["readings"]] == [28.762]
