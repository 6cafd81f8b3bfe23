"""Making a backup."""

import hashlib
import json
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection

from accounts import audit, logo
from accounts.models import AuditEntry, Laboratory
from common import storage
from common.version import VERSION
from reports import keys
from triplepoint.backups import archive, tables

_ACTION = "backup.made"


@dataclass(frozen=True)
class Made:
    """A backup that has been written."""

    path: Path
    faults: list[str]  # what it lacks, or has only in a damaged state


def holds_a_laboratory() -> bool:
    table = Laboratory._meta.db_table
    return table in connection.introspection.table_names() and Laboratory.objects.exists()


def write(path: Path | None, label: str = "triplepoint") -> Made:
    if not holds_a_laboratory():
        raise ValueError("there is no laboratory to back up")
    now = datetime.now(UTC)
    if path is None:
        path = settings.DATA_DIR / "backups"
        path.mkdir(mode=0o700, exist_ok=True)
    if path.is_dir():
        path /= f"{label}-{now:%Y%m%dT%H%M%SZ}.zip"
    if path.exists():
        raise ValueError("that file exists, and is not overwritten")
    # Only its owner may read it, since it holds the signing key.
    with tempfile.NamedTemporaryFile(
        prefix=storage.UNFINISHED, dir=path.parent, delete=False
    ) as file:
        try:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
                faults = _fill(zipped, now)
            file.flush()
            with archive.checked(Path(file.name)):
                storage.settle(Path(file.name), path)
        finally:
            Path(file.name).unlink(missing_ok=True)
    return Made(path.resolve(), faults)


def record(made: Made) -> None:
    summary = f"Backup made: {made.path.name}, {made.path.stat().st_size / 1e6:.1f} MB"
    if made.faults:
        summary += f"; not whole, since {'; '.join(made.faults[:3])}"
    action = "backup.not_whole" if made.faults else _ACTION
    audit.record(None, action, Laboratory.objects.get(), summary)


def last() -> AuditEntry | None:
    """The audit entry of the latest backup that was whole."""
    return audit.trail(Laboratory.objects.get()).filter(action=_ACTION).order_by("at").last()


def _fill(zipped: zipfile.ZipFile, now: datetime) -> list[str]:
    """Write every member of the archive, and return what it lacks or holds damaged."""
    hashes: dict[str, str] = {}

    def add(name: str, pieces: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with zipped.open(name, "w", force_zip64=True) as member:
            for piece in pieces:
                member.write(piece)
                digest.update(piece)
        hashes[name] = digest.hexdigest()

    key_files = _key_files()
    with tables.one_moment():
        schema = tables.current()
        for table, model in schema.models.items():
            add(f"tables/{table}.jsonl", _lines(model))
        expected_files = _expected_files(schema)
        key_sha256 = _current_key_sha256(schema)
    # A file is stored before the row that names it, and never changes; so it is there by now.
    for name in _stored(""):
        with default_storage.open(name) as stored:
            add(f"files/{name}", stored.chunks())
    # The keys are read a second time, in case the key was replaced meanwhile.
    key_files |= _key_files()
    for name, content in key_files.items():
        add(name, [content])
    manifest: archive.Manifest = {
        "format_version": archive.FORMAT_VERSION,
        "software": VERSION,
        "made_at": now.isoformat(" ", "seconds"),
        "migrations": schema.migrations,
        "sha256": hashes,
    }
    zipped.writestr(archive.MANIFEST, json.dumps(manifest, indent=1))
    faults = [
        f"the stored file {name} is missing or damaged"
        for name, sha256 in sorted(expected_files.items())
        if name and hashes.get(f"files/{name}") != sha256
    ]
    if key_sha256 and not keys.is_whole(key_files.get(f"keys/{key_sha256}.p12", b""), key_sha256):
        faults.append("the signing key is not kept here, or is damaged")
    return faults


def _expected_files(schema: tables.Schema) -> dict[str, str]:
    """The SHA-256 of every stored file that a row refers to, by the file's name."""
    expected: dict[str, str] = {}
    for model in schema.models.values():
        if any(field.name == "stored_name" for field in tables.fields_of(model)):
            expected.update(model._base_manager.values_list("stored_name", "sha256"))
    for laboratory in schema.models["accounts_laboratory"]._base_manager.values():
        if sha256 := laboratory.get("logo_sha256"):
            expected[logo.stored_name(sha256)] = sha256
    return expected


def _current_key_sha256(schema: tables.Schema) -> str | None:
    if "reports_signingkey" not in schema.models:
        return None
    newest_first = schema.models["reports_signingkey"]._base_manager.order_by("-id")
    return newest_first.values_list("sha256", flat=True).first()


def _lines(model: Any) -> Iterator[bytes]:
    fields = tables.fields_of(model)
    yield json.dumps([field.column for field in fields]).encode() + b"\n"
    rows = model._base_manager.order_by().values_list(*(field.attname for field in fields))
    # Days, moments, decimals and UUIDs are written as text, which keeps every digit.
    lines = map(json.JSONEncoder(default=str).encode, rows.iterator(chunk_size=2000))
    while some := list(islice(lines, 2000)):
        yield "\n".join([*some, ""]).encode()


def _stored(folder: str) -> Iterator[str]:
    try:
        folders, names = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    for subfolder in sorted(folders):
        if archive.MEMBER.fullmatch(f"files/{subfolder}"):
            yield from _stored(f"{folder}{subfolder}/")
    for name in sorted(names):
        if archive.MEMBER.fullmatch(f"files/{name}"):
            yield folder + name


def _key_files() -> dict[str, bytes]:
    paths = Path(settings.KEYS_DIR).glob("*.p12") if settings.KEYS_DIR else ()
    return {f"keys/{path.name}": path.read_bytes() for path in paths}
