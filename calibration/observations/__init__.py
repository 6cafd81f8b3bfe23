"""What the procedures share whose records are observations, taken by scans."""
