"""The uncertainty of a calibration, across its range."""

from thermometry.uncertainty.budgets import Budget, Component
from thermometry.uncertainty.coverage import Coverage
from thermometry.uncertainty.end_user import end_user_mk
from thermometry.uncertainty.linear import Linear, propagate
from thermometry.uncertainty.model import Input, Model
from thermometry.uncertainty.propagation import (
    SubrangeUncertainty,
    combined_mk,
    contributions_mk,
    propagated_mk,
    user_tpw_mk,
)
from thermometry.uncertainty.trials import Trial, monte_carlo

__all__ = [
    "Budget",
    "Component",
    "Coverage",
    "Input",
    "Linear",
    "Model",
    "SubrangeUncertainty",
    "Trial",
    "combined_mk",
    "contributions_mk",
    "end_user_mk",
    "monte_carlo",
    "propagate",
    "propagated_mk",
    "user_tpw_mk",
]
