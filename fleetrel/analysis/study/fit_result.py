"""What a study is asked for, and what it finds."""

from dataclasses import dataclass, field
from datetime import date

from fleetrel.analysis.study.comparison import Comparison
from fleetrel.analysis.study.life_groups import LifeGroup
from fleetrel.life.checks.arbiters import SIGNIFICANCE, Arbiters
from fleetrel.life.checks.bootstrap import Bootstrap
from fleetrel.life.checks.outliers import Criterion
from fleetrel.life.classes import AgeClass
from fleetrel.life.describe import Description
from fleetrel.life.indicators import AtAge, GammaLife
from fleetrel.life.result import LEVEL, Estimate, Fit
from fleetrel.life.sample import Sample
from fleetrel.life.two_kinds import TwoKinds


@dataclass(frozen=True)
class StudyOptions:
    """How to study a sample. `bootstrap` and `compare` (by group) are the slow steps; no estimate depends on them."""

    method: str = "mle"
    shape: float | None = None
    unbias: bool = False
    drop_outliers: bool = False
    level: float = LEVEL
    ages: tuple[float, ...] = ()  # at which to give R, f, h and the remaining life; by default, round ones
    survive: tuple[float, ...] = ()  # the percentages of the gamma-percent lives
    classes: str = "sturges"
    repair_times: bool = False
    bootstrap: bool = True
    compare: bool = True


@dataclass(frozen=True)
class LawRow:
    """One law's fit and its tests, or the reason why it has none."""

    law: str
    parameters: dict[str, float] | None = None
    mean_life: float | None = None
    b10: float | None = None
    log_likelihood: float | None = None
    aicc: float | None = None
    arbiters: Arbiters = field(default_factory=Arbiters)
    bootstrap_p: float | None = None
    reason: str | None = None
    _fit: Fit | None = field(default=None, repr=False, compare=False)

    @property
    def stands(self) -> bool | None:
        """The arbiters' verdict; where they abstain, the bootstrap's."""
        if self.arbiters.stands is not None or self.bootstrap_p is None:
            return self.arbiters.stands
        return self.bootstrap_p >= SIGNIFICANCE


@dataclass(frozen=True)
class Outlier:
    life: float
    failed: bool
    vehicle: str | None
    dropped: bool


@dataclass(frozen=True)
class SurvivalPoint:
    age: float
    at_risk: float
    failures: float
    reliability: float
    low: float | None
    high: float | None


@dataclass(frozen=True, kw_only=True)
class Study:
    """The whole selection as one sample. `law` is None when nothing has failed."""

    name: str  # of the component or the file
    component: str | None
    order: int | None
    and_later: bool
    repair_times: bool
    unit: str | None
    as_of: date | None
    verdict: str
    law: str | None = None
    method: str
    parameters: dict[str, float] | None = None
    lives: int
    failures: int
    mean_life: float | None = None
    b10: float | None = None
    level: float
    bounds: dict[str, Estimate] = field(default_factory=dict)  # on each parameter, mean_life and b10
    standard_errors: dict[str, float] = field(default_factory=dict)
    classical_mean: Estimate | None = None
    mean_life_at_least: float | None = None  # one-sided, when nothing has failed
    pattern: str | None = None  # "early", "random" or "wear-out"
    weibull_shape: Estimate | None = None
    two_kinds: TwoKinds | None = None  # a mixture that fits clearly better than any one law
    law_fits: bool | None = None
    widest_gap: float | None = None  # between the law's R and Kaplan-Meier's, where enough parts were watched
    fit_verdict: str | None = None
    choice_verdict: str | None = None  # why the automatic choice passed over the law that ranks first
    bootstrap: Bootstrap | None = None
    first_guess: str | None = None
    arbiters_choice: str | None = None
    laws: tuple[LawRow, ...] = ()
    description: Description
    classes: tuple[AgeClass, ...] = ()
    survival: tuple[SurvivalPoint, ...] = ()  # Kaplan-Meier's steps; an even selection where there are very many
    outlier_verdict: str | None = None
    outlier_criteria: tuple[Criterion, ...] = ()
    outliers: tuple[Outlier, ...] = ()
    at_ages: tuple[AtAge, ...] = ()
    gamma_lives: tuple[GammaLife, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    groups: tuple[LifeGroup, ...] = ()  # the life model that plans and forecasts use
    warnings: tuple[str, ...] = ()
    _sample: Sample = field(repr=False, compare=False)
    _fit: Fit | None = field(default=None, repr=False, compare=False)
