"""Two years of measurement assurance, from made-up readings through the real calculations.

The silver cell has grown impure and is on hold. The zinc check SPRT was bumped. The gallium one
is drifting, and raises the alarm once its last water point is recorded.
"""

import random
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from assurance import certifying, charting, control, parameters, special_tests, subjects, trials
from assurance.methods.catalogue import METHODS
from assurance.models import ChartMark
from assurance.subjects import Subject
from calibration.models import Order, SpecialTest
from common import spreadsheets
from instruments.models import Cell, CheckSprt, Furnace, ManualBridge, Resistor
from triplepoint.demonstration import readings

# Newest first, since an old test alone would be overdue.
_HALF_YEARLY, _YEARLY = (40, 220, 400, 580, 760), (100, 460)
_KEPT_IN = {
    "Zn": ("Zinc furnace", 419.0),
    "Sn": ("Tin furnace", 231.5),
    "TPW": ("Water bath", 0.01),
}
_SILVER_MK = {170: 0.52, 350: 0.38, 530: 0.31, 710: 0.29, 3: 0.71}  # by days ago
_PLATEAUS, _BUMPED_AFTER = 24, 12


class History:
    def __init__(self, technician: User, manager: User) -> None:
        self.technician, self.manager = technician, manager
        self.random, self.today = random.Random(1968), timezone.localdate()
        self.bridge, self.resistor = ManualBridge.objects.get(), Resistor.objects.get()

    def chart(self) -> None:
        """Before any plateau."""
        for check in CheckSprt.objects.all():
            days = [self._day(30 * n) for n in range(_PLATEAUS, 0, -1)]
            rows = []
            for n, day in enumerate(days):
                drift_mk = 0.012 * max(n - 19, 0) * (check.point == "Ga")
                before_bump_mk = -0.6 * (check.point == "Zn" and n < _BUMPED_AFTER)
                # Bounded, and never four on one side, so that chance raises no alarm.
                side = 0 if drift_mk else (1, -1, -1, 1, -1, 1)[n % 6]
                scatter_mk = side * self.random.uniform(0.008, 0.04)
                w = readings.check_ratio(check.point, scatter_mk + drift_mk)
                water_mk = before_bump_mk + scatter_mk / 2
                rows.append((str(day), w, check.r_tpw_ohm * readings.check_ratio("TPW", water_mk)))
            content, cell = _csv("date w r_tpw_ohm", rows), Cell.serving(check.point).get()
            charting.add_earlier(check, content, 0.0, cell, self.manager)
        zinc = CheckSprt.objects.get(point="Zn")
        point = control.charts_of(zinc).w.dots[_BUMPED_AFTER - 1].point
        reason = "It struck the rim of the well."
        bump = ChartMark(check_sprt=zinc, kind="bump", point=point, reason=reason)
        charting.mark(bump, self.technician)

    def test(self) -> None:
        for cell in Cell.objects.all():
            self._test_cell(cell)
        for point, (name, temperature_c) in _KEPT_IN.items():
            furnace, cell = (
                Furnace(name=name, temperature_c=temperature_c),
                Cell.serving(point).get(),
            )
            audit.save(furnace, self.manager, Permission.SET_STANDARDS)
            cell.kept_in = furnace
            audit.save(cell, self.manager, Permission.SET_STANDARDS)
            for ago in _YEARLY:
                self._enter(furnace, "gradient", ago, readings.gradient(self.random))
            for ago in _HALF_YEARLY[:4]:
                late = 130 * (point == "Sn")  # so that one is due soon
                self._enter(furnace, "stability", ago + late, readings.stability(self.random))
        for check in CheckSprt.objects.all():
            self._test_check_sprt(check)
        self._test_bridge_and_resistor()
        self._review()

    def _test_cell(self, cell: Cell) -> None:
        point = cell.point
        is_melted = point in ("Ga", "GaTP", "Hg", "Ar")
        usual_mk = 0.4 * (parameters.PARAMETERS["purity"].example_limit(Subject(cell)) or 0)
        for ago in _HALF_YEARLY if point != "Ag" else _SILVER_MK:
            if point == "TPW":
                assay = [("Si", round(self.random.uniform(0.02, 0.04), 4)), ("Na", "<0.01")]
                self._enter(cell, "assay", ago, ("element mole_ppm", assay))
                continue
            depression_mk = _SILVER_MK[ago] if point == "Ag" else usual_mk
            curve = readings.curve(self.random, depression_mk, melting=is_melted)
            self._enter(cell, "melt" if is_melted else "freeze", ago, curve)
        if point != "TPW":
            self._enter(cell, "charted_repeatability", 0)
        for ago in _YEARLY:
            self._enter(cell, "immersion", ago, readings.immersion(self.random, point))
            if cell.pressure_kpa is not None:
                gauge = [[round(self.random.gauss(cell.pressure_kpa, 0.004), 4)] for _ in range(9)]
                self._enter(cell, "pressure", ago, ("pressure_kpa", gauge), gauge_kpa=0.1)

    def _test_check_sprt(self, check: CheckSprt) -> None:
        cell = Cell.serving(check.point).get()
        for ago in _YEARLY:
            heating = readings.self_heating(self.random, check)
            self._enter(check, "self_heating", ago, heating, cell=cell.pk)
            self._enter(check, "wetness", ago, readings.wetness(self.random))
            self._enter(
                check, "light_piping", ago, readings.light(self.random, check), cell=cell.pk
            )
        self._enter(check, "charted_contamination", 0)

    def _test_bridge_and_resistor(self) -> None:
        for ago in _HALF_YEARLY:
            self._enter(self.bridge, "bridge_repeatability", ago, readings.overnight(self.random))
        for ago in _YEARLY:
            self._enter(self.bridge, "ratio_unit", ago, readings.ratio_unit(self.random))
            self._enter(self.bridge, "currents", ago, readings.currents(self.random))
        certificates = [
            (str(self._day(365 * n)), f"DEMO-R-{3 - n}", self.resistor.resistance_ohm - 3e-6 * n)
            for n in (2, 1, 0)
        ]
        table = ("date certificate resistance_ohm", certificates)
        self._enter(self.resistor, "certificates", 0, table)

    def _review(self) -> None:
        listed = subjects.in_service()
        for parameter in parameters.PARAMETERS.values():
            if parameter.example is None:
                concerned = [each for each in listed if parameter in parameters.of(each)]
                minutes = f"{parameter.title}: made up for the demonstration.".encode()
                evidence = trials.Evidence(self._day(70), "minutes.txt", minutes, note="No change.")
                trials.review(concerned, parameter.key, True, evidence, self.manager)

    def test_a_customers_cell(self) -> None:
        test = SpecialTest(
            order=Order.objects.latest("id"),
            kind="cell",
            manufacturer="Example Cells",
            model="G-1",
            serial_number="G104",
            point="GaTP",
            immersion_cm=18.0,
            wanted="Certification against the reference cell",
            fee=2400,
            arrived_on=self._day(12),
            condition="Sealed, and sound.",
            ambient="22.5 °C to 23.5 °C",
        )
        special_tests.save(test, self.technician)
        reference = Cell.serving("Ga").get()
        self._enter(test, "immersion", 10, readings.immersion(self.random, "Ga"))
        for ago in (9, 7, 5):
            self._enter(test, "melt", ago, readings.curve(self.random, 0.06, melting=True))
            compared = readings.comparison(self.random, reference, -0.05)
            self._enter(test, "comparison", ago - 1, compared, cell=reference.pk)
        self._enter(test, "certification", 0, cell=reference.pk, other_mk=0.02)
        certifying.prepare(test, "", self.technician)

    def _day(self, ago: int) -> date:
        return self.today - timedelta(ago)

    def _enter(
        self, row: Any, method: str, ago: int, table: readings.Table | None = None, **options: Any
    ) -> None:
        content, used = (_csv(*table), [self.bridge, self.resistor]) if table else (b"", [])
        is_electrical = method not in ("assay", "pressure", "certificates")
        name = f"{method}.csv" * bool(table)
        evidence = trials.Evidence(self._day(ago), name, content, options, used * is_electrical)
        trials.record(Subject(row), METHODS[method], evidence, self.technician)


def _csv(header: str, rows: Iterable[Sequence[object]]) -> bytes:
    return spreadsheets.written([header.split(), *rows], "csv")
