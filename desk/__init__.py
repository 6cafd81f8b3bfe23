"""The pages that span the records: search, the calculator, and imports."""

__all__: list[str] = []
