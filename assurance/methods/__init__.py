"""The tests. `catalogue` lists them."""
