"""Describe what users rely on, and say where a description breaks a released one.

A description is a dictionary from each thing's path to the facts about it:

    "command > catchgrid > load > --dataset": {"required": false, "default": "default", ...}

A path is made of the names that a user types, never of the names of classes or modules behind
them. The same code describes a release when it is recorded, and the working tree in the tests.
"""

import hashlib
import inspect
import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from tests.release import analysis_keys, map_keys, views
from tests.release.internals import top_command

PUBLIC_MODULES = ("catchgrid", "catchgrid.gam", "catchgrid.parallel")
# Users get these from a fit and never build them, so their constructors are not held.
RESULT_CLASSES = ("Loaded", "Model", "Result", "Summary")

PARAMETERS_OF_PUB = """
    SELECT routine_name, routine.type_udt_name, parameter_mode, parameter_name,
        parameter.udt_name, parameter_default
    FROM information_schema.routines AS routine
        LEFT JOIN information_schema.parameters AS parameter USING (specific_schema, specific_name)
    WHERE routine_schema = 'pub'
    ORDER BY routine_name, specific_name, ordinal_position
"""


def describe(cli, connection, history, source):
    """The whole interface of the catchgrid that is imported, whose files are in `source`.

    `history` is the release's history.json, and the current folder must hold its inputs.
    """
    return {
        **commands(),
        **scenarios(cli),
        **loads(cli, history["commands"]),
        **map_keys.describe(cli, connection),
        **analysis_keys.describe(history["analyses"].values()),
        **python_names(),
        **pub_views(connection),
        **pub_functions(connection),
        **migrations(source),
    }


# Defaults that were shown to be wrong, each with its released value and the one that replaced it.
# docs/upgrading.md gives the evidence.
CORRECTED_DEFAULTS = {
    # Vignaux's formula is far off where records differ much in their chance of a catch.
    "analysis > cpue > delta_index": ("vignaux", "auto"),
    # With equal prices, the choice term read changes of depth as changes of abundance.
    "analysis > targeting > choice": (True, "auto"),
    # Without fishing power, types stood for the sizes of vessels.
    "analysis > targeting > fishing_power": (False, "auto"),
    # Without the fleet's drift, much of a change of aim stayed in the index as a false trend.
    "analysis > targeting > drift": (False, "auto"),
    # The plain BIC overcharges the vessels' preferences, and so missed true types.
    "analysis > targeting > choose_by": ("bic", "mixed-bic"),
    # The preset misread the commission's index, which is of ages 4 and over at mid-year.
    "analysis > the stock preset > cpue > min_age": (0, 4),
    "analysis > the stock preset > cpue > timing": ("year-start", "fishery"),
    # It had one assumed length-weight curve for the commission's four. The first is now a table.
    "analysis > the stock preset > biology > length_weight": ([1.635e-5, 3.0403], None),
    "analysis > the stock preset > fisheries > LL1 > length_weight": (None, [3.3833e-6, 3.3438]),
    "analysis > the stock preset > fisheries > LL2 > length_weight": (None, [3.13088e-5, 2.9058]),
    "analysis > the stock preset > fisheries > Australia > length_weight": (
        None,
        [3.13088e-5, 2.9058],
    ),
}


def breaks(released, current):
    """A sentence for each thing that is gone, has changed, or is newly required."""
    found = []
    for path, facts in released.items():
        parent = _parent(path)
        if path in current:
            found.extend(_changed_facts(path, facts, current[path]))
        elif parent in current or parent not in released:
            # What went with its parent is not named again.
            found.append(f"{path}: is gone")
    for path, facts in current.items():
        if path not in released and facts.get("required") and _had_keys(released, _parent(path)):
            found.append(f"{path}: is new and required")
    return found


def _had_keys(released, path):
    """Whether the release took keys here. Where it took no table, no file can lack one's keys."""
    return path in released and "a table" in released[path].get("accepts", ["a table"])


def _parent(path):
    return path.rpartition(" > ")[0]


def _changed_facts(path, released, current):
    if current.get("outcome") != released.get("outcome"):
        # What is refused has no other facts to compare.
        return [f"{path}: is now refused: {current.get('outcome')}"]
    found = []
    for fact, before in released.items():
        now = current.get(fact)
        if fact == "accepts":
            lost = [value for value in before if value not in (now or [])]
            found.extend(f"{path}: no longer accepts {value}" for value in lost)
        elif fact == "digest":
            if now != before:
                found.append(f"{path}: has been edited; put the change in a new migration")
        elif fact == "required":
            if now and not before:
                found.append(f"{path}: is now required")
        elif fact in ("default", "value") and CORRECTED_DEFAULTS.get(path) == (before, now):
            continue
        elif now != before:
            found.append(f"{path}: {fact} was {json.dumps(before)} and is now {json.dumps(now)}")
    return found


def commands():
    """Every command, with its arguments by position and its flags by name."""
    return _command("command > catchgrid", top_command())


def _command(path, command):
    described = {path: {}}
    position = 0
    for parameter in command.params:
        facts = _command_parameter(parameter)
        if parameter.param_type_name == "argument":
            position += 1
            described[f"{path} > argument {position}"] = facts
        else:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                described[f"{path} > {flag}"] = facts
    for name, subcommand in getattr(command, "commands", {}).items():
        described.update(_command(f"{path} > {name}", subcommand))
    return described


