"""Every action of the API, done on real records, with what each must answer.

The records and notes that are expected here are promised. A released one is never changed.
"""

from dataclasses import dataclass

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import resolve

from background.models import Task
from calibration.models import Service
from calibration.workflow import amendments
from instruments.measuring import scans
from instruments.models import Bench, Cell, CheckSprt, Instrument, Resistor, Scan
from tests.api.program import Program
from tests.helpers import cryostat, thermocouples
from tests.helpers.laboratory import AMBIENT, LONG_STEM
from tests.published import sprt_4415_ohm

REASON = {"reason": "A good one."}
_INSPECTED = LONG_STEM | {"condition": "Good.", "passed": True}


@dataclass(frozen=True)
class Visit:
    action: str
    fields: dict  # as its GET offered them
    answer: dict  # to its POST
    expected_record: dict | None
    expected_notes: list[str]


class Tour(Program):
    def __init__(self, lab):
        super().__init__(lab)
        self.lab = lab
        self.visits = []

    def visit(self, path, body=None, *, record, notes=(), first_of=(), file=None):
        """Do an action, and give the record that it should have answered with.

        `record` is that record's address, or a list's address for its newest, or None. The
        fields in `first_of` are sent with their first choice.
        """
        offer = self.get(path).json()
        assert offer["refusal"] is None, path
        body = {name: offer["fields"][name]["choices"][0]["value"] for name in first_of} | (
            body or {}
        )
        if file:
            response = self.client.post(f"/api/v1{path}", body | {"file": file})
        else:
            response = self.post(path, body)
        assert response.status_code == 200, (path, response.content)
        expected = self._read(record) if record else None
        action = resolve(path).url_name
        self.visits.append(Visit(action, offer["fields"], response.json(), expected, list(notes)))
        return expected

    def on_job(self, job_id, path, body=None, **options):
        here = f"/jobs/{job_id}/"
        return self.visit(f"{here}{path}/", body, record=here, **options)

    def newest(self, records, **filters):
        return self.list(f"/{records}/", **filters)[0]["id"]

    def _read(self, address):
        record = self.get(address).json()
        if "results" in record:
            return self._read(f"{address}{record['results'][0]['id']}/")
        return record


def of_every_action(lab):
    tour = Tour(lab)
    _log_in(tour)
    _stabilize(tour)
    _measure_in_cells(tour)
    _report_and_ship(tour)
    couples = thermocouples.Couples(lab)
    _calibrate_a_thermocouple(tour, couples)
    _compare(tour, couples)
    _compare_in_the_cryostat(tour)
    _upload(tour)
    return tour.visits


def second_cell(point):
    """Register a copy of the cell that serves a point."""
    cell = Cell.serving(point).get()
    cell.id = cell.pk = None
    cell._state.adding = True
    cell.name = f"Second {point}"
    cell.save()


def _named(serial_number):
    return {"manufacturer": "Maker", "model": "M-1", "serial_number": serial_number}


def _reading(point, shift_mk=0.0):
    resistance_ohm = sprt_4415_ohm(point, shift_mk)
    corrections = "Ga" if point == "Ga" else "corrected"
    return {"resistance_1_ohm": resistance_ohm, "current_1_ma": 0, "corrections": corrections}


def _instrument(name, driver, **fields):
    """The tour runs no instrument's task, so nothing is ever sent to its address."""
    address = f"GPIB0::{Instrument.objects.count() + 10}::INSTR"
    return Instrument.objects.create(name=name, driver=driver, address=address, **fields)


def _log_in(tour):
    customer = tour.visit(
        "/customers/new/", {"name": "New", "address": "Far"}, record="/customers/"
    )
    here = f"/customers/{customer['id']}/"
    tour.visit(f"{here}edit/", {"address": "Near"}, record=here)

    service = {"service": Service.objects.get(code="33260C").pk}
    order = {
        "customer": customer["id"],
        "number": "P1",
        "contact_name": "Desk",
        "shipping_method": "Van",
    }
    job = tour.visit("/orders/new/", order | _named("A1") | service, record="/jobs/")
    here = f"/orders/{job['order']}/"
    tour.visit(f"{here}edit/", {"insurance": "None"}, record=here)
    tour.visit(f"{here}password/", record=here)
    second = tour.visit(f"{here}add/", _named("A2") | service, record="/jobs/")
    tour.on_job(job["id"], "request", {"table_step": 5})
    tour.on_job(job["id"], "inspect", _INSPECTED)
    tour.visit(
        "/jobs/new/",
        _named("A2") | _INSPECTED | {"customer": customer["id"]},
        record=f"/jobs/{second['id']}/",
    )

    here = f"/thermometers/{job['thermometer']['id']}/"
    tour.visit(f"{here}edit/", {"model": "M-2"}, record=here)
    earlier = cryostat.certificate(None)
    names = ("issuer", "number", "calibrated_on", "scale", "current_ma", "coefficients", "points")
    certificate = {name: getattr(earlier, name) for name in names}
    tour.visit(f"{here}certificates/new/", certificate, record=here)

    tour.on_job(job["id"], "hold", REASON)
    tour.on_job(job["id"], "resume")
    tour.on_job(job["id"], "cancel", REASON)
    tour.on_job(second["id"], "reject", REASON)


