"""docs/reference.md is current and complete, and what it says of each function agrees with that function."""

import ast
import builtins
import dataclasses
import inspect
import re

import gymnasium as gym
import pytest

import make_reference as reference
import public_names
import tadpole_gym
from surface import PACKAGES, surface
from tadpole_gym import UnsupportedGraphError, errors

OFFERED = public_names.offered()
TEXT = reference.PAGE.read_text(encoding="utf-8")
KNOWN_NAMES = vars(builtins) | vars(gym.error) | vars(errors)

# The parts of a docstring, as the reference shows them.
ARGUMENT_ROW = re.compile(r"^\| `\**(\w+)` \| (.*) \|$", re.MULTILINE)
RETURNS_SECTION = re.compile(r"^\*\*Returns:\*\* (.*)", re.MULTILINE)
RAISES_ENTRY = re.compile(r"^\*\*Raises `(?:\w+\.)*(\w+)`:\*\* \S", re.MULTILINE)
RETURNS_SENTENCE = re.compile(r"(?:\A|\.\s+)Returns\s+([^.]*)|,\s+and\s+returns\s+((?:a|an|the)\s[^.]*)")


def test_the_page_is_current():
    assert reference.page() == TEXT, "run: python docs/make_reference.py"


def test_it_has_all_that_a_release_would_promise():
    promised = surface()
    for name in promised["names"]:
        package, _, own = name.partition(":")
        if package in PACKAGES or package.startswith("tadpole_gym.envs"):
            assert re.search(rf"[`.]{own.rpartition('.')[2]}`", TEXT) or own.endswith("Env"), name
    for command, flags in promised["flags"].items():
        assert f"### `tadpole {command}`" in TEXT
        assert all(re.search(rf"[` ]{flag}[` ,]", TEXT) for flag in flags.split())


def test_every_flag_has_help():
    flags = [flag for command in reference.commands().values() for flag in command.params]
    assert [flag.name for flag in flags if not flag.help] == []


def argument_faults(function, prose, sections):
    """A table of arguments has just the signature's, in order. Without one, the prose names each as code."""
    names = [parameter.name for parameter in public_names.parameters(function)]
    meanings = dict(ARGUMENT_ROW.findall(sections))
    if not meanings:
        code = " ".join(re.findall(r"`([^`]*)`", f"{prose}\n{sections}"))
        yield from (f"{name} is not documented" for name in names if not re.search(rf"\b{name}\b", code))
        return

    yield from (f"{name} is no argument" for name in meanings if name not in names)
    yield from (f"{name} is not documented" for name in names if not meanings.get(name))
    if set(meanings) == set(names) and list(meanings) != names:
        yield "the arguments are out of order"


def described_result(prose, sections):
    """What the section "Returns", or else a sentence like "Returns the cost.", says. It may be empty."""
    if match := RETURNS_SECTION.search(sections):
        description = match[1]
    elif match := RETURNS_SENTENCE.search(prose):
        description = match[1] or match[2] or ""
    else:
        return ""
    return "" if description.strip("`. ").lower() in ("none", "nothing", "it") else description


def result_faults(function, prose, sections):
    """The result is described if, and only if, the function is annotated to have one."""
    has_a_result = inspect.signature(function).return_annotation not in (None, "None")
    is_described = bool(described_result(prose, sections))
    if has_a_result and not is_described:
        yield "the result is not described"
    if is_described and not has_a_result:
        yield "a result is described, but there is none"


def exception_class(name):
    found = KNOWN_NAMES.get(name)
    return found if isinstance(found, type) and issubclass(found, BaseException) else None


def raised_names(function):
    """What follows each `raise` in the function's own body, but for an abstract method's."""
    for node in ast.walk(public_names.definition(function)):
        if isinstance(node, ast.Raise) and node.exc:
            raised = node.exc.func if isinstance(node.exc, ast.Call) else node.exc
            name = ast.unparse(raised).rpartition(".")[2]
            if name != "NotImplementedError":
                yield name


def error_faults(function, sections, must_refuse):
    """Each documented error exists, and each that the body raises is documented, itself or by a base."""
    documented = {name: exception_class(name) for name in RAISES_ENTRY.findall(sections)}
    yield from (f"{name} is no exception" for name, found in documented.items() if not found)

    raised = dict.fromkeys(raised_names(function))
    if not documented and (raised or must_refuse):
        yield "no error is documented"
        return
    bases = tuple(filter(None, documented.values()))
    for error in filter(None, map(exception_class, raised)):
        if not issubclass(error, bases):
            yield f"{error.__name__} is not documented"


