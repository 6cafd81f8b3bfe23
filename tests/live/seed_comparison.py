"""Fills a data folder with a laboratory that has calibrated one SPRT twice."""

import django
from django.core.management import call_command

from tests.live.seed_bench import PASSWORD
from triplepoint import data_folder

if __name__ == "__main__":
    data_folder.prepare(data_folder.location())
    django.setup()
    call_command("migrate", verbosity=0)

    from calibration.workflow import logout
    from tests.helpers.laboratory import Lab

    lab = Lab()
    thermometer = lab.thermometer("4415")
    for _ in range(2):
        job = lab.at_calibration("33280C", thermometer=thermometer)
        lab.issue(lab.analyse(lab.measure_rest(job)))
        logout.ship(job, lab.today, "Courier", "", lab.technician)
    for user in (lab.manager, lab.signatory):
        user.set_password(PASSWORD)
        user.save()
