"""The layout of a report on an SPRT at the fixed points of the ITS-90."""

TEMPLATE = "sprt_report.html"  # stored drafts hold this name, so it never changes
