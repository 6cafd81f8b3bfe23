"""`scripts/run`, the second time."""

import re
import tempfile
import time
from pathlib import Path

from tests.live.server import Server
from tests.published import ROOT


def _memory_mb(pid: int) -> float:
    """Its proportional share, so that pages which processes share are counted once."""
    match = re.search(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.MULTILINE)
    return int(match[1]) * 1024 / 1e6 if match else 0


def second_start() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in ("first", "second", "third", "fourth"):
            start = time.perf_counter()
            with Server(Path(folder), start=[ROOT / "scripts/run"]) as server:
                assert server.get("/sign-in/")[0] == server.health()[0] == 200
                time_s = time.perf_counter() - start
                time.sleep(6)  # until the first sweep has run
                parts = [server.process.pid, *server.descendants()]
                size_mb = sum(map(_memory_mb, parts))
                print(f"{name} start: {time_s:.1f} s, {size_mb:.0f} MB in {len(parts)} processes")
