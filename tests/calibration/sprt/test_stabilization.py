import pytest

from calibration.guidance import guide
from calibration.models import Step
from calibration.sprt.workflow import corrections, stabilization
from calibration.workflow import interruptions, logout
from tests import published
from tests.helpers.laboratory import CAPSULE, HIGH_TEMPERATURE, refused


def at_1_ma_ohm(shift_mk):
    return published.sprt_4415_ohm("TPW", shift_mk) + 1e-4


@pytest.mark.parametrize(("shift_mk", "held"), [(9.9, False), (10.1, True), (-10.1, True)])
def test_as_received_against_the_customers_value(lab, shift_mk, held):
    job = lab.at_stabilization(customer_r_tpw_ohm=at_1_ma_ohm(0))
    (check,) = lab.water_point(job, shift_mk).verdicts
    assert check.value == pytest.approx(shift_mk, abs=0.005)
    assert job.is_held == held


def test_as_received_against_the_last_visit_holds_until_the_call(lab):
    first = lab.at_calibration("33260C", thermometer=lab.thermometer("1"))
    lab.record(first, "Ga")
    lab.record(first, "TPW", 3.0)
    interruptions.cancel(first, "Wanted back.", lab.technician)
    logout.ship(first, lab.today, "Courier", "", lab.technician)

    job = lab.at_stabilization(thermometer=lab.thermometer("1"), waive_annealing=True)
    (check,) = lab.water_point(job, 14.0).verdicts
    assert (check.name, check.value) == ("as_received_history", pytest.approx(11, abs=0.005))
    assert (job.step, job.status) == (Step.STABILIZATION, "On hold")
    with refused("until the call to the customer is recorded"):
        interruptions.resume(job, "", lab.technician)
    stabilization.record_call(job, "Desk", "It was dropped. Go on.", lab.technician)
    assert (job.step, job.is_held) == (Step.CALIBRATION, False)


def test_setting_a_mistyped_value_aside_ends_the_hold_that_it_caused(lab):
    job = lab.at_stabilization(customer_r_tpw_ohm=at_1_ma_ohm(0))
    corrections.set_aside(job, lab.water_point(job, 900), "Two digits swapped.", lab.technician)
    assert not job.is_held
    assert lab.water_point(job).verdicts[0].passed


@pytest.mark.parametrize(
    ("code", "construction", "protocol"),
    [
        ("33150C", {}, (475, 8)),
        ("33290C", {}, (475, 8)),
        ("33200C", {}, (675, 2.5)),
        ("33300C", HIGH_TEMPERATURE, (675, 2.5)),
        ("33310C", HIGH_TEMPERATURE, (975, 0.5)),
    ],
)
def test_table_11(lab, code, construction, protocol):
    rule = stabilization.annealing_rule(lab.at_stabilization(code, lab.thermometer(**construction)))
    assert (rule.temperature_c, rule.duration_h) == protocol


def test_a_capsule_is_never_annealed(lab):
    job = lab.at_stabilization("33090C", lab.thermometer(**CAPSULE))
    lab.water_point(job)
    assert job.step == Step.CALIBRATION
    with refused("never annealed"):
        stabilization.record_anneal(job, 475, 8, lab.technician)


def test_stable_once_an_anneal_changes_it_by_less_than_the_limit(lab):
    job = lab.at_stabilization()
    lab.water_point(job)
    for shift_mk, step in ((-2.0, Step.STABILIZATION), (-2.21, Step.STABILIZATION), (-2.4, 3)):
        lab.anneal(job)
        lab.water_point(job, shift_mk)
        assert job.step == step


def test_rejection_is_all_that_is_left_after_five_anneals(lab):
    job = lab.at_stabilization()
    lab.water_point(job)
    for cycle in range(1, 6):
        lab.anneal(job)
        lab.water_point(job, 0.3 * cycle)
    assert [action.link.label for action in guide(job).actions] == ["Reject"]
    with refused("did not stabilize"):
        lab.anneal(job)
    with refused("must now prove stable"):
        stabilization.waive_annealing(job, "To get round it.", lab.technician)


def test_steps_out_of_order(lab):
    job = lab.at_stabilization()
    with refused("next comes the as-received"):
        lab.anneal(job)
    lab.water_point(job)
    with refused("next comes an anneal"):
        lab.water_point(job)
    with refused("belongs to calibration"):
        lab.record(job, "Zn")
    lab.anneal(job)
    with refused(r"next comes the R\(TPW\) after"):
        lab.anneal(job)
    with refused("self-heating would count as a change"):
        lab.water_point(job, currents_ma=(2.0,))


def test_an_anneal_off_the_protocol(lab):
    job = lab.at_stabilization(thermometer=lab.thermometer(support="mica"))
    lab.water_point(job)
    with refused("above the 500 °C"):
        stabilization.record_anneal(job, 675, 8, lab.technician, departure="Wrong furnace.")
    for temperature_c, duration_h in ((450, 8), (475, 0.8), (475, 80)):
        with refused("The protocol is 8 h at 475 °C"):
            stabilization.record_anneal(job, temperature_c, duration_h, lab.technician)
    stabilization.record_anneal(job, 450, 4, lab.technician, departure="The maker's advice.")
    assert job.anneals.get().departure == "The maker's advice."


def test_a_furnace_just_over_the_ceiling_needs_a_reason(lab):
    job = lab.at_stabilization("33200C")
    lab.water_point(job)
    with refused("The protocol is"):
        stabilization.record_anneal(job, 675.5, 2.5, lab.technician)
    stabilization.record_anneal(job, 675.5, 2.5, lab.technician, departure="Overshoot.")
    assert job.anneals.count() == 1


def test_the_customer_is_asked_before_a_0_to_30_thermometer_is_annealed(lab):
    job = lab.at_stabilization("33260C")
    lab.water_point(job)
    with refused("only if the customer agrees"):
        lab.anneal(job)
    stabilization.waive_annealing(job, "The customer declined.", lab.technician)
    assert job.step == Step.CALIBRATION
