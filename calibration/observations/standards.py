"""The figures of the standards that an observation was made with."""

from calibration.models import Observation
from calibration.observations.kinds import kind_named
from calibration.observations.types import UsedIdentity, used_of
from common.refusals import Refusal
from instruments.models import Equipment, Furnace
from thermometry.by_comparison.types import BathFigures


def bath_range_c(bath: Furnace) -> tuple[float, float]:
    """The lowest and highest temperature of a bath, or of a cryostat's block."""
    if bath.lowest_c is None or bath.highest_c is None:
        raise _not_for_comparisons(bath)
    return bath.lowest_c, bath.highest_c


def bath_figures(bath: Furnace) -> BathFigures:
    if bath.uniformity_mk is None or bath.stability_mk is None:
        raise _not_for_comparisons(bath)
    return {"uniformity_mk": bath.uniformity_mk, "stability_mk": bath.stability_mk}


def _not_for_comparisons(bath: Furnace) -> Refusal:
    return Refusal(f"The range, uniformity and swing of {bath} are not in the register.")


def as_corrected(observation: Observation) -> dict[str, object]:
    """Its "used", and those of its values that come from the register, as the register has them.

    An entry of the register that has changed, with no later certificate, has been corrected: its
    old figures were never right. One with a later certificate keeps the figures of that day.
    """
    kind = kind_named(observation.kind)
    used: list[UsedIdentity] = []
    figures: dict[str, object] = {}
    for identity in used_of(observation):
        item = Equipment.objects.get(pk=identity["id"]).as_its_kind()
        if item.calibrated_on and item.calibrated_on > observation.measured_on:
            used.append(identity)
        else:
            used.append({**identity, **item.identity()})
            figures.update(kind.corrected_figures(observation, identity["use"], item))
    return {"used": used, **figures}
