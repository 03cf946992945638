"""Writes the manual's pages of commands, keys and Python names from the code.

python docs/reference.py
"""

import inspect
import re
from itertools import product
from pathlib import Path
from typing import get_args

import typer

import layoutgen
from layoutgen.cli import app
from layoutgen.inputs.document import Table
from layoutgen.inputs.ltcc_process import LtccTable
from layoutgen.inputs.machining import MachiningTable
from layoutgen.inputs.process import BoardProcessTable, LayeredProcessTable
from layoutgen.inputs.spec import KINDS

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by docs/reference.py. Change the code, and run that. -->"
# The page that explains each command.
GUIDES = {
    "new": "tutorial.md#3-write-a-spec",
    "inspect": "touchstone.md",
    "join": "touchstone.md#one-path-analysers",
    "synth": "filters.md#synth",
    "build": "running.md",
    "drc": "drc.md",
    "yield": "yield.md",
    "verify": "verify.md",
    "panel": "panels.md",
    "set": "variants.md#change-a-dimension",
    "sweep": "variants.md#build-a-spec-over-a-keys-values",
    "compare": "variants.md#compare-builds-and-measurements",
    "extract": "extraction.md",
    "revise": "revise.md",
    "coupon": "revise.md#a-coupon",
    "solve": "solve.md",
    "tables": "microstrip.md#tables",
}
# The pages that explain the keys, in the order in which they are searched.
SPEC_PAGES = (
    "spec",
    "filters",
    "diplexers",
    "cascade",
    "arrays",
    "cavities",
    "ltcc",
    "chip-filters",
    "lumped",
    "own-board",
    "link",
)
SHARED = "`board.", "`parts.", "`housing.", "`link."
PROCESSES = {"A board": [BoardProcessTable, LayeredProcessTable], "LTCC": [LtccTable], "Milled parts": [MachiningTable]}
MEMBERS = {
    "Build": ["network", "system"],
    "Design": ["values", "network", "evidence", "with_values", "solve", "tune", "export"],
    "Netlist": ["add", "add_mirrored"],
}


