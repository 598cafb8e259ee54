"""What `help()` shows for a public name says what each argument is, and what is returned."""

import dataclasses
import inspect
import re
from functools import cached_property
from importlib import import_module
from typing import NamedTuple, NoReturn

import pytest

MODULES = [
    "optrlsvi",
    "optrlsvi.agents",
    "optrlsvi.blocks",
    "optrlsvi.checks",
    "optrlsvi.mdps",
    "optrlsvi.plots",
]

PUBLIC = [(module, name) for module in MODULES for name in import_module(module).__all__]


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).partition(".")[0] in ("optrlsvi", __name__)


def explained_in(doc):
    """The names that head an entry under Args or Attributes, or that open a span in backticks."""
    sections = "".join(re.findall(r"^(?:Args|Attributes):\n((?:    .*\n?|\n)+)", doc, re.MULTILINE))
    entries = re.findall(r"^    \**(\w+):", sections, re.MULTILINE)
    return {*entries, *re.findall(r"`\**(\w*)[^`]*`", doc)}


def parameters_of(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def faults_in(label, doc, names=()):
    if not doc:
        return [f"{label} has no docstring"]
    return [f"{label} does not explain {name}" for name in names if name not in explained_in(doc)]


def function_faults(label, function):
    doc = inspect.getdoc(function)  # an override inherits its docstring, as in `help()`
    faults = faults_in(label, doc, parameters_of(function))
    returns = inspect.signature(function).return_annotation not in (None, "None", NoReturn)
    if doc and returns and "Return" not in doc:
        faults.append(f"{label} does not say what it returns")
    return faults


def class_faults(label, kind):
    doc = inspect.cleandoc(kind.__doc__ or "")  # a parent's docstring does not count
    if doc.startswith(f"{kind.__name__}("):  # the signature, which dataclass and NamedTuple fill in
        doc = ""
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
    else:
        names = getattr(kind, "_fields", parameters_of(kind.__init__) if is_ours(kind.__init__) else ())
    faults = faults_in(label, doc, names)
    for name, member in inspect.getmembers(kind):
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            faults += faults_in(f"{label}.{name}", inspect.getdoc(member))
        elif inspect.isroutine(member) and is_ours(member):
            faults += function_faults(f"{label}.{name}", member)
    return faults


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_a_public_name_is_documented(module, name):
    package = import_module(module)
    thing = getattr(package, name)
    if inspect.ismodule(thing):
        faults = faults_in(name, thing.__doc__)
    elif not is_ours(thing):  # a type alias cannot carry a docstring, so its package explains it
        faults = faults_in(module, package.__doc__, [name])
    elif inspect.isclass(thing):
        faults = class_faults(name, thing)
    else:
        faults = function_faults(name, thing)
    assert faults == []


def test_an_undocumented_argument_or_result_is_noticed():
    def scaled(values, factor, offset) -> float:
        """Multiply by `factor`, and add an offset.

        Args:
            values: The numbers.
        """

    assert function_faults("scaled", scaled) == [
        "scaled does not explain offset",
        "scaled does not say what it returns",
    ]


def test_a_generated_docstring_does_not_count():
    @dataclasses.dataclass
    class Settings:
        sigma: float

    class Pair(NamedTuple):
        left: int

    assert class_faults("Settings", Settings) == ["Settings has no docstring"]
    assert class_faults("Pair", Pair) == ["Pair has no docstring"]


def test_methods_properties_and_constructors_are_checked():
    class Box:
        """A box."""

        def __init__(self, size):
            pass

        @property
        def volume(self):
            pass

        def fill(self, amount) -> None:
            """Fill the box."""

    assert class_faults("Box", Box) == [
        "Box does not explain size",
        "Box.fill does not explain amount",
        "Box.volume has no docstring",
    ]
