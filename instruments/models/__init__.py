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
from instruments.models.scans import EmfBench, Scan, ScanReading
from instruments.models.thermometers import CheckThermocouple, ReferenceThermometer, StandardSprt

__all__ = [
    "Bench",
    "BudgetVersion",
    "Cell",
    "CheckSprt",
    "CheckThermocouple",
    "ConnectionTest",
    "EmfBench",
    "Equipment",
    "Firing",
    "Furnace",
    "FurnaceReading",
    "Hold",
    "Instrument",
    "ManualBridge",
    "RawReading",
    "RealizationTick",
    "ReferenceThermometer",
    "Resistor",
    "Run",
    "Scan",
    "ScanReading",
    "StandardSprt",
    "check_point_choices",
    "point_choices",
    "station_queue",
]
