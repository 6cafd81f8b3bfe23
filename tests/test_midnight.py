from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from tests.midnight import zone_to_move_to


def test_a_run_that_starts_late_moves_to_a_zone_where_it_is_midday():
    for offset_h in range(-12, 15):
        late = datetime(2026, 12, 24, 23, 40, tzinfo=timezone(timedelta(hours=offset_h)))
        assert late.astimezone(ZoneInfo(zone_to_move_to(late))).hour == 12
        assert zone_to_move_to(late - timedelta(hours=1)) is None
