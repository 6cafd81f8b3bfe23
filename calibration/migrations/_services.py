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
            "warm_junction_mk": 50.0,
            "pure_metal_percent": 0.0002,
            "noble_metal_percent": 0.02,
            "base_metal_percent": 0.1,
            "equation_mk": 5.0,
            "outlier": 3.0,
            "capability_mk": 0.0,
        },
    },
)

# NBS SP 250-22 section II.6.c, with its figures. The limits of c4, of the residuals, of the second
# standard and of self-heating, and the readout's uncertainty, are examples of our own.
_OLD = {"scale": "IPTS-68", "plateau_mk": 0.5, "tpw_total_mk": 0.75, "c4_e14": 1.7}
_OLD["capability_mk"] = 0.0
_STEM = _OLD | {"kinds": ["long_stem"], "points": ["Zn", "Sn"], "top_c": 500.0}
_STEM |= {"b_band_e10": 1.2, "delta_band_e3": 0.23}
_CAPSULE = _OLD | {"kinds": ["capsule"], "points": ["Sn"], "top_c": 250.0, "minus_b_e7": 5.8755}
_AGAINST = {"second_mk": 0.5, "readout_microohm": 0.5}
_OXYGEN = _AGAINST | {"below": "O2", "c4_band_e14": 3.0}
_CRYOSTAT = _AGAINST | {"below": "cryostat", "residual_mk": 1.0, "heating_mk": 0.5}
_NEW = _CRYOSTAT | {"scale": "ITS-90", "kinds": ["capsule"], "points": ["Hg"], "capability_mk": 0.0}
COMPARED_SERVICES: tuple[dict[str, Any], ...] = (
    *(
        {"code": f"68-{code}", "name": name, "procedure": "sprt_ipts68", "parameters": parameters}
        for code, name, parameters in (
            ("1.1", "Long-stem SPRT on the IPTS-68, from −50 °C", _STEM | {"below": ""}),
            ("1.2", "Long-stem SPRT on the IPTS-68, from −183 °C", _STEM | _OXYGEN),
            (
                "1.3",
                "Long-stem SPRT on the IPTS-68, −183 °C to 631 °C",
                _STEM | _OXYGEN | {"top_c": 631.0},
            ),
            ("2.1", "Capsule SPRT on the IPTS-68, −50 °C to 250 °C", _CAPSULE | {"below": ""}),
            ("2.2", "Capsule SPRT on the IPTS-68, −183 °C to 250 °C", _CAPSULE | _OXYGEN),
            (
                "2.3",
                "Capsule SPRT on the IPTS-68, 13.81 K to 600 K",
                _CAPSULE | _CRYOSTAT | {"top_c": 326.85, "c4_band_e14": 3.0},
            ),
        )
    ),
    *(
        {
            "code": f"CRYO-{point}",
            "name": f"Capsule SPRT in the cryostat, {point} to TPW",
            "procedure": "capsule_its90",
            "parameters": _NEW | {"subrange": f"{point}-TPW"},
        }
        for point in ("eH2", "Ne", "O2")
    ),
)


def add_to(apps: Any, listed: tuple[dict[str, Any], ...]) -> None:
    """A laboratory that is not founded yet gets them with the others."""
    services = apps.get_model("calibration", "Service").objects
    for fields in listed if services.exists() else ():
        is_taken = services.filter(code=fields["code"]).exists()
        services.create(**fields | {"code": f"{fields['code']}{'-2' * is_taken}"})
