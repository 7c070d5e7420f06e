"""The rules of the source that no linter holds."""

import ast
import re
from collections import Counter
from pathlib import Path

import fleetrel
from fleetrel.actions.changes import CHANGES
from fleetrel.common import shell
from tests.promises import surface

ROOT = Path(fleetrel.__file__).parents[1]
LIBRARY = {path.relative_to(ROOT).as_posix(): ast.parse(path.read_bytes()) for path in ROOT.glob("fleetrel/**/*.py")}


def calls(*names):
    for path, tree in LIBRARY.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in names:
                yield f"{path}:{node.lineno}", node


def test_no_folder_holds_over_twenty_modules():
    sources = (path for top in ("fleetrel", "cli", "dashboard") for path in (ROOT / top).rglob("*.py"))
    sizes = Counter(path.parent for path in sources)
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_one_file_of_the_library_spells_options_and_commands():
    commands = "|".join(name.split()[1] for name in surface.commands() if " " in name)
    spelling = re.compile(rf"(?<![\w-])--[a-z]|(?<!a )\bfleetrel ({commands})\b")
    spelled = set()
    for path, tree in LIBRARY.items():
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings)
        spelled |= {path for node in texts if isinstance(node.value, str) and spelling.search(node.value)}
    # The second reads the commands that an earlier export wrote.
    assert spelled == {"fleetrel/common/shell.py", "fleetrel/records/exported.py"}


def test_every_action_and_field_that_the_library_names_is_one_that_the_commands_have():
    commands = surface.commands()
    options = {option for parameters in commands.values() for option in parameters}
    wrong, seen = [], 0
    for place, call in calls("Action", "Mention", "Input"):
        if not isinstance(call.args[0], ast.Constant):
            continue
        seen += 1
        name = call.args[0].value
        if call.func.id == "Input":
            is_known = shell.option(name) in options
        else:
            given = {shell.option(keyword.arg) for keyword in call.keywords if keyword.arg not in (None, "db")}
            is_known = f"fleetrel {name}" in commands and given <= set(commands[f"fleetrel {name}"])
        if not is_known:
            wrong.append(place)
    assert (wrong, seen > 200) == ([], True)


def test_every_change_has_a_command():
    commands = surface.commands()
    assert {name for name in CHANGES if f"fleetrel {name}" not in commands} == {
        "import words",
        "import folder",
        "teach words",
    }
