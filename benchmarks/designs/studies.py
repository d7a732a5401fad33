"""A random study, which knows its own factors, terms and data. It imports nothing from tablegen."""

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

WORDS = ["pre", "mid", "post", "control", "low", "high", "north", "east", "oak", "elm", "Ash", "fir"]
# By their number of factors. R and tablegen are given the same text.
STRUCTURES = {
    0: ["1"],
    1: ["a"],
    2: ["a * b", "a * b", "a + b", "a / b", "b + a + b:a", "a + b %in% a"],
    3: ["a * b * c", "(a + b + c)^2", "a * b + c", "a + b + c", "(a / b) * c", "a / b / c", "a * b * c - a:b:c"],
}
TERMS = {
    "1": "",
    "a": "a",
    "a * b": "a b ab",
    "a + b": "a b",
    "a / b": "a ab",
    "b + a + b:a": "a b ab",
    "a + b %in% a": "a ab",
    "a * b * c": "a b c ab ac bc abc",
    "(a + b + c)^2": "a b c ab ac bc",
    "a * b + c": "a b c ab",
    "a + b + c": "a b c",
    "(a / b) * c": "a c ab ac abc",
    "a / b / c": "a ab abc",
    "a * b * c - a:b:c": "a b c ab ac bc",
}
SLOPES = {"": "", "x": "x", "x + z": "x z", "x * z": "x z xz", "x * a": "x ax", "a * x + z": "x z ax", "a / x": "ax"}


@dataclass
class Factor:
    name: str
    labels: list[str]
    has_order: bool
    """The labels are numbers, or are numbered."""

    @property
    def is_numeric(self) -> bool:
        return self.labels[0][-1].isdigit() and not self.labels[0][0].isalpha()


class Records(NamedTuple):
    """The rows of a long file."""

    subjects: np.ndarray
    occasions: np.ndarray
    values: np.ndarray
    """A column for each measure."""


@dataclass
class Study:
    between: list[Factor]
    within: list[Factor]
    formula: str
    """Its right side, with every variable bare."""
    terms: list[str]
    """Each is the letters of its variables."""
    kind: int
    codes: dict[str, np.ndarray]
    covariates: dict[str, np.ndarray]
    y: np.ndarray
    """All the occasions of one measure come before those of the next."""
    paired_factor: str = ""
    contrasts: list[tuple[str, np.ndarray]] = field(default_factory=list)
    """Each is a factor's name, and rows of coefficients."""
    trials: Records | None = None
    """If there are several on an occasion; then their means are tested, and not y."""

    @property
    def factors(self) -> dict[str, Factor]:
        return {factor.name: factor for factor in self.between + self.within}

    @property
    def nested(self) -> list[str]:
        return [factor.name for factor in self.between if factor.name not in self.terms]

    @property
    def crossed(self) -> list[str]:
        return [name for name in self.factors if name not in self.nested]

    @property
    def measures(self) -> int:
        return self.y.shape[1] // len(cells(self.within))

    @property
    def measure_names(self) -> list[str]:
        return [f"y{i + 1}" for i in range(self.measures)]

    @property
    def tested_terms(self) -> list[str]:
        """Those between subjects, crossed with those within them. The letters of each are in alphabetical order."""
        parts = itertools.product(["", *self.terms], *(("", factor.name) for factor in self.within))
        return [term for each in parts if (term := "".join(sorted("".join(each))))]

    @property
    def records(self) -> Records:
        count = len(cells(self.within))
        subjects, occasions = np.divmod(np.arange(len(self.y) * count), count)
        values = self.y.reshape(len(self.y), self.measures, count)[subjects, :, occasions]
        return self.trials or Records(subjects, occasions, values)


def draw_factor(rng: np.random.Generator, name: str, count: int | None = None) -> Factor:
    count = count or int(rng.choice([2, 3, 4], p=[0.5, 0.3, 0.2]))
    numbers = sorted(rng.choice([0.5, 1, 2, 3, 8, 10, 12, 14, 100], count, replace=False))
    kind = rng.choice(["words", "numbers", "numbered"])
    if kind == "words":
        return Factor(name, [*map(str, rng.choice(WORDS, count, replace=False))], False)
    return Factor(name, [f"{'week' if kind == 'numbered' else ''}{number:g}" for number in numbers], True)


