"""Every route, against every role and at every step."""

import csv
import io

import openpyxl
import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from accounts import logo
from accounts.models import Laboratory
from api import tokens
from api.models import Token
from assurance import guided_tests
from assurance.models import Sitting, Trial
from background.models import Mail, Task
from calibration.models import (
    Approval,
    Customer,
    EarlierCertificate,
    Job,
    MonteCarloRun,
    Observation,
    Order,
    SpecialTest,
)
from calibration.sprt import bench_steps
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import automatic, monte_carlo, plateaus
from calibration.sprt.workflow.uploads import ResultsFile, upload_results
from calibration.workflow import amendments, analysis, earlier, interruptions, logout
from desk import imports
from desk.models import Import
from instruments import budgets, furnaces
from instruments.measuring import scans
from instruments.models import (
    Bench,
    Cell,
    CheckSprt,
    CheckThermocouple,
    EmfBench,
    Firing,
    Instrument,
    Run,
    Scan,
)
from interlaboratory.models import Artefact, Comparison, Participant, Release, Stay, Submission
from reports import keys, rechecks
from reports.models import Certificate, Document
from tests.helpers import assurance as checks
from tests.helpers.cryostat import Cold, certificate
from tests.helpers.interlaboratory import Circle
from tests.helpers.laboratory import everything_stored, image
from tests.helpers.thermocouples import Couples
from thermometry.uncertainty import Budget, Component

T, S, Q, A = "technician", "signatory", "quality_manager", "administrator"
_OF_A_GUEST = ("home", "template", "submit", "dates", "report", "table")
# What nobody, staff, the customer of another order and the order's own customer get.
PUBLIC = {
    "health": (503,) * 4,  # no broker is running
    "first_run": (404,) * 4,
    "sign_in": (200,) * 4,
    "sign_out": (405,) * 4,
    "calculator": (200,) * 4,
    "api_reference": (200,) * 4,
    "check": (200,) * 4,
    "portal": (200,) * 4,
    "portal_sign_out": (405,) * 4,
    "portal_download": (302, 302, 404, 200),
    "portal_test_report": (302, 302, 404, 200),
    **{f"participant_{name}": (200,) * 4 for name in _OF_A_GUEST},  # the address is the secret
}
ROUTES = {
    (T, S, Q, A): """dashboard jobs job job_progress batches batch orders order customers customer
        thermometers thermometer register equipment services settings audit_trail
        bench run run_progress firing
        change_password document download_upload one_time_codes logo export_audit_trail mail
        budget export_budget uncertainty monte_carlo_progress
        document_as packing_list fee_statement
        assurance for_assessor assurance_of parameter_history affected control_charts trial
        assurance_of_job trial_file sitting certificate certificate_progress certificate_pdf
        special_tests special_test emf_bench scan scan_progress download_observation lot
        download_certificate converted comparisons comparison comparison_template stay
        comparison_analysis comparison_table download_submission comparison_report
        comparison_report_table job_label search convert imports download_import api_tokens
        make_token status retry_task rechecks recheck""",
    (T,): """log_in inspect amend_request put_in_batch record_water_point record_anneal
        set_anneal_aside
        waive_annealing record_point waive_point upload_results set_aside retype measure_again
        ship open_plateau close_plateau abandon_plateau enter_order edit_order add_to_order
        measure control_run watch start_firing control_firing checklist
        portal_password add_customer edit_customer edit_thermometer acceptance_form
        check_water_point begin_sitting take_step abandon_sitting order_special_test
        add_special_test edit_special_test ship_special_test
        measure_corrections control_scan book_scan measure_emf start_comparison record_emf
        record_couple_anneal record_comparison set_observations_aside record_check_emf
        record_cold record_heating start_cryostat enter_certificate void_certificate
        import_records""",
    (T, S): "request_analysis report_details draft_again",
    (T, S, Q): """hold resume cancel reject record_call retry send_mail start_monte_carlo
        prepare_certificate prepare_test_report cancel_special_test""",
    (S,): """grant_concession review send_back amend abandon_amendment withdraw
        approve_certificate withdraw_certificate approve_comparison_report""",
    (S, Q): """set_up_comparison edit_comparison edit_comparison_tables add_artefact edit_artefact
        add_participant edit_participant send_participant_link add_stay edit_stay import_comparison
        exclude_result prepare_comparison_report enter_stay take_from_job
        release_comparison_report""",
    (T, Q): "test_connection hold_equipment enter_trial chart_bump void_trial",
    (Q,): """edit_limits add_equipment edit_equipment choose_driver add_instrument add_bench
        edit_bench edit_budget import_budget approve_budget discard_budget
        edit_signals edit_rule record_review release_equipment chart_earlier chart_baseline
        chart_exclusion chart_retraction take_proposals enter_in_register
        add_emf_bench edit_emf_bench make_reference import_equipment let_report_stand""",
    (Q, A): "edit_service confirm_services",
    (A,): """users add_user edit_user edit_laboratory unlock_user stop_codes edit_report_settings
        edit_access signing_key revoke_token""",
}
ALLOWED = {name: roles for roles, names in ROUTES.items() for name in names.split()}
EXPECTED = {
    "job_progress": 204,
    "test_connection": 204,
    "measure": 302,
    "retry_task": 302,
    "control_run": 302,
    "control_firing": 302,
    "take_step": 302,
    "control_scan": 302,
    "measure_emf": 302,
    "certificate_progress": 204,
}
_OF_A_JOB = ("record_emf", "record_couple_anneal", "set_observations_aside", "record_comparison")
_OF_A_JOB += ("record_cold", "record_heating")
_OF_A_RELEASE = """comparison_report comparison_report_table approve_comparison_report
    release_comparison_report participant_report participant_table"""
