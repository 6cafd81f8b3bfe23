"""The shapes of the JSON that this package stores, and of the copies that it gives to others."""
