"""The layout that docs/development.md describes."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

from optrlsvi.files import PACKAGE

FILES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in PACKAGE.rglob("*.py")
}


def imported_by(file):
    nodes = [node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.ImportFrom)]
    names = {
        f"{node.module}.{one.name}" if f"{node.module}.{one.name}" in FILES else node.module
        for node in nodes
        for one in node.names
    }
    return names & set(FILES)


def test_there_is_no_import_circle():
    graph = {name: imported_by(file) for name, file in FILES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


# Each layer may import only those before it.
LAYERS = [
    *(
        "checks",
        "files",
        "simd",
        "problems",
        "mdps",
        "theory",
        "blocks",
        "agents",
        "engine",
        "catalogue",
        "runs",
    ),
    *("tuning", "tables", "analysis", "plots", "study", "report", "cli", "replication"),
]


def layer_of(name):
    return name.split(".")[1] if "." in name and "__main__" not in name.split(".")[1] else ""


def test_imports_run_one_way_through_the_layers():
    assert {layer_of(name) for name in FILES} == {"", *LAYERS}
    upward = {
        (name, other)
        for name, file in FILES.items()
        for other in imported_by(file)
        if layer_of(name) and layer_of(other) and LAYERS.index(layer_of(other)) > LAYERS.index(layer_of(name))
    }
    assert upward == set()


def test_only_the_registry_knows_the_replication():
    naming = [
        name
        for name, file in FILES.items()
        if layer_of(name) != "replication"
        and re.search(r"optrlsvi(\.|\s+import\s.*)replication", file.read_text())
    ]
    assert naming == ["optrlsvi.analysis.registry"]


def test_only_the_forms_read_a_problems_form():
    reading = [name for name, file in FILES.items() if re.search(r"\.form\b(?! import)", file.read_text())]
    assert reading == ["optrlsvi.engine.forms"]


def test_simulating_imports_nothing_that_only_analyses_or_draws():
    code = "import sys, optrlsvi.study.simulation; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"pandas", "matplotlib", "snakemake", "optrlsvi.replication"} & set(loaded)
