"""How often the 90% bounds on the Weibull shape and on B10 hold the truth, with half of the lives censored."""

import numpy as np

from fleetrel.life import fit

SHAPE, SCALE, RUNS = 2.0, 100_000.0, 4000
B10 = SCALE * (-np.log(0.9)) ** (1 / SHAPE)
LOWEST, HIGHEST = 0.87, 0.94


def draw(random, failures, scheme):
    """Twice `failures` lives. At random ages, half of them fail on average; otherwise exactly half."""
    life = SCALE * random.weibull(SHAPE, 2 * failures)
    end = SCALE * random.weibull(SHAPE, 2 * failures) if scheme == "at random ages" else np.sort(life)[failures - 1]
    return np.minimum(life, end), life <= end


def coverage(failures, scheme, runs=RUNS):
    random, held = np.random.default_rng(failures), []
    while len(held) < runs:
        life, failed = draw(random, failures, scheme)
        if failed.sum() >= 3:
            result = fit(life, failed)
            shape, b10 = result.parameter("shape"), result.gamma_life(90)
            held.append([shape.low <= SHAPE <= shape.high, b10.low <= B10 <= b10.high])
    return np.mean(held, axis=0)


def main():
    print(f"Coverage of 90% bounds in {RUNS:,} samples each; the target is {LOWEST:.0%} to {HIGHEST:.0%}.")
    print(f"{'censored':22}{'failures':>9}{'shape':>8}{'B10':>8}")
    met = True
    for scheme in ("at random ages", "at the last failure"):
        for failures in (10, 30, 100):
            shares = coverage(failures, scheme)
            inside = bool(((shares >= LOWEST) & (shares <= HIGHEST)).all())
            met &= inside
            print(f"{scheme:22}{failures:9}{shares[0]:8.1%}{shares[1]:8.1%}{'' if inside else '  MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
