"""The draws of a shape, against Bayes' rule worked out on a grid."""

import numpy as np
import pytest
from scipy import special, stats

from fleetrel.analysis.fleet import life_models
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.planning.lifemodel.model import LOG_SHAPE
from fleetrel.planning.lifemodel.shapes import heeding_the_fleet
from fleetrel.records.kinds import FAILURE
from tests.synthetic import END, Synthetic


def exact_log_shapes(lives, shares):
    """Quantiles under the documented priors. The first lives' scale is integrated out in closed form."""
    log_shape, later = np.linspace(-1.5, 3, 200), np.linspace(-1.5, 1.5, 61)
    failed = lives.ending == FAILURE
    powers = np.exp(log_shape)[:, None, None] * (np.log(lives.life) - later[:, None] * (lives.order > 1))
    joint = powers[..., failed].sum(axis=-1) - failed.sum() * special.logsumexp(powers, axis=-1)
    marginal = special.logsumexp(joint + stats.norm.logpdf(later, 0, 0.3), axis=1) + (failed.sum() - 1) * log_shape
    chance = special.softmax(marginal + stats.norm.logpdf(log_shape, np.log(1.5), 0.75))
    return np.interp(shares, chance.cumsum() - chance / 2, log_shape)


def test_a_shape_from_few_failures_may_well_be_much_flatter(tmp_path):
    synthetic = Synthetic(tmp_path, 8)
    for letter in "abcdef":
        synthetic.part(f"part {letter}", synthetic.weibull(1.6, 120_000))
    fleet = load_fleet(synthetic.database, as_of=END)
    histories, ranks, errors = fleet.all_histories(), np.array([1, 32, 62]), []
    for history, learned in zip(histories, life_models.learned(fleet, histories), strict=True):
        (draws,) = heeding_the_fleet([learned.life_model])
        exact = exact_log_shapes(history.lives.take(history.lives.usable), (ranks + 0.5) / 64)
        errors.append(np.sort(draws.terms[:, LOG_SHAPE])[ranks] - exact)
    assert np.mean(errors, axis=0) == pytest.approx([0, 0, 0], abs=0.03)
