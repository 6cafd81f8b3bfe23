"""A procedure's report is found without a list, so that a new one needs no shared file edited."""

import ast
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest

from calibration.procedure import procedures
from reports import layout
from reports.content import assembly
from reports.layout import exports

LAYOUTS = [
    module.name
    for module in pkgutil.iter_modules(layout.__path__, "reports.layout.")
    if module.ispkg
]


def content_modules():
    return sorted({f"reports.content.{procedure.report}" for procedure in procedures().values()})


def imported_by(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return names


def test_the_templates_that_stored_drafts_name_each_have_one_layout():
    templates = [import_module(name).TEMPLATE for name in LAYOUTS]
    assert len(templates) == len(set(templates))
    assert {"sprt_report.html", "points_report.html", "scale_report.html"} <= set(templates)


def test_a_template_of_no_layout_is_not_exported():
    with pytest.raises(ValueError, match="no layout has the template 'label"):
        exports.certificate({"template": "label.html"})


def test_every_procedure_names_a_whole_report():
    needed = {name for name in vars(assembly.Report) if not name.startswith("_")}
    for name in content_modules():
        assert needed <= set(vars(import_module(name))), name


def test_nothing_in_reports_imports_a_procedures_content_or_another_layout():
    root = Path(layout.__file__).parents[2]
    for folder, separate in (("content", content_modules()), ("layout", LAYOUTS)):
        for path in (root / "reports" / folder).rglob("*.py"):
            importer = ".".join(path.relative_to(root).with_suffix("").parts)
            others = tuple(f"{name}." for name in separate if not importer.startswith(name))
            assert not [name for name in imported_by(path) if f"{name}.".startswith(others)], path
