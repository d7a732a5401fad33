"""This module defines the tests of one sample covariance matrix S, such as Mauchly's test of sphericity.

A new test is an entry in the catalogue, with its moments and its statistic. A statistic is computed from lower
triangular factors T of S = TT′, stacked on the last axis, so that one function serves both data and simulation. See
docs/methods/mellin.md.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from tablegen.distributions.criteria.criterion import Approximation, Criterion
from tablegen.distributions.criteria.designs import Design, MatrixDesign
from tablegen.distributions.criteria.procedure import Procedure, ScoredStudies
from tablegen.distributions.criteria.scales import Likelihood, Scale
from tablegen.distributions.engines.choice import Route
from tablegen.distributions.engines.declared import MELLIN
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.studies import Samples
from tablegen.distributions.null.likelihood_ratios import GammaQuotient, HalfChiSquare
from tablegen.distributions.null.score_distribution import ScoreDistribution, Shifted
from tablegen.errors import InputError
from tablegen.linear_model.observed import Observed, scaled_condition
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, TINY, Array
from tablegen.numerics.stacks import bartlett, cholesky, gram, log_determinant, square_sum

_DATA_ROUNDING = 4
"""This safety factor enters the bound on the rounding error of log |S|, for a sample covariance matrix S.

The bound is this factor × p × the data's relative rounding error × the condition number of S's triangular factor.
"""


def log_generalized_variance(design: MatrixDesign, factor: Array) -> Array:
    """Return log |S| for each sample covariance matrix S = TT′, given the triangular matrices T in `factor`."""
    return 2 * np.log(np.abs(np.einsum("iin->in", factor))).sum(axis=0)


def misfit_of_sphericity(design: MatrixDesign, factor: Array) -> Array:
    """Return −log W for Mauchly's W = |S|/(tr S/p)ᵖ."""
    return design.p * np.log(square_sum(factor) / design.p) - log_generalized_variance(design, factor)


def misfit_of_independence(design: MatrixDesign, factor: Array) -> Array:
    """Return −log W for the test that sets of variables are independent.

    W = |S|/∏|Sᵢᵢ|, where Sᵢᵢ is the sample covariance matrix of set i.
    """
    ends = itertools.pairwise(itertools.accumulate(design.sets, initial=0))
    of_sets = np.sum([log_determinant(gram(factor[start:end, :end])) for start, end in ends], axis=0)
    return of_sets - log_generalized_variance(design, factor)


def misfit_of_compound_symmetry(design: MatrixDesign, factor: Array) -> Array:
    """Return −log W for W = |S|/|S₀|, where S₀ has the mean variance and the mean covariance of S."""
    p, means = design.p, factor.mean(axis=0, keepdims=True)
    along, across = p * square_sum(means), square_sum(factor - means) / (p - 1)  # the two eigenvalues of S₀
    return np.log(along) + (p - 1) * np.log(across) - log_generalized_variance(design, factor)


def misfit_of_identity(design: MatrixDesign, factor: Array) -> Array:
    """Return tr S − log |S| − p, which measures how far the sample covariance matrix S is from the identity."""
    return square_sum(factor) - log_generalized_variance(design, factor) - design.p


def determinant_ratio(design: MatrixDesign) -> Scale:
    """Return the map between a ratio W of determinants, such as Mauchly's, and its score, log(−(df/2) log W).

    The likelihood ratio is W^(df/2).
    """
    return Likelihood(Decimal(0), Decimal(design.df / 2))


