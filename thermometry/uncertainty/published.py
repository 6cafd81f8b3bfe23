"""Published uncertainties, a laboratory's starting example. Tables are NIST SP 250-81's, in mK."""

from thermometry.uncertainty.budgets import Budget, Component

# Table 14: standard uncertainties of each cell's realization.
BUDGET_POINTS = ("Ag", "Al", "Zn", "Sn", "In", "GaTP", "TPW", "Hg", "Ar")
# fmt: off
_BUDGET_ROWS = (
    ("Bridge repeatability", "A", (.003, .003, .003, .003, .002, .002, .002, .002, .002)),
    ("Bridge non-linearity", "A", (.031, .024, .022, .021, .021, .020, .020, .019, .018)),
    ("AC bridge quadrature", "B", (.018, .007, .006, .006, .006, .006, .006, .006, .005)),
    ("Reference resistor stability", "B", (.008, .007, .006, .006, .006, .006, .006, .006, .005)),
    ("Repeatability of the realization", "A", (.52, .28, .18, .12, .04, .02, .005, .069, .03)),
    ("Chemical impurities", "B", (.29, .27, .17, .06, .07, .01, .01, .01, .05)),
    ("Hydrostatic-head correction", "B", (.012, .004, .006, .005, .008, .003, .001, .016, .008)),
    ("Self-heating correction", "B", (.013, .01, .01, .01, .01, .01, .012, .012, .01)),
    ("Heat flux", "B", (.011, .005, .003, .003, .002, .002, .003, .004, .03)),
    ("Gas pressure", "B", (.023, .027, .016, .013, .019, 0, 0, 0, 0)),
    ("Slope of the plateau", "B", (0, 0, 0, 0, 0, 0, 0, 0, 0)),
    ("Isotopic variation", "B", (0, 0, 0, 0, 0, 0, .006, 0, 0)),
    ("Propagation of TPW", "B", (.099, .069, .048, .033, .018, .016, 0, .014, .003)),
)
# fmt: on
_NORMAL = ("Chemical impurities", "Heat flux")  # type B's others are rectangular
# What the elementary model works out for itself.
_TABULATED_ONLY = (
    "Bridge repeatability",
    "Bridge non-linearity",
    "AC bridge quadrature",
    "Reference resistor stability",
    "Propagation of TPW",
)

# Gaiță and Iliescu, Table 1. Its ratios scatter by 0.12 to 0.27 parts in a million.
SYSTEM_BUDGET = Budget(
    [
        Component("Scatter", 0.2, "A", size_in="ppm", scope="reading", acts_on="scatter"),
        Component("Bridge correction", 0.1, size_in="ppm", scope="reading", acts_on="ratio"),
        Component("Currents", 0.016, acts_on="current"),
        Component("Oil bath", 0.007, scope="reading", acts_on="bath_temperature"),
        Component("Temperature coefficient", 6e-8, scope="shared", acts_on="resistor_tempco"),
    ]
)

# Table 15: types I and III, k = 2.
NON_UNIQUENESS_MK = {
    "Ar-TPW": (0.0, 0.28),
    "Hg-Ga": (0.0, 0.18),
    "TPW-Ga": (0.0, 0.0),
    "TPW-In": (0.27, 0.15),
    "TPW-Sn": (0.38, 0.09),
    "TPW-Zn": (0.19, 0.22),
    "TPW-Al": (0.13, 0.16),
    "TPW-Ag": (0.13, 1.54),
}

# Table 17: down to -200 °C and up to 500 °C, k = 2.
EXTRAPOLATION_MK = {"Ar-TPW": 0.1, "TPW-Zn": 1.0}


def cell_component(name: str, kind: str, size_mk: float) -> Component:
    """A component, with the distribution and the use that Table 14 gives one of that name."""
    is_listed = any(name == row[0] for row in _BUDGET_ROWS)
    shape = "rectangular" if is_listed and kind == "B" and name not in _NORMAL else "normal"
    used_in = "tabulated" if name in _TABULATED_ONLY else "both"
    # A cell's impurities, isotopes and the like are the same at every visit.
    scope = "shared" if kind == "B" else "measurement"
    return Component(name, size_mk, kind, shape, scope=scope, used_in=used_in)


def cell_budget(point: str) -> Budget:
    column = BUDGET_POINTS.index(point)
    return Budget(
        [
            cell_component(name, kind, float(sizes_mk[column]))
            for name, kind, sizes_mk in _BUDGET_ROWS
        ]
    )
