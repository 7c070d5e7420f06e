"""Fitting one law to one sample."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError, NotEnoughData
from fleetrel.common.messages import Input, Message
from fleetrel.common.notes import Note
from fleetrel.life import laws
from fleetrel.life.likelihood import Maximum, maximise
from fleetrel.life.moments import by_moments
from fleetrel.life.paper import by_rank
from fleetrel.life.result import Fit
from fleetrel.life.sample import Sample, make_sample

METHODS = ("mle", "moments", "rank")
FEW_FAILURES = 10
ADVICE = Message(
    "Use a constant rate (", Input("law", "exponential"), ") or give a known Weibull shape (", Input("shape"), ")."
)


def fit(
    life: ArrayLike,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    law: str = "weibull",
    *,
    count: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    method: str = "mle",
    shape: float | None = None,
    unbias: bool = False,
) -> Fit:
    """Fit a law to lives.

    `failed` is 0 for a survivor, `entry` the age at which a part came under observation, and `count` the number of
    parts in a row. With `upper`, a part failed between `life` and `upper`, or survived where `upper` is None.
    `shape` fixes the Weibull shape; `unbias` corrects its small-sample bias. Raises `NotEnoughData` with the reason
    when no such law can be fitted.
    """
    return fit_sample(make_sample(life, failed, entry, count, upper), law, method, shape, unbias)


def check_options(law: str | None, method: str, shape: float | None, unbias: bool) -> None:
    if method not in METHODS:
        raise FleetrelError(f'There is no method "{method}". Choose from: {", ".join(METHODS)}.')
    weibull = law is None or laws.law_named(law) is laws.Weibull
    if (shape is not None or unbias) and (not weibull or method != "mle"):
        raise FleetrelError("A given or corrected shape goes with the Weibull law and the mle method only.")
    if shape is not None and (unbias or not 0.1 <= shape <= 100):
        raise FleetrelError("A given shape must lie from 0.1 to 100, and needs no correction.")


def fit_sample(
    sample: Sample, law: str = "weibull", method: str = "mle", shape: float | None = None, unbias: bool = False
) -> Fit:
    check_options(law, method, shape, unbias)
    kind = laws.law_named(law)
    estimated = 1 if shape else len(laws.parameter_names(kind))
    if not len(sample):
        raise NotEnoughData("There are no lives to fit.")
    if shape and not sample.failures:
        return _without_failures(sample, shape)
    _check_enough(sample, kind, estimated)
    warnings: list[Note] = []
    best: Maximum | None = None
    try:
        if method == "mle":
            best = maximise(sample, kind, shape)
            fitted = best.space.law(best.point)
        else:
            fitted = (by_moments if method == "moments" else by_rank)(sample, kind)
    except NotEnoughData as reason:
        raise NotEnoughData(f"The {kind.name} law cannot be fitted: {reason}.") from None
    if unbias:
        fitted = _unbiased(sample, fitted)
        sentence = "The shape is corrected for small-sample bias; the bounds are the likelihood's own."
        warnings.append(Note("unbiased", sentence))
    return _result(sample, fitted, method, estimated, best, warnings, at_maximum=best is not None and not unbias)


def _no_shape(sentence: str) -> NotEnoughData:
    return NotEnoughData(Note("no-shape", sentence, ADVICE))


def _check_enough(sample: Sample, kind: type[laws.Law], estimated: int) -> None:
    if not sample.failures:
        raise NotEnoughData(
            f"No failure among {phrases.count(sample.lives, 'life', 'lives')}, so no law can be fitted."
        )
    if estimated == 1:
        return
    # If one age lies inside every row's range, the likelihood only grows as the law narrows onto it.
    first = sample.upper.min()
    if first >= sample.life.max() * (1 - 1e-9):
        if sample.failures > 1 and not sample.grouped:
            raise _no_shape(f"The failures have no spread: all are at {phrases.about(first, 6)}.")
        raise _no_shape("There is no finite shape: no part outlived the first failure.")
    if sample.failures < estimated:
        raise _no_shape(f"The {kind.name} law needs at least {estimated} failures.")


def _without_failures(sample: Sample, shape: float) -> Fit:
    """Weibayes: suppose that the first failure is about to happen. The scale is then a 63% lower bound."""
    longest = sample.life.max()
    exposure = sample.count @ ((sample.life / longest) ** shape - (sample.entry / longest) ** shape)
    warning = "No failure yet: the figures suppose that one is imminent, so they are lower bounds (63% confidence)."
    law = laws.Weibull(shape, float(longest * exposure ** (1 / shape)))
    return _result(sample, law, "mle", 1, None, [Note("weibayes", warning)], at_maximum=False)


def _unbiased(sample: Sample, law: laws.Law) -> laws.Law:
    """Ross's factors: (n - 2)/(n - 0.68) for a complete sample, and one for r failures among n."""
    n, r = sample.lives, sample.failures
    if r < 3:
        raise NotEnoughData("The small-sample correction needs at least 3 failures.")
    factor = (n - 2) / (n - 0.68) if r == n else 1 / (1 + 1.37 / (r - 1.92) * math.sqrt(n / r))
    best = maximise(sample, laws.Weibull, law.parameters["shape"] * factor)
    return best.space.law(best.point)


def _result(
    sample: Sample,
    law: laws.Law,
    method: str,
    estimated: int,
    best: Maximum | None,
    warnings: list[Note],
    at_maximum: bool,
) -> Fit:
    with np.errstate(all="ignore"):
        value = best.log_likelihood if best and at_maximum else float(sample.log_likelihood(law))
        mean, b10 = float(law.mean_life()), float(law.age_at(math.log(0.9)))
    # Many early failures among far more survivors do fix a law, though its mean then lies beyond all meaning.
    farthest_mean = 1e6 * sample.lives if sample.failures < FEW_FAILURES else 1e150
    if not (0 < mean < farthest_mean * float(sample.middle.max()) and math.isfinite(b10)):
        raise _no_shape(f"The {law.name} law cannot be fitted: it gives no believable mean life.")
    n, k, defined = sample.lives, estimated, math.isfinite(value)
    return Fit(
        law=law.name,
        method=method,
        parameters={name: float(x) for name, x in law.parameters.items()},
        standard_errors=best.space.standard_errors(law, best.covariance) if best else {},
        lives=n,
        failures=sample.failures,
        log_likelihood=float(value) if defined else None,
        aicc=float(2 * k * n / (n - k - 1) - 2 * value) if defined and n > k + 1 else None,
        mean_life=mean,
        b10=max(b10, 0.0),
        warnings=(*warnings, *_doubts(sample, law, mean)),
        _law=law,
        _sample=sample,
        _estimated=estimated,
        _maximum=best,
    )


def _doubts(sample: Sample, law: laws.Law, mean: float) -> Iterator[Note]:
    if 0 < sample.failures < FEW_FAILURES:
        yield Note("few-failures", f"Only {phrases.count(sample.failures, 'failure')}: treat the figures as rough.")
    if mean > 2 * sample.middle.max():
        sentence = "The mean life lies far beyond the oldest part seen, so it rests on the law, not on the data."
        yield Note("mean-beyond-data", sentence)
    if isinstance(law, laws.Weibull3) and law.shift < 0:
        sentence = "The shift is negative, which gives probability to negative lives. Do not plan on this law."
        yield Note("negative-lives", sentence)
    if isinstance(law, laws.Normal) and law.mean < 2.33 * law.sd:
        share = phrases.percent(float(law.unreliability(0.0)))
        sentence = f"This normal law gives {share} of the parts a negative life. Prefer the truncated normal."
        yield Note("negative-lives", sentence)