MARKUP = "<script>{{x}}</script>"


def routes(patterns=None, parameters=()):
    for each in patterns or get_resolver().url_patterns:
        names = (*parameters, *each.pattern.regex.groupindex)
        if getattr(each, "namespace", None) == "api":
            continue  # tests/api has those
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, names)
        else:
            yield each.name, names


def other_subjects():
    named = {
        Cell: """assurance_of parameter_history affected edit_rule record_review hold_equipment
            release_equipment enter_trial begin_sitting""",
        CheckSprt: """control_charts chart_earlier chart_bump chart_baseline chart_exclusion
            chart_retraction""",
        Trial: "trial trial_file void_trial take_proposals enter_in_register prepare_certificate",
        Sitting: "sitting take_step abandon_sitting",
        Certificate: """certificate certificate_progress certificate_pdf approve_certificate
            withdraw_certificate""",
        SpecialTest: """special_test edit_special_test prepare_test_report ship_special_test
            cancel_special_test portal_test_report""",
        Order: "add_special_test lot",
        EmfBench: "emf_bench edit_emf_bench measure_corrections",
        Scan: "scan scan_progress control_scan book_scan",
        CheckThermocouple: "record_check_emf",
        EarlierCertificate: "void_certificate download_certificate",
        Comparison: """comparison edit_comparison edit_comparison_tables add_artefact edit_artefact
            add_participant edit_participant send_participant_link add_stay edit_stay
            import_comparison exclude_result comparison_template comparison_analysis
            comparison_table prepare_comparison_report""",
        Stay: "stay enter_stay take_from_job",
        Import: "download_import",
        Token: "revoke_token",
        Task: "retry_task",
    }
    firsts = {model: model.objects.first() for model in named}
    firsts[Certificate] = Certificate.objects.last()
    couples = Job.objects.filter(service__code="TC-AUPT").first()
    guest, release = Participant.objects.filter(is_pilot=False).first(), Release.objects.first()
    return {
        **{f"participant_{name}": guest and guest.stays.first() for name in _OF_A_GUEST},
        **dict.fromkeys(_OF_A_RELEASE.split(), release and release.report),
        "download_submission": Submission.objects.exclude(stored_name="").first(),
        **dict.fromkeys(["record_emf", "record_couple_anneal", "set_observations_aside"], couples),
        "record_comparison": Job.objects.filter(service__code="COMPARE").first(),
        "download_observation": Observation.objects.exclude(stored_name="").first(),
        **dict.fromkeys(
            ["record_cold", "record_heating"], Job.objects.filter(service__code="68-2.3").first()
        ),
        "converted": firsts[EarlierCertificate] and firsts[EarlierCertificate].thermometer,
        **dict.fromkeys(
            ["recheck", "let_report_stand"], Document.objects.exclude(recheck=None).first()
        ),
        "make_reference": Job.objects.filter(outcome="approved").first(),
    } | {name: firsts[model] for model, names in named.items() for name in names.split()}


