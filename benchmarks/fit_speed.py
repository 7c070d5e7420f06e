"""A censored fit with standard errors, against the fastest other library that has the law.

The peers come with the extra `bench`. They pin an older pandas, so give them an environment of their own.
"""

import time
import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy import stats

from fleetrel.life import fit

SIZES = (200, 20_000)
LAWS = ("weibull", "lognormal", "normal", "gamma")
AGREEMENT = 1e-3


def target(law, size):
    return 5 if law != "weibull" else 10 if size == SIZES[0] else 20


def draw(law, size):
    """Lives near 100, of which about 40% are cut short."""
    random = np.random.default_rng(size)
    life = {
        "weibull": lambda: 110 * random.weibull(2.2, size),
        "lognormal": lambda: random.lognormal(4.5, 0.5, size),
        "normal": lambda: np.abs(random.normal(100, 25, size)),
        "gamma": lambda: random.gamma(4, 25, size),
    }[law]()
    end = random.uniform(1, 250, size)
    return np.minimum(life, end), life <= end


# Each fitter returns the parameters in fleetrel's order.
def ours(law, life, failed):
    result = fit(life, failed, law=law)
    assert result.standard_errors
    return list(result.parameters.values())


def with_scipy(law, life, failed):
    data = stats.CensoredData.right_censored(life, ~failed)
    if law == "normal":
        return stats.norm.fit(data)
    kind = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}[law]
    shape, _, scale = kind.fit(data, floc=0)
    return (np.log(scale), shape) if law == "lognormal" else (shape, scale)


def with_relife(law, life, failed):
    from relife import lifetime_models

    shape, rate = getattr(lifetime_models, law.capitalize())().fit(life, event=failed).get_params()
    return shape, 1 / rate


def with_surpyval(law, life, failed):
    import surpyval

    first, second = getattr(surpyval, law.capitalize().replace("Lognormal", "LogNormal")).fit(life, c=1 - failed).params
    return {"weibull": (second, first), "gamma": (first, 1 / second)}.get(law, (first, second))


def with_reliability(law, life, failed):
    from reliability import Fitters

    fitter = getattr(Fitters, f"Fit_{law.capitalize()}_2P")
    found = fitter(life[failed], life[~failed], show_probability_plot=False, print_results=False)
    return (found.beta, found.alpha) if law in ("weibull", "gamma") else (found.mu, found.sigma)


def with_lifelines(law, life, failed):
    import lifelines

    if law == "weibull":
        found = lifelines.WeibullFitter().fit(life, failed)
        return found.rho_, found.lambda_
    found = lifelines.LogNormalFitter().fit(life, failed)
    return found.mu_, found.sigma_


PEERS = {
    "scipy": (with_scipy, LAWS),
    "relife": (with_relife, ("weibull", "gamma")),
    "surpyval": (with_surpyval, LAWS),
    "reliability": (with_reliability, LAWS),
    "lifelines": (with_lifelines, ("weibull", "lognormal")),
}


def timed(work, seconds=0.7):
    """The answer, and the shortest of at least three runs after one to warm up.

    A run counts its processor time where that is less, since a busy machine interrupts long runs more than short ones.
    """
    answer, times = work(), []
    while len(times) < 3 or sum(times) < seconds:
        clock, processor = time.perf_counter(), time.process_time()
        work()
        clock, processor = time.perf_counter() - clock, time.process_time() - processor
        times.append(min(clock, processor or clock))
    return answer, min(times)


def main():
    warnings.simplefilter("ignore")
    peers = {name: peer for name, peer in PEERS.items() if find_spec(name)}
    if missing := [name for name in PEERS if name not in peers]:
        print(f"Not installed, so the ratios flatter fleetrel: {', '.join(missing)}.")
    print(f"{'law':10}{'lives':>7}{'ours, ms':>10}  {'fastest peer':13}{'ms':>8}{'ratio':>7}{'target':>7}{'gap':>7}")
    met = not missing
    for law in LAWS:
        for size in SIZES:
            data = (law, *draw(law, size))
            answer, own = timed(partial(ours, *data))
            found = {name: timed(partial(work, *data)) for name, (work, laws) in peers.items() if law in laws}
            name = min(found, key=lambda peer: found[peer][1])
            ratio, gap = found[name][1] / own, np.abs(np.divide(found[name][0], answer) - 1).max()
            good = ratio >= target(law, size) and gap < AGREEMENT
            met &= good
            print(
                f"{law:10}{size:7,}{own * 1e3:10.3f}  {name:13}{found[name][1] * 1e3:8.1f}{ratio:7.1f}"
                f"{target(law, size):7}{gap:7.0e}{'' if good else '  MISSED'}"
            )
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
