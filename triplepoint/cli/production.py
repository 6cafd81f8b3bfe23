"""The parts of `serve` as commands of their own, for a laboratory on PostgreSQL and Redis."""

import argparse
import getpass
import http.client
import os
import socket
import sys
from contextlib import closing

from triplepoint import data_folder, parts
from triplepoint.cli.inputs import CommandError, Commands, read_bytes, refusing
from triplepoint.cli.laboratory import (
    open_laboratory,
    require_a_usable_broker_address,
    set_up,
    using_the_database,
)

_QUEUES = (parts.QUICK_QUEUE, *parts.SLOW_QUEUES, "bench")


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("migrate", help="back up and upgrade the database, or create it")
    parser.set_defaults(run=_migrate)

    parser = commands.add_parser("web", help="run only the web server")
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    parser.add_argument("--processes", type=_count, default=2, help="default: %(default)s")
    parser.set_defaults(run=_web)

    parser = commands.add_parser("worker", help="run one worker")
    parser.add_argument(
        "queues", nargs="+", choices=_QUEUES, metavar="QUEUE", help=", ".join(_QUEUES)
    )
    parser.add_argument("--concurrency", type=_count, help="tasks at once")
    parser.set_defaults(run=_worker)

    parser = commands.add_parser("scheduler", help="run the scheduler; a laboratory needs one")
    parser.set_defaults(run=lambda options: _become(parts.scheduler()))

    parser = commands.add_parser("alive", help="exit with 0 if that part runs on this computer")
    parser.add_argument("part", metavar="PART", help="web, scheduler, or a worker's queue")
    parser.add_argument("--port", type=int, default=8000, help="of the web server")
    parser.set_defaults(run=_alive)

    parser = commands.add_parser("install-key", help="install the signing key, where it signs")
    parser.add_argument("file", metavar="FILE.p12")
    parser.add_argument("--user", required=True, help="an administrator, whose password is asked")
    parser.set_defaults(run=_install_key)


def _count(text: str) -> int:
    if not 1 <= (count := int(text)) <= 256:
        raise ValueError(text)
    return count


def _require_broker() -> None:
    if not os.environ.get("REDIS_URL"):
        raise CommandError("set REDIS_URL, and DATABASE_URL; or use `serve`, which needs neither")
    require_a_usable_broker_address()


def _become(command: list[str]) -> None:
    """Replace this process with `command`."""
    _require_broker()
    with refusing(str(data_folder.location())):
        data_folder.prepare(data_folder.location())
    sys.stdout.flush()
    os.execv(command[0], command)


def _migrate(options: argparse.Namespace) -> None:
    set_up()
    from triplepoint import upgrading

    with using_the_database():
        upgrading.migrate()
    print("The database is up to date.")


def _web(options: argparse.Namespace) -> None:
    _require_broker()
    set_up()
    from accounts.models import Laboratory
    from triplepoint import first_run, upgrading

    with using_the_database():
        if upgrading.is_behind():
            raise CommandError("run `triplepoint migrate` first")
        if not Laboratory.objects.exists():
            print(first_run.invitation())
    _become(parts.web_server(f"{parts.bracketed(options.host)}:{options.port}", options.processes))


def _worker(options: argparse.Namespace) -> None:
    queues = sorted(set(options.queues), key=_QUEUES.index)
    if "sign" in queues and os.environ.get("TRIPLEPOINT_KEYS_DIR") == "elsewhere":
        raise CommandError("the worker that signs needs the key: see TRIPLEPOINT_KEYS_DIR")
    if "bench" in queues and len(queues) > 1:
        raise CommandError("give bench a worker of its own, so that nothing delays a reading")
    _become(parts.worker(queues, options.concurrency))


def _alive(options: argparse.Namespace) -> int:
    if options.part == "web":
        with closing(http.client.HTTPConnection("127.0.0.1", options.port, timeout=10)) as server:
            try:
                server.request("GET", "/health")
                return 0 if server.getresponse().status == 200 else 1
            except (OSError, http.client.HTTPException):
                return 1
    _require_broker()
    from background import presence
    from triplepoint import celery  # noqa: F401  it says where the broker is

    everywhere = presence.present() or {}
    here = {name: part for name, part in everywhere.items() if part["host"] == socket.gethostname()}
    return 1 if presence.unserved([options.part], here) else 0


def _install_key(options: argparse.Namespace) -> None:
    open_laboratory()
    from django.core.exceptions import PermissionDenied

    from accounts import identity
    from accounts.models import User
    from common.refusals import Refusal
    from reports import keys

    with refusing(options.file):
        content = read_bytes(options.file, keys.MOST_BYTES)
    if not (user := User.objects.filter(username__iexact=options.user).first()):
        raise CommandError(f"there is no user {options.user}")
    try:
        password = _ask("Your password")
        proof = identity.prove(user, password, _ask("Code") if identity.device_of(user) else "")
        key = keys.install(content, _ask("The file's passphrase"), proof)
    except (Refusal, PermissionDenied) as error:
        raise CommandError(str(error)) from None
    print(f"Reports are now signed as {key}.")


def _ask(what: str) -> str:
    return getpass.getpass(f"{what}: ") if sys.stdin.isatty() else sys.stdin.readline().rstrip("\n")
