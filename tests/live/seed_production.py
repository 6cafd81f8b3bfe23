"""Fills a migrated database with a bench and a furnace. Prints how to get in, as JSON."""

import json
import sys
from types import SimpleNamespace

import django

if __name__ == "__main__":
    django.setup()

    from accounts.models import User
    from api import tokens
    from instruments.models import CheckSprt, Instrument
    from tests.helpers.bench import Rig
    from tests.helpers.laboratory import PASSWORD, Lab
    from tests.live.seed_bench import ANNEALING_SPEED

    wires = {each["name"]: SimpleNamespace(**each) for each in json.loads(sys.argv[1])}
    lab = Lab()
    Rig(lab, SimpleNamespace(wires=wires, world=SimpleNamespace())).change(sets=2)
    Instrument.objects.create(
        name="Furnace",
        driver="fluke-hart",
        address=wires["9116a"].address,
        anneals_to_c=1000,
        clock_speed=ANNEALING_SPEED,
        settings={"pause_s": 0},
    )
    CheckSprt.objects.create(name="Check", point="Ga", r_tpw_ohm=25.48)
    lab.at_stabilization("33260C", lab.thermometer("SPRT-1"))
    second = User(username="second", full_name="Second signatory", roles=["signatory"])
    second.set_password(PASSWORD)
    second.save()
    users = (lab.technician, lab.signatory, second)
    sessions = {each.username: lab.client(each).cookies["sessionid"].value for each in users}
    token = tokens.make("Test", lab.proof(lab.technician), may_write=True)
    print(json.dumps({"token": token, "sessions": sessions}))
