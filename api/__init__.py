"""The REST API. docs/api.md describes it."""

__all__: list[str] = []