def of_a_comparison(name):
    guest = Participant.objects.filter(is_pilot=False).first()
    part = {"edit_artefact": Artefact.objects.first(), "edit_stay": Stay.objects.first()}
    part = part.get(name, guest)
    values = {"part_id": part and part.pk, "way": "form"}
    if name.startswith("participant_"):
        values["token"] = guest and guest.token
    return values | ({"key": "ratios", "kind": "csv"} if name.endswith("_table") else {})


def addresses(lab, job):
    """An address for every route, about `job` where it concerns one."""
    measurement = job.measurements.last()
    subjects = {
        "batch": job.batch,
        "open_plateau": job.batch,
        "close_plateau": job.batch and job.batch.plateaus.first(),
        "abandon_plateau": job.batch and job.batch.plateaus.first(),
        "check_water_point": job.batch and job.batch.plateaus.first(),
        **other_subjects(),
        **dict.fromkeys(["document", "document_as", "portal_download"], Document.objects.first()),
        **dict.fromkeys([name for name in ALLOWED if "budget" in name], Cell.objects.first()),
        "uncertainty": Job.objects.exclude(analysis=None).first(),
        "monte_carlo_progress": MonteCarloRun.objects.first(),
        "send_mail": Mail.objects.first(),
        "download_upload": job.uploads.first(),
        "edit_service": job.service,
        "test_connection": Instrument.objects.first(),
        **dict.fromkeys(["firing", "control_firing"], Firing.objects.first()),
        "edit_bench": Bench.objects.first(),
        **dict.fromkeys(["run", "run_progress", "control_run"], Run.objects.first()),
        **dict.fromkeys(["edit_user", "unlock_user", "stop_codes"], lab.technician),
        **dict.fromkeys(
            ["order", "edit_order", "add_to_order", "portal_password", "acceptance_form"], job.order
        ),
        **dict.fromkeys(["customer", "edit_customer"], job.customer),
        **dict.fromkeys(["thermometer", "edit_thermometer", "enter_certificate"], job.thermometer),
        **dict.fromkeys(["equipment", "edit_equipment", "checklist"], Cell.objects.first()),
    }
    for name, parameters in routes():
        subject = subjects.get(name, job)
        values = {"pk": subject and subject.pk, "point": "Ga", "driver": "asl-f18"}
        values["measurement_id"] = measurement and measurement.pk
        values["token"] = Approval.objects.values_list("token", flat=True).first()
        kinds = {"document_as": "xml", "portal_download": "xml", "export_budget": "csv"}
        kinds["import_records"] = "calibrations"
        values |= {"kind": kinds.get(name, "cell"), "page": "points"}
        values |= {"owner": "equipment", "method": "immersion", "parameter": "design"}
        values["key"] = (
            f"certificate-{EarlierCertificate.objects.values_list('pk', flat=True).first()}"
        )
        values |= of_a_comparison(name)
        arguments = [values[each] for each in parameters]
        if all(arguments):
            yield name, reverse(name, args=arguments)


def customer_of(lab, order):
    client = Client()
    typed = {"username": order.portal_username, "password": lab.portal_password}
    assert client.post("/portal/", typed).url
    return client


