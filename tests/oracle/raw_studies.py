"""Studies simulated as raw data, and analysed one formula at a time. Nothing here comes from tablegen."""

import math
from functools import reduce

import numpy as np
from scipy import linalg, stats

SCIPY = {
    "normal": stats.norm(),
    "uniform": stats.uniform(),
    "laplace": stats.laplace(),
    "exponential": stats.expon(),
    "lognormal": stats.lognorm(1),
    "t(5)": stats.t(5),
    "chi-square(3)": stats.chi2(3),
}
ERRORS = [*SCIPY, "multivariate-t(6)", "contaminated(.1, 9)"]
OF_ROOTS = ["wilks", "pillai", "hotelling", "roy-lambda"]
AVERAGED = ["univariate-f", "greenhouse-geisser", "huynh-feldt"]


def standard_errors(name, shape, rng):
    """Draw errors with mean 0 and covariance I, shaped (study, subject, variable)."""
    if name in SCIPY:
        return (SCIPY[name].rvs(shape, random_state=rng) - SCIPY[name].mean()) / SCIPY[name].std()
    if name == "multivariate-t(6)":
        return stats.multivariate_t(shape=np.eye(shape[2]) * 4 / 6, df=6).rvs(shape[:2], rng).reshape(shape)
    return rng.normal(size=shape) * rng.choice([1, 3], (*shape[:2], 1), p=[0.9, 0.1]) / np.sqrt(1.8)


def _random_hypothesis(rng, between, occasions, responses):
    """Return the keys that name a random term or contrast of these factors, with its matrices C and U."""
    factors = between | ({"t": occasions} if occasions else {})
    term = [str(name) for name in rng.permutation([*factors])[: rng.integers(1, len(factors) + 1)]] if factors else []
    keys = {"term": ":".join(term)} if term else {}
    rows = {name: linalg.helmert(n) if name in term else np.ones((1, n)) for name, n in factors.items()}
    if term and rng.random() < 0.25:
        first, second = rng.permutation(factors[term[0]])[:2]
        keys["contrast"] = f"{term[0]}: {first + 1} - {second + 1}"
        rows[term[0]] = (np.eye(factors[term[0]])[first] - np.eye(factors[term[0]])[second])[None]
    c = reduce(np.kron, [rows[name] for name in between], np.ones((1, 1)))
    return keys, c, rows["t"].T if occasions else np.eye(responses)


def random_study(rng, errors, has_one_covariance=False):
    """Return the keys of a random plan, and the arguments with which `RawStudies` simulates the same study."""
    between = [{}, {"a": 2}, {"a": 3}, {"a": 4}, {"a": 2, "b": 2}, {"a": 3, "b": 2}][rng.integers(6)]
    groups, is_within, covariates = math.prod(between.values()), rng.random() < 0.4, int(rng.choice([0, 0, 1, 3]))
    responses = int(rng.integers(2 if is_within else 1, 5))
    sizes = rng.integers(responses + 2 + covariates, 16, groups)
    means = rng.normal(size=(groups, responses)).round(2) * rng.choice([0, 0.5, 0.5])
    covariances = [np.cov(rng.normal(size=(responses, 8))).reshape(responses, -1).round(3) for _ in range(groups)]
    keys, c, u = _random_hypothesis(rng, between, responses if is_within else 0, responses)
    keys |= {"sizes": [sizes.tolist()], "means": means, "errors": errors, "covariates": covariates}
    keys |= {"between": between} if between else {}
    keys |= {"within": {"t": responses}} if is_within else {}
    if has_one_covariance or rng.random() < 0.5:
        ratios = rng.choice([1] if has_one_covariance else [1, 1, 4], groups)
        keys |= {"covariance": covariances[0], "covariance_ratio": [ratios.tolist()]}
        covariances = [ratio * covariances[0] for ratio in ratios]
    else:
        keys["group_covariances"] = np.array(covariances)
    return keys, (sizes, means, covariances, errors, covariates, c, u)


