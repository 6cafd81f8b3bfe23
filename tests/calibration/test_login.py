from decimal import Decimal

import pytest

from calibration.models import Job, Service, Step, Thermometer
from calibration.procedure import procedure_named
from calibration.sprt.workflow import batches
from calibration.workflow import interruptions, login, logout, orders
from tests.helpers.laboratory import CAPSULE, HIGH_TEMPERATURE, refused

# SP 250-81 Table 5.
TABLE_5 = """
33065S a4 b4 | Ar Hg TPW | -200 1
33070C a4 b4 a11 | Ar Hg TPW Ga | -200 30
33080C a4 b4 a10 | Ar Hg TPW In | -200 157
33090C a4 b4 a9 b9 | Ar Hg TPW In Sn | -200 232
33100C a11 | TPW Ga | 0 30
33110C a10 | TPW In | 0 157
33120C a9 b9 | TPW In Sn | 0 232
33130C a5 b5 | Hg TPW Ga | -39 30
33150C a4 b4 | Ar Hg TPW | -200 1
33160C a4 b4 a11 | Ar Hg TPW Ga | -200 30
33170C a4 b4 a10 | Ar Hg TPW In | -200 157
33180C a4 b4 a9 b9 | Ar Hg TPW In Sn | -200 232
33190C a4 b4 a8 b8 | Ar Hg TPW Sn Zn | -200 500
33200C a4 b4 a7 b7 c7 | Ar Hg TPW Sn Zn Al | -200 661
33210C a5 b5 | Hg TPW Ga | -39 30
33220C a5 b5 a10 | Hg TPW Ga In | -39 157
33230C a5 b5 a9 b9 | Hg TPW Ga In Sn | -39 232
33240C a5 b5 a8 b8 | Hg TPW Ga Sn Zn | -39 500
33250C a5 b5 a7 b7 c7 | Hg TPW Ga Sn Zn Al | -39 661
33260C a11 | TPW Ga | 0 30
33270C a10 | TPW In | 0 157
33280C a9 b9 | TPW In Sn | 0 232
33290C a8 b8 | TPW Sn Zn | 0 500
33300C a7 b7 c7 | TPW Sn Zn Al | 0 661
33310C a6 b6 c6 d | TPW Sn Zn Al Ag | 0 962
"""


def test_the_services_are_table_5(lab):
    lines = []
    for service in Service.objects.filter(procedure="sprt_its90"):
        facts = procedure_named(service.procedure).describe(service)
        line = f"{service.code} {facts['coefficients']} | {facts['points']} | {facts['range']}"
        lines.append(line.replace(",", "").replace(" °C", "").replace(" to", ""))
    assert lines == TABLE_5.strip().splitlines()


@pytest.mark.parametrize("order_first", [True, False])
def test_work_starts_when_both_are_in(lab, order_first):
    thermometer = lab.thermometer()
    events = [lambda: lab.ordered("33290C", thermometer), lambda: lab.log_in(thermometer)]
    first, second = events if order_first else reversed(events)
    job = first()
    assert job.status == ("Waiting for the thermometer" if order_first else "Waiting for the order")
    with refused("is at login"):
        lab.water_point(job)
    assert second().step == Step.STABILIZATION
    assert Job.objects.count() == 1


@pytest.mark.parametrize("order_first", [True, False])
@pytest.mark.parametrize(
    ("code", "construction", "cause"),
    [
        ("33090C", {}, "is for a capsule SPRT, and this is a long-stem SPRT"),
        ("33290C", CAPSULE, "is for a long-stem SPRT"),
        ("33310C", {}, "is for a high-temperature SPRT"),
        ("33200C", HIGH_TEMPERATURE, "is for a long-stem SPRT"),
        ("33200C", {"sheath": "borosilicate", "support": "mica"}, "includes Al.*from Ar to Zn"),
        ("33300C", {"support": "mica"}, "includes Al"),
        ("33250C", {"sheath": "stainless_steel", "support": "ceramic"}, "includes Al"),
        ("33190C", {"nominal_ohm": 2.5}, "includes Hg.*from TPW to Ag"),
        ("33290C", {"sheath": "borosilicate"}, "No range of use is known"),
        ("33290C", {"diameter_mm": 8.0}, "under 8 mm"),
        ("33100C", CAPSULE | {"diameter_mm": 10.0}, "under 10 mm"),
    ],
)
def test_a_service_that_the_thermometer_rules_out(lab, code, construction, cause, order_first):
    thermometer, order = lab.thermometer(**construction), lab.order()
    request = orders.Request(Service.objects.get(code=code))
    events = [
        lambda: orders.order_calibration(order, thermometer, request, lab.technician),
        lambda: lab.log_in(thermometer),
    ]
    first, second = events if order_first else reversed(events)
    first()
    with refused(cause):
        second()


