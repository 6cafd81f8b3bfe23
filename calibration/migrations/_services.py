"""Example services that a migration adds. Like the migration, a released list never changes."""

from typing import Any

from thermometry.thermocouples.budget import TABLE_1

# SP 260-134 gives the budget, the 7 mK, and the figures of voltmeter and junction. The rest are
# examples of our own.
_GOLD = {"ice_offset_mk": 0.0, "inhomogeneity_mk": 7.0, "deviation_mk": 50.0, "chi_squared": 5.0}
_GOLD["capability_mk"] = 0.0
OBSERVED_SERVICES: tuple[dict[str, Any], ...] = (
    {
        "code": "TC-AUPT",
        "name": "Au/Pt thermocouple at fixed points",
        "procedure": "thermocouple_fixed_points",
        "parameters": _GOLD | {"types": ["Au/Pt"], "budget_mk": [list(row) for row in TABLE_1]},
    },
    {
        "code": "TC-NOBLE",
        "name": "Pt/Pd, R or S thermocouple at fixed points",
        "procedure": "thermocouple_fixed_points",
        "parameters": _GOLD
        | {
            "types": ["Pt/Pd", "R", "S"],
            "budget_mk": [],
            "inhomogeneity_mk": 200.0,
            "deviation_mk": 1500.0,
        },
    },
    {
        "code": "COMPARE",
        "name": "Any thermometer, by comparison",
        "procedure": "comparison",
        "parameters": {
            "resistance_ppm": 1.0,
            "emf_ppm": 2.5,
            "emf_microv": 0.01,
            "junction_mk": 1.75,
            "pure_metal_percent": 0.0002,
            "noble_metal_percent": 0.02,
            "base_metal_percent": 0.1,
            "equation_mk": 5.0,
            "outlier": 3.0,
            "capability_mk": 0.0,
        },
    },
)
