import numpy as np
import pytest
from scipy import optimize, stats

from cvmnet import InputError
from cvmnet.structure import fit_poisson, fit_weibull

K = np.arange(400)


def test_poisson_law_and_distance():
    fit = fit_poisson([1, 0, 1])
    np.testing.assert_allclose(fit(K[:20]), stats.poisson.pmf(K[:20], 1))
    assert fit.distance == pytest.approx(1 - fit(0) - fit(2))
    assert fit_poisson([7]).distance == 0


def test_paper_fit_is_least_squares_on_the_density():
    share = stats.poisson.pmf(K[:25], 4)
    expected, _ = optimize.curve_fit(
        lambda k, shape: stats.weibull_min.pdf(k, shape, scale=5), K[:25], share, p0=2
    )
    fit = fit_weibull(1000 * share)
    assert (fit.shape, fit.scale) == pytest.approx((expected[0], 5), rel=1e-4)
    assert fit(0) == 0


@pytest.mark.parametrize(("shape", "scale"), [(0.7, 3), (1.5, 5), (4, 30)])
def test_likelihood_recovers_the_law(shape, scale):
    mass = -np.diff(stats.weibull_min.sf(K, shape, scale=scale))
    free = fit_weibull(mass, method="likelihood", scale_factor=None)
    fixed = fit_weibull(mass, method="likelihood", scale_factor=scale / (K[:-1] @ mass))
    for fit in (free, fixed):
        assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
        assert fit.distance < 1e-4


def test_a_far_hub_broadens_the_fit():
    histogram = np.zeros(50_000)
    histogram[:20] = 1e5 * stats.poisson.pmf(K[:20], 4)
    narrow = fit_weibull(histogram, method="likelihood")
    histogram[-1] = 1
    assert 0.5 < fit_weibull(histogram, method="likelihood").shape < narrow.shape


@pytest.mark.parametrize("histogram", [[], [0, 0], [1, -1, 3], [[1, 2]], [1, np.nan], [0, 0, 9]])
def test_unusable_histograms_are_refused(histogram):
    with pytest.raises(InputError):
        fit_weibull(histogram)
