"""Fills a data folder with five ordered SPRTs and a bench. Takes the instruments as JSON."""

import json
import sys
from types import SimpleNamespace

import django
from django.core.management import call_command

from triplepoint import data_folder

PASSWORD = "three phases at once"
ANNEALING_SPEED = 2000

if __name__ == "__main__":
    data_folder.prepare(data_folder.location())
    django.setup()
    call_command("migrate", verbosity=0)

    from instruments.models import CheckSprt, Instrument
    from tests.helpers.bench import Rig
    from tests.helpers.laboratory import Lab

    wires = {each["name"]: SimpleNamespace(**each) for each in json.loads(sys.argv[1])}
    lab = Lab()
    Rig(lab, SimpleNamespace(wires=wires, world=SimpleNamespace())).change(sets=1)
    # Only a station's own worker can serve this one.
    Instrument.objects.create(
        name="Furnace",
        driver="fluke-hart",
        address=wires["9116a"].address,
        anneals_to_c=1000,
        station="annealing",
        clock_speed=ANNEALING_SPEED,
        settings={"pause_s": 0},
    )
    for point in ("Al", "Zn", "Sn", "In", "Ga", "Hg", "Ar"):
        CheckSprt.objects.create(name=f"Check {point}", point=point, r_tpw_ohm=25.48)
    for number in range(1, 6):
        lab.at_stabilization("33200C", lab.thermometer(f"SPRT-{number}"))
    for user in (lab.technician, lab.signatory):
        user.set_password(PASSWORD)
        user.save()
