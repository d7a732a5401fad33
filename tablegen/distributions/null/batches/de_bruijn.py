"""Null distributions of Roy's largest root and of the traces, for many pairs (m, n) at once.

They come from de Bruijn's Pfaffian on one Gauss–Legendre rule. See docs/methods/batches.md.
"""

import math
from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from tablegen.distributions.null.batches.batch import Batch, LowerTails, PillaiBatch
from tablegen.distributions.null.extremes import LargestRoot
from tablegen.distributions.null.guesses import hotelling_guess
from tablegen.numerics.fourier import euler_sums
from tablegen.numerics.logs import EPS, OPERATIONS, Array
from tablegen.numerics.pfaffian import bordered, log_pfaffians
from tablegen.numerics.quadrature import gauss, sign_matrix

ROOT_NODES = ((28, 2), (40, 3))
"""The pairs (a, b) such that the integrals for the largest of s roots use a + b·s quadrature nodes.

The first pair is for the coarser computation, and the second for the finer one that checks it.
"""
TRACE_NODES, TRACE_TERMS = (112, 136), (38, 44)
"""The numbers of quadrature nodes and of Fourier terms for the null distribution of Pillai's or Hotelling's trace.

Each pair holds the number for a coarser computation, and that for a finer one.
"""
DAMPING = 12.0
"""The Laplace transform of a trace is inverted at x along the vertical line with real part DAMPING/x.

With the period 2x, the aliasing error of the Fourier series is under exp(−24).
"""
CUT = 1.3
"""The integrals for P(trace ≤ x) omit any root that alone adds more than this multiple of x to the trace.

That changes no probability below CUT·x.
"""


class _Nodes(NamedTuple):
    """A quadrature rule over one root θ, for each pair (m, n): the nodes, and the logarithms of θᵐ(1 − θ)ⁿ dθ."""

    theta: Array
    log_weights: Array


def _by_angle(m: Array, n: Array, last_angles: Array, count: int) -> _Nodes:
    """Return a Gauss–Legendre rule for one root θ = sin²φ, over the angles φ from 0 to each of `last_angles`."""
    nodes, weights = gauss(count)
    angles = last_angles[:, None] * nodes
    theta = np.sin(angles) ** 2
    log_rest = np.where(theta < 0.5, np.log1p(-theta), 2 * np.log(np.cos(angles)))
    logs = (m[:, None] + 0.5) * np.log(theta) + (n[:, None] + 0.5) * log_rest
    return _Nodes(theta, logs + np.log(2 * last_angles)[:, None] + np.log(weights))


def _orthonormal_basis(s: int, nodes: _Nodes) -> tuple[Array, Array, Array]:
    """Return quadrature weights times s orthonormal polynomials in the root θ, the basis of de Bruijn's Pfaffian.

    The array is shaped (pair (m, n), degree, node), and comes from Stieltjes' recurrence. Next come the logarithm
    of the factor by which their Pfaffian is too small, and that Pfaffian's rounding error.
    """
    peak = nodes.log_weights.max(axis=1)
    basis, norms = np.empty((s, *nodes.theta.shape)), np.empty((s, len(peak)))
    current = np.exp(nodes.log_weights - peak[:, None])
    for degree in range(s):
        norms[degree] = np.sqrt(np.einsum("cn,cn->c", current, current))
        last = np.divide(current, norms[degree, :, None], out=basis[degree])
        current = nodes.theta * last
        current -= np.einsum("cn,cn->c", current, last)[:, None] * last
        if degree:
            current -= norms[degree, :, None] * basis[degree - 1]
    logs = np.log(norms).cumsum(axis=0) + peak
    rounding = EPS * (OPERATIONS + 4 * np.abs(logs) + 4 * np.abs(peak)).sum(axis=0)
    return np.ascontiguousarray(basis.swapaxes(0, 1)), logs.sum(axis=0), rounding


def _skew_products(weighted: Array) -> Array:
    """Return the matrix ∬ sgn(y − x) fᵢ(x) fⱼ(y) dx dy for each of several sets of functions.

    `weighted` holds their values times the weights of a Gauss–Legendre rule, shaped (set, function, node).
    """
    count = weighted.shape[-1]
    return (weighted.reshape(-1, count) @ sign_matrix(count)).reshape(weighted.shape) @ weighted.swapaxes(1, 2)


class LargestRoots(Batch):
    """The null distributions of log λ, where λ is Roy's largest root, for many pairs (m, n) at once."""

    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        return self._guess_each(lambda params, *tail: LargestRoot(params).guess(*tail), probabilities, upper)

    def near(self, scores: Array, resolution: int) -> LowerTails:
        least, per_root = ROOT_NODES[resolution]
        log_total, total_error = self.selberg

        def lower_tails(cells: Array, scores: Array) -> tuple[Array, Array]:
            nodes = _by_angle(self.m[cells], self.n[cells], np.arctan(np.exp(scores / 2)), least + per_root * self.s)
            basis, log_scale, rounding = _orthonormal_basis(self.s, nodes)
            log_pfaffian = np.linalg.slogdet(bordered(_skew_products(basis), basis.sum(axis=2)))[1] / 2
            probability = np.exp(log_scale + log_pfaffian - log_total[cells])
            return probability, probability * (rounding + total_error[cells])

        return lower_tails


