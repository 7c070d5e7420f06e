"""The renewal grid's arithmetic, on both sides of the size at which it changes from matrices to transforms."""

import numpy as np
import pytest
from pytest import approx

from fleetrel.planning.lifemodel.renewal import SHORT, Grid, expected_replacements, read


@pytest.mark.parametrize("steps", [SHORT, SHORT + 1])
def test_a_product_of_spectra_is_a_convolution(steps):
    grid, (a, b) = Grid(1.0, steps), np.random.default_rng(1).random((2, steps + 1))
    assert grid.back(grid.forward(a) * grid.forward(b)) == approx(np.convolve(a, b)[: steps + 1], abs=1e-7)


@pytest.mark.parametrize("steps", [SHORT, SHORT + 1])
def test_the_renewal_function_of_two_exponential_stages(steps):
    grid = Grid(6.0, steps)
    ended = 1 - np.exp(-grid.x) * (1 + grid.x)
    exact = grid.x / 2 - (1 - np.exp(-2 * grid.x)) / 4
    assert expected_replacements(grid, ended[None]) == approx(exact, abs=1e-3)


def test_a_function_is_read_between_its_points_and_at_its_steady_rate_beyond_them():
    functions = np.array([[0.0, 1, 2, 3, 4], [0, 0, 1, 4, 5]])
    # The second rises by 4 over the last half of its grid, so by 4 more in another half.
    assert read(functions, np.array([0, 1, 1, 1]), np.array([0.3, 0.625, 1, 1.5])) == approx([1.2, 2.5, 5, 9])