def assert_exports_agree(client, url):
    text, book = (client.get(url, {"export": kind}) for kind in ("csv", "xlsx"))
    assert text["Content-Type"].startswith("text/csv"), url
    rows = list(csv.reader(io.StringIO(text.content.decode("utf-8-sig"))))
    sheet = list(openpyxl.load_workbook(io.BytesIO(book.content)).active.values)
    assert (list(sheet[0]), len(sheet)) == (rows[0], len(rows)), url


def test_the_table_has_every_route():
    assert sorted(name for name, _ in routes()) == sorted([*ALLOWED, *PUBLIC])


def fill(lab):
    """Something for every route to show. Gives a job, and two customers' browsers."""
    job = lab.at_calibration("33270C")
    check_sprt, cell_entry = lab.check_sprt("In"), lab.entry("In")
    plateaus.open_plateau(job.batch, check_sprt, cell_entry, lab.technician)
    file = ResultsFile("r.csv", b"point,resistance_ohm\nTPW,25.7234", True, lab.today, 1.0)
    upload_results(job, file, lab.technician)
    other_customer = customer_of(lab, job.order)
    issued = lab.issued().job
    own_customer = customer_of(lab, issued.order)
    monte_carlo.start(issued, lab.manager, draws=10_000, seed=1, probability=0.95, digits=2)
    budgets.save_draft(Cell.objects.first(), None, Cell.objects.first().budget, "", lab.manager)
    Laboratory.objects.update(portal_downloads=True, logo_sha256=logo.store(image("PNG")))
    bridge = Instrument.objects.create(name="B", driver="isotech-millik", address="GPIB0::4::INSTR")
    bench = Bench.objects.create(name="Bench", bridge=bridge, ports={"1": [1]})
    automatic.start(bench, bench_steps.due()[0].key, 1, lab.technician)
    furnace = Instrument.objects.create(
        name="F", driver="fluke-hart", address="GPIB0::5::INSTR", anneals_to_c=500
    )
    furnaces.start(
        furnace, "F", furnaces.Programme(475, 8, 0, 0, 500), {"anneals_before": {}}, lab.technician
    )
    checks.issue(lab, checks.customers_bridge(lab, issued.order))
    begun = Sitting(equipment=checks.cell("In"), method="immersion", options={}, port=1)
    begun.bench, begun.thermometer = bench, check_sprt
    guided_tests.begin(begun, lab.technician)
    couples = Couples(lab)
    couples.measure(couples.job(), until="Al")
    couples.for_comparison()
    capsule = Cold(lab).job().thermometer
    earlier.enter(certificate(capsule), b"A copy", lab.technician)
    CheckThermocouple.objects.create(name="C", point="Ag")
    scans.measure_corrections(couples.emf_bench("GPIB0::7::INSTR"), lab.technician)
    Circle(lab).completed().released()
    imports.take("customers", "c.csv", b"name,address\nImported,Elsewhere", None, lab.technician)
    rechecks.catch_up()
    tokens.make("A script", lab.proof(lab.administrator), may_write=False)
    return job, other_customer, own_customer


def test_every_role_on_every_route(lab):
    job, other_customer, own_customer = fill(lab)
    staff = {role: lab.client(user) for role, user in lab.staff.items()}

    urls = dict(addresses(lab, job))
    assert set(urls) == {*ALLOWED, *PUBLIC}
    for name, statuses in PUBLIC.items():
        url = urls.pop(name)
        groups = ([Client()], staff.values(), [other_customer], [own_customer])
        found = [{client.get(url).status_code for client in group} for group in groups]
        assert found == [{status} for status in statuses], name

    before = everything_stored()
    for name, url in urls.items():
        for outsider in (Client(), other_customer, own_customer):
            for response in (outsider.get(url), outsider.post(url)):
                assert response.url.startswith("/sign-in/"), name
        for role, client in staff.items():
            if role in ALLOWED[name]:
                page = client.get(url)
                assert page.status_code == EXPECTED.get(name, 200), (name, role)
                if role == ALLOWED[name][0] and b"export=xlsx" in getattr(page, "content", b""):
                    assert_exports_agree(client, url)
            elif name == "revoke_token":  # anyone may revoke their own, and this is not theirs
                assert client.get(url).status_code == client.post(url).status_code == 404
            else:
                assert client.get(url).status_code == client.post(url).status_code == 403, name
    assert everything_stored() == before


