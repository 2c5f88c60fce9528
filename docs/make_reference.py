"""Write docs/reference.md from the docstrings and the commands' help. A test checks that it is current."""

import ast
import dataclasses
import importlib
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import gymnasium
import typer.main

from tadpole_cli.cutting import CuttingFlags
from tadpole_cli.main import app
from tadpole_cli.reading import ReadingFlags
from tadpole_gym.checks import imported

PAGE = Path(__file__).with_name("reference.md")
PACKAGES = ("tadpole_gym", "tadpole_baselines", "tadpole_agents")
SHARED_FLAGS = {
    "Flags that read files": ReadingFlags.__annotations__,
    "Flags that cut maps": CuttingFlags.__annotations__,
}
HEAD = """# Reference

Every public name and every command. `python docs/make_reference.py` writes this page from the docstrings.
[The problem](problem.md#words) explains the words, and signatures use these types:

| type | is |
|---|---|
| `Policy` | a function from observation to action, a Stable-Baselines3 model, or a `Searcher` |
| `Instances` | a list of graphs, one graph, or a file. A graph may be ours, its `to_dict()`, or NetworkX's |
| `World` | a `Tadpole`, a `Graph` or an `Adversary` |
| `Size` | a number of vertices, or an inclusive range (low, high) |
| `PathLike` | text, or a `Path` |
"""
_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises):\n((?:    .*\n?)+)", re.MULTILINE)


class Member(NamedTuple):
    name: str
    doc: str
    function: Any = None
    """None for an attribute or a property."""
    only_on_tadpoles: bool = False


def sections(doc: str) -> dict[str, str]:
    return {name: textwrap.dedent(body) for name, body in _SECTION.findall(doc)}


def entries(section: str) -> dict[str, str]:
    """The text of each `name: text` in a section."""
    found = re.findall(r"^(\S+): (.*(?:\n .*)*)", section, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in found}


@cache
def _node(source: Any) -> Any:
    tree = ast.parse(textwrap.dedent(inspect.getsource(source)))
    return tree if inspect.ismodule(source) else tree.body[0]


def _assigned(body: list[ast.stmt]) -> dict[str, str]:
    """The names that statements assign, on `self` too, each with the string below it or ""."""
    found = {}
    for statement, below in pairwise([*body, None]):
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            text = getattr(below.value, "value", "") if isinstance(below, ast.Expr) else ""
            for one in getattr(target, "elts", [target]):
                found[ast.unparse(one)] = text if isinstance(text, str) else ""
    return found


def _declared(kind: type) -> Iterator[Member]:
    """What one class itself declares, without its bases."""
    body, doc = _node(kind).body, inspect.cleandoc(kind.__doc__ or "")
    attributes = _assigned(body)
    for node in body:
        if isinstance(node, ast.FunctionDef) and node.name == "__init__":
            own = {n[5:]: text for n, text in _assigned(node.body).items() if n.startswith("self.")}
            attributes = own | attributes | {name: text for name, text in own.items() if text}
    attributes |= entries(sections(doc).get("Attributes", ""))
    yield from (Member(name, text) for name, text in attributes.items() if name.isidentifier())
    for node in body:
        if isinstance(node, ast.FunctionDef):
            found = vars(kind)[node.name]
            function = getattr(found, "__func__", found)
            text = inspect.cleandoc(found.__doc__ or "")
            yield Member(node.name, text, function if inspect.isfunction(function) else None)


def members(kind: type) -> list[Member]:
    """Its public members, but for its constructor's arguments, and what a documented base has."""
    bases = [base for base in kind.__mro__[::-1] if base.__module__.startswith("tadpole_")]
    inherited = {own for base in bases[:-1] if base in offered().values() for own in base.__mro__}
    known = {member.name for base in bases if base in inherited for member in _declared(base)}
    known |= entries(sections(inspect.getdoc(kind) or "").get("Args", "")).keys()
    found: dict[str, Member] = {}
    for base in bases:
        for member in _declared(base):
            if member.name not in found or member.doc:
                found[member.name] = member
    for member in _declared(vars(kind)["_released"]) if "_released" in vars(kind) else ():
        found.setdefault(member.name, member._replace(only_on_tadpoles=True))
    theirs = {"render_mode"} if issubclass(kind, gymnasium.Env) else set()
    public = (own for name, own in found.items() if name not in known | theirs and not name.startswith("_"))
    return sorted(public, key=lambda own: own.function is not None)