@pytest.mark.parametrize(
    ("code", "construction"),
    [
        ("33200C", {"sheath": "inconel", "support": "ceramic"}),
        ("33190C", {"sheath": "borosilicate", "support": "mica", "diameter_mm": 7.9}),
        ("33090C", CAPSULE | {"diameter_mm": 9.9}),
        ("33300C", HIGH_TEMPERATURE),
        ("33310C", HIGH_TEMPERATURE | {"nominal_ohm": 2.5}),
    ],
)
def test_a_service_that_suits(lab, code, construction):
    assert lab.at_stabilization(code, lab.thermometer(**construction)).step == Step.STABILIZATION


def test_an_unsuitable_thermometer_can_be_logged_in_and_its_order_changed(lab):
    thermometer = lab.thermometer(support="mica")
    lab.ordered("33200C", thermometer)
    job = lab.log_in(thermometer, passed=False)
    orders.amend_request(job, orders.Request(Service.objects.get(code="33190C")), lab.technician)
    assert job.step == Step.LOGIN
    login.inspect(job, thermometer, login.Inspection(lab.today, True, "Sound."), lab.technician)
    assert (job.step, job.fee_code) == (Step.STABILIZATION, "33190C")


def test_a_metal_sheath_needs_its_insulation_measured(lab):
    thermometer = lab.thermometer(sheath="inconel", support="ceramic")
    with refused("insulation"):
        login.log_in(
            thermometer, lab.customer, login.Inspection(lab.today, True, "x"), lab.technician
        )


def test_the_customers_value_must_suit_the_thermometer(lab):
    thermometer = lab.thermometer()
    lab.ordered("33290C", thermometer, customer_r_tpw_ohm=2.5539)
    with refused("10 times too small"):
        lab.log_in(thermometer)


def test_a_thermometer_keeps_its_id_from_visit_to_visit(lab):
    first = lab.log_in(lab.thermometer("AB 12"))
    with refused("has not left"):
        lab.log_in(lab.thermometer("AB 12"))
    interruptions.cancel(first, "Sent in error.", lab.technician)
    logout.ship(first, lab.today, "Courier", "", lab.technician)

    respelled = lab.thermometer("ab12")
    respelled.manufacturer, respelled.model = "MAKER", "m1"
    second = lab.log_in(respelled)
    assert second != first
    assert second.thermometer.lab_id == first.thermometer.lab_id == "1001"
    assert lab.log_in(lab.thermometer()).thermometer.lab_id == "1002"


def test_a_known_serial_number_under_another_name_must_be_confirmed(lab):
    lab.log_in(lab.thermometer("77"))
    other = lab.thermometer("77")
    other.manufacturer = "Another Maker"
    with refused("on file for Maker M-1"):
        lab.log_in(other)
    lab.log_in(other, is_new=True)
    assert Thermometer.objects.count() == 2


def test_the_record_cannot_be_corrected_into_an_unsuitable_one(lab):
    thermometer = lab.at_stabilization("33200C").thermometer
    thermometer.support = "mica"
    with refused("includes Al"):
        login.correct_thermometer(thermometer, lab.technician)


def test_a_job_keeps_the_fee_it_was_ordered_at(lab):
    Service.objects.filter(code="33290C").update(fee=Decimal("1200.50"))
    job = lab.at_stabilization()
    Service.objects.update(fee=9999)
    orders.amend_request(job, orders.Request(job.service, 25.7), lab.technician)
    assert job.fee == Decimal("1200.50")


def test_a_batch_holds_five(lab):
    first, *others, sixth = [lab.at_stabilization() for _ in range(6)]
    batch = batches.put_in_batch(first, None, lab.technician)
    for job in others:
        assert list(batches.with_room()) == [batch]
        batches.put_in_batch(job, batch, lab.technician)
    with refused("is full"):
        batches.put_in_batch(sixth, batch, lab.technician)
    assert not batches.with_room()
