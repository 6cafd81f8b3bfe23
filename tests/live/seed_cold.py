"""Fills a data folder with a bench, a cryostat and four capsules. Takes the instruments as JSON."""

import json
import sys
from types import SimpleNamespace

import django
from django.core.management import call_command

from tests.live.seed_bench import PASSWORD
from triplepoint import data_folder

# The block still outruns the bridge after each step. test_tours.py has the demonstration's rate.
SPEED = 200

if __name__ == "__main__":
    data_folder.prepare(data_folder.location())
    django.setup()
    call_command("migrate", verbosity=0)

    from instruments.models import CheckSprt
    from tests.helpers.bench import Rig
    from tests.helpers.cryostat import Cold
    from tests.helpers.laboratory import Lab

    wires = {each["name"]: SimpleNamespace(**each) for each in json.loads(sys.argv[1])}
    lab = Lab()
    Rig(lab, SimpleNamespace(wires=wires, world=SimpleNamespace())).change(sets=1, discarded=1)
    low = Cold(lab)
    low.wired(wires, SPEED)
    for number, code in enumerate(("68-2.3", "68-2.3", "CRYO-eH2", "68-2.3"), 1):
        low.job(f"capsule-{number}", code)
    CheckSprt.objects.create(name="Check Zn", point="Zn", r_tpw_ohm=25.48)
    lab.at_stabilization("68-1.2", lab.thermometer("SPRT-1"))
    for user in (lab.technician, lab.signatory):
        user.set_password(PASSWORD)
        user.save()
