"""Fills a data folder with both benches, a bath and a reference. Takes the instruments as JSON."""

import json
import sys
from types import SimpleNamespace

import django
from django.core.management import call_command

from tests.live.seed_bench import PASSWORD
from triplepoint import data_folder

SPEED = 1000

if __name__ == "__main__":
    data_folder.prepare(data_folder.location())
    django.setup()
    call_command("migrate", verbosity=0)

    from accounts.models import Laboratory
    from instruments.models import CheckThermocouple
    from tests.helpers.bench import Rig
    from tests.helpers.laboratory import LONG_STEM, Lab
    from tests.helpers.thermocouples import COUPLE, Couples

    wires = {each["name"]: SimpleNamespace(**each) for each in json.loads(sys.argv[1])}
    lab = Lab()
    # Nowhere else can a simulated calibration make a reference.
    Laboratory.objects.update(is_demonstration=True)
    Rig(lab, SimpleNamespace(wires=wires, world=SimpleNamespace())).change(
        ports={"1": [100], "10": [109]}
    )
    couples = Couples(lab)
    couples.wired(wires, clock_speed=SPEED)
    CheckThermocouple.objects.create(name="Check thermocouple", point="Ag")
    set_points_c = (5, 25, 45, 65)
    couples.for_comparison(set_points_c, "Pt100", tolerance="A", decision_rule="guard_band")
    couples.for_comparison(set_points_c, "K", COUPLE | {"thermocouple_type": "K"})
    couples.for_comparison(set_points_c, "SPRT-1", LONG_STEM)
    for user in (lab.technician, lab.signatory, lab.manager):
        user.set_password(PASSWORD)
        user.save()
