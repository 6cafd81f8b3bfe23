from instruments.models.benches import Bench, RawReading, RealizationTick, Run
from instruments.models.budgets import BudgetVersion
from instruments.models.connected import ConnectionTest, Instrument, station_queue
from instruments.models.equipment import (
    Cell,
    CheckSprt,
    Equipment,
    Furnace,
    ManualBridge,
    Resistor,
    check_point_choices,
    point_choices,
)
from instruments.models.firings import Firing, FurnaceReading
from instruments.models.holds import Hold

__all__ = [
    "Bench",
    "BudgetVersion",
    "Cell",
    "CheckSprt",
    "ConnectionTest",
    "Equipment",
    "Firing",
    "Furnace",
    "FurnaceReading",
    "Hold",
    "Instrument",
    "ManualBridge",
    "RawReading",
    "RealizationTick",
    "Resistor",
    "Run",
    "check_point_choices",
    "point_choices",
    "station_queue",
]
