"""One short reading of a resistance thermometer, for a comparison."""

from instruments.measuring.balancing import LONGEST_SEARCH_MIN, UnbalancedError
from instruments.measuring.bridge_reader import BridgeReader
from instruments.measuring.claims import Claim
from instruments.measuring.scan_log import Timed, mean_of, store_reading
from instruments.models import Scan
from instruments.types.scans import ResistanceProbe

COUNTED = 3  # readings of the bridge in one mean


class OilBathStrayedError(Exception):
    """The resistor's oil bath left its limits, so the readings in hand must be taken again."""


def read_ohm(
    claim: Claim[Scan], bridge: BridgeReader, probe: ResistanceProbe, discarded: int
) -> Timed:
    bridge.set_up(
        channels=probe["channels"],
        resistor_channels=probe["resistor_channels"],
        resistor_ohm=probe["resistor_ohm"],
        current_ma=probe["current_ma"],
        most_ohm=probe["most_ohm"],
    )
    counted = []
    for reading in bridge.readings(discarded):
        stored = store_reading(
            claim,
            source_of(probe),
            reading.sample.text,
            in_ohms(probe, reading.sample.value),
            counted=reading.is_settled and not reading.oil_bath_strayed,
        )
        if reading.oil_bath_strayed:
            raise OilBathStrayedError
        if reading.is_settled:
            counted.append(stored)
        if len(counted) == COUNTED:
            return mean_of(counted)
    raise UnbalancedError(
        f"the bridge did not balance on port {probe['port']} in {LONGEST_SEARCH_MIN} min. "
        "Is that thermometer in its place, and are its leads sound?"
    )


def source_of(probe: ResistanceProbe) -> str:
    return f"port {probe['port']}"


def in_ohms(probe: ResistanceProbe, value: float) -> float:
    """The resistance for a value from the bridge, which is a ratio if the probe has a resistor."""
    resistor_ohm = probe["resistor_ohm"]
    return value * resistor_ohm if resistor_ohm else value
