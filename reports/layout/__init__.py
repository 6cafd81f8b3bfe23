"""Plain values to PDF. Nothing here needs a database, so the `fit` command uses it too."""
