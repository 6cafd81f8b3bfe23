"""What every application shares: refusals, model bases, forms and lists."""

__all__: list[str] = []
