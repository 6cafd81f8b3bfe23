"""The demonstration laboratory of `serve --demo`. Everything measured in it is marked simulated."""

import json
import secrets
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from django.contrib.auth.hashers import check_password
from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission, Role
from calibration.models import Limits, Order, Service
from calibration.workflow import orders
from instruments import budgets
from instruments.models import Cell, CheckSprt, ManualBridge, Resistor, check_point_choices
from thermometry.uncertainty import Budget, Component, published
from triplepoint import data_folder
from triplepoint.cli.inputs import CommandError
from triplepoint.demonstration import comparison, instruments, jobs, waiting
from triplepoint.demonstration.history import History
from triplepoint.demonstration.technician import Technician
from triplepoint.first_run import found_laboratory

CHECK_SPRT_OHM = 25.48


class Account(NamedTuple):
    page: str  # where to sign in
    username: str
    password: str


def prepare(folder: Path, simulated: list[dict[str, str]], site: str) -> list[Account]:
    """Build the demonstration on first use, and return its accounts."""
    laboratory = Laboratory.objects.first()
    if laboratory and not laboratory.is_demonstration:
        raise CommandError("--demo: this database holds a real laboratory")
    if not laboratory:
        print("Building the demonstration laboratory…", file=sys.stderr)
        build(site)
    instruments.register(simulated)
    return _accounts(folder)


def _accounts(folder: Path) -> list[Account]:
    """Any password that the file does not have is replaced."""
    # The passwords are kept readable so that every start can print them. They guard nothing real.
    file = folder / "passwords.json"
    passwords: dict[str, str] = json.loads(file.read_text() or "{}") if file.exists() else {}
    accounts = []
    for role in Role:
        if user := User.objects.filter(username=role.value).first():
            if not user.check_password(passwords.get(user.username, "")):
                passwords[user.username] = secrets.token_hex(8)
                user.set_password(passwords[user.username])
                user.save(update_fields=["password"])
            accounts.append(Account("/", user.username, passwords[user.username]))
    order = Order.objects.earliest("id")
    if not check_password(passwords.get(order.portal_username, ""), order.portal_password):
        clerk = next((user for user in User.objects.all() if user.may(Permission.WORK)), None)
        if clerk:
            passwords[order.portal_username] = orders.replace_portal_password(order, clerk)
    portal_password = passwords.get(order.portal_username, "")
    accounts.append(Account("/portal/", order.portal_username, portal_password))
    data_folder.write_private(file, json.dumps(passwords))
    return accounts


@transaction.atomic
def build(site: str) -> None:
    staff = {
        role: User(
            username=role.value, full_name=f"Demo {str(role.label).lower()}", roles=[role.value]
        )
        for role in Role
    }
    laboratory = Laboratory(
        name="Demonstration Thermometry Laboratory",
        address="1 Example Road\nExample Town",
        email="thermometry@laboratory.example",
        country="ZZ",
        accreditation="This demonstration laboratory is accredited by nobody.",
        currency="EUR",
        measuring_system="AC ratio bridge at 30 Hz",
        is_demonstration=True,
    )
    for user in staff.values():
        user.set_unusable_password()
    found_laboratory(laboratory, staff[Role.ADMINISTRATOR])
    for role, user in staff.items():
        if role != Role.ADMINISTRATOR:
            audit.save(user, staff[Role.ADMINISTRATOR], Permission.ADMINISTER)
    _equip(staff[Role.QUALITY_MANAGER])
    past = History(staff[Role.TECHNICIAN], staff[Role.QUALITY_MANAGER])
    past.chart()
    past.test()
    technician = Technician(staff[Role.TECHNICIAN])
    institute = technician.enter_order("Example Standards Institute", "PO-1041")
    maker = technician.enter_order("Example Instruments", "4500-7712")
    jobs.create(institute, maker, technician, staff[Role.SIGNATORY], past, site)
    waiting.create(institute, maker, technician)
    past.test_a_customers_cell()
    comparison.add_apmp_k3(staff[Role.QUALITY_MANAGER])


def _equip(manager: User) -> None:
    for service in Service.objects.all():
        service.fee = 250 + 900 * len(service.parameters.get("subranges", []))
        if service.code in ("33200C", "33270C"):
            service.parameters |= {"budget": "elementary"}
        audit.save(service, manager, Permission.SET_SERVICES)
    resistor = Resistor(
        name="100 Ω standard",
        certificate="DEMO-R-3",
        calibrated_on=timezone.localdate(),
        coefficient_ppm_per_k=2.0,
        resistance_ohm=100.000_42,
        expanded_uncertainty_ppm=0.1,
    )
    bridge = ManualBridge(name="AC ratio bridge", certificate="DEMO-B-1")
    cells = list(Cell.objects.all())
    for cell in cells:
        cell.certificate = f"DEMO-{cell.point}-1"
    check_sprts = [
        CheckSprt(name=f"{point} check SPRT", point=point, r_tpw_ohm=CHECK_SPRT_OHM)
        for point, _ in check_point_choices()
    ]
    for item in (Limits.objects.get(), resistor, bridge, *cells, *check_sprts):
        audit.save(item, manager, Permission.SET_STANDARDS)
    for cell in cells:
        budgets.adopt(cell, _with_depth_and_pressure(cell), manager)
    budgets.adopt(None, published.SYSTEM_BUDGET, manager)


def _with_depth_and_pressure(cell: Cell) -> Budget:
    """The cell's budget, with depth and pressure as inputs of the elementary model.

    Their sizes are those of Gaiță and Iliescu's Table 1.
    """
    components = []
    for component in cell.budget.components:
        if component.name.startswith(("Hydro", "Gas")):
            components.append(replace(component, used_in="tabulated"))
        else:
            components.append(component)
    elementary = partial(Component, used_in="elementary")
    components.append(elementary("Immersion", 0.3, acts_on="immersion", scope="measurement"))
    components.append(
        elementary("Head coefficient", 6e-4, acts_on="head_coefficient", scope="shared")
    )
    if cell.pressure_kpa is not None:
        components.append(elementary("Pressure", 0.1, acts_on="pressure", scope="measurement"))
    return Budget(components)
