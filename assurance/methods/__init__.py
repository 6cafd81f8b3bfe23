"""The methods of testing equipment. `catalogue` lists them."""
