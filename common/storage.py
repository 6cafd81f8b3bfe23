"""Files in a folder, each written whole or not at all."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage

UNFINISHED = ".unfinished-"


class DurableStorage(FileSystemStorage):
    """Storage that syncs each file, so that it is on the disk before a row that names it is."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name  # a name follows from the content, so a file of that name is replaced

    def _save(self, name: str, content: Any) -> str:
        write(Path(self.path(name)), content.chunks())
        return name


def write(path: Path, pieces: Iterable[bytes]) -> None:
    """Write a file whole or not at all. Only its owner may read it."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, unfinished = tempfile.mkstemp(prefix=UNFINISHED, dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.writelines(pieces)
        settle(Path(unfinished), path)
    finally:
        Path(unfinished).unlink(missing_ok=True)


def settle(written: Path, path: Path) -> None:
    """Give a finished file its name, so that a power cut leaves either all of it or none."""
    _sync(written)
    written.replace(path)
    _sync(path.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
