"""The mathematics of thermometry. It needs no Django and no database, and keeps no state."""

from thermometry import assurance, its90, uncertainty, units

__all__ = ["assurance", "its90", "uncertainty", "units"]
