"""SPRTs at the fixed points of the ITS-90, by NIST SP 250-81."""
