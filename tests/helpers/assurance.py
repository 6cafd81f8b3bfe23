"""Short ways to test equipment, and to fill a check SPRT's charts."""

from datetime import timedelta

from django.utils import timezone

from assurance import certifying, charting, equipment_tests, programme, special_tests
from assurance.methods.catalogue import METHODS
from assurance.subjects import Subject
from background import queue
from background.models import Task
from calibration.models import Plateau, SpecialTest
from calibration.sprt.workflow import check_water, plateaus
from instruments.models import Cell
from tests import published


def cell(point):
    return Cell.serving(point).get()


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def enter(lab, row, method, header="", rows=(), *, days_ago=0, confirmed=False, **options):
    day = timezone.localdate() - timedelta(days_ago)
    content = table(header, rows) if header else b""
    evidence = equipment_tests.Evidence(day, "readings.csv", content, options, confirmed=confirmed)
    return equipment_tests.record(Subject.of(row), METHODS[method], evidence, lab.technician)


def figures(trial):
    """Parameter to value and verdict."""
    return {each.parameter: (each.value, each.passed) for each in trial.findings.all()}


def standing(row, key, day=None):
    found = programme.standings([Subject.of(row)], day)
    return next(each for each in found if each.parameter.key == key)


def holds(row):
    return [each.reason for each in row.holds.filter(released_at=None).order_by("id")]


def pressure(lab, point="Sn", worst_kpa=101.335, **more):
    """The cheapest test there is. Its limit is 101.325 ± 0.027 kPa."""
    rows = [[101.325], [101.325], [worst_kpa]]
    return enter(lab, cell(point), "pressure", "pressure_kpa", rows, gauge_kpa=0.1, **more)


def earlier_values(point, shifts_mk, today, r_tpw_ohm=None):
    """Monthly values at zero power, of the thermometer that `Lab.entry` reads."""
    water_ohm = published.sprt_4415_ohm("TPW")
    rows = [
        (
            today - timedelta(30 * (len(shifts_mk) - n)),
            published.sprt_4415_ohm(point, shift_mk) / water_ohm,
            r_tpw_ohm or water_ohm,
        )
        for n, shift_mk in enumerate(shifts_mk)
    ]
    return table("date,w,r_tpw_ohm", rows)


def plateau(lab, check_sprt, shift_mk=0.0, water_mk=0.0, job=None, code="33260C"):
    """One ordinary calibration's plateau, with the check SPRT's water point after it."""
    job, point = job or lab.at_calibration(code), check_sprt.point
    opened = plateaus.open_plateau(
        job.batch, check_sprt, lab.entry(point, shift_mk), lab.technician
    )
    lab.record(job, point)
    lab.record(job, "TPW")
    plateaus.close_plateau(opened, lab.entry(point, shift_mk), lab.technician)
    closed = Plateau.objects.get(pk=opened.pk)
    check_water.record(closed, lab.entry("TPW", water_mk), lab.technician)
    charting.catch_up()
    return job


def work():
    """Do what the workers would."""
    while task := Task.objects.filter(state="waiting", name="reports.certificate").first():
        queue.run(task.pk)
        task.refresh_from_db()
        assert task.state == "done", task.error


def special_test(lab, order=None, **fields):
    usual = {"kind": "bridge", "manufacturer": "Maker", "model": "B-1", "serial_number": "77"}
    usual |= {"wanted": "All", "arrived_on": lab.today - timedelta(20), "condition": "Sound."}
    test = SpecialTest(order=order or lab.order(), **usual | {"ambient": "23 °C"} | fields)
    special_tests.save(test, lab.technician)
    return test


def customers_bridge(lab, order=None, **fields):
    """It reads 0.2 × 10⁻⁶ high at a ratio of 1."""
    test, rows = special_test(lab, order, **fields), [("A", "B", 1.0000012), ("B", "A", 0.9999992)]
    enter(lab, test, "two_way", "numerator,denominator,ratio", rows)
    return test


def issue(lab, about, change=""):
    certificate = certifying.prepare(about, change, lab.technician)
    work()
    certifying.approve(certificate, lab.proof(), "http://testserver/")
    work()
    return certificate
