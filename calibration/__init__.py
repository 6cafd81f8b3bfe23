"""Orders, thermometers, batches, the five steps, measurements and analyses."""

__all__: list[str] = []
