"""Two years of measurement assurance, from made-up readings through the real calculations.

Everything in service is sound. The zinc check SPRT was bumped once, and a spare furnace is due.
"""

import random
from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from assurance import (
    certifying,
    charting,
    control_charts,
    equipment_tests,
    parameters,
    special_tests,
    subjects,
)
from assurance.methods.catalogue import METHODS
from assurance.models import ChartMark
from assurance.subjects import Subject
from calibration.models import Order, SpecialTest
from common import spreadsheets
from instruments.models import Cell, CheckSprt, Equipment, Furnace, ManualBridge, Resistor
from triplepoint.demonstration import readings

# The days ago of each test. The newest comes first, since an old test alone would be overdue.
_HALF_YEARLY = (40, 220, 400, 580, 760)
_YEARLY = (100, 460)
# By point, the name and temperature (°C) of the furnace or bath that keeps its cell.
_KEPT_IN = {
    "Zn": ("Zinc furnace", 419.0),
    "Sn": ("Tin furnace", 231.5),
    "TPW": ("Water bath", 0.01),
}
_PLATEAUS = 24
_BUMPED_AFTER = 12
_DRIFTS_AFTER = 19


class History:
    def __init__(self, technician: User, manager: User) -> None:
        self.technician = technician
        self.manager = manager
        self.random = random.Random(1968)
        self.today = timezone.localdate()
        self.bridge = ManualBridge.objects.get()
        self.resistor = Resistor.objects.get()

    def chart(self) -> None:
        """Give each check SPRT its past values. This must come before any plateau is measured."""
        for check in CheckSprt.objects.all():
            self.chart_plateaus(check, Cell.serving(check.point).get())
        zinc = CheckSprt.objects.get(point="Zn")
        point = control_charts.charts_of(zinc).w.dots[_BUMPED_AFTER - 1].point
        reason = "It struck the rim of the well."
        bump = ChartMark(check_sprt=zinc, kind="bump", point=point, reason=reason)
        charting.mark(bump, self.technician)

    def chart_plateaus(
        self, check: CheckSprt, cell: Cell, drift_mk_per_plateau: float = 0.0
    ) -> None:
        """Chart a plateau for each month. Only the last few drift."""
        rows = []
        for number in range(_PLATEAUS):
            drift_mk = drift_mk_per_plateau * max(number - _DRIFTS_AFTER, 0)
            is_before_bump = check.point == "Zn" and number < _BUMPED_AFTER
            # The scatter is bounded, and never four times on one side, so that it raises no alarm.
            side = 0 if drift_mk else (1, -1, -1, 1, -1, 1)[number % 6]
            scatter_mk = side * self.random.uniform(0.008, 0.04)
            w = readings.check_ratio(check.point, scatter_mk + drift_mk)
            water_mk = scatter_mk / 2 - (0.6 if is_before_bump else 0)
            r_tpw_ohm = check.r_tpw_ohm * readings.check_ratio("TPW", water_mk)
            rows.append((str(self._day(30 * (_PLATEAUS - number))), w, r_tpw_ohm))
        content = _csv(readings.Table("date w r_tpw_ohm", rows))
        charting.add_earlier(check, content, 0.0, cell, self.manager)

    def test(self) -> None:
        """Record the past tests and reviews of all the equipment."""
        for cell in Cell.objects.all():
            self._test_cell(cell)
        for point, (name, temperature_c) in _KEPT_IN.items():
            cell = Cell.serving(point).get()
            cell.kept_in = self._tested_furnace(name, temperature_c)
            audit.save(cell, self.manager, Permission.SET_STANDARDS)
        # It keeps no cell, so it stops no work when it falls overdue.
        self._tested_furnace("Spare furnace", 156.0, days_earlier=130)
        for check in CheckSprt.objects.all():
            self._test_check_sprt(check)
        self._test_bridge_and_resistor()
        self._review()

    def _tested_furnace(self, name: str, temperature_c: float, days_earlier: int = 0) -> Furnace:
        furnace = Furnace(name=name, temperature_c=temperature_c)
        audit.save(furnace, self.manager, Permission.SET_STANDARDS)
        for days_ago in _YEARLY:
            self._enter(furnace, "gradient", days_ago, readings.gradient(self.random))
        for days_ago in _HALF_YEARLY[:4]:
            self._enter(
                furnace, "stability", days_ago + days_earlier, readings.stability(self.random)
            )
        return furnace

    def test_purity(self, cell: Cell, days_ago: int, depression_mk: float) -> None:
        is_melted = cell.point in ("Ga", "GaTP", "Hg", "Ar")
        curve = readings.curve(self.random, depression_mk, melting=is_melted)
        self._enter(cell, "melt" if is_melted else "freeze", days_ago, curve)

    def _test_cell(self, cell: Cell) -> None:
        point = cell.point
        usual_mk = 0.4 * (parameters.PARAMETERS["purity"].example_limit(Subject(cell)) or 0)
        for days_ago in _HALF_YEARLY:
            if point == "TPW":
                assay = [("Si", round(self.random.uniform(0.02, 0.04), 4)), ("Na", "<0.01")]
                self._enter(cell, "assay", days_ago, readings.Table("element mole_ppm", assay))
            else:
                self.test_purity(cell, days_ago, usual_mk)
        if point != "TPW":
            self._enter(cell, "charted_repeatability", 0)
        for days_ago in _YEARLY:
            self._enter(cell, "immersion", days_ago, readings.immersion(self.random, point))
            if cell.pressure_kpa is not None:
                gauge = [[round(self.random.gauss(cell.pressure_kpa, 0.004), 4)] for _ in range(9)]
                table = readings.Table("pressure_kpa", gauge)
                self._enter(cell, "pressure", days_ago, table, gauge_kpa=0.1)

    def _test_check_sprt(self, check: CheckSprt) -> None:
        cell = Cell.serving(check.point).get()
        for days_ago in _YEARLY:
            heating = readings.self_heating(self.random, check)
            self._enter(check, "self_heating", days_ago, heating, cell=cell.pk)
            self._enter(check, "wetness", days_ago, readings.wetness(self.random))
            self._enter(
                check, "light_piping", days_ago, readings.light(self.random, check), cell=cell.pk
            )
        self._enter(check, "charted_contamination", 0)

    def _test_bridge_and_resistor(self) -> None:
        for days_ago in _HALF_YEARLY:
            self._enter(
                self.bridge, "bridge_repeatability", days_ago, readings.overnight(self.random)
            )
        for days_ago in _YEARLY:
            self._enter(self.bridge, "ratio_unit", days_ago, readings.ratio_unit(self.random))
            self._enter(self.bridge, "currents", days_ago, readings.currents(self.random))
        certificates = []
        for years_ago in (2, 1, 0):
            day = self._day(365 * years_ago)
            resistance_ohm = self.resistor.resistance_ohm - 3e-6 * years_ago
            certificates.append((str(day), f"DEMO-R-{3 - years_ago}", resistance_ohm))
        table = readings.Table("date certificate resistance_ohm", certificates)
        self._enter(self.resistor, "certificates", 0, table)

    def _review(self) -> None:
        listed = subjects.in_service()
        for parameter in parameters.PARAMETERS.values():
            if parameter.example is None:
                concerned = [subject for subject in listed if parameter in parameters.of(subject)]
                minutes = f"{parameter.title}: made up for the demonstration.".encode()
                evidence = equipment_tests.Evidence(
                    self._day(70), "minutes.txt", minutes, note="No change."
                )
                equipment_tests.review(concerned, parameter.key, True, evidence, self.manager)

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
        for days_ago in (9, 7, 5):
            self._enter(test, "melt", days_ago, readings.curve(self.random, 0.06, melting=True))
            compared = readings.comparison(self.random, reference, -0.05)
            self._enter(test, "comparison", days_ago - 1, compared, cell=reference.pk)
        self._enter(test, "certification", 0, cell=reference.pk, other_mk=0.02)
        certifying.prepare(test, "", self.technician)

    def _day(self, days_ago: int) -> date:
        return self.today - timedelta(days_ago)

    def _enter(
        self,
        row: Equipment | SpecialTest,
        method: str,
        days_ago: int,
        table: readings.Table | None = None,
        **options: Any,
    ) -> None:
        """Record a test. With no `table`, the method works from the laboratory's records."""
        day = self._day(days_ago)
        if table is None:
            evidence = equipment_tests.Evidence(day, options=options)
        else:
            is_electrical = method not in ("assay", "pressure", "certificates")
            evidence = equipment_tests.Evidence(
                day,
                file_name=f"{method}.csv",
                content=_csv(table),
                options=options,
                used=[self.bridge, self.resistor] if is_electrical else [],
            )
        equipment_tests.record(Subject(row), METHODS[method], evidence, self.technician)


def _csv(table: readings.Table) -> bytes:
    return spreadsheets.written([table.header.split(), *table.rows], "csv")
