class InstrumentError(Exception):
    """Nothing that the instrument said during the failed call may be used."""


class LinkError(InstrumentError):
    """No whole reply came in time, or the connection failed."""


class BadReplyError(InstrumentError):
    """A reply came, but not one that the command can have."""


class OverloadError(InstrumentError):
    """The instrument has no valid value: an open lead, or an input out of range."""


class UnsupportedError(InstrumentError):
    """The instrument cannot do what was asked."""
