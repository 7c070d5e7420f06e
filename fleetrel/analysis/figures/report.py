"""The study of a whole fleet, for its report."""

from dataclasses import dataclass
from functools import partial
from typing import Unpack

from fleetrel.analysis.figures.kpi import Kpi, kpi
from fleetrel.analysis.fleet.fleet import Scope, Source, load_fleet
from fleetrel.analysis.fleet.workers import each
from fleetrel.analysis.study.fit import DEFAULTS, study
from fleetrel.analysis.study.fit_list import FitList, fit_all
from fleetrel.analysis.study.fit_result import Study, StudyOptions
from fleetrel.analysis.study.life_data import LifeData, history_data
from fleetrel.analysis.study.life_story import with_life_model
from fleetrel.analysis.study.trend import Trend, trend
from fleetrel.common.errors import NotEnoughData
from fleetrel.common.messages import Message
from fleetrel.common.notes import Note


@dataclass(frozen=True)
class FleetStudy:
    lives: FitList
    kpi: Kpi
    trend: Trend
    studies: tuple[Study, ...]
    warnings: tuple[str, ...]


def study_fleet(database: Source, level: float = DEFAULTS.level, **scope: Unpack[Scope]) -> FleetStudy:
    """The key figures, the trend, and a study of every component that has failed."""
    fleet = load_fleet(database, **scope)
    lives, figures, ageing = fit_all(fleet, level=level), kpi(fleet), trend(fleet, level=level)
    samples = (with_life_model(fleet, history, history_data(fleet, history)) for history in fleet.all_histories())
    failed = (data for data in samples if data.rows.failures)
    attempts = each(fleet.executor, partial(_attempt, law=fleet.law, level=level), failed, "Components studied")
    studies = [attempt for attempt in attempts if isinstance(attempt, Study)]
    studies.sort(key=lambda result: (-result.failures, result.name.casefold()))
    not_studied = [attempt for attempt in attempts if isinstance(attempt, Note)]
    warnings = dict.fromkeys([*figures.warnings, *ageing.warnings, *not_studied])
    return FleetStudy(lives, figures, ageing, tuple(studies), tuple(warnings))


def _attempt(data: LifeData, law: str | None, level: float) -> Study | Note:
    try:
        return study(data, law, StudyOptions(level=level))
    except NotEnoughData as reason:
        return Note("not-studied", Message(f"{data.name}: ", reason.message), subject=data.name)