@cache
def offered() -> dict[str, Any]:
    """Each public name with its package, and each environment's id, with what they stand for."""
    packages = map(importlib.import_module, PACKAGES)
    names = {f"{own.__name__}.{name}": getattr(own, name) for own in packages for name in own.__all__}
    specs = (spec for spec in gymnasium.registry.values() if str(spec.entry_point).startswith("tadpole_gym"))
    return names | {spec.id: imported(str(spec.entry_point)) for spec in specs}


def doc_of(name: str) -> str:
    if callable(found := offered()[name]):
        return inspect.cleandoc(found.__doc__ or "")
    package, _, own = name.partition(".")
    (line,) = (node for node in _node(sys.modules[package]).body if own in _imports(node))
    return _assigned(_node(sys.modules[line.module]).body)[own]


def _imports(node: ast.stmt) -> list[str]:
    return [alias.name for alias in node.names] if isinstance(node, ast.ImportFrom) else []


def parameters(function: Any) -> list[inspect.Parameter]:
    return [own for own in inspect.signature(function).parameters.values() if own.name not in ("self", "cls")]


def _signature(name: str, function: Any, returns: bool = True) -> str:
    """With the types as the source spells them, since an alias says more than what it stands for."""
    node = _node(function)
    types = {own.arg: own.annotation for own in ast.walk(node.args) if isinstance(own, ast.arg)}
    words: list[str] = []
    for own in parameters(function):
        words += ["*"] * (own.kind is own.KEYWORD_ONLY and "*" not in words)
        stars = "*" * (own.kind is own.VAR_POSITIONAL) + "**" * (own.kind is own.VAR_KEYWORD)
        default = "" if own.default is own.empty else f" = {own.default!r}".replace("'", '"')
        words.append(f"{stars}{own.name}: {ast.unparse(types[own.name] or ast.Name('Any'))}{default}")
    return _call(name, words, f" -> {ast.unparse(node.returns)}".replace("'", "") * returns)


def _call(name: str, words: list[str], end: str = "") -> str:
    line = f"{name}({', '.join(words)}){end}"
    return line if len(line) <= 100 else "\n    ".join([f"{name}(", *(f"{w}," for w in words)]) + f"\n){end}"


def _constructor(name: str, kind: Any) -> str:
    """An object that only the library makes has none, unless it is a plain record."""
    if "Args" in sections(inspect.getdoc(kind) or ""):
        return _signature(name, kind.__init__, returns=False)
    if issubclass(kind, gymnasium.Env):
        return f'gym.make("{name}", **options)'
    if not (dataclasses.is_dataclass(kind) or issubclass(kind, tuple)):
        return f"class {name}" + f"({kind.__base__.__name__})" * issubclass(kind, Exception)
    words, factories = [], {}
    if dataclasses.is_dataclass(kind):
        factories = {own.name: own.default_factory for own in dataclasses.fields(kind)}
    for own in (own for own in parameters(kind) if not own.name.startswith("_")):
        default = factory() if callable(factory := factories.get(own.name)) else own.default
        words.append(own.name + ("" if default is own.empty else f"={default!r}".replace("'", '"')))
    return _call(name, words)


def _cell(text: str) -> str:
    return " ".join(_linked(text).split()).replace("|", r"\|")


def _linked(text: str) -> str:
    return re.sub(r"docs/([\w-]+\.md)", r"[\1](\1)", text)


def _table(head: str, rows: dict[str, str], second: str = "meaning") -> str:
    lines = (f"| `{_cell(name)}` | {_cell(text)} |" for name, text in rows.items())
    return "\n".join([f"| {head} | {second} |", "|---|---|", *lines])