def cells(factors: list[Factor]) -> list[tuple[int, ...]]:
    return list(itertools.product(*(range(len(factor.labels)) for factor in factors)))


def _draw_contrast(rng: np.random.Generator, factor: Factor) -> tuple[str, np.ndarray]:
    """Of one or two rows, which may depend on each other."""
    while True:
        rows = rng.integers(-3, 4, (rng.choice([1, 1, 2]), len(factor.labels)))
        rows[:, -1] -= rows.sum(axis=1)
        if rows.any(axis=1).all():
            return factor.name, rows


def draw_sizes(rng: np.random.Generator, groups: int, spare: int) -> np.ndarray:
    """Unbalanced, with `spare` subjects at least beyond one in each group."""
    return 1 + rng.multinomial(spare + rng.integers(0, 2 * groups + 4), rng.dirichlet(np.full(groups, 3.0)))


def draw_covariance(rng: np.random.Generator, count: int) -> np.ndarray:
    spread = rng.normal(size=(count + 3, count)) * rng.uniform(0.5, 2, count)
    return spread.T @ spread / (count + 3) + rng.uniform(0, 2)


def draw_study(rng: np.random.Generator) -> Study:
    counts = rng.choice(4, p=[0.2, 0.35, 0.3, 0.15]), rng.choice(4, p=[0.35, 0.35, 0.22, 0.08])
    between = [draw_factor(rng, name) for name in "abc"[: counts[0]]]
    within = [draw_factor(rng, name) for name in "tuv"[: counts[1]]]
    structure = str(rng.choice(STRUCTURES[len(between)]))
    slopes = str(rng.choice([text for text in SLOPES if between or "a" not in text])) if rng.random() < 0.45 else ""
    parts = [f"({structure})", slopes] if slopes and between else [slopes or structure]
    terms = TERMS[structure].split() + SLOPES[slopes].split()

    measures = int(rng.choice([1, 2, 3], p=[0.65, 0.25, 0.1]) if within else rng.integers(1, 5))
    responses, p = measures * len(cells(within)), measures * math.prod(len(factor.labels) - 1 for factor in within)
    groups = cells(between)
    sizes = draw_sizes(rng, len(groups), p + 2 + 6 * bool(slopes)) + ("ax" in terms)
    group = np.repeat(np.arange(len(groups)), sizes)
    codes = {factor.name: np.array(groups)[group, i] for i, factor in enumerate(between)}
    covariates = {name: rng.normal(rng.choice([0, 40]), 8, len(group)) for name in "xz" if name in slopes}
    y = rng.multivariate_normal(np.zeros(responses), draw_covariance(rng, responses), len(group))
    y += rng.normal(rng.choice([0, 20]), 1, (len(groups), responses))[group]
    y += sum(np.outer(values, rng.normal(0, 0.05, responses)) for values in covariates.values())

    formula = " + ".join(rng.permutation(parts))
    study = Study(between, within, formula, terms, int(rng.choice([2, 3])), codes, covariates, y)
    if compared := [study.factors[name] for name in study.crossed]:
        study.paired_factor = compared[rng.integers(len(compared))].name
        study.contrasts = [_draw_contrast(rng, compared[rng.integers(len(compared))])]
    return study


def with_trials(study: Study, rng: np.random.Generator) -> Study:
    """Each subject has one to three on each occasion."""
    subjects, occasions, values = study.records
    rows = np.repeat(np.arange(len(values)), rng.integers(1, 4, len(values)))
    return replace(study, trials=Records(subjects[rows], occasions[rows], rng.normal(values[rows])))


def with_full_cells(study: Study, rng: np.random.Generator) -> Study:
    """New data, in which each cell has a covariance matrix of its own, and enough subjects to estimate it."""
    groups, count = np.array(cells(study.between)), study.y.shape[1]
    sizes = count + rng.integers(1, 7, len(groups))
    y = [rng.multivariate_normal(rng.normal(20, 1, count), draw_covariance(rng, count), size) for size in sizes]
    codes = {factor.name: np.repeat(groups[:, i], sizes) for i, factor in enumerate(study.between)}
    covariates = {name: rng.normal(40, 8, sizes.sum()) for name in study.covariates}
    return replace(study, codes=codes, covariates=covariates, y=np.vstack(y))
