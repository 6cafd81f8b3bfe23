"""Reading thermocouples through a scanner, and stepping a bath through a comparison."""
