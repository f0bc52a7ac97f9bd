"""What a user's program, formula or installed add-in can use, as found in the xlcge that is imported.

Each topic maps a name to its arguments, as text, or to a list of facts about it.
`python -m tests.release.surface` prints them all, to be saved beside this file when a version is released.
"""

import argparse
import contextlib
import csv
import inspect
import io
import json
import tempfile
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import xlcge
from xlcge import cli
from xlcge.models import catalogue

# What the manual promises of the objects that the public functions return or raise.
MEMBERS = {
    "Model": ["notes", "solve"],
    "Result": ["notes", "period", "summary", "to_frame", "walras"],
    "Sam": ["labels", "roles", "values"],
    "Study": ["draws", "effects", "failed", "notes", "summary"],
    "NoSolution in a later period": ["result"],
}
ENTRY_POINTS = {
    "xlcge.addin.startup": ["import_xlwings"],
    "xlcge.addin.buttons": ["click", "click_anywhere"],
    "xlcge.cli": ["main"],
}
WRITING_TABLES = [
    "solve --set tm=0 --csv --sam-csv",
    "scenarios --csv --sam-csv",
    "decompose --csv",
    "sweep tm --from 0 --to 0.1 --points 2 --csv",
    "sensitivity --vary sigmam=2..3 --method stroud --csv --draws-csv",
]


def spell_arguments(function):
    """Its arguments as they would be written in a `def`, without annotations."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def describe_value(value):
    if inspect.isclass(value):
        return [f"is caught as {base.__name__}" for base in value.__mro__[:-2]]
    return spell_arguments(value) if callable(value) else ["is a value"]


def list_python_names():
    found = {f"xlcge.{name}": describe_value(getattr(xlcge, name)) for name in xlcge.__all__}
    found["xlcge.__version__"] = describe_value(xlcge.__version__)
    model = xlcge.calibrate("cambodia")
    result = model.solve("tm=0")
    study = xlcge.sensitivity(model, "tm=0", vary="sigmam=2..3", method="one-at-a-time")
    objects = {"Model": model, "Result": result, "Study": study}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sam.csv")
        path.write_text(",act,lab,hh\nact,0,0,5\nlab,5,0,0\nhh,0,5,0\n")
        objects["Sam"] = xlcge.read_sam(path)
    try:
        xlcge.calibrate("pep", periods=2).solve("G@2*=100")
    except xlcge.NoSolution as error:
        objects["NoSolution in a later period"] = error
    for kind, each in objects.items():
        present = [name for name in MEMBERS[kind] if hasattr(each, name)]
        found |= {f"{kind}: {name}": describe_value(getattr(each, name)) for name in present}
    frames = {
        "Result.to_frame": result.to_frame(),
        "Result.summary": result.summary(),
        "Study.summary": study.summary(),
        "Study.effects": study.effects(),
        "xlcge.decompose_welfare": xlcge.decompose_welfare(result),
        "xlcge.decompose_shocks": xlcge.decompose_shocks(result),
    }
    for name, frame in frames.items():
        indexes = [f"indexed by {level}" for level in frame.index.names if level]
        found[f"the table of {name}"] = [*indexes, *frame.columns]
    return found


def describe_argument(action):
    facts = ["takes no value" if action.nargs == 0 else "takes a value"]
    if action.nargs in ("*", "+"):
        facts.append("takes several values")
    if not action.required or action.nargs == "*":
        facts.append("is optional")
    if isinstance(action, argparse._AppendAction | cli._Joined):
        facts.append("may be repeated")
    if action.default not in (None, False, [], argparse.SUPPRESS) and action.dest != "python":
        facts.append(f"is {action.default} by default")
    return facts + [f"may be {choice}" for choice in action.choices or ()]


def list_commands(parser=None):
    """The commands, with their flags and their positional arguments by number."""
    parser = parser or cli._parser()
    found, position = {parser.prog: ["is a command"]}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                found |= list_commands(command)
        elif not action.option_strings:
            position += 1
            facts = [f"is the {action.metavar}", *describe_argument(action)]
            found[f"{parser.prog} <argument {position}>"] = facts
        elif action.dest != "help":
            found |= {f"{parser.prog} {flag}": describe_argument(action) for flag in action.option_strings}
    return found


def list_worksheet_functions():
    functions = vars(import_module("xlcge.addin.functions"))
    return {name: spell_arguments(each) for name, each in functions.items() if name.startswith("CGE_")}


def list_buttons():
    """Each tag, with the macro that it calls and the Python function that the macro reaches."""
    ribbon = ElementTree.fromstring((files("xlcge.addin") / "ribbon.xml").read_bytes())
    found = {}
    for button in ribbon.iterfind(".//{*}button"):
        tag, macro = button.get("tag"), button.get("onAction")
        found[f"the button {tag}"] = [f"calls {macro}"]
        module = "xlcge.actions" if macro.endswith(".XlcgeClick") else "xlcge.addin.buttons"
        name = tag.partition(".")[0]
        found[f"{module}.{name}"] = spell_arguments(getattr(import_module(module), name))
    for module, names in ENTRY_POINTS.items():
        found |= {f"{module}.{name}": spell_arguments(getattr(import_module(module), name)) for name in names}
    return found


def list_csv_columns():
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        book = str(Path(folder, "book.xlsx"))
        assert cli.main(["new", "cambodia", "-o", book]) == 0
        for line in WRITING_TABLES:
            command, *words = line.split()
            tables = {word: Path(folder, f"{command}{word}.csv") for word in words if word.endswith("csv")}
            words = [f"{word}={tables[word]}" if word in tables else word for word in words]
            assert cli.main([command, book, *words]) == 0
            for flag, path in tables.items():
                with path.open(encoding="utf-8-sig") as file:
                    found[f"xlcge {command} {flag}"] = next(csv.reader(file))
    return found


def list_model_names():
    found = {}
    for name in catalogue.MODELS:
        for periods in (None, 2) if catalogue.family(name).has_periods else (None,):
            title = f"{name} with periods" if periods else name
            result = xlcge.calibrate(name, periods=periods).solve()
            definition = result.calibration.definition
            found[f"{title}: scenarios"] = [*definition.scenarios, *definition.aimed_scenarios]
            found[f"{title}: closures"] = list(definition.closures)
            found[f"{title}: default closure"] = list(definition.closures)[:1]
            found[f"{title}: variables"] = list(result.to_frame()["variable"].unique())
            found[f"{title}: summary"] = list(result.summary().index.unique(0))
            found[f"{title}: columns of --sam-csv"] = list(result.sam_columns)
    return found


TOPICS = {
    "Python": list_python_names,
    "commands": list_commands,
    "worksheet functions": list_worksheet_functions,
    "add-in": list_buttons,
    "CSV columns": list_csv_columns,
    "models": list_model_names,
}


def spell_topic(title):
    """As JSON, with a line for each name."""
    lines = (f"    {json.dumps(name)}: {json.dumps(facts)}" for name, facts in TOPICS[title]().items())
    return f'  "{title}": {{\n' + ",\n".join(lines) + "\n  }"


if __name__ == "__main__":
    print("{\n" + ",\n".join(map(spell_topic, TOPICS)) + "\n}")
