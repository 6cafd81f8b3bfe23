"""One archive of a whole laboratory, which any later version opens on either database."""

__all__: list[str] = []
