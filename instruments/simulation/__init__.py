"""A simulated laboratory. It shares no code with the drivers or the analysis that it tests."""
