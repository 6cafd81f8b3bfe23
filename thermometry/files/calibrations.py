"""The JSON that `fit` writes, read back as a calibration."""

import json
from typing import Any

from thermometry import scales
from thermometry.files.text import decode
from thermometry.sprt.analysis import FORMAT_VERSION
from thermometry.sprt.measurements import describe_currents

MOST_BYTES = 1_000_000


def read_calibration(content: bytes, current_ma: float | None = None) -> scales.Calibration:
    """The coefficient set for `current_ma`, which may be left out if there is only one."""
    try:
        data = json.loads(decode(content, MOST_BYTES), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ValueError(f"row {error.lineno}: this is not JSON ({error.msg})") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    sets = data.get("calibrations") if isinstance(data, dict) else None
    if not (isinstance(sets, list) and sets and all(isinstance(each, dict) for each in sets)):
        raise ValueError('there is no list of "calibrations", as `fit --json` writes it')
    if (scale := data.get("scale")) not in (scales.ITS_90, scales.IPTS_68):
        raise ValueError(f'"scale" must be "ITS-90" or "IPTS-68", not {json.dumps(scale)[:40]}')
    if _number(data.get("format_version", 1), "format_version") > FORMAT_VERSION:
        raise ValueError("a later version of Triplepoint wrote this file")

    chosen = _choose(sets, current_ma)
    coefficients = chosen.get("coefficients")
    if not isinstance(coefficients, dict):
        raise ValueError('"coefficients" must give each coefficient by name')
    key, range_c = scales.UNIT_OF_W[scale][0], chosen.get("range_c")
    named = {name: _number(value, name) for name, value in coefficients.items()}
    if range_c is not None and not (isinstance(range_c, list) and len(range_c) == 2):
        raise ValueError('"range_c" must be the lowest and the highest temperature')
    return scales.calibration(
        scale,
        named | {key: _number(chosen.get(key), key)},
        range_c and [_number(each, "range_c") for each in range_c],
    )


def _choose(sets: list[dict[str, Any]], current_ma: float | None) -> dict[str, Any]:
    currents = [
        None if each.get("current_ma") is None else _number(each["current_ma"], "current_ma")
        for each in sets
    ]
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


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f'"{key[:40]}" is given twice')
        found[key] = value
    return found
