"""The layout of a report on the IPTS-68, or on a capsule from the cryostat."""

TEMPLATE = "scale_report.html"  # stored drafts hold this name, so it never changes
