from collections.abc import Sequence

from instruments.drivers.errors import UnsupportedError


def matching_ma(asked_ma: float, available_ma: Sequence[float]) -> float:
    """The available current that `asked_ma` is a rounding of."""
    nearest_ma = min(available_ma, key=lambda current_ma: abs(current_ma - asked_ma))
    if not abs(nearest_ma - asked_ma) <= 0.002 * nearest_ma:
        listed = ", ".join(f"{current_ma:.4g}" for current_ma in sorted(available_ma))
        raise UnsupportedError(f"there is no current of {asked_ma:g} mA, only {listed} mA")
    return nearest_ma
