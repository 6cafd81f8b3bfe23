"""Starts the bridges, and signs in staff and customers. Run by `at_scale`; prints JSON."""

import json
import logging
import sys
from typing import TypedDict

import django


class Person(TypedDict):
    session: str  # the value of the session's cookie
    pages: list[str]  # the addresses that this person opens


def main(benches: list[list[dict[str, str]]], staff: int, customers: int) -> None:
    from django.test import Client

    from accounts.models import User
    from benchmarks.pages import addresses
    from calibration.models import Job, Order
    from calibration.sprt.workflow import automatic
    from instruments.models import Bench, Cell, CheckSprt, Instrument
    from tests.helpers.laboratory import PASSWORD

    technician = User.objects.get(username="technician")
    first_bench = Bench.objects.get()
    pages = [url for url in addresses().values() if not url.startswith("/search/")]
    for number, listed in enumerate(benches):
        wires = {device["name"]: device["address"] for device in listed}
        bridge, scanner = (
            Instrument.objects.create(
                name=f"{name} {number}", driver=driver, address=wires[name], settings=settings
            )
            for name, driver, settings in (
                ("f900", "asl-f900", {"pause_s": 0.5}),
                ("3488a", "hp-3488a", {}),
            )
        )
        wiring = {
            "ports": first_bench.ports,
            "resistors": first_bench.resistors,
            "moves_simulated": True,
        }
        bench = Bench.objects.create(name=str(number), bridge=bridge, scanner=scanner, **wiring)
        check_sprt = CheckSprt.objects.create(name=f"Watch {number}", point="Ga", r_tpw_ohm=25.48)
        automatic.watch(bench, 8, check_sprt, Cell.objects.get(point="GaTP"), 1, technician)

    people: list[Person] = []
    for _ in range(staff):
        client = Client()
        client.force_login(technician)
        people.append(
            {"session": client.cookies["sessionid"].value, "pages": [*pages, "/search/?q=x9"]}
        )
    waiting = Order.objects.filter(pk__in=Job.objects.filter(closed_at=None).values("order"))
    waiting.update(portal_password=technician.password)
    orders = list(waiting)
    for number in range(customers):
        client = Client(headers={"Host": "localhost"})
        typed = {"username": orders[number % len(orders)].portal_username, "password": PASSWORD}
        assert client.post("/portal/", typed).status_code == 302
        people.append({"session": client.cookies["sessionid"].value, "pages": ["/portal/"]})
    print(json.dumps(people))


if __name__ == "__main__":
    django.setup()
    logging.disable(logging.WARNING)
    main(json.loads(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