def _stabilize(tour):
    """Annealing for the range of 0 °C to 30 °C needs the customer's consent."""
    job = tour.lab.at_stabilization("33260C", customer_r_tpw_ohm=25.7)
    tour.on_job(job.pk, "water-point", _reading("TPW"))
    tour.on_job(job.pk, "call", {"spoke_to": "Desk", "agreed": "Go on."})
    anneal = {"temperature_c": 475, "duration_h": 8, "consent": "Desk"}
    tour.on_job(job.pk, "anneal", anneal)
    tour.on_job(job.pk, "anneal/set-aside", REASON)

    furnace = _instrument("Furnace", "fluke-hart", anneals_to_c=700)
    firing = {"jobs": [job.pk], "furnace": furnace.pk, "consent": "Desk"}
    here = f"/firings/{tour.visit('/bench/anneal/', firing, record='/firings/')['id']}/"
    tour.visit(f"{here}control/", {"action": "cancel"}, record=here)
    tour.on_job(job.pk, "waive-annealing", REASON)


def _measure_in_cells(tour):
    lab = tour.lab
    job = lab.at_stabilization("33270C", waive_annealing=True)
    ports = {str(port): [port] for port in range(1, 4)}
    scanner = _instrument("Bridge's scanner", "hp-3488a")
    bridge = _instrument("Bridge", "asl-f900")
    resistor = Resistor.objects.create(
        name="100 Ω", resistance_ohm=100, expanded_uncertainty_ppm=0.1, calibrated_on=lab.today
    )
    Bench.objects.create(
        name="Bench",
        bridge=bridge,
        scanner=scanner,
        ports=ports,
        resistors={str(resistor.pk): [200]},
    )
    tour.visit("/bench/measure/", first_of=["step", "socket"], record=None)
    tour.visit(f"/runs/{tour.newest('runs')}/control/", {"action": "cancel"}, record=None)

    tour.on_job(job.pk, "water-point", _reading("TPW"))
    batch = f"/batches/{tour.on_job(job.pk, 'batch')['batch']}/"

    def open_plateau(point, check_sprt):
        opening = _reading(point) | {"check_sprt": check_sprt.pk}
        tour.visit(f"{batch}open/{point}/", opening, record=batch)
        return f"/plateaus/{tour.newest('plateaus')}/"

    check_sprt = lab.check_sprt("In")
    tour.visit(f"{open_plateau('In', check_sprt)}abandon/", REASON, record=batch)
    failed = (
        "In plateau failed: the check SPRT moved by 4.999 mK, and the limit is ± 0.05 mK. "
        "Its results are set aside and planned again"
    )
    tour.visit(
        f"{open_plateau('In', check_sprt)}close/", _reading("In", 5), record=batch, notes=[failed]
    )
    plateau = open_plateau("In", check_sprt)
    tour.on_job(job.pk, "points/In", _reading("In"))
    accepted = "In plateau accepted: the check SPRT moved by 0.000 mK, and the limit is ± 0.05 mK"
    tour.visit(f"{plateau}close/", _reading("In"), record=batch, notes=[accepted])
    charted = "Recorded. It goes on the charts of Check In."
    tour.visit(f"{plateau}water/", _reading("TPW"), record=batch, notes=[charted])

    tour.on_job(job.pk, "points/TPW", _reading("TPW"))
    retyped = REASON | {"resistance_1_ohm": sprt_4415_ohm("TPW", 0.01)}
    tour.on_job(job.pk, f"measurements/{tour.newest('measurements')}/retype", retyped)
    lab.check_sprt("Ga")  # with one, a point that has no plateau is asked one more field
    tour.on_job(job.pk, "points/Ga", _reading("Ga") | {"without_check_sprt": True})
    tour.on_job(job.pk, f"measurements/{tour.newest('measurements')}/set-aside", REASON)
    tour.on_job(job.pk, "points/Ga/waive", REASON)
    tour.on_job(job.pk, "measure-again", REASON | {"points": ["In"]})
    tour.on_job(job.pk, "cancel", REASON)
    CheckSprt.objects.update(in_service=False)  # the later jobs open no plateaus


