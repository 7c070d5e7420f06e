"""Finding a bad batch or a new source of parts that nobody recorded, from the dates of fitting alone."""

from dataclasses import dataclass, replace

import numpy as np

from fleetrel.common.arrays import Floats, ratio, totals
from fleetrel.planning.lifemodel.candidates import FAILURES_FOR_EFFECTS, LEAST_EFFECT, Candidate
from fleetrel.planning.lifemodel.cohorts import BATCH, Batch
from fleetrel.planning.lifemodel.residuals import Residuals, surprise

# The gain in log evidence that a batch needs, beyond what the search for its dates explains. A recent change is taken
# on less, as the parts to come depend on it.
RECENT_CHANGE_MARGIN, BATCH_MARGIN = 2.0, 3.0
END_MARGIN = 6.0  # of a batch that ended, over one that goes on
_DATE_BANDS = 48


@dataclass(frozen=True)
class _Search:
    """The likeliest of all spans of dates, and the gain in log evidence that a span needs after such a search."""

    likeliest: Batch
    recent_from: float  # a change is recent if it still holds, and most of the log's parts were fitted before it
    recent_margin: float
    other_margin: float

    def margin(self, span: Batch) -> float:
        recent = np.isinf(span.end_day) and span.first_day >= self.recent_from
        return self.recent_margin if recent else self.other_margin


def with_batch(current: Candidate) -> Candidate | None:
    """Parts fitted between two dates, or since one, that last unlike the rest; None if there are none."""
    search = _search(current, current.residuals)
    if search is None:
        return None
    batch = search.likeliest
    tried = current.with_cohorts(replace(current.cohorts, batch=batch))
    # The fit without the batch had bent toward it. Its ends show more sharply against the other parts' own law.
    without = tried.fit.terms.copy()
    without[tried.cohorts.terms[BATCH]] = 0
    sharper = _search(tried, tried.residuals_at(without)) or search

    def lead(candidate: Candidate, span: Batch) -> float:
        return candidate.gain_on(current) - sharper.margin(span)

    if sharper.likeliest != batch:
        again = current.with_cohorts(replace(current.cohorts, batch=sharper.likeliest))
        if lead(again, sharper.likeliest) > lead(tried, batch):
            tried, batch = again, sharper.likeliest
    # The newest parts have had little time to fail, which easily passes for the batch's end. That needs its own proof.
    if np.isfinite(batch.end_day):
        unended = replace(batch, end_day=np.inf)
        going_on = current.with_cohorts(replace(current.cohorts, batch=unended))
        if lead(going_on, unended) > 0 and tried.gain_on(going_on) < END_MARGIN:
            tried, batch = going_on, unended
    large = abs(tried.fit.terms[tried.cohorts.terms[BATCH]][0]) > 3 * LEAST_EFFECT
    if not large or lead(tried, batch) <= 0:
        return None
    gain = tried.log_evidence_of_better_law - current.log_evidence_of_better_law
    return tried if gain > sharper.margin(batch) else None


def _search(current: Candidate, left: Residuals) -> _Search | None:
    """For the span of fitting dates whose failures differ most from the others'; None unless it passes the screen."""
    day, expected_of_life = current.log.fitted_day[current.log.lives.usable], left.expected
    if current.cohorts.vehicle_model.fixed is not None and current.cohorts.vehicle_model.levels > 1:
        # Shared terms leave part of the models' differences, and newer models would then pass for a newer batch.
        vehicle_model = current.log.vehicle_model[current.sample.lives.vehicle]
        expected_of_life = (
            expected_of_life * ratio(*left.by(vehicle_model, current.log.vehicle_models), 0.0)[vehicle_model]
        )
    dated = np.sort(day[np.isfinite(day)])
    if len(dated) < FAILURES_FOR_EFFECTS:
        return None
    # The oldest parts are never in it: their difference is that of all the parts since.
    first_days = np.unique(dated[np.arange(1, _DATE_BANDS) * len(dated) // _DATE_BANDS])
    band = np.searchsorted(first_days, np.where(np.isfinite(day), day, -np.inf), "right")
    seen, expected = (totals(band, values, len(first_days) + 1).cumsum() for values in (left.failed, expected_of_life))
    expected *= seen[-1] / expected[-1]
    first, end = np.triu_indices(len(seen), 1)
    seen_in, expected_in = seen[end] - seen[first], expected[end] - expected[first]
    gain = surprise(seen_in, expected_in) + surprise(seen[-1] - seen_in, np.maximum(expected[-1] - expected_in, 0))
    end_days = np.append(first_days, np.inf)[end]
    middle = float(np.median(dated))
    recent = np.isinf(end_days) & (first_days[first] >= middle)
    margins = RECENT_CHANGE_MARGIN + _won_by_search(gain[recent]), BATCH_MARGIN + _won_by_search(gain[~recent])
    gain -= np.where(recent, *margins)
    gain[np.abs(ratio(seen_in, expected_in, 1.0) - 1) < LEAST_EFFECT] = -np.inf
    gain[np.maximum(seen_in, expected_in) < FAILURES_FOR_EFFECTS] = -np.inf  # a few early failures can be bad luck
    best = int(gain.argmax())
    # The fit without the batch hides part of it, so the screen asks for somewhat less than the margin.
    likeliest = Batch(float(first_days[first[best]]), float(end_days[best]))
    return _Search(likeliest, middle, *margins) if gain[best] > -1.5 else None


def _won_by_search(gain: Floats) -> float:
    """By how much the best span's gain overstates the evidence for a batch, which is the mean over all spans."""
    return float(-np.log(np.exp(gain - gain.max()).mean())) if len(gain) else 0.0
