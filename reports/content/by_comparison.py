"""The content of the report on a comparison with a reference thermometer."""

from reports.content.curve import change, content, stated_results

__all__ = ["change", "content", "stated_results"]