def faults(function, doc, must_refuse=False):
    """Where the reference's text for this docstring disagrees with the function, or says too little."""
    prose, *blocks = reference.docstring_blocks(doc)
    sections = "\n".join(blocks)
    return [
        *argument_faults(function, prose, sections),
        *result_faults(function, prose, sections),
        *error_faults(function, sections, must_refuse),
    ]


def documents_its_constructor(cls, doc):
    """Whether the docstring has the constructor's arguments, or should have them since users call it."""
    if "Args" in public_names.sections(doc):
        return True
    is_a_record = dataclasses.is_dataclass(cls) and cls.__dataclass_params__.init
    is_made_by_us = issubclass(cls, (tadpole_gym.View, tadpole_gym.Views, gym.Env))
    return inspect.isfunction(cls.__init__) and not (is_a_record or is_made_by_us)


def class_faults(cls, doc):
    if documents_its_constructor(cls, doc):
        yield from (f"__init__: {fault}" for fault in faults(cls.__init__, doc))
    for member in public_names.members(cls):
        if not member.doc:
            yield f"{member.name}: there is no docstring"
        elif member.function:
            yield from (f"{member.name}: {fault}" for fault in faults(member.function, member.doc))


@pytest.mark.parametrize("name", OFFERED)
def test_docstrings_say_what_goes_in_what_comes_back_and_what_is_refused(name):
    value = OFFERED[name]
    doc = public_names.doc_of(name)
    assert doc
    if inspect.isfunction(value):
        assert faults(value, doc, must_refuse=True) == []
    elif isinstance(value, type):
        assert list(class_faults(value, doc)) == []


def tour_cost(graph: str, start: int = 0) -> float:
    if not graph:
        raise UnsupportedGraphError(graph)
    return float(start)


GRAPH = "    graph: What is explored.\n"
START = "    start: Where the tour begins.\n"
ARGS = f"Args:\n{GRAPH}{START}"
RETURNS = "Returns:\n    The cost.\n"
RAISES = "Raises:\n    UnsupportedGraphError: If it is empty.\n"


def docstring(prose="Play greedy.", args=ARGS, returns=RETURNS, raises=RAISES):
    """A docstring for `tour_cost`, which is right unless a part is replaced."""
    return "\n".join([f"{prose}\n", args, returns, raises])


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"prose": "Play `graph` from `start`.", "args": ""},
        {"prose": "Returns the tour's cost.", "returns": ""},
        {"prose": "Play greedy. Returns the\ntour's cost.", "returns": ""},
        {"prose": "It plays greedy, and returns the tour's cost.", "returns": ""},
        {"raises": "Raises:\n    TadpoleError: If it is empty.\n"},
    ],
)
def test_a_right_docstring_passes(parts):
    assert faults(tour_cost, docstring(**parts)) == []


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        ({"args": f"Args:\n{GRAPH}"}, "start is not documented"),
        ({"args": f"Args:\n{GRAPH}    start:\n"}, "start is not documented"),
        ({"args": f"Args:\n{GRAPH}    start - Where the tour begins.\n"}, "start is not documented"),
        ({"args": f"{ARGS}    seed: For ties.\n"}, "seed is no argument"),
        ({"args": f"Args:\n{START}{GRAPH}"}, "the arguments are out of order"),
        ({"prose": "Play `graph` from its start, as `run` does.", "args": ""}, "start is not documented"),
        ({"returns": ""}, "the result is not described"),
        ({"prose": "The searcher returns to the start.", "returns": ""}, "the result is not described"),
        ({"prose": "It explores, and returns home.", "returns": ""}, "the result is not described"),
        ({"prose": "Play greedy. Returns.", "returns": ""}, "the result is not described"),
        ({"prose": "Returns nothing.", "returns": ""}, "the result is not described"),
        ({"returns": "Returns:\n"}, "the result is not described"),
        ({"returns": "Returns:\nThe cost, not indented.\n"}, "the result is not described"),
        ({"returns": "Returns:\n    None.\n"}, "the result is not described"),
        ({"raises": ""}, "no error is documented"),
        ({"raises": "Raises:\n    If it is empty.\n"}, "no error is documented"),
        ({"raises": "Raises:\n    OSError: If it is empty.\n"}, "UnsupportedGraphError is not documented"),
        ({"raises": f"{RAISES}    EmptyError: If it is empty.\n"}, "EmptyError is no exception"),
    ],
)
def test_a_wrong_docstring_is_noticed(parts, fault):
    assert faults(tour_cost, docstring(**parts)) == [fault]


def test_a_function_that_returns_and_raises_nothing_is_held_to_that():
    def reset() -> None:
        """Only this docstring has the words raise ValueError."""

    assert faults(reset, "Begin again.") == []
    assert faults(reset, "Returns the first view.") == ["a result is described, but there is none"]
    assert faults(reset, "Begin again.", must_refuse=True) == ["no error is documented"]
