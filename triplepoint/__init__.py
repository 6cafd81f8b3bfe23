"""Settings, URLs, the Celery app, the command line and the demonstration laboratory."""

__all__: list[str] = []
