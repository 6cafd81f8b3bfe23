"""The mathematics of thermometry. It needs no Django and no database, and keeps no state."""

from thermometry import its90, uncertainty, units

__all__ = ["its90", "uncertainty", "units"]
