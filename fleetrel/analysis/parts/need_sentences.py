"""What a forecast rests on, and what to bear in mind beside it, in words."""

from collections.abc import Sequence

from fleetrel.analysis.fleet import caveats, life_models
from fleetrel.analysis.fleet.fleet import Fleet
from fleetrel.analysis.fleet.part_counts import on_missing_counts
from fleetrel.analysis.fleet.price_trend import on_price_trend
from fleetrel.analysis.parts.recent_demand import FleetDemand
from fleetrel.analysis.parts.replacements import Expectation
from fleetrel.common import phrases
from fleetrel.common.notes import Note
from fleetrel.life.laws import law_title
from fleetrel.planning.demand.by_recent_rate import RARE
from fleetrel.planning.demand.seasons import NO_SEASON, Season

MARKED_SEASON = 1.25  # times the year's average: a milder one is named in the table, and gets no note


def basis(expectation: Expectation) -> str:
    """Of one component's forecast."""
    case, question = expectation.case, expectation.question
    if question is None:
        if not case.recent.replacements:
            return life_models.no_failure(case.fleet, case.history)
        return f"constant rate from {phrases.count(case.recent.replacements, 'replacement')}, as for other rare parts"
    life_model, practice = question.learned.life_model, question.learned.practice
    words = life_models.describe(life_model) if life_model else life_models.no_failure(case.fleet, case.history)
    if life_model and life_model.rival:
        words += f" ({law_title(life_model.rival.family.name)} weighs {phrases.percent(life_model.rival_weight)})"
    if practice and not question.changes_practice:
        words += f", and {phrases.count(practice.replacements, 'preventive replacement')}"
    if question.by_habit:
        return f"{words}; its routine interval is followed"
    if weight := case.recent.evidence.recent_weight:
        words += f"; the recent rate has {phrases.percent(weight)} of the weight"
    return words


def fleet_basis(fleet_demand: FleetDemand) -> str:
    """Of the forecast as a whole."""
    weight, drift = fleet_demand.evidence.recent_weight, phrases.percent(fleet_demand.evidence.drift)
    shares = f"The forecast is {1 - weight:.0%} the parts' ages and lives, and {weight:.0%} their recent rate of use"
    why = "as the log is too short to show which does better"
    if fleet_demand.trials:
        why = f"going by {phrases.count(fleet_demand.trials, 'trial')} on this fleet's own past"
    return f"{shares}, {why}. Its ranges allow for rates to drift by about {drift} in a year."


def season_words(season: Season) -> str | None:
    if season is NO_SEASON:
        return None
    months, factor = season.peak
    return f"{months}, at {factor:.1f} times the year's average"


def notes_on(fleet: Fleet, expectations: Sequence[Expectation], policies: Sequence[str]) -> list[Note]:
    """For the forecast and the order alike."""
    modelled = [expectation.case.history for expectation in expectations if expectation.question]
    notes = [*caveats.on_usage(fleet), *caveats.on_few_failures(fleet, modelled), *_on_rare_parts(expectations)]
    notes += caveats.on_life_models(fleet, modelled)
    notes += on_missing_counts(fleet, modelled)
    notes += _on_late_routines(expectations)
    if "failure" in policies:
        notes += caveats.on_dropped_habits(fleet, modelled)
    return [*notes, *_on_seasons(expectations), *_on_recent_rates(expectations), *on_price_trend(fleet)]


def _names(expectations: Sequence[Expectation]) -> list[str]:
    return list(dict.fromkeys(expectation.case.history.component.name for expectation in expectations))


def _note(code: str, sentence: str, expectations: Sequence[Expectation]) -> list[Note]:
    """`sentence` has {} for the components' names."""
    names = _names(expectations)
    if not names:
        return []
    return [Note(code, sentence.format(phrases.listing(names)), subject=names[0] if len(names) == 1 else None)]


def _on_rare_parts(expectations: Sequence[Expectation]) -> list[Note]:
    sentence = (
        f"At most {RARE} replacements after a known distance for {{}}. "
        "No wear-out is allowed for there, so a fleet that is still young may need far more."
    )
    return _note("few-failures", sentence, [expectation for expectation in expectations if not expectation.question])


def _on_late_routines(expectations: Sequence[Expectation]) -> list[Note]:
    late = [expectation for expectation in expectations if expectation.question and expectation.question.by_habit]
    sentence = (
        "Routine work is overdue or not yet logged for {}. It is taken to be done now, and then as regularly as before."
    )
    return _note("late-routine", sentence, late)


def _on_seasons(expectations: Sequence[Expectation]) -> list[Note]:
    """One note for the components that peak in the same months."""
    by_peak: dict[str, list[Expectation]] = {}
    for expectation in expectations:
        season = expectation.case.recent.demand_season
        if season is not NO_SEASON and season.peak[1] >= MARKED_SEASON and expectation.demand.mean.any():
            by_peak.setdefault(season.peak[0], []).append(expectation)
    notes = []
    for months, seasonal in by_peak.items():
        factors = [expectation.case.recent.demand_season.peak[1] for expectation in seasonal]
        times = " to ".join(dict.fromkeys(f"{factor:.1f}" for factor in (min(factors), max(factors))))
        sentence = f"The busy season for {{}} is {months}, at {times} times the year's average. That is allowed for."
        notes += _note("season", sentence, seasonal)
    return notes


def _on_recent_rates(expectations: Sequence[Expectation]) -> list[Note]:
    leaning = [expectation for expectation in expectations if expectation.case.recent.rate_did_better]
    sentence = "The recent rate forecast the past better than the lives did, so the forecast leans toward it for {}."
    return _note("recent-rate", sentence, leaning)
