"""Comparisons between laboratories, by the method of the report on APMP-K3."""

from thermometry.comparisons.equivalence import (
    Difference,
    Link,
    ParentResult,
    PointAnalysis,
    Result,
    analyse,
)
from thermometry.comparisons.reference_values import METHODS, Consensus, consensus
from thermometry.comparisons.stability import loop_uncertainty_mk, steps

__all__ = [
    "METHODS",
    "Consensus",
    "Difference",
    "Link",
    "ParentResult",
    "PointAnalysis",
    "Result",
    "analyse",
    "consensus",
    "loop_uncertainty_mk",
    "steps",
]
