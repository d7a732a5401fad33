"""Studies simulated as raw data, and analysed one formula at a time. Nothing here comes from tablegen."""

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


def standard_errors(name, shape, rng):
    """Draw errors with mean 0 and covariance I, shaped (study, subject, variable)."""
    if name in SCIPY:
        return (SCIPY[name].rvs(shape, random_state=rng) - SCIPY[name].mean()) / SCIPY[name].std()
    if name == "multivariate-t(6)":
        return stats.multivariate_t(shape=np.eye(shape[2]) * 4 / 6, df=6).rvs(shape[:2], rng).reshape(shape)
    return rng.normal(size=shape) * rng.choice([1, 3], (*shape[:2], 1), p=[0.9, 0.1]) / np.sqrt(1.8)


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

    def averaged_p_values(self, is_corrected):
        traces = [np.einsum("sii->s", each) for each in (self.h, self.e, self.e @ self.e)]
        dimension = traces[1] ** 2 / traces[2] if is_corrected else self.p
        return stats.f.sf(traces[0] / traces[1] * self.df_e / self.df_h, dimension * self.df_h, dimension * self.df_e)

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
