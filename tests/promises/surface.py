"""Everything that a program can rely on, as the installed fleetrel offers it. It uses the public interface alone."""

import csv
import dataclasses
import inspect
import io
import json
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import typer

import fleetrel
from fleetrel import analysis, life
from fleetrel.store import open_database
from fleetrel_cli.main import app, main

KINDS = ("vehicles", "components", "events", "odometer", "prices", "stock", "wear", "intervals", "movements")
ONLY_EXPORTED = ("jobs", "words", "voided_parts")
FILES = {
    "sample.csv": "life,failed\n41000,1\n52500,1\n60200,1\n75000,1\n80000,0\n33000,1\n47000,1\n66000,1\n",
    "brakes.toml": 'at = 20000\nseries = ["pump", "valve"]\n[valve]\nreliability = 0.99\n',
    "clutch.csv": "part,life,cost,labor_hours\ndisc,86000,20,3\nhub,131000,35,4\nfork,168000,9,3\ncase,254000,90,6\n",
    "more.csv": "vehicle,component,date,odometer,kind\nV1,pump,2023-12-30,,repair\nV1,pump,never,,\n",
    "log.csv": "Vehicle,Date,Odometer,Work done\nA,2023-01-05,1000,new battery\nA,2023-09-05,9000,new battery\n",
}
AS_OF = "--as-of 2023-12-31"
# What these say follows from the records alone, so their numbers must stay too.
FACTS = [
    *("status", "vehicle list", "component list", "history V1"),
    *(f"{words} {AS_OF}" for words in ("lives pump", "trend pump", "kpi --months 12", "fit pump --law weibull")),
    *("fit --file sample.csv --law weibull", "overhaul clutch.csv --price 180 --labor-rate 2 --curve linear"),
    *("history V2", "history --component pump"),
]
# Better methods may change these numbers, and never their keys or types.
ESTIMATES = [
    "imports",
    *(f"{words} {AS_OF}" for words in ("check", "fit", "fit pump --by model", "plan", "due", "forecast --compare")),
    *(f"{words} {AS_OF}" for words in ("order", "backtest --origins 2", "renewal pump", "wear pump")),
    *(f"{words} {AS_OF}" for words in ("system brakes.toml", "system --vehicle V1 --at 5000")),
    *(f"{words} {AS_OF}" for words in ("schedule list", "stock", "stock orders", "order --policy plan")),
    "words",
]
CHANGES = [
    "log V1 pump --date 2024-01-02 --kind preventive --parts-cost 90 --labor-hours 1 --note x",
    "odometer V2 160000 --date 2024-01-03 --force",
    "amend E1.1 --note y",
    "void E1.2",
    "vehicle add V99 --model Van",
    "vehicle retire V99 --date 2024-01-04",
    "component edit pump --lead-time-days 10",
    "import events more.csv --skip-bad",
    "undo 6",
    "backup new.bak",
    "job V7 'new pump, checked horn, wug' --date 2024-01-02 --odometer 146200 --cost 120 --work-order W9",
    "teach wug --part horn",
    "schedule set pump --every 40000 --date 2024-01-02",
    "schedule clear pump --date 2024-01-03",
    "plan --adopt --as-of 2024-01-04",
    "order --place --as-of 2024-01-04",
    "stock buy belt 3 --date 2024-01-04",
    "receive belt 1 --date 2024-01-05",
    "stock count belt 7 --date 2024-01-06",
    "--db started.db start log.csv",
    "export folder",
    "upgrade",
]


def run(words):
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(io.StringIO()) as said:
        try:
            main(shlex.split(words))
        except SystemExit as ended:
            assert not ended.code, f"fleetrel {words}: {said.getvalue()}"
    return printed.getvalue()


def commands():
    """For each command, its arguments in order and each option's spellings, with what they take."""
    root = typer.main.get_command(app)
    found, waiting = {}, [("fleetrel", root)]
    while waiting:
        name, command = waiting.pop()
        parameters, place = {}, 0
        for parameter in command.params:
            takes = parameter.type_descriptor.annotation.__name__
            meaning = {"type": takes, "required": parameter.required, "default": parameter.default}
            meaning = json.loads(json.dumps(meaning | {"many": parameter.multiple or parameter.nargs < 0}, default=str))
            if parameter.param_type_name == "argument":
                place += 1
                parameters[f"argument {place}"] = meaning
            else:
                parameters |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], meaning)
        found[name] = parameters
        if hasattr(command, "commands"):
            waiting += [(f"{name} {inner}", command.get_command(None, inner)) for inner in command.list_commands(None)]
    return found


def functions():
    """For each public function, its parameters as [name, kind, default]."""
    result = life.fit([1, 2, 4])
    offered = {f"analysis.{name}": getattr(analysis, name) for name in analysis.__all__}
    offered |= {"life.fit": life.fit, "open_database": open_database}
    for name in ("parameter", "mean", "gamma_life", "reliability", "density", "hazard", "remaining_life"):
        offered[f"Fit.{name}"] = getattr(result, name)

    def described(parameter):
        default = "an object" if dataclasses.is_dataclass(parameter.default) else repr(parameter.default)
        return [parameter.name, parameter.kind.name, default]

    return {name: [*map(described, inspect.signature(call).parameters.values())] for name, call in offered.items()}


def attributes():
    result = life.fit([1, 2, 4])
    of_fit = [
        "law",
        "method",
        "parameters",
        "standard_errors",
        "lives",
        "failures",
        "log_likelihood",
        "aicc",
        "mean_life",
        "b10",
        "warnings",
    ]
    present = [f"Fit.{name}" for name in of_fit if hasattr(result, name)]
    present += [f"Estimate.{name}" for name in ("value", "low", "high") if hasattr(result.mean(), name)]
    if issubclass(fleetrel.NotEnoughData, fleetrel.FleetrelError):
        present.append("NotEnoughData is a FleetrelError")
    return present


def leaves(value, path=""):
    """Every (path, value) in a JSON answer. A list's items share the path `name[]`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from leaves(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from leaves(inner, f"{path}[]")
    yield path, value


def kind_of(value):
    return "number" if type(value) in (int, float) else type(value).__name__


def header(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))


def answers(backup):
    """Restore a backup into the current folder, and note what the commands answer and write."""
    for name, text in FILES.items():
        Path(name).write_text(text)
    run(f"restore {shlex.quote(str(backup))}")
    types, numbers, columns = {}, {}, {}
    for words in [*FACTS, *ESTIMATES, *CHANGES]:
        output = "" if words in CHANGES else "-o table.csv"
        answer = json.loads(run(f"{words} --json {output}"))
        types[words], numbers[words] = {}, {}
        for path, value in leaves(answer):
            types[words][path] = sorted({*types[words].get(path, ()), kind_of(value)})
            if words in FACTS and kind_of(value) == "number":
                numbers[words].setdefault(path, []).append(value)
        with suppress(FileNotFoundError):
            columns[words] = header("table.csv")
            Path("table.csv").unlink()
    for kind in (*KINDS, *ONLY_EXPORTED):
        columns[f"export {kind}"] = header(f"folder/{kind}.csv")
    for kind in KINDS:
        columns[f"import {kind} --template"] = run(f"import {kind} --template").splitlines()[0].split(",")
    shutil.rmtree("folder")
    # The count, sum and largest value stand for a whole list.
    numbers = {w: {p: [len(v), sum(v), max(v)] for p, v in numbers[w].items()} for w in FACTS}
    return {"types": types, "numbers": numbers, "columns": columns}
