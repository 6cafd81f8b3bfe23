"""Work for the workers. The database holds it; the broker only wakes them."""

__all__: list[str] = []
