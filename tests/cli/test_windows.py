"""Windows, by simulation: cmd.exe's quoting, Typer's expansion of arguments, and redirected output."""

import io
import os
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core
from hypothesis import given
from hypothesis import strategies as st

from fleetrel.common import shell
from fleetrel.common.messages import Action
from fleetrel_cli.main import main
from fleetrel_cli.options import with_wildcards

VARIABLES = {"PATH": r"C:\Windows"}


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shell, "ON_WINDOWS", True)


def after_cmd(line):
    """What cmd.exe hands to a program: variables replaced, and outside quotes a caret escapes the next character."""
    for name, value in VARIABLES.items():
        line = line.replace(f"%{name}%", value)
    assert "\n" not in line, "the next line would be run as a command"
    passed, in_quotes, characters = "", False, iter(line)
    for character in characters:
        if character == "^" and not in_quotes:
            passed += next(characters)
            continue
        assert in_quotes or character not in "&|<>", "cmd.exe would act on this"
        in_quotes ^= character == '"'
        passed += character
    return passed


def arguments(line):
    """The C runtime's rules, from Microsoft's "Parsing C command-line arguments"."""
    words, word, in_quotes, rest = [], None, False, after_cmd(line)
    while rest:
        if slashes := re.match(r'\\+(?=")', rest):
            escaped = len(slashes[0]) % 2
            word = (word or "") + "\\" * (len(slashes[0]) // 2) + '"' * escaped
            rest = rest[len(slashes[0]) + escaped :]
        elif rest.startswith('""') and in_quotes:
            word, rest = word + '"', rest[2:]
        elif rest[0] == '"':
            word, in_quotes, rest = word or "", not in_quotes, rest[1:]
        elif rest[0] in " \t" and not in_quotes:
            words, word, rest = words if word is None else [*words, word], None, rest[1:]
        else:
            word, rest = (word or "") + rest[0], rest[1:]
    return words if word is None else [*words, word]


def test_the_simulation_gives_the_published_examples():
    assert arguments(r'"a b c" d e') == ["a b c", "d", "e"]
    assert arguments(r'a\\\b d"e f"g h') == [r"a\\\b", "de fg", "h"]
    assert arguments(r"a\\\"b c d") == [r"a\"b", "c", "d"]
    assert arguments(r'a\\\\"b c" d e') == [r"a\\b c", "d", "e"]
    assert arguments(r'a"b"" c d') == ['ab" c d']


@given(st.lists(st.sampled_from([*" \"'\\%^&|<>*$(),=aЯ", "%PATH%"])).map("".join))
def test_any_name_reaches_the_program_as_it_was(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shell, "ON_WINDOWS", True)
        assert arguments(Action("log", name, "x")) == ["fleetrel", "log", name, "x"]


def test_a_line_break_does_not_start_another_command(windows):
    assert arguments(shell.quoted("worn\ndel *")) == ["worn del *"]


def test_an_undo_line_with_a_path_and_a_cyrillic_name_works(cli, windows):
    Path("My fleet").mkdir()
    cli("--db 'My fleet/парк.db' init")
    cli("--db 'My fleet/парк.db' log 'Автобус 7' 'водяной насос' --new")
    cli("--db 'My fleet/парк.db' log 'Автобус 7' horn --new")
    said = cli("--db 'My fleet/парк.db' amend E1.1 --component 'масляный насос' --new").out
    _, *words = arguments(re.search(r"fleetrel --db.*", said)[0])
    assert "is now водяной насос" in cli("", *words).out


def test_stars_and_variables_in_an_argument_stay_text(cli, db, monkeypatch):
    monkeypatch.setenv("PRICE", "expanded")
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["fleetrel", "log", "*", "$PRICE", "--new"])
    with pytest.raises(SystemExit):
        main()
    assert cli.json("vehicle list")["vehicles"][0]["vehicle"] == "*"
    assert cli.json("component list")["components"][0]["component"] == "$PRICE"


def test_a_wildcard_still_names_files_as_the_shell_leaves_that_to_us(windows):
    for name in ("b.csv", "a.csv", "log [old].txt"):
        Path(name).touch()
    assert with_wildcards(["*.csv", "log [old].txt", "*.xls", "-"]) == ["a.csv", "b.csv", "log [old].txt", "*.xls", "-"]


def test_redirected_output_is_utf_8(cli, db, windows, monkeypatch):
    cli("vehicle add Автобус")
    file = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", file)
    with pytest.raises(SystemExit):
        main(["vehicle", "list"])
    file.flush()
    assert "Автобус" in file.buffer.getvalue().decode("utf-8")
