"""SPRTs whose cold end comes from a standard SPRT, and every service on the IPTS-68."""
