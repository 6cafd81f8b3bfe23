"""Bringing the database to this version."""

import sys

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from triplepoint.backups import writing
from triplepoint.cli.inputs import CommandError, refusing


def is_behind() -> bool:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    if unknown := set(executor.loader.applied_migrations) - set(graph.nodes):
        name = ".".join(min(unknown))
        raise CommandError(f"a later version of Triplepoint has used this database ({name})")
    return bool(executor.migration_plan(graph.leaf_nodes()))


def migrate() -> None:
    """After a backup, if there is a laboratory to lose."""
    if not is_behind():
        return
    made = None
    if writing.holds_a_laboratory():
        with refusing("nothing was upgraded, since no backup could be made first"):
            made = writing.write(None, "before-upgrade")
        print(f"Backed up to {made.path}, before the upgrade.", file=sys.stderr)
        for fault in made.faults:
            print(f"That backup is not whole: {fault}.", file=sys.stderr)
    call_command("migrate", verbosity=0, skip_checks=True)
    if made:
        writing.record(made)
