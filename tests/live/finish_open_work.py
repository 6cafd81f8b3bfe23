"""Takes every open job of the restored `0.1.0-open-work.zip` to its shipment.

It prints each job's document as JSON, by serial number.
"""

import json

import django

if __name__ == "__main__":
    django.setup()

    from background import queue
    from background.models import Task
    from calibration.models import Job, MonteCarloRun, Plateau, Step
    from calibration.sprt.workflow import plateaus
    from calibration.workflow import analysis, interruptions, logout, orders
    from tests import pdf
    from tests.helpers import assurance as checks
    from tests.helpers.cryostat import Cold
    from tests.helpers.laboratory import Lab
    from tests.helpers.thermocouples import Couples, pt100_ohm

    lab = Lab(is_restored=True)
    couples, cold = Couples(lab), Cold(lab)

    def job(serial_number):
        return Job.objects.get(thermometer__serial_number=serial_number)

    def work():
        while task := Task.objects.exclude(state="done").first():
            assert not task.error, task.error
            queue.run(task.pk)

    browser = lab.client(lab.technician)
    for stored in Job.objects.all():
        assert browser.get(stored.get_absolute_url(), HTTP_HOST="localhost").status_code == 200

    assert Task.objects.filter(state="waiting").count() == 5
    work()
    assert MonteCarloRun.objects.get().results

    # Login and stabilization.
    lab.log_in(lab.thermometer("not-arrived"))
    request = lab.request("33260C", waive_annealing=True)
    orders.order_calibration(lab.order(), lab.thermometer("not-ordered"), request, lab.technician)
    lab.anneal(job("to-anneal"))
    for serial_number in ("not-arrived", "not-ordered", "to-anneal"):
        lab.water_point(job(serial_number))
        lab.batched(job(serial_number))

    # Calibration. Only indium has a check SPRT, and one plateau there is open.
    lab.record(job("on-a-plateau"), "TPW")
    indium = Plateau.objects.get(state="open")
    plateaus.close_plateau(indium, lab.entry("In"), lab.technician)
    for point in ("Zn", "TPW", "Sn", "TPW"):
        lab.record(job("to-anneal"), point)
    checks.plateau(lab, indium.check_sprt, job=job("to-anneal"))
    for serial_number in ("not-arrived", "not-ordered", "to-anneal", "on-a-plateau"):
        lab.measure_rest(job(serial_number))
    couples.measure(job("aupt-to-anneal"))
    couples.measure(job("aupt-half-measured"))
    interruptions.resume(job("pt100-half-measured"), "", lab.technician)
    rows = [(t90_c, pt100_ohm(t90_c + 0.02)) for t90_c in (100, 150)]
    couples.upload(job("pt100-half-measured"), rows)
    cold.compared(job("capsule-2"))

    # Analysis and logout. Drafts that the archive holds are approved as they are.
    for measured in Job.objects.filter(step=Step.CALIBRATION, outcome=""):
        lab.analyse(measured)
    analysis.grant_concession(job("failed-a-check"), "The customer agrees.", lab.signatory)
    work()
    for drafted in Job.objects.exclude(outcome="rejected"):
        if not drafted.is_decided:
            lab.approve(drafted)
    work()
    documents = {}
    for decided in Job.objects.all():
        if not decided.closed_at:
            logout.ship(decided, lab.today, "Courier", "", lab.technician)
        content = pdf.read(decided.documents.get(number=decided.issued_document))
        documents[decided.thermometer.serial_number] = pdf.pages_of(content)[:3]
    print(json.dumps(documents))
