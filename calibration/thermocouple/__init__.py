"""Thermocouples at fixed points, by NIST SP 260-134."""
