"""A sample's moments."""

from dataclasses import dataclass

from fleetrel.life.sample import Sample


@dataclass(frozen=True)
class Description:
    """The moments describe the failures alone, with a class standing at its midpoint."""

    lives: int
    failures: int
    late_entries: int
    exposure: float
    minimum: float | None = None
    maximum: float | None = None
    mean: float | None = None
    sd: float | None = None
    variation: float | None = None
    skewness: float | None = None
    excess_kurtosis: float | None = None


def describe(sample: Sample) -> Description:
    counts = (sample.lives, sample.failures, round(float(sample.count @ (sample.entry > 0))), sample.exposure)
    if not sample.failures:
        return Description(*counts)
    ages, weight, n = sample.middle[sample.failed], sample.count[sample.failed], sample.failures
    low, high, mean = float(ages.min()), float(ages.max()), float(weight @ ages / n)
    if low == high:
        return Description(*counts, low, high, low, *((0.0, 0.0) if n > 1 else ()))
    variation = float((weight @ (ages / mean - 1) ** 2 / (n - 1)) ** 0.5)
    z = (ages / mean - 1) / variation
    skewness, kurtosis = float(weight @ z**3 / n), float(weight @ z**4 / n - 3)
    return Description(*counts, low, high, mean, variation * mean, variation, skewness, kurtosis)


def first_guess(variation: float) -> str:
    """The law that custom tries first."""
    return "normal" if variation <= 0.35 else "weibull" if variation <= 0.8 else "exponential"
