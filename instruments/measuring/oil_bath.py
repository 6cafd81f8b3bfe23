"""Watches the resistors' oil bath while a run lasts (NIST SP 250-81 section 4.4)."""

import threading
import time
from typing import Any, Self

from instruments.drivers.errors import InstrumentError


class OilBathWatch:
    """It has its own thread, since one reading of a bridge can outlast the interval."""

    def __init__(self, driver: Any, target_c: float, limit_k: float, interval_s: float) -> None:
        self._driver, self._target_c, self._limit_k = driver, target_c, limit_k
        self.interval_s = interval_s
        self.temperature_c: float | None = None
        self.excursions = 0  # so that one between two looks is not missed
        self._trouble = "it has not answered yet"
        self._read_at = 0.0
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._finished.set()
        self._thread.join()

    @property
    def identity(self) -> str:
        return str(self._driver.identity)

    @property
    def trouble(self) -> str:
        is_stale = time.monotonic() - self._read_at > 2 * self.interval_s + 3
        return self._trouble or ("it is silent" if is_stale else "")

    def _watch(self) -> None:
        with self._driver:
            while not self._finished.is_set():
                started = time.monotonic()
                self._read()
                self._finished.wait(started + self.interval_s - time.monotonic())

    def _read(self) -> None:
        try:
            self.temperature_c = temperature_c = self._driver.read_temperature().value
        except InstrumentError as error:
            trouble = f"it cannot be read ({error})"
        else:
            is_within = abs(temperature_c - self._target_c) <= self._limit_k + 1e-9
            limits = f"{self._target_c:g} °C ± {self._limit_k:g} K"
            trouble = "" if is_within else f"it is at {temperature_c:g} °C, outside {limits}"
        self.excursions += bool(trouble)
        self._read_at, self._trouble = time.monotonic(), trouble
