"""A random plan for a study's factors, and data that follow it exactly or at random."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.designs.presentations import contrast_text
from benchmarks.designs.studies import Study, cells, draw_covariance, draw_sizes


@dataclass
class Plan:
    study: Study
    """With every factor crossed, no covariate, and one measure if there are occasions."""
    means: np.ndarray
    covariance: np.ndarray
    sizes: np.ndarray
    spread: dict[str, object]
    """The keys that state the covariance."""

    @property
    def keys(self) -> dict[str, object]:
        crossings = {"between": self.study.between, "within": self.study.within}
        keys = {key: {x.name: len(x.labels) for x in factors} for key, factors in crossings.items() if factors}
        return keys | {"means": self.means, "sizes": [self.sizes]} | self.spread

    @property
    def contrast(self) -> str:
        name, rows = self.study.contrasts[0]
        return f"{name}: {contrast_text(self.study.factors[name], rows, True)}"

    def carried_out(self, rng: np.random.Generator, exactly: bool) -> Study:
        """If `exactly`, the groups have just the planned means and their pooled covariance is the planned one."""
        group = np.repeat(np.arange(len(self.sizes)), self.sizes)
        noise = rng.normal(size=(len(group), len(self.covariance)))
        if exactly:
            noise -= np.array([noise[group == each].mean(axis=0) for each in range(len(self.sizes))])[group]
            noise = np.linalg.qr(noise)[0] * np.sqrt(len(group) - len(self.sizes))
        levels = np.array(cells(self.study.between))
        codes = {factor.name: levels[group, i] for i, factor in enumerate(self.study.between)}
        return replace(self.study, codes=codes, y=self.means[group] + noise @ np.linalg.cholesky(self.covariance).T)


def _draw_spread(rng: np.random.Generator, count: int) -> tuple[np.ndarray, dict[str, object]]:
    sd, lags = rng.uniform(1, 4, count), np.abs(np.subtract.outer(range(count), range(count)))
    rho, form = rng.uniform(0.1, 0.8), rng.choice(["covariance", "correlation", "ar1"] if count > 1 else ["covariance"])
    if form == "covariance":
        matrix = draw_covariance(rng, count)
        return matrix, {"covariance": matrix}
    return np.outer(sd, sd) * (rho**lags if form == "ar1" else np.where(lags, rho, 1)), {"sd": [sd], str(form): rho}


def draw_plan(study: Study, rng: np.random.Generator) -> Plan:
    names = [factor.name for factor in study.between]
    terms = ["".join(x for i, x in enumerate(names) if mask >> i & 1) for mask in range(1, 2 ** len(names))]
    groups, count = len(cells(study.between)), len(cells(study.within)) if study.within else study.measures
    crossed = replace(study, formula=" * ".join(names) or "1", terms=terms, kind=3, covariates={}, y=study.y[:, :count])
    # Often only the groups or only the occasions differ, so that some terms have no effect at all.
    shape = [(groups, count), (groups, count), (1, count), (groups, 1)][rng.integers(4)]
    means = np.broadcast_to(rng.normal(rng.choice([0, 50]), 2, shape), (groups, count))
    covariance, spread = _draw_spread(rng, count)
    return Plan(crossed, means, covariance, draw_sizes(rng, groups, count + 2), spread)
