"""Imports run one way, and importing the library stays light."""

import ast
import graphlib
import importlib.util
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import cylcap_core

PACKAGE = Path(cylcap_core.__file__).parent
LAYERS = [
    {"_files", "_pickles", "_validate"},
    {"_markup", "_figure", "_namespace", "_outputs", "_widgets"},
    {"_numerics"},
    {"_geometry"},
    {"_solvers"},
    {"_api"},
    {"_analysis", "formulas", "checks", "paper", "planar"},
    {"_lab"},
    {"__init__", "_old_pickles"},
    {"plots", "explore", "notebook"},
    {"_book"},
    {"_cli", "__main__"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def imported_parts(path):
    """The top-level parts of the package that a file imports, inside functions too."""
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [alias.name for alias in node.names]
            if isinstance(node, ast.ImportFrom):
                source = importlib.util.resolve_name(
                    "." * node.level + (node.module or ""), package
                )
                names = [f"{source}.{name}" for name in names]
            for top, *rest in (name.split(".") for name in names):
                if top == "cylcap_core":
                    yield rest[0] if rest and rest[0] in RANK else "__init__"


@pytest.mark.parametrize(
    "path", sorted(PACKAGE.rglob("*.py")), ids=lambda path: path.relative_to(PACKAGE).as_posix()
)
def test_no_file_imports_from_a_layer_above_it(path):
    own = RANK[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    assert [part for part in imported_parts(path) if RANK[part] > own] == []


def test_importing_the_library_loads_only_numpy_and_scipy():
    script = (
        "import sys, scipy.interpolate, scipy.linalg, scipy.optimize, scipy.special\n"
        "before = set(sys.modules)\n"
        "import cylcap_core\n"
        "new = {name.split('.')[0] for name in set(sys.modules) - before}\n"
        "print(*sorted(new - sys.stdlib_module_names - {'numpy', 'scipy'}))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["cylcap_core"]


def test_no_modules_import_each_other_in_a_circle():
    files = {
        ".".join(p.relative_to(PACKAGE.parent).with_suffix("").parts): p
        for p in PACKAGE.rglob("*.py")
    }
    needs = {}
    for name, path in files.items():
        imports = [
            n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.ImportFrom)
        ]
        named = {
            part for n in imports for a in n.names for part in (n.module, f"{n.module}.{a.name}")
        }
        needs[name] = named & files.keys()
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(files)


def test_a_class_name_has_one_meaning():
    names = Counter(
        node.name.lstrip("_")
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_formulas_need_no_solver():
    for path in (PACKAGE / "formulas").glob("*.py"):
        assert set(imported_parts(path)) <= {"formulas", "_validate"}, path.name