def _report_and_ship(tour):
    lab = tour.lab
    job = lab.measure_rest(lab.at_calibration("33260C"))
    tour.on_job(job.pk, "analyse", AMBIENT)
    Task.objects.filter(subject=f"job:{job.pk}", state="waiting").update(state="failed")
    tour.on_job(job.pk, "retry")
    lab.work(job)
    tour.on_job(job.pk, "details", {"condition": "Scratched."})
    lab.work(job)
    tour.on_job(job.pk, "draft")
    lab.issue(job)
    tour.on_job(job.pk, "ship", {"carrier": "Van"})
    job.refresh_from_db()
    amendments.amend(job, reason="A slip.", results_too=True, user=lab.signatory)
    tour.on_job(job.pk, "analyse", AMBIENT | {"as_today": True})


def _calibrate_a_thermocouple(tour, couples):
    job = couples.job()
    tour.on_job(job.pk, "thermocouple/anneal", {"hot_h": 1, "overnight_h": 12})

    corrections = scans.measure_corrections(couples.emf_bench("GPIB0::7::INSTR"), couples.user)
    Scan.objects.filter(pk=corrections.pk).update(state="done", results=[{}])
    tour.visit("/bench/emf/", first_of=["step", "socket"], record=None)
    scan = f"/scans/{tour.newest('scans')}/"
    tour.visit(f"{scan}control/", {"action": "cancel"}, record=None)
    tour.visit(f"{scan}record/", record=None)

    emf_mv = thermocouples.CERTIFIED_MV
    rows = "".join(f"{depth_cm},{emf_mv['Ag']},x\n" for depth_cm in thermocouples.DEPTHS_CM)
    profile = {"table": f"immersion_cm,emf_mv,who\n{rows}"}
    unused = ["the column 'who' is not used"]
    used = ["cell", "voltmeter"]
    tour.on_job(job.pk, "thermocouple/emf", profile, first_of=used, notes=unused)
    job.refresh_from_db()
    couples.anneal(couples.measure(job, until="Zn"))
    tour.on_job(job.pk, "thermocouple/emf", {"emf_mv": emf_mv["Zn"]}, first_of=used)
    tour.on_job(job.pk, "observations/set-aside", REASON | {"ids": [tour.newest("observations")]})


def _compare(tour, couples):
    couples.bath.controller = _instrument("Bath's controller", "fluke-hart")
    couples.bath.save()
    set_points_c = (0, 15, 30, 45)
    job = couples.for_comparison(set_points_c)
    bench_id = tour.newest("benches")
    ports = {"reference_socket": f"Bench/{bench_id}/1", f"job_{job.pk}": f"Bench/{bench_id}/2"}
    tour.visit("/bench/comparison/", ports, first_of=["bath", "reference"], record=None)
    tour.visit(f"/scans/{tour.newest('scans')}/control/", {"action": "cancel"}, record=None)

    rows = "".join(f"{t90_c},{thermocouples.pt100_ohm(t90_c)}\n" for t90_c in set_points_c)
    table = {"table": f"t90_c,resistance_ohm\n{rows}"}
    tour.on_job(job.pk, "comparison", table, first_of=["reference", "bath", "bridge"])


def _compare_in_the_cryostat(tour):
    cold = cryostat.Cold(tour.lab)
    cold.block.controller = _instrument("Cryostat's controller", "lakeshore-336")
    cold.block.save()
    job = cold.job()
    standards = {"first": cold.first.pk, "second": cold.second.pk, "block": cold.block.pk}
    bench_id = tour.newest("benches")
    names = ("first_socket", "second_socket", f"job_{job.pk}")
    ports = {name: f"{bench_id}/{port}" for port, name in enumerate(names, 1)}
    tour.visit("/bench/cryostat/", standards | ports, record=None)
    tour.visit(f"/scans/{tour.newest('scans')}/control/", {"action": "cancel"}, record=None)

    bridge = {"bridge": cold.bridge.pk}
    own_ohm = cryostat.true_ohm("capsule-1", 90.2)
    heating = {"at_1_ma_ohm": own_ohm, "at_2_ma_ohm": own_ohm + 5e-5}
    tour.on_job(job.pk, "self-heating", bridge | heating)
    row = f"{cryostat.true_ohm('standard-1', 90.2)},{own_ohm}\n"
    table = {"table": f"standard_ohm,resistance_ohm\n{row}{row}"}
    tour.on_job(job.pk, "cold", standards | bridge | table | {"second": None})


def _upload(tour):
    job = tour.lab.at_calibration("33260C")
    second_cell("TPW")
    sent = {"corrections": "corrected", "current_ma": 1, "columns": "-,point,resistance_ohm"}
    file = SimpleUploadedFile("a.log", b"1;GaTP;28,762\n2;TPW;25,7234")
    settled = (
        "a.log: row 1: in resistance_ohm, '28,762' was read as 28.762, "
        "since 28762 is not possible there."
    )
    tour.on_job(job.pk, "upload", sent, file=file, first_of=["cell_TPW"], notes=[settled])
