"""Prints what a program or a stored record can refer to by name, one thing a line.

It runs under any release. To freeze one, run it with that release's environment:

    python tests/surface.py > tests/data/surface/VERSION.txt
"""

import argparse
import inspect
import os
import pkgutil
import sys
import tempfile
from importlib import import_module
from unittest import mock

import django


def routes(patterns, prefix="", namespace=""):
    for pattern in patterns:
        address = prefix + str(pattern.pattern)
        if hasattr(pattern, "url_patterns"):
            inner = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routes(pattern.url_patterns, address, namespace + inner)
        else:
            yield f"route {namespace}{pattern.name} /{address}"


def parameters(owner, function):
    """A positional parameter's line has its place, and an optional one's says so."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{owner} takes {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{owner} takes {parameter.name} at {place}"
        if parameter.default is not parameter.empty:
            yield f"{owner} may go without {parameter.name}"


def tasks():
    from background import queue
    from triplepoint.celery import app

    for name, handler in queue._handlers.items():
        yield f"task {name}"
        for parameter in inspect.signature(handler).parameters.values():
            if parameter.kind is not parameter.VAR_KEYWORD:
                yield f"task {name} takes {parameter.name}"
    yield from (f"celery task {name}" for name in app.tasks if not name.startswith("celery."))


def commands():
    from triplepoint import cli

    def options(parser):
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for command in action.choices.values():
                    yield from options(command)
            else:
                for name in action.option_strings or [action.dest]:
                    yield f"command {parser.prog} {name}"
                    yield from (f"command {parser.prog} {name} {c}" for c in action.choices or ())

    stop = mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=StopIteration
    )
    with stop as parse_args:
        try:
            cli.main([])
        except StopIteration:
            return list(options(parse_args.call_args.args[0]))


def members(owner, cls):
    for name, member in inspect.getmembers(cls):
        is_ours = any(name in vars(base) for base in cls.__mro__ if "." in base.__module__)
        if is_ours and not name.startswith("_"):
            yield f"{owner}.{name}"
            if inspect.isroutine(member):
                yield from parameters(f"{owner}.{name}", member)


def library():
    import thermometry

    names = [module.name for module in pkgutil.walk_packages(thermometry.__path__, "thermometry.")]
    offered = tuple(f"thermometry.{name}" for name in thermometry.__all__)
    for module in map(import_module, (name for name in names if name in offered)):
        for name in module.__all__:
            thing = getattr(module, name)
            owner = f"python {module.__name__}.{name}"
            yield owner
            if inspect.isclass(thing):
                yield from members(owner, thing)
            if inspect.isfunction(thing) or inspect.isfunction(getattr(thing, "__init__", None)):
                yield from parameters(owner, thing)


def drivers():
    from instruments.drivers import DRIVERS, base

    yield from (f"driver {key}" for key in DRIVERS)
    for name in ("Bridge", "Scanner", "Voltmeter", "Controller"):
        yield from members(f"driver base {name}", getattr(base, name))
        yield from parameters(f"driver base {name}._ask", getattr(base, name)._ask)


def surface():
    from django.apps import apps
    from django.urls import get_resolver

    models = (f"model {model._meta.label} {model._meta.db_table}" for model in apps.get_models())
    urls = routes(get_resolver().url_patterns)
    return sorted({*urls, *models, *tasks(), *commands(), *library(), *drivers()})


if __name__ == "__main__":
    del sys.path[0]  # this folder's names would hide the product's packages
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            TRIPLEPOINT_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="triplepoint.settings"
        )
        django.setup()
        print("\n".join(surface()))
