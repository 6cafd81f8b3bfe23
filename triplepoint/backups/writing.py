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
        (path := settings.DATA_DIR / "backups").mkdir(mode=0o700, exist_ok=True)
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
    """That was whole."""
    return audit.trail(Laboratory.objects.get()).filter(action=_ACTION).order_by("at").last()


def _fill(zipped: zipfile.ZipFile, now: datetime) -> list[str]:
    hashes: dict[str, str] = {}

    def add(name: str, pieces: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with zipped.open(name, "w", force_zip64=True) as member:
            for piece in pieces:
                member.write(piece)
                digest.update(piece)
        hashes[name] = digest.hexdigest()

    held, named = _keys(), dict[str, str]()
    with tables.one_moment():
        migrations, models = tables.current()
        for table, model in models.items():
            add(f"tables/{table}.jsonl", _lines(model))
            if any(each.name == "stored_name" for each in tables.fields_of(model)):
                named.update(model._base_manager.values_list("stored_name", "sha256"))
        for laboratory in models["accounts_laboratory"]._base_manager.values():
            if sha256 := laboratory.get("logo_sha256"):
                named[logo.stored_name(sha256)] = sha256
        signing = models.get("reports_signingkey")
        key = (
            signing
            and signing._base_manager.order_by("-id").values_list("sha256", flat=True).first()
        )
    # A file is stored before the row that names it, and never changes; so it is there by now.
    for name in _stored(""):
        with default_storage.open(name) as stored:
            add(f"files/{name}", stored.chunks())
    # Read twice, in case the key was replaced meanwhile.
    for name, content in (held := held | _keys()).items():
        add(name, [content])
    manifest = {
        "format_version": archive.FORMAT_VERSION,
        "software": VERSION,
        "made_at": now.isoformat(" ", "seconds"),
        "migrations": migrations,
        "sha256": hashes,
    }
    zipped.writestr(archive.MANIFEST, json.dumps(manifest, indent=1))
    faults = [
        f"the stored file {name} is missing or damaged"
        for name, sha256 in sorted(named.items())
        if name and hashes.get(f"files/{name}") != sha256
    ]
    if key and not keys.is_whole(held.get(f"keys/{key}.p12", b""), key):
        faults.append("the signing key is not kept here, or is damaged")
    return faults


def _lines(model: Any) -> Iterator[bytes]:
    fields = tables.fields_of(model)
    yield json.dumps([each.column for each in fields]).encode() + b"\n"
    rows = model._base_manager.order_by().values_list(*(each.attname for each in fields))
    # Days, moments, decimals and UUIDs as their text, which keeps every digit.
    lines = map(json.JSONEncoder(default=str).encode, rows.iterator(chunk_size=2000))
    while some := list(islice(lines, 2000)):
        yield "\n".join([*some, ""]).encode()


def _stored(folder: str) -> Iterator[str]:
    try:
        folders, names = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    for each in sorted(folders):
        if archive.MEMBER.fullmatch(f"files/{each}"):
            yield from _stored(f"{folder}{each}/")
    yield from (
        folder + each for each in sorted(names) if archive.MEMBER.fullmatch(f"files/{each}")
    )


def _keys() -> dict[str, bytes]:
    paths = Path(settings.KEYS_DIR).glob("*.p12") if settings.KEYS_DIR else ()
    return {f"keys/{each.name}": each.read_bytes() for each in paths}