def _prose(doc: str) -> Iterator[str]:
    """A docstring's paragraphs in Markdown."""
    found = sections(doc)
    yield _linked(re.sub(r"^## (.*)\n", r"**\1.** ", _SECTION.sub("", doc), flags=re.MULTILINE)).strip()
    if "Args" in found:
        yield _table("argument", entries(found["Args"]))
    if "Returns" in found:
        yield f"**Returns:** {_cell(found['Returns'])}"
    for error, when in entries(found.get("Raises", "")).items():
        yield f"**Raises `{error}`:** {when}"


def _class(name: str, kind: type) -> Iterator[str]:
    links = {
        own: f"[`{key}`](#{_anchor(_heading(key))})"
        for key, own in offered().items()
        if isinstance(own, type)
    }
    if base := next((links[base] for base in kind.__mro__[1:] if base in links), None):
        yield f"It has the members of {base}." if not issubclass(kind, Exception) else f"It is a {base}."
    own = [m._replace(doc="Only on tadpoles. " * m.only_on_tadpoles + m.doc) for m in members(kind)]
    if attributes := {m.name: " ".join(_prose(m.doc)) for m in own if not m.function}:
        yield _table("attribute", attributes)
    for member in (member for member in own if member.function):
        yield f"#### `{kind.__name__}.{member.name}`"
        yield f"```py\n{_signature(member.name, member.function)}\n```"
        yield from _prose(member.doc)


def _heading(name: str) -> str:
    """A class's says so, or `Audit` and `audit` would have one anchor."""
    return "class " * ("." in name and isinstance(offered().get(name), type)) + f"`{name}`"


def _name(name: str, found: Any) -> Iterator[str]:
    yield f"### {_heading(name)}"
    own = name.rpartition(".")[2]
    if not callable(found):
        yield f"{doc_of(name)} It holds {', '.join(f'`{value}`' for value in found)}."
        return
    yield f"```py\n{_constructor(own, found) if isinstance(found, type) else _signature(own, found)}\n```"
    yield from _prose(doc_of(name))
    yield from _class(name, found) if isinstance(found, type) else ()


def commands() -> dict[str, Any]:
    return dict(vars(typer.main.get_command(app))["commands"])


def _flags(params: list[Any]) -> str:
    rows = {}
    for own in params:
        if own.param_type_name == "argument":
            name = own.name.upper() + "..." * (own.nargs < 0)
        else:
            value = "" if own.is_flag else " " + (own.metavar or "VALUE")
            name = ", ".join([*own.opts, *own.secondary_opts]) + value
        has_default = own.default is not None and not isinstance(own.default, bool)
        rows[name] = own.help.replace("*", r"\*") + f" Default: `{own.default}`." * has_default
    return _table("flag", rows)


def _commands() -> Iterator[str]:
    yield "`tadpole --version` prints the version. Bad input gives the exit status 2, and Ctrl-C gives 130."
    shared: dict[str, list[Any]] = {}
    for name, command in commands().items():
        params = {own.name: own for own in command.params}
        groups = [title for title, group in SHARED_FLAGS.items() if group.keys() <= params.keys()]
        shared |= {title: [params.pop(flag) for flag in SHARED_FLAGS[title]] for title in groups}
        yield from (f"### `tadpole {name}`", inspect.cleandoc(command.help), _flags([*params.values()]))
        if groups:
            yield f"It also takes the {' and the '.join(f'[{t.lower()}](#{_anchor(t)})' for t in groups)}."
    for title, listed in shared.items():
        yield from (f"### {title}", _flags(listed))


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def page() -> str:
    parts: dict[str, list[str]] = {}
    for name in offered():
        parts.setdefault(name.partition(".")[0] if "." in name else "Environments", []).append(name)
    index = parts | {"Commands": [f"tadpole {name}" for name in commands()]}
    blocks = [HEAD.strip()]
    for part, names in index.items():
        links = (f"[`{name.rpartition('.')[2]}`](#{_anchor(_heading(name))})" for name in names)
        blocks.append(f"**{part}:** {', '.join(links)}")
    for part, names in parts.items():
        blocks += [f"## {part}", *(block for name in names for block in _name(name, offered()[name]))]
    return "\n\n".join([*blocks, "## Commands", *_commands()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
