from decimal import Decimal

import pytest

from accounts import audit
from calibration.models import Service, Step
from calibration.workflow import analysis, interruptions, logout
from tests.helpers.laboratory import refused

# How to reach each step, and the work that comes next there.
STEPS = {
    Step.LOGIN: (lambda lab: lab.log_in(lab.thermometer()), None),
    Step.STABILIZATION: (lambda lab: lab.at_stabilization(), lambda lab, job: lab.water_point(job)),
    Step.CALIBRATION: (lambda lab: lab.at_calibration(), lambda lab, job: lab.record(job, "Zn")),
    Step.ANALYSIS: (
        lambda lab: lab.analysed("33270C", Ga=1.0),
        lambda lab, job: analysis.grant_concession(job, "Accepted.", lab.signatory),
    ),
    Step.LOGOUT: (
        lambda lab: lab.analysed("33260C"),
        lambda lab, job: logout.send_back(job, "No.", lab.signatory),
    ),
}


@pytest.fixture(params=STEPS, ids=lambda step: step.label)
def job(request, lab):
    job = STEPS[request.param][0](lab)
    assert job.step == request.param
    return job


def go_on(lab, job):
    if work := STEPS[job.step][1]:
        return work(lab, job)
    return logout.ship(job, lab.today, "Courier", "", lab.technician)


def test_hold_and_resume(lab, job):
    step = job.step
    interruptions.hold(job, "Waiting for a part.", lab.manager)
    with refused("on hold: Waiting for a part"):
        go_on(lab, job)
    interruptions.resume(job, "It came.", lab.technician)
    assert (job.step, job.is_active) == (step, True)
    assert [(entry.actor, entry.summary) for entry in audit.trail(job)[:2]] == [
        ("Test technician", "Resumed: It came."),
        ("Test quality_manager", "Held: Waiting for a part."),
    ]


def test_nothing_ships_unapproved(lab, job):
    with refused("Nothing ships until a signatory has approved"):
        logout.ship(job, lab.today, "Courier", "", lab.technician)


def test_cancel_and_return(lab, job):
    interruptions.cancel(job, "The customer withdrew.", lab.technician)
    with refused("has been cancelled"):
        lab.water_point(job)
    logout.ship(job, lab.today, "Courier", "", lab.technician)
    assert (job.status, job.fee_code) == ("Cancelled, returned", "")
    with refused("is closed"):
        interruptions.hold(job, "Too late.", lab.technician)


def test_reject(lab, job):
    Service.objects.filter(code="33340C").update(fee=180)
    interruptions.reject(job, "An open lead.", lab.technician)
    assert (job.status, job.fee_code, job.fee) == ("Rejected", "33340C", Decimal(180))
    with refused("not ready yet"):
        logout.ship(job, lab.today, "Courier", "", lab.technician)


def test_an_order_whose_thermometer_never_came(lab):
    job = lab.ordered("33290C", lab.thermometer())
    with refused("has not arrived"):
        interruptions.reject(job, "Never came.", lab.technician)
    interruptions.cancel(job, "Never came.", lab.technician)
    assert job.closed_at
