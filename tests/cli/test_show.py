"""Sentences and tables on a terminal."""

import sys

from fleetrel.common import phrases
from fleetrel.output.document import Column, Table
from fleetrel_cli import show, tables


def test_a_long_note_is_wrapped_around_its_command(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "30")
    show.draw(
        ["The pads have no costs, so there is no advice. Enter them: fleetrel component edit pads --failure-cost N"]
    )
    assert capsys.readouterr().out.splitlines() == [
        "The pads have no costs, so",
        "there is no advice. Enter",
        "them:",
        "fleetrel component edit pads --failure-cost N",
    ]


def test_a_chance_short_of_certainty_is_not_rounded_up_to_it():
    assert [phrases.percent(share) for share in (0.994, 0.9997, 1)] == ["99.4%", "99.9%", "100%"]


def test_a_short_table_looks_as_rich_would_draw_it(capsys, monkeypatch):
    columns = (Column("Part"), Column("Empty"), Column("Quantity", "count"), Column("Counts as"))
    table = Table("Understood", columns, (("[b]oil", None, 1200, "preventive"), ("tyre", None, None, "failure")))
    tables.draw_table(table)
    drawn = capsys.readouterr().out
    assert drawn.splitlines()[2] == "[b]oil     1,200  preventive"
    monkeypatch.setattr(tables, "_is_short_and_plain", lambda _: False)
    tables.draw_table(table)
    assert capsys.readouterr().out == drawn