@dataclass(frozen=True, eq=False, repr=False)
class MatrixCriterion(Criterion):
    """This kind of criterion tests a hypothesis about one covariance matrix."""

    distribution: Callable[[MatrixDesign, Sequence[float]], ScoreDistribution]
    """This function gives the distribution of the score, a monotone function of the test statistic.

    Its arguments are the design and those eigenvalues of ΣΣ₀⁻¹ that are not 1.
    """
    misfit_or_score: Callable[[MatrixDesign, Array], Array]
    """This function measures how far a sample covariance matrix S = TT′ is from the hypothesis, given T.

    It returns −2 log(likelihood ratio)/df if `is_likelihood_ratio` is true, and otherwise the score, such as log |S|.
    """
    scale: Callable[[MatrixDesign], Scale] = determinant_ratio
    _: KW_ONLY
    source: str
    """This is the key, in the bibliography, of the work that derived the test statistic's moments."""
    hypothesis: str
    """This phrase names what is tested, as in "the departure from sphericity"."""
    is_likelihood_ratio: bool = True
    """This is true if the criterion is a likelihood ratio, such as Mauchly's W, and false for one such as |S|."""
    compares_with_matrix: bool = False
    """This is true if the hypothesis is that Σ is a stated Σ₀. The power is then exact."""
    takes_eigenvalues: bool = False
    """This is true if the power depends on Σ through its eigenvalues alone."""
    has_sets: bool = False

    design = "matrix"

    @property
    def approximations(self) -> Mapping[str, Approximation]:
        return {"chi-square": Approximation("Bartlett's χ² approximation")} if self.is_likelihood_ratio else {}

    def procedure(self, design: Design) -> Procedure:
        assert isinstance(design, MatrixDesign)
        return _MatrixProcedure(self, design)

    def _from_data(self, design: MatrixDesign, data: Observed) -> Estimate:
        """Return −2 log(likelihood ratio)/df for the observed covariance matrix, with bounds for rounding error.

        For a criterion that is not a likelihood ratio, return its score, such as log |S|.
        """
        if data.singular or not data.factors:
            raise InputError(data.singular or f"{self.name} needs the matrix E")
        rows, condition = data.factors[1], scaled_condition(data.factors[1])
        if self.compares_with_matrix:
            lower = np.linalg.cholesky(np.array(design.null_matrix))
            rows = np.linalg.solve(lower, rows.T).T * (data.unit / math.sqrt(design.df))
            condition *= scaled_condition(lower.T) ** 2
        value = self.misfit_or_score(design, np.asarray(np.linalg.qr(rows, mode="r")).T[..., None]).item()
        return Estimate.around(value, _DATA_ROUNDING * condition * data.noise * (design.p + abs(value)))

    def statistics(self, design: Design, data: Observed) -> list[Estimate]:
        assert isinstance(design, MatrixDesign)
        found, scale, half_df = self._from_data(design, data), self.scale(design), Decimal(design.df / 2)
        if self.is_likelihood_ratio:
            return [found.mapped(lambda misfit: scale.statistic((half_df * max(misfit, Decimal(0))).ln()))]
        return [found.mapped(scale.statistic)]

    def further_items(self, design: Design, data: Observed) -> dict[str, Estimate]:
        assert isinstance(design, MatrixDesign)
        null = self.distribution(design, ())
        if not isinstance(null, GammaQuotient) or null.bartlett_factor <= 0:
            return {}
        multiple = Decimal(design.df * null.bartlett_factor)
        chi_square = self._from_data(design, data).mapped(lambda misfit: multiple * max(misfit, Decimal(0)))
        error = float(chi_square.error) + 4 * design.p * EPS * float(chi_square.value)
        return {
            "chi-square": Estimate.around(float(chi_square.value), error),
            "df1": Estimate.exactly(round(2 * null.shape)),
        }


class _MatrixProcedure(ScoredStudies):
    def __init__(self, criterion: MatrixCriterion, design: MatrixDesign) -> None:
        super().__init__(Route(MELLIN.name, partial(criterion.distribution, design, ())), criterion.scale(design))
        self._criterion, self._design, self.matrix_order = criterion, design, design.p

    def _normal_routes(self, alternative: Alternative) -> Iterable[Route]:
        if not alternative:
            return super()._normal_routes(alternative)
        return [Route(MELLIN.name, partial(self._criterion.distribution, self._design, alternative.ratios))]

    def approximate_distribution(self, name: str) -> ScoreDistribution:
        null = self.exact_distribution
        assert isinstance(null, GammaQuotient)
        if null.bartlett_factor <= 0:
            raise InputError("this χ² approximation fails for so small a sample; use method: exact")
        return Shifted(HalfChiSquare(2 * null.shape), -math.log(null.bartlett_factor))

    def _scores(self, factor: Array) -> Array:
        """Return the score, a monotone function of the test statistic, for each simulated sums-of-squares matrix.

        `factor` holds the lower triangular (Cholesky) factors of those matrices.
        """
        design = self._design
        values = self._criterion.misfit_or_score(design, factor / math.sqrt(design.df))
        return np.log(np.maximum(design.df / 2 * values, TINY)) if self._criterion.is_likelihood_ratio else values

    def scores_of_studies(self, samples: Samples) -> Array:
        lower = cholesky(samples.scatters[0].copy())
        return self._scores(lower * np.tri(len(lower))[..., None])

    def draw_normal_scores(self, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
        spreads = np.sqrt(alternative.all_ratios(self._design.p))[:, None, None]
        return self._scores(spreads * bartlett(rng, self._design.p, self._design.df, count))
