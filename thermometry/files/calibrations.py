"""The JSON that `fit` writes, read back as a calibration."""

import json

from thermometry import scales
from thermometry.files.text import decode
from thermometry.sprt.analysis import FORMAT_VERSION
from thermometry.sprt.measurements import describe_currents

MOST_BYTES = 1_000_000
_JsonObject = dict[str, object]  # from a user's file, so each value must be checked


def read_calibration(content: bytes, current_ma: float | None = None) -> scales.Calibration:
    """Read the coefficient set for `current_ma`, which may be left out if there is only one."""
    try:
        data = json.loads(decode(content, MOST_BYTES), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ValueError(f"row {error.lineno}: this is not JSON ({error.msg})") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    sets = data.get("calibrations") if isinstance(data, dict) else None
    if not (isinstance(sets, list) and sets and all(isinstance(entry, dict) for entry in sets)):
        raise ValueError('there is no list of "calibrations", as `fit --json` writes it')
    scale = data.get("scale")
    if scale not in (scales.ITS_90, scales.IPTS_68):
        raise ValueError(f'"scale" must be "ITS-90" or "IPTS-68", not {json.dumps(scale)[:40]}')
    if _number(data.get("format_version", 1), "format_version") > FORMAT_VERSION:
        raise ValueError("a later version of Triplepoint wrote this file")

    chosen = _choose(sets, current_ma)
    coefficients = chosen.get("coefficients")
    if not isinstance(coefficients, dict):
        raise ValueError('"coefficients" must give each coefficient by name')
    named = {name: _number(value, name) for name, value in coefficients.items()}
    range_c = chosen.get("range_c")
    if range_c is not None and not (isinstance(range_c, list) and len(range_c) == 2):
        raise ValueError('"range_c" must be the lowest and the highest temperature')
    resistance_key = scales.UNIT_OF_W[scale][0]
    named[resistance_key] = _number(chosen.get(resistance_key), resistance_key)
    if range_c is not None:
        range_c = [_number(end_c, "range_c") for end_c in range_c]
    return scales.calibration(scale, named, range_c)


def _current_ma(coefficient_set: _JsonObject) -> float | None:
    current_ma = coefficient_set.get("current_ma")
    return None if current_ma is None else _number(current_ma, "current_ma")


def _choose(sets: list[_JsonObject], current_ma: float | None) -> _JsonObject:
    currents = [_current_ma(coefficient_set) for coefficient_set in sets]
    if len(sets) == 1 and None in (current_ma, currents[0]):
        return sets[0]
    if current_ma is None:
        raise ValueError(f"it has sets for {describe_currents(currents)}: choose with --current")
    if currents.count(current_ma) != 1:
        raise ValueError(
            f"it has no single set for {current_ma:g} mA, only for {describe_currents(currents)}"
        )
    return sets[currents.index(current_ma)]


def _number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e100:
        raise ValueError(f'"{name[:40]}" must be a number, not {json.dumps(value)[:40]}')
    return float(value)


def _without_repeats(pairs: list[tuple[str, object]]) -> _JsonObject:
    members: _JsonObject = {}
    for key, value in pairs:
        if key in members:
            raise ValueError(f'"{key[:40]}" is given twice')
        members[key] = value
    return members
