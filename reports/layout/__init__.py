"""Plain values to PDF, DCC, JSON and CSV. Nothing here needs a database, so `fit` uses it too.

Each subpackage is one layout of a report. It names its template as `TEMPLATE`, and its module
`dcc` has a function `parts`. `exports` finds it by those two, so there is no list to add it to.
The modules beside the subpackages are shared, and no layout imports another.
"""
