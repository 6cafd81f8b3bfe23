"""The format: a ZIP file. docs/backups.md describes it."""

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypedDict

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
MEMBER = re.compile(r"(tables|files|keys)(/\w[\w.-]*)+")
_MALFORMED = (EOFError, KeyError, TypeError, ValueError, RuntimeError, OSError)


class Manifest(TypedDict):
    """The contents of manifest.json."""

    format_version: int
    software: str  # the version of Triplepoint that made the backup
    made_at: str
    migrations: list[tuple[str, str]]  # the app and name of each applied one; JSON gives lists
    sha256: dict[str, str]  # of every other member, by its name


@contextmanager
def checked(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """The open archive and its manifest, once every member has been read and found whole."""
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            manifest: Manifest = json.loads(archive.read(MANIFEST))
            fault = _fault(archive, manifest)
        except (zipfile.BadZipFile, zlib.error, *_MALFORMED) as error:
            fault = f"this is not a backup of Triplepoint, or it is damaged ({error})"
        if fault:
            raise ValueError(fault)
        yield archive, manifest


def _fault(archive: zipfile.ZipFile, manifest: Manifest) -> str:
    if manifest["format_version"] > FORMAT_VERSION:
        return "a later version of Triplepoint made it"
    listed = manifest["sha256"]
    if sorted(archive.namelist()) != sorted([*listed, MANIFEST]):
        return "its contents are not those that its manifest lists"
    for name, sha256 in listed.items():
        with archive.open(name) as member:
            actual = hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]
        if actual != sha256 or not MEMBER.fullmatch(name):
            return f"{name[:120]!r} in it has been altered"
    return ""
