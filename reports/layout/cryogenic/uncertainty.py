"""What a report on either scale says in words of its uncertainty."""

from reports.layout.uncertainty import INSTABILITY, allowance_for_failures
from thermometry import formatting, spread
from thermometry.spread import SpreadResult

NOT_STATED = "No uncertainty is stated, since none was given for the fixed points."
# By the name of a check, where its miss is added to the uncertainty.
_PLACES = {
    "redundant_ar": "below 0 °C",
    "redundant_steam": "above 0 °C",
    "second_standard": "at every compared point",
}


def note(results: SpreadResult) -> str:
    sentences = [
        "U is the expanded uncertainty of a temperature, with k = 2, for about 95 %. Each point's "
        "is carried over the range by the error curves, and they are combined as a root sum of "
        "squares."
    ]
    if len(results.get("compared", [])) > 1:
        sentences.append("The compared points are added outright where that gives more.")
    if results["calibrations"][-1]["assumed"]:
        sentences.append("The assumed constants are allowed for.")
    if least_mk := results.get("least_mk"):
        sentences.append(f"None is below the laboratory's best capability, {least_mk:g} mK.")
    if "shared_mk" in results:
        sentences.append(f"The water cell is common to all points. {INSTABILITY}")
        if misses := missed(results):
            sentences.append(f"A check failed its limit. {allowance_for_failures(misses)}")
    if size_mk := results.get("non_uniqueness_mk"):
        size = formatting.uncertainty(size_mk)
        sentences.append(f"It holds {size} mK for the scale's non-uniqueness.")
        left_out = "Your readout"
    else:
        left_out = "The scale's own non-uniqueness, your readout"
    sentences.append(
        f"{left_out}, your own water point and any later change of the thermometer are not in it."
    )
    return " ".join(sentences)


def missed(results: SpreadResult) -> list[str]:
    """For each failed check that adds to the uncertainty, how much it adds and where."""
    return [
        f"{formatting.uncertainty(size_mk)} mK {place}"
        for check, place in _PLACES.items()
        if (size_mk := spread.missed_mk(results, check))
    ]
