"""`triplepoint backup` and `restore`."""

import argparse
import sys
from pathlib import Path

from triplepoint.cli import verify
from triplepoint.cli.inputs import Commands, refusing
from triplepoint.cli.laboratory import set_up, using_the_database


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("backup", help="write one archive, while the laboratory runs")
    parser.add_argument(
        "path", nargs="?", metavar="PATH", help="a new file, or a folder; default: backups/"
    )
    parser.add_argument("--demo", action="store_true", help="the demonstration laboratory")
    parser.set_defaults(run=_backup)

    parser = commands.add_parser("restore", help="fill an empty installation from a backup")
    parser.add_argument("archive", metavar="ARCHIVE")
    parser.add_argument("--check", action="store_true", help="only check the archive")
    parser.set_defaults(run=_restore)


def _backup(options: argparse.Namespace) -> int:
    set_up(is_demo=options.demo, must_exist=True)
    from triplepoint import upgrading
    from triplepoint.backups import writing

    with refusing(options.path or "backups"), using_the_database():
        if (options.path or "").endswith("/") and not Path(options.path).is_dir():
            raise ValueError("there is no such folder")
        made = writing.write(Path(options.path) if options.path else None)
        if not upgrading.is_behind():
            writing.record(made)
    print(made.path)
    for fault in made.faults:
        print(f"warning: the backup is not whole: {fault}", file=sys.stderr)
    return 1 if made.faults else 0


def _restore(options: argparse.Namespace) -> int:
    from triplepoint.backups import archive

    with refusing(options.archive), archive.checked(Path(options.archive)) as (file, manifest):
        print(f"The archive is whole: Triplepoint {manifest['software']}, {manifest['made_at']}.")
        if options.check:
            return 0
        set_up()
        from common.refusals import Refusal
        from reports import verification
        from triplepoint.backups import restoring

        with using_the_database():
            try:
                restoring.restore(file, manifest)
            except Refusal as refusal:
                raise ValueError(refusal.message) from None
            findings = verification.verify()
            if restoring.lacks_its_key():
                print("warning: the signing key is not here; install one", file=sys.stderr)
    print(f"Restored.\n{verify.as_text(findings)}")
    return 1 if findings.altered else 0
