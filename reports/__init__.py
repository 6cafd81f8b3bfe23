"""Turns an analysis into an issued document."""

__all__: list[str] = []
