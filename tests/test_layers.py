"""Imports point downwards, as docs/architecture.md draws them, but for the few listed here."""

import ast
import graphlib
from pathlib import Path

import pytest

import whf

PACKAGE = Path(whf.__file__).parent
LAYERS = [
    "errors limits checks text",
    "result",
    "model",
    "factorization",
    "methods",
    "passage tank",
    "scenario",
    "fitting",
    "analysis io presets",
    "figures",
    "dashboard",
    "cli",
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer.split()}

UPWARDS = {
    # `.plot()`, which loads Plotly only when it is called.
    ("whf.result", "whf.figures.answers"),
    ("whf.model.model", "whf.figures.schedule"),
    ("whf.methods.simulation.estimate", "whf.figures.answers"),
    ("whf.fitting.fitted.common", "whf.figures.fit"),
    # `Scenario.save()`.
    ("whf.scenario.scenario", "whf.io.scenario_file"),
    # The annotation of `Result.plot(estimate)`.
    ("whf.result", "whf.methods.simulation"),
}


def dotted(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


FILES = {
    dotted(path): path
    for part in HEIGHT
    for path in (*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py"))
}


def imported(path):
    """Every module that the file imports, at its top or inside a function."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which this test cannot follow"
            for alias in node.names:
                member = f"{node.module}.{alias.name}"
                yield member if member in FILES else node.module


IMPORTS = {module: set(imported(path)) for module, path in FILES.items()}


def part_of(module):
    return module.split(".")[1]


def needs(module):
    """All that loading the module may load, with the packages that hold each."""
    found, todo = set(), [module]
    while todo:
        if (name := todo.pop()) not in found:
            found.add(name)
            todo += [*IMPORTS.get(name, ()), name.rpartition(".")[0]]
    return found


def test_every_part_has_a_layer():
    parts = {dotted(path).partition(".")[2].split(".")[0] for path in PACKAGE.rglob("*.py")}
    assert {part for part in parts if part and not part.startswith("_")} == set(HEIGHT)


def test_only_the_listed_imports_go_upwards():
    upwards = {
        (module, other)
        for module, others in IMPORTS.items()
        for other in others & FILES.keys()
        if HEIGHT[part_of(other)] > HEIGHT[part_of(module)]
    }
    assert upwards == UPWARDS


def test_no_modules_import_each_other_in_a_cycle():
    """Imports inside functions and those for annotations alone count too."""
    graph = {
        module: {other for other in others & FILES.keys() if (module, other) not in UPWARDS}
        for module, others in IMPORTS.items()
    }
    graphlib.TopologicalSorter(graph).prepare()  # its CycleError lists the modules


@pytest.mark.parametrize(
    ("library", "allowed"),
    [("streamlit", {"dashboard"}), ("plotly", {"dashboard", "figures"})],
)
def test_the_library_draws_nothing(library, allowed):
    for module, others in IMPORTS.items():
        typed_only = (module, "whf.figures") in {(a, b.rpartition(".")[0]) for a, b in UPWARDS}
        if any(other.split(".")[0] == library for other in others):
            assert part_of(module) in allowed or library == "plotly" and typed_only, module


def test_what_a_page_computes_needs_no_streamlit():
    """Workers load these modules, and Streamlit would add a second to each one's start."""
    plain = {"compute", "figures", "script", "workers"}
    modules = [m for m in FILES if part_of(m) == "dashboard" and plain & set(m.split("."))]
    assert len(modules) > 20
    for module in modules:
        assert "streamlit" not in needs(module), module


def test_the_simulation_shares_no_code_with_the_solvers():
    """It is the independent check on them."""
    allowed = ("whf.methods.simulation", "whf.methods.features", "whf.methods.progress")
    for module, others in IMPORTS.items():
        if module.startswith("whf.methods.simulation"):
            numerical = {o for o in others if o.startswith(("whf.methods", "whf.factorization"))}
            assert all(other.startswith(allowed) for other in numerical), module
