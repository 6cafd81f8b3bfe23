"""The content of the report on a thermocouple at fixed points."""

from reports.content.curve import change, content, stated_results

__all__ = ["change", "content", "stated_results"]
