"""Watches the resistors' oil bath while a bridge is read (NIST SP 250-81 section 4.4)."""

import threading
import time
from dataclasses import dataclass
from typing import Self

from instruments.drivers.errors import InstrumentError
from instruments.models import Instrument


@dataclass(frozen=True)
class OilBath:
    readout: Instrument
    target_c: float
    limit_k: float
    interval_s: float


class OilBathWatch:
    """The watch has its own thread, since one reading of a bridge can outlast the interval."""

    def __init__(self, bath: OilBath) -> None:
        self._bath = bath
        self._driver = bath.readout.make_readout()
        self.interval_s = bath.interval_s
        self.temperature_c: float | None = None
        # Excursions are counted, so that one between two readings of the bridge is not missed.
        self._excursions = 0
        self._forgotten_excursions = 0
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
        return self._driver.identity

    @property
    def trouble(self) -> str:
        """What is wrong with the bath at present, or an empty string."""
        if self._trouble:
            return self._trouble
        is_stale = time.monotonic() - self._read_at > 2 * self.interval_s + 3
        return "it is silent" if is_stale else ""

    @property
    def has_strayed(self) -> bool:
        """Whether there is trouble, or has been any since `forget_excursions`."""
        return bool(self.trouble) or self._excursions != self._forgotten_excursions

    def forget_excursions(self) -> None:
        self._forgotten_excursions = self._excursions

    def _watch(self) -> None:
        with self._driver:
            while not self._finished.is_set():
                started = time.monotonic()
                trouble = self._look()
                if trouble:
                    self._excursions += 1
                self._read_at = time.monotonic()
                self._trouble = trouble
                self._finished.wait(started + self.interval_s - time.monotonic())

    def _look(self) -> str:
        """Read the temperature, and return what is wrong, if anything."""
        try:
            temperature_c = self._driver.read_temperature().value
        except InstrumentError as error:
            return f"it cannot be read ({error})"
        self.temperature_c = temperature_c
        bath = self._bath
        if abs(temperature_c - bath.target_c) <= bath.limit_k + 1e-9:
            return ""
        return f"it is at {temperature_c:g} °C, outside {bath.target_c:g} °C ± {bath.limit_k:g} K"
