"""Calibration by comparison with a reference thermometer (NIST SP 260-134 section 12)."""

__all__: list[str] = []
