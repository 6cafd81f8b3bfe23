from instruments.measuring import replay


def _flat(value):
    if isinstance(value, dict):
        return [number for key in sorted(value) for number in _flat(value[key])]
    return (
        [number for item in value for number in _flat(item)] if isinstance(value, list) else [value]
    )


def _replayed(scan, stage):
    """Those keys of `scan.results[stage]` that hold readings, and so not its day or its drift."""
    if scan.kind == scan.Kind.EMF:
        return {"emf_mv": replay.emf_mv(scan, stage)}
    if scan.kind == scan.Kind.COMPARISON:
        return {"rows": replay.bath_rows(scan, stage)}
    if scan.plan["stages"][stage]["is_heating"]:
        return {"rows": replay.heating_rows(scan, stage)}
    return replay.cryostat_rows(scan, stage)


def assert_follows_from_its_text(scan):
    """Every result of a scan, against the same from its instruments' stored replies. They must
    agree to the last bit, which decides which of two readings is the further from their mean.
    """
    assert scan.results
    for stage, stored in enumerate(scan.results):
        again = _replayed(scan, stage)
        assert _flat(again)
        assert _flat(again) == _flat({name: stored[name] for name in again})
