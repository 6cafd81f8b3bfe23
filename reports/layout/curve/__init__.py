"""The layout of a report on a curve that is fitted to measured points."""

TEMPLATE = "points_report.html"  # stored drafts hold this name, so it never changes