def table(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def commands():
    found = typer.main.get_command(app).commands
    index = [[f"[`{name}`](#{name})", found[name].help] for name in sorted(found, key=list(GUIDES).index)]
    yield "# Commands"
    yield "Each is also a [Python function](api.md). [Running a build](running.md) gives the exit status."
    yield table(["Command", "Does"], index)
    for name, guide in GUIDES.items():
        arguments = [each for each in found[name].params if each.param_type_name == "argument"]
        usage = [each.name.upper() + "..." * (each.nargs != 1) for each in arguments]
        yield f"## {name}\n\n    layoutgen {name} {' '.join(usage)} [OPTIONS]\n\n{found[name].help} [More]({guide})."
        yield table(
            ["Argument or option", "Means", "Default"],
            (parameter(each, found[name].callback) for each in found[name].params if not each.hidden),
        )


def parameter(own, command):
    names = [own.name.upper()] if own.param_type_name == "argument" else [*own.opts, *own.secondary_opts]
    kind, shown = inspect.signature(command, follow_wrapped=True).parameters[own.name].annotation, own.show_default
    choices = re.findall(r"'(\w+)'", "".join(re.findall(r"Literal\[.*?\]", str(kind))))
    default = (
        shown if isinstance(shown, str) else "" if own.default is None or own.default is False else str(own.default)
    )
    words = f"{own.help or ''} One of {', '.join(choices)}." if choices else own.help
    return [", ".join(f"`{each}`" for each in names), words.strip(), "required" if own.required else default]


def fields_of(model, above=""):
    """Each key with its tables before it, whether it is required, and what it accepts."""
    for name, field in model.model_fields.items():
        tables = [
            each
            for each in (field.annotation, *get_args(field.annotation))
            if inspect.isclass(each) and issubclass(each, Table)
        ]
        if tables and not field.metadata:
            inner = fields_of(tables[0], f"{above}{name}.")
            yield from ((key, required and field.is_required(), words) for key, required, words in inner)
        else:
            words = field.description or (inspect.getdoc(field.metadata[0].func) if field.metadata else "")
            yield above + name, field.is_required(), (words or "").partition("\n")[0]


def explained(key, pages, first):
    """A link to the first section that names the key in a table, or else at all. One titled `first` leads."""
    *tables, name = key.split(".")
    sections = [
        (page, text.partition("\n")[0], text)
        for page in pages
        for text in re.split(r"^#+ ", (DOCS / f"{page}.md").read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]
    ]
    sections.sort(key=lambda each: each[1] != first)
    own = f"[{tables[0]}" if tables and tables[0] != "goals" else ""
    within = [each for each in sections if (own in each[2] if own else "| Key in `[" not in each[2])]
    patterns = rf"^\|[^|]*`(\w+\.)?\[?({re.escape(key)}|{name})\]?`", rf"[`.\[]{name}[` \]]|^{name} ="
    for chosen, pattern in product((within, sections), patterns):
        for page, title, text in chosen:
            if re.search(pattern, text, re.MULTILINE):
                return f"[{title}]({page}.md#{re.sub(r'[^a-z0-9 -]', '', title.lower()).replace(' ', '-')})"
    raise LookupError(f"no page explains the key {key}")


def key_rows(models, pages, first=""):
    """`models` are by technology. A key that only some of them take names those."""
    found = {}
    for technology, model in models:
        for key, required, words in fields_of(model):
            found.setdefault((key, words), (required, []))[1].append(technology)
    for (key, words), (required, own) in found.items():
        only = f" Only in {', '.join(own)}." if len(set(own)) < len({each for each, _ in models}) else ""
        yield [f"`{key}`" + ", required" * required, (words + only).strip(), explained(key, pages, first)]


def keys():
    yield "# Every key"
    yield "`goals.isolation` means `isolation` under `[goals]`. A quantity is [text with a unit](spec.md#quantities)."
    titles, specs = ["Key", "Accepts", "Explained in"], {}
    for name, kind in KINDS.items():
        own = {"c-crdn": "cascade", "dummy-array": "arrays", "diplexer": "diplexers", "s-crdn": "spec"}.get(
            name, "filters"
        )
        specs[name] = list(key_rows(list(kind.models.items()), (own, *SPEC_PAGES)))
    common = [row for row in specs["s-crdn"] if all(row[:2] in [each[:2] for each in rows] for rows in specs.values())]
    yield f"## Every spec\n\n{table(titles, common)}"
    shared = {}
    for name, rows in specs.items():
        own = [row for row in rows if row[:2] not in [each[:2] for each in common]]
        for row in own:
            shared |= {row[0]: shared.get(row[0], row)} if row[0].startswith(SHARED) else {}
        tables = sorted({row[0].partition(".")[0][1:] for row in own if row[0].startswith(SHARED)})
        yield f"## Specs of kind {name}\n\nIts technologies are: {', '.join(KINDS[name].models)}."
        yield table(titles, [row for row in own if not row[0].startswith(SHARED)])
        names = ", ".join(f"`[{each}]`" for each in tables)
        yield f"It also takes [these tables](#tables-that-several-kinds-take): {names}."
    yield "## Tables that several kinds take"
    yield table(titles, sorted(shared.values(), key=lambda row: row[0].partition(".")[0]))
    for name, models in PROCESSES.items():
        yield f"## Process files: {name}\n\nA required key may come from the process that `based_on` names."
        yield table(titles, key_rows([("", each) for each in models], ("process", "own-tables"), name))


def signature(name, own):
    """Without the types, which an editor shows."""
    bare = [
        each.replace(
            annotation=each.empty,
            default=None if callable(each.default) and each.default is not each.empty else each.default,
        )
        for each in inspect.signature(own).parameters.values()
        if each.name != "self"
    ]
    returned = re.sub(r"\b(\w+\.)+|['\"]", "", inspect.formatannotation(inspect.signature(own).return_annotation))
    known = not inspect.isclass(own) and returned not in ("None", "_empty")
    return f"{name}{inspect.Signature(bare)}" + f" -> {returned}" * known


def api():
    yield "# Python names"
    yield "These are all of `layoutgen`'s public names. [Using Python](python.md) shows them at work."
    named = {name: own for name in layoutgen.__all__ if callable(own := getattr(layoutgen, name))}
    for name, own in sorted(named.items(), key=lambda each: inspect.isclass(each[1])):
        made = name not in ("Build", "Design") and not name.endswith("Error")
        yield f"## {'class ' * inspect.isclass(own)}{name}" + (f"\n\n    {signature(name, own)}" if made else "")
        yield inspect.getdoc(own)
        for member in MEMBERS.get(name, ()):
            found = getattr(own, member)
            yield f"`{signature(member, found) if callable(found) else member}`: {inspect.getdoc(found)}"


def pages():
    made = {"commands.md": commands, "keys.md": keys, "api.md": api}
    return {DOCS / name: "\n\n".join([NOTICE, *parts()]) + "\n" for name, parts in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
