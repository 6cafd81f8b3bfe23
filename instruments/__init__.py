"""The equipment register, the drivers, and the simulated laboratory."""

__all__: list[str] = []