class RawStudies:
    """Many data sets, with the hypothesis C·means·U = 0 tested in a model of cell means and covariates."""

    def __init__(self, sizes, means, covariances, errors, covariates, c, u, count, rng):
        self.groups, self.c = np.repeat(range(len(sizes)), sizes), c
        z = standard_errors(errors, (count, len(self.groups), len(u)), rng)
        roots = np.array([linalg.sqrtm(each).real for each in covariances])[self.groups]
        x = rng.normal(size=(count, len(self.groups), covariates))
        self.y = (means[self.groups] + np.einsum("nij,snj->sni", roots, z) + x.sum(axis=2, keepdims=True)) @ u
        design = np.concatenate((np.broadcast_to(np.eye(len(sizes))[self.groups], (*x.shape[:2], len(sizes))), x), 2)
        inverse, wide = np.linalg.inv(design.mT @ design), np.pad(c, ((0, 0), (0, covariates)))
        b = inverse @ design.mT @ self.y
        residuals = self.y - design @ b
        self.h, self.e = (wide @ b).mT @ np.linalg.solve(wide @ inverse @ wide.T, wide @ b), residuals.mT @ residuals
        self.p, self.df_h, self.df_e = u.shape[1], len(c), len(self.groups) - len(sizes) - covariates

    def statistic(self, criterion):
        roots = np.linalg.eigvals(np.linalg.solve(self.e, self.h)).real
        formulas = {"pillai": (roots / (1 + roots)).sum(1), "hotelling": roots.sum(1), "roy-lambda": roots.max(1)}
        return formulas.get(criterion, 1 / (1 + roots).prod(1))

    def averaged_p_values(self, criterion):
        traces = [np.einsum("sii->s", each) for each in (self.h, self.e, self.e @ self.e)]
        dimension = self.p if criterion == "univariate-f" else traces[1] ** 2 / traces[2]
        if criterion == "huynh-feldt":  # with Lecoutre's correction
            dimension = np.minimum(((self.df_e + 1) * dimension - 2) / (self.df_e - dimension), self.p)
        return stats.f.sf(traces[0] / traces[1] * self.df_e / self.df_h, dimension * self.df_h, dimension * self.df_e)

    def rejections(self, criterion, alpha, critical_value):
        """Return which data sets the test rejects. `critical_value` gives that of a criterion of the roots."""
        if criterion == "welch-james":
            return self.johansen_p_values() <= alpha
        if criterion in AVERAGED:
            return self.averaged_p_values(criterion) <= alpha
        critical = critical_value(criterion, alpha, p=self.p, df_h=self.df_h, df_e=self.df_e)
        return (self.statistic(criterion) > critical) != (criterion == "wilks")

    def johansen_p_values(self):
        cells = [self.y[:, self.groups == j] for j in range(self.c.shape[1])]
        k, p = np.kron(self.c, np.eye(self.p)), self.p
        v = np.zeros((len(self.y), k.shape[1], k.shape[1]))
        for j, rows in enumerate(cells):
            centred, n = rows - rows.mean(1, keepdims=True), rows.shape[1]
            v[:, j * p : (j + 1) * p, j * p : (j + 1) * p] = centred.mT @ centred / (n - 1) / n
        estimate, inverse = np.concatenate([rows.mean(1) for rows in cells], 1) @ k.T, np.linalg.inv(k @ v @ k.T)
        whole, a, r = v @ k.T @ inverse @ k, 0, len(k)
        for j, rows in enumerate(cells):
            block = whole[:, j * p : (j + 1) * p, j * p : (j + 1) * p]
            a += (np.einsum("sii->s", block @ block) + np.einsum("sii->s", block) ** 2) / (rows.shape[1] - 1) / 2
        f = np.einsum("si,sij,sj->s", estimate, inverse, estimate) / (r + 2 * a - 6 * a / (r + 2))
        return stats.f.sf(f, r, r * (r + 2) / (3 * a))
