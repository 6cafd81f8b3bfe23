"""Keeps a run of the tests within one day.

A test that ships "today" is rightly refused if the report was approved after midnight.
"""

import os
import time
from datetime import UTC, datetime


def zone_to_move_to(now):
    """In the day's last hour, a time zone where it is midday; otherwise None."""
    if now.hour < 23:
        return None
    # The sign of these zones is the opposite of the usual one.
    return f"Etc/GMT{now.astimezone(UTC).hour - 12:+d}"


def keep_clear_of_midnight():
    """The processes that the tests start inherit the zone."""
    if zone := zone_to_move_to(datetime.now(UTC).astimezone()):
        os.environ["TZ"] = zone
        time.tzset()
