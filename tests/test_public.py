"""What `whf` and `whf.analysis` export is there after `import whf`, and is documented."""

import inspect
import re
import subprocess
import sys
from functools import cached_property
from importlib import resources

import pytest

import whf

EXPORTS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (whf, whf.analysis)
    for name in module.__all__
    if callable(getattr(module, name))
}
MEMBERS = {
    f"{owner}.{name}": member
    for owner, kind in EXPORTS.items()
    if inspect.isclass(kind)
    for name, member in vars(kind).items()
    if not name.startswith("_")
    and (inspect.isfunction(member) or isinstance(member, property | cached_property))
}
FEW = 3  # a method with no more parameters than this may explain them in a sentence


def section(thing, *titles):
    """The text under these NumPy-style headings."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return "\n".join(
        text for title, text in zip(parts[1::2], parts[2::2], strict=True) if title in titles
    )


def parameters(thing):
    return [name for name in inspect.signature(thing).parameters if not name.startswith("_")]


def unexplained(thing, skipped=0):
    listed = re.findall(r"^\S.*", section(thing, "Parameters", "Attributes"), re.MULTILINE)
    names = {name for line in listed for name in re.findall(r"\w+", line.partition(":")[0])}
    return [name for name in parameters(thing)[skipped:] if name not in names]


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_has_a_numpy_style_docstring(name):
    thing = EXPORTS[name]
    assert thing.__doc__ and not thing.__doc__.startswith(f"{thing.__name__}(")
    if not (inspect.isclass(thing) and issubclass(thing, Exception)):
        assert unexplained(thing) == []
    assert inspect.isclass(thing) or section(thing, "Returns")


@pytest.mark.parametrize("name", MEMBERS)
def test_a_method_says_what_it_computes(name):
    member = MEMBERS[name]
    assert member.__doc__
    if inspect.isfunction(member) and len(parameters(member)[1:]) > FEW:
        assert unexplained(member, skipped=1) == []


@pytest.mark.slow
def test_a_bare_import_is_enough_and_loads_no_dashboard():
    program = """
import sys, whf
whf.io.link.encode, whf.analysis.solve_for, whf.analysis.variants.pin
assert whf.__version__ and not {"streamlit", "plotly", "scipy.optimize"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    assert (resources.files("whf") / "py.typed").is_file()
