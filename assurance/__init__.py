"""The measurement assurance programme: NIST SP 250-81 section 6, NBS SP 250-22 section VII."""

__all__: list[str] = []
