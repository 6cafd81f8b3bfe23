"""The customer's status page."""

__all__: list[str] = []
