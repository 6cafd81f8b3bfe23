"""Users, roles, the laboratory's identity and the audit trail."""

__all__: list[str] = []
