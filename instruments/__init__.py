"""The equipment register, drivers, benches, furnaces, and the simulated laboratory."""

__all__: list[str] = []
