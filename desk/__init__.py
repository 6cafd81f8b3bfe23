"""What spans the records: search, the calculator, and moving in."""

__all__: list[str] = []