def test_verbs_check_the_role_themselves(lab):
    job = lab.analysed("33270C", Ga=1.0)
    for verb in (
        lambda: analysis.grant_concession(job, "Mine.", lab.technician),
        lambda: lab.approve(job, lab.administrator),
        lambda: amendments.amend(job, "Mine.", lab.technician),
        lambda: amendments.withdraw(job, "Mine.", lab.proof(lab.manager)),
        lambda: keys.install(b"", "", lab.proof()),
        lambda: logout.ship(job, lab.today, "Courier", "", lab.signatory),
        lambda: interruptions.cancel(job, "Mine.", lab.administrator),
    ):
        with pytest.raises(PermissionDenied):
            verb()


def rejected(lab):
    job = lab.log_in(lab.thermometer(MARKUP), passed=False)
    interruptions.reject(job, MARKUP, lab.technician)
    return job


def on_a_plateau(lab):
    job = lab.at_calibration("33260C")
    plateaus.open_plateau(job.batch, lab.check_sprt("Ga"), lab.entry("Ga"), lab.technician)
    lab.measure_rest(job)
    assert Plan(job).open_plateau
    return job


def being_amended(lab):
    job = lab.issued().job
    logout.ship(job, lab.today, MARKUP, MARKUP, lab.technician)
    amendments.amend(job, MARKUP, lab.signatory, results_too=True)
    return job


def held(lab):
    job = lab.at_stabilization(customer_r_tpw_ohm=25.7)
    lab.water_point(job)
    interruptions.hold(job, MARKUP, lab.technician)
    return job


@pytest.mark.parametrize(
    "make",
    [
        lambda lab: lab.ordered("33290C", lab.thermometer(MARKUP)),
        lambda lab: lab.log_in(lab.thermometer(MARKUP)),
        lambda lab: lab.at_stabilization(),
        held,
        on_a_plateau,
        lambda lab: lab.analysed("33270C", Ga=1.0),
        lambda lab: lab.analysed("33260C"),
        rejected,
        lambda lab: Couples(lab).job(),
        lambda lab: lab.analyse((c := Couples(lab)).measure(c.job())),
        lambda lab: Couples(lab).for_comparison(),
        being_amended,
    ],
)
@pytest.mark.slow
@pytest.mark.reads_pdf
def test_no_page_breaks_at_any_step_and_users_text_stays_text(lab, make):
    Customer.objects.update(name=MARKUP, address=MARKUP)
    Laboratory.objects.update(name=MARKUP)
    lab.customer.refresh_from_db()
    for cell in Cell.objects.all():
        budgets.adopt(cell, Budget([Component(MARKUP, 0.1)]), lab.manager)
    job = make(lab)
    clients = {role: lab.client(user) for role, user in lab.staff.items()}
    # These do not change with a job's step, and other tests have them.
    unrelated = {*other_subjects(), "assurance", "for_assessor", "job_label"} - {
        "affected",
        "lot",
        *_OF_A_JOB,
    }
    stale = {"version": 999_999, "reason": MARKUP, "spoke_to": "x", "agreed": "x"}
    for name, url in addresses(lab, job):
        if name in PUBLIC and name != "check":
            continue
        if name in unrelated:
            continue
        client = clients[ALLOWED.get(name, [T])[0]]
        responses = [client.get(url, {"q": MARKUP + "\0", "page": "x"})]
        if responses[0].get("Content-Type", "").startswith("text/html"):
            responses.append(client.post(url, stale))
        for response in responses:
            is_absent = name in ("logo", "document_as") and response.status_code == 404
            assert is_absent or response.status_code in (200, 204, 302), name
            if response.get("Content-Type", "").startswith("text/html"):
                assert MARKUP not in response.text, name
