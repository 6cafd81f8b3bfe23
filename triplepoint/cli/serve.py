"""`triplepoint serve`: the whole laboratory, from one command."""

import argparse

from triplepoint.cli.inputs import Commands


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("serve", help="run the web server, broker, workers and scheduler")
    parser.add_argument("--demo", action="store_true", help="a demonstration laboratory")
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8000, help="default: %(default)s; 0 for any")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    # The calculating commands should not wait for Django to load.
    from triplepoint import server

    return server.serve(options.host, options.port, demo=options.demo)
