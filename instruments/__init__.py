"""The equipment register."""

__all__: list[str] = []
