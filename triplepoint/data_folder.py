"""Where a laboratory keeps its database, documents and secret."""

import os
import secrets
from pathlib import Path


def location() -> Path:
    if chosen := os.environ.get("TRIPLEPOINT_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "triplepoint"


def of_laboratory(*, is_demo: bool) -> Path:
    """The demonstration has a data folder of its own, inside the real laboratory's."""
    return location() / "demo" if is_demo else location()


def prepare(folder: Path) -> None:
    """Make the folder and its secret, unless they are there."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not secret_key(folder):
        write_private(folder / "secret_key", secrets.token_urlsafe(50))


def secret_key(folder: Path) -> str:
    if chosen := os.environ.get("TRIPLEPOINT_SECRET_KEY"):
        return chosen
    file = folder / "secret_key"
    return file.read_text().strip() if file.is_file() else ""


def write_private(file: Path, text: str) -> None:
    file.touch(mode=0o600)
    file.write_text(text)