def _command_parameter(parameter):
    is_switch = getattr(parameter, "is_flag", False)
    accepts = ["no value" if is_switch else "a value"]
    if parameter.multiple or parameter.nargs == -1:
        accepts.append("several values")
    # Earlier versions of typer keep the choices in click's type.
    described = getattr(parameter, "type_descriptor", None) or parameter.type
    for choice in getattr(described, "choices", None) or ():
        accepts.append(json.dumps(choice))
    facts = {"required": parameter.required, "accepts": accepts}
    if not parameter.required:
        default = parameter.default
        facts["default"] = str(default) if isinstance(default, Path) else default
    return facts


def scenarios(cli):
    """The scenarios that `catchgrid simulate` lists."""
    lines = cli("simulate", expect=0).out.splitlines()
    return {f"scenario > {line.split()[0]}": {} for line in lines if line.strip()}


def loads(cli, released_commands):
    """Each kind of load, tried on the first file that the release loaded; and `--json`'s keys."""
    first_of_kind = {}
    for command in released_commands:
        words = command.split()
        if words[0] == "load" and words[1] != "undo":
            first_of_kind.setdefault(words[1], words)
    described = {}
    for kind, words in first_of_kind.items():
        # A dataset of their own, or a file that is already in force would not be read again.
        finished = cli(*words, "--dataset", "dry-run", "--dry-run")
        outcome = "loads" if finished.code == 0 else finished.err.strip()
        described[f"load > {kind}"] = {"outcome": outcome}

    flags = ["--dataset", "dry-run", "--dry-run", "--json", "--then", "market.toml"]
    printed = json.loads(cli(*first_of_kind["market"], *flags, expect=0).out)
    for key, value in printed.items():
        described[f"load > --json > {key}"] = {}
        if isinstance(value, list):
            for inner_key in value[0]:
                described[f"load > --json > {key} > {inner_key}"] = {}
    return described


def python_names():
    """The public functions and classes, with their arguments, attributes and methods."""
    examples = _example_objects()
    described = {}
    for module_name in PUBLIC_MODULES:
        module = import_module(module_name)
        public = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
        for name, thing in public.items():
            path = f"python > {module_name}.{name}"
            if not inspect.isclass(thing):
                described.update(_signature(path, thing))
            elif issubclass(thing, Exception):
                described.update(_error_class(path, thing, public))
            else:
                described[path] = {}
                if name not in RESULT_CLASSES:
                    described.update(_signature(path, thing))
                described.update(_attributes(path, examples.get(name, thing)))
    described.update(_signature("python > catchgrid.cli.main", import_module("catchgrid.cli").main))
    return described


def _example_objects():
    """An object of each public class, since a class does not show what its constructor sets."""
    gam = import_module("catchgrid.gam")
    parallel = import_module("catchgrid.parallel")
    x = np.linspace(0, 3, 30)
    frame = pd.DataFrame({"x": x, "y": np.sin(x) + 0.1 * np.cos(40 * x)})
    model = gam.fit("y ~ s(x, k=5)", frame)
    return {
        "Design": gam.Design("s(x, k=5)", frame),
        "Model": model,
        "Summary": model.summary(),
        "Workers": parallel.Workers(),
    }


def _error_class(path, error, public):
    """An error, and the public errors whose `except` catches it."""
    described = {path: {}}
    for name, other in public.items():
        if other in error.__mro__[1:]:
            described[f"{path} > caught as {name}"] = {}
    return described


def _attributes(path, example):
    described = {}
    for name in dir(example):
        if name.startswith("_"):
            continue
        attribute = getattr(example, name)
        is_method = inspect.isroutine(attribute)
        if is_method:
            described.update(_signature(f"{path} > .{name}", attribute))
        described[f"{path} > .{name}"] = {"is a method": is_method}
    return described


def _signature(path, function):
    described = {path: {}}
    parameters = inspect.signature(function).parameters.values()
    for position, parameter in enumerate(parameters, start=1):
        has_default = parameter.default is not parameter.empty
        takes_the_rest = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        facts = {"required": not has_default and not takes_the_rest}
        if has_default:
            facts["default"] = repr(parameter.default)
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            facts["position"] = position
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            facts["can be given by name"] = True
        described[f"{path} > {parameter.name}"] = facts
    return described


def pub_views(connection):
    """Each view's columns. Their order is held too, for those who use SELECT *."""
    described = {}
    for view, types in views.column_types(connection).items():
        described[f"view > pub.{view}"] = {}
        for position, (column, sql_type) in enumerate(types.items(), start=1):
            described[f"view > pub.{view} > {column}"] = {"position": position, "type": sql_type}
    return described


def pub_functions(connection):
    """Each function's arguments, and the columns that it returns."""
    described = {}
    counts = {}
    for function, returns, mode, name, sql_type, default in connection.execute(PARAMETERS_OF_PUB):
        path = f"function > pub.{function}"
        described[path] = {"returns": returns}
        if mode is None:
            continue
        role = "column" if mode == "OUT" else "argument"
        position = counts.get((function, role), 0) + 1
        counts[function, role] = position
        facts = {"position": position, "type": sql_type}
        if role == "argument":
            facts["required"] = default is None
        if default is not None:
            facts["default"] = default
        described[f"{path} > {role} {name}"] = facts
    return described


def migrations(source):
    """A digest of each migration. One that users have run will never run for them again."""
    described = {}
    for path in sorted((source / "migrations" / "versions").glob("*.py")):
        # Read as text, so that a checkout's line ends do not matter.
        digest = hashlib.sha256(path.read_text("utf-8").encode()).hexdigest()
        described[f"migration > {path.name}"] = {"digest": digest[:16]}
    return described
