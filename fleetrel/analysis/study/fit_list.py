"""How long every component lasts."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Unpack

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import Fleet, Scope, Source, load_fleet
from fleetrel.analysis.fleet.workers import each
from fleetrel.analysis.study.life_choice import interpret, settle
from fleetrel.analysis.study.life_data import LifeData, MostlyPlanned, history_data
from fleetrel.analysis.study.life_story import on_thin_wear, with_life_model
from fleetrel.common import phrases
from fleetrel.common.errors import NotEnoughData
from fleetrel.common.messages import Blank, Mention, Message
from fleetrel.common.notes import Note
from fleetrel.history.components import History
from fleetrel.life.fitting import FEW_FAILURES
from fleetrel.life.indicators import EARLY, RANDOM, WEAR_OUT, least_mean_life
from fleetrel.life.result import LEVEL, Estimate, check_level
from fleetrel.planning.lifemodel.estimation import FAILURES_TO_SHOW_WEAR

MANY_FAILURES = 20
# The notes of components whose lives are only the gaps between jobs, and how the verdict names them.
_NOT_LIVES = {"failures-on-schedule": "Changed on a schedule", "count-needed": "The number on a vehicle is needed"}
_ON_THE_PLAN = ("wear-by-life-model", "wear-too-thin")


@dataclass(frozen=True)
class ComponentFit:
    component: str
    unit: str | None
    lives: int
    failures: int
    law: str | None = None
    parameters: dict[str, float] | None = None
    mean_life: float | None = None
    b10: float | None = None
    bounds: dict[str, Estimate] | None = None  # on mean_life and b10
    mean_life_at_least: float | None = None
    pattern: str | None = None
    warnings: tuple[str, ...] = ()
    _mostly_planned: MostlyPlanned | None = None
    _mean_is_a_guess: bool = False  # a few failures put it far beyond every life seen


@dataclass(frozen=True)
class FitList:
    as_of: date
    level: float
    verdict: str
    components: tuple[ComponentFit, ...]
    warnings: tuple[str, ...]


def fit_all(database: Source, order: int | str | None = None, level: float = LEVEL, **scope: Unpack[Scope]) -> FitList:
    """Fit every component, the one with the most failures first."""
    fleet = load_fleet(database, **scope)
    histories = fleet.all_histories()
    samples = (history_data(fleet, history, order, labelled=False) for history in histories)
    rows = each(
        fleet.executor, partial(_summary, law=fleet.law, level=check_level(level)), samples, "Components fitted"
    )
    if order is None:
        rows = _as_the_plan_sees_them(fleet, histories, rows)
    rows.sort(key=lambda row: (-row.failures, row.component.casefold()))
    notes = [*_notes(rows, _NOT_LIVES), *_notes(rows, _ON_THE_PLAN)]
    return FitList(fleet.as_of, level, _verdict(rows), tuple(rows), (*fleet.warnings, *notes))


def mostly_planned(rows: Iterable[ComponentFit]) -> list[ComponentFit]:
    """The components that are seldom left to fail, the most often replaced first."""
    counts = [(row._mostly_planned.replacements, row) for row in rows if row._mostly_planned]
    return [row for _, row in sorted(counts, key=lambda pair: -pair[0])]


def _notes(rows: list[ComponentFit], codes: Container[str]) -> list[Note]:
    return [note for row in rows for note in row.warnings if isinstance(note, Note) and note.code in codes]


def _as_the_plan_sees_them(fleet: Fleet, histories: list[History], rows: list[ComponentFit]) -> list[ComponentFit]:
    """The life model may find wear-out that one sample hides, or doubt what a few failures suggest."""
    rows = list(rows)
    unclear = [i for i, row in enumerate(rows) if row.pattern != WEAR_OUT and row.failures >= FAILURES_TO_SHOW_WEAR]
    life_models.learned(fleet, [histories[i] for i in unclear])  # all at once, so that workers can share them
    for i in unclear:
        data = with_life_model(fleet, histories[i], history_data(fleet, histories[i], labelled=False))
        if data.hidden_wear:
            sentence = f"{data.name}: {data.hidden_wear} Its law and figures here are of all its lives as one sample."
            why = Note("wear-by-life-model", sentence, subject=data.name)
            warnings = tuple(dict.fromkeys([*rows[i].warnings, *data.warnings, why]))
            rows[i] = replace(rows[i], pattern=WEAR_OUT, warnings=warnings, _mostly_planned=None)
    for i, row in enumerate(rows):
        if row.pattern == WEAR_OUT and row.failures < MANY_FAILURES:
            rows[i] = replace(row, warnings=(*row.warnings, *on_thin_wear(fleet, histories[i])))
    return rows


def _summary(data: LifeData, law: str | None, level: float) -> ComponentFit:
    row = ComponentFit(data.name, data.unit, data.rows.lives, data.rows.failures, warnings=data.warnings)
    row = replace(row, _mostly_planned=data.mostly_planned)
    try:
        settled = interpret(settle(data, law), data, level)
    except NotEnoughData as reason:
        why = reason.message
        note = why if isinstance(why, Note) else Note("law-not-fitted", why, subject=data.name)
        return replace(row, warnings=(*row.warnings, note))
    if (fit := settled.fit) is None:
        return replace(row, mean_life_at_least=least_mean_life(data.rows, level=level) if row.lives else None)
    return ComponentFit(
        component=data.name,
        unit=data.unit,
        lives=fit.lives,
        failures=fit.failures,
        law=fit.law,
        parameters=fit.parameters,
        mean_life=fit.mean_life,
        b10=fit.b10,
        bounds={"mean_life": fit.mean(level), "b10": fit.gamma_life(90, level)},
        pattern=settled.pattern,
        warnings=(*row.warnings, *fit.warnings),
        _mostly_planned=data.mostly_planned if settled.pattern is None else None,
        _mean_is_a_guess=fit.failures < FEW_FAILURES and fit.mean_life > 2 * float(data.rows.middle.max()),
    )


def _verdict(rows: list[ComponentFit]) -> str:
    if not rows:
        return Message(
            "There are no components to fit. Load some records with ", Mention("import", "events", Blank("FILE")), "."
        )
    sentences = []
    for pattern, words in ((WEAR_OUT, "Wearing out"), (EARLY, "Failing early"), (RANDOM, "Failing at random")):
        if named := [row.component for row in rows if row.pattern == pattern]:
            sentences.append(f"{words}: {phrases.listing(named, 4)}.")
    explained = set()
    for code, words in _NOT_LIVES.items():
        if named := [str(note.subject) for note in _notes(rows, [code])]:
            sentences.append(f"{words}: {phrases.listing(named, 4)}.")
            explained.update(named)
    if named := [row.component for row in mostly_planned(rows)]:
        sentences.append(f"Mostly replaced before failing: {phrases.listing(named, 4)}.")
        explained.update(named)
    if unclear := [row for row in rows if row.pattern is None and row.component not in explained]:
        why = "Too few failures to tell" if all(row.failures < FEW_FAILURES for row in unclear) else "Not clear yet"
        sentences.append(f"{why}: {phrases.listing([row.component for row in unclear], 4)}.")
    return " ".join(sentences)
