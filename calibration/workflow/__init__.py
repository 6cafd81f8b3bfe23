"""The verbs of the five steps. Each checks the permission and the state, changes it, and writes
the audit entry, in one transaction; or raises Refusal and changes nothing.
"""