class _Traces(Batch):
    """The distributions of a sum over the roots, by a Fourier series for the inverse of its Laplace transform."""

    @abstractmethod
    def sums(self, scores: Array) -> Array:
        """Return the value of the trace that corresponds to each score, which is a log or a logit of the trace."""

    @abstractmethod
    def rule(self, cuts: Array, count: int) -> tuple[_Nodes, Array]:
        """Return a quadrature rule over the values of one root that add less than `cuts` to the trace.

        The second result is what the root adds to the trace at each node.
        """

    def error_factors(self, sums: Array) -> Array | float:
        """Return the factors by which Euler's summation may understate the error of P(trace ≤ x) at x = `sums`."""
        return 1.0

    def _transforms(self, x: Array, resolution: int) -> tuple[Array, Array]:
        """Return the Laplace transform E exp(−z·trace/x) at z = DAMPING + kπi, and the error of its logarithm.

        The transform has a row for each pair (m, n), and a column for each k = 0, 1, 2, ….
        """
        s, (nodes, terms) = self.s, self.rule(CUT * x, TRACE_NODES[resolution])
        terms = terms / x[:, None]
        basis, log_scale, rounding = _orthonormal_basis(s, _Nodes(nodes.theta, nodes.log_weights - DAMPING * terms))
        turn, wave, logs = np.exp(-1j * math.pi * terms), np.ones(terms.shape, complex), []
        parts = np.empty((len(x), 2 * s, terms.shape[1]))  # the real parts, and then the imaginary ones
        for _ in range(TRACE_TERMS[resolution]):
            np.multiply(basis, wave.real.copy()[:, None], out=parts[:, :s])
            np.multiply(basis, wave.imag.copy()[:, None], out=parts[:, s:])
            skew, totals = _skew_products(parts), parts @ np.ones(terms.shape[1])
            skew = skew[:, :s, :s] - skew[:, s:, s:] + 1j * (skew[:, :s, s:] + skew[:, s:, :s])
            logs.append(log_pfaffians(bordered(skew, totals[:, :s] + 1j * totals[:, s:])))
            wave *= turn
        return np.exp(np.array(logs) + log_scale - self.selberg[0]).T, rounding + self.selberg[1]

    def inverted_near(self, scores: Array, resolution: int) -> LowerTails:
        """Return a function that gives a trace's lower tail probabilities, by inverting its Laplace transform.

        It is accurate near `scores`, which holds a log or a logit of the trace for each pair (m, n).
        """
        placed = self.sums(scores)
        transforms, scale_error = self._transforms(placed, resolution)
        z = DAMPING + 1j * math.pi * np.arange(transforms.shape[1])
        transforms[:, 0] /= 2

        def lower_tails(cells: Array, scores: Array) -> tuple[Array, Array]:
            ratios = self.sums(scores) / placed[cells]
            terms = transforms[cells] * np.exp(ratios[:, None] * z) / z
            probability, error = euler_sums(terms.real)
            error *= self.error_factors(self.sums(scores))
            rounding = EPS * OPERATIONS * np.abs(terms).sum(axis=1) + np.abs(probability) * scale_error[cells]
            return probability, np.where(ratios < CUT, error + rounding + math.exp(-2 * DAMPING), np.inf)

        return lower_tails


class HotellingTraces(_Traces):
    """The null distributions of log Σλ, the logarithm of Hotelling's trace, for many pairs (m, n) at once."""

    def guesses(self, probabilities: Array, upper: Array) -> tuple[Array, Array]:
        return self._guess_each(hotelling_guess, probabilities, upper)

    def near(self, scores: Array, resolution: int) -> LowerTails:
        return self.inverted_near(scores, resolution)

    def sums(self, scores: Array) -> Array:
        return np.exp(scores)

    def rule(self, cuts: Array, count: int) -> tuple[_Nodes, Array]:
        """Return a quadrature rule for a root λ below `cuts`, and λ at each node.

        The rule is Gauss–Legendre in t, where λ = sinh²t, which suits a long upper tail.
        """
        (nodes, weights), ends = gauss(count), np.arcsinh(np.sqrt(cuts))[:, None]
        roots = np.sinh(ends * nodes) ** 2
        theta = roots / (1 + roots)
        logs = (self.m[:, None] + 0.5) * np.log(theta) - (self.n[:, None] + 1) * np.log1p(roots)
        return _Nodes(theta, logs + np.log(2 * ends * weights)), roots


class PillaiTraces(_Traces, PillaiBatch):
    """The null distributions of logit(Σθ/s), where Σθ is Pillai's trace, for many pairs (m, n) at once."""

    def near_small_traces(self, scores: Array, resolution: int) -> LowerTails:
        return self.inverted_near(scores, resolution)

    def sums(self, scores: Array) -> Array:
        return self.s / (1 + np.exp(-scores))

    def error_factors(self, sums: Array) -> Array:
        """Return the factors by which Euler's summation may understate its error at these values of Pillai's trace.

        The distribution is not smooth at whole numbers, and that part of the Fourier series does not alternate. At a
        relative distance d from one, its terms turn by πd each, so their remainder is 1/sin(πd/2) times as large.
        """
        distances = np.minimum(np.abs(sums - np.maximum(np.rint(sums), 1)) / sums, 1)
        return 1 / np.maximum(np.sin(math.pi / 2 * distances), 1 / TRACE_TERMS[-1])

    def rule(self, cuts: Array, count: int) -> tuple[_Nodes, Array]:
        nodes = _by_angle(self.m, self.n, np.arcsin(np.sqrt(np.minimum(cuts, 1))), count)
        return nodes, nodes.theta
