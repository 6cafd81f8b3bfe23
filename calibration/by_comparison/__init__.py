"""Any thermometer, by comparison with a reference in a bath or furnace."""
