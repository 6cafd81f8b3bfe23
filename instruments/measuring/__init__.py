"""Taking readings. A run measures one thermometer on a bridge; a scan does the rest.

Pages call `runs` and `scans`. Workers enter at `acquisition` for a run, and at `scan_worker` for a
scan. Both kinds change state through `lifecycle`, are held through `claims`, and read a bridge
through `bridge_reader`.
"""
