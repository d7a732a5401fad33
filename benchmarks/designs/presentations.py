"""A study as a user would hand it over: columns and flags. However it is presented, its results have the same names."""

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.designs.studies import Factor, Study, cells, draw_factor


@dataclass
class Presentation:
    study: Study
    columns: dict[str, list]
    flags: dict[str, object]
    names: dict[str, tuple[str, int]]
    """For the name of each follow-up, the study's own name for it, and the sign of its estimate."""
    factors: dict[str, Factor]
    """With their levels as the flags must name them."""


def _labels(study: Study, factor: Factor, own_labels: bool) -> list[str]:
    """With `own_labels`, no two cells share a label of a nested factor."""
    labels = [factor.labels[code] for code in study.codes[factor.name]]
    if not own_labels or factor.name not in study.nested:
        return labels
    outer = min((term for term in study.terms if factor.name in term), key=len).replace(factor.name, "")
    return [f"in{''.join(str(study.codes[x][row]) for x in outer)}_{label}" for row, label in enumerate(labels)]


def sum_text(names: list[str], rows: np.ndarray) -> str:
    return "; ".join(" ".join(f"{x:+}*`{name}`" for x, name in zip(row, names, strict=True)) for row in rows)


def contrast_text(factor: Factor, rows: np.ndarray, by_position: bool) -> str:
    if by_position:
        return "; ".join(", ".join(map(str, row)) for row in rows)
    return sum_text(factor.labels, rows)


def pair_names(factor: Factor) -> dict[str, tuple[str, int]]:
    return {
        f"{first} - {second}": (f"pair {min(i, j) + 1} {max(i, j) + 1}", 1 if i < j else -1)
        for (i, first), (j, second) in itertools.permutations(enumerate(factor.labels), 2)
    }


def _follow_ups(study: Study, factors: dict[str, Factor], rng: np.random.Generator) -> tuple[dict, dict]:
    if not study.paired_factor:
        return {}, {}
    names = {f"{study.paired_factor}: {text}": pair for text, pair in pair_names(factors[study.paired_factor]).items()}
    texts = []
    for name, rows in study.contrasts:
        texts.append(f"{name}: {contrast_text(factors[name], rows, factors[name].has_order and rng.random() < 0.5)}")
        names[texts[-1]] = "contrast", 1
    return {"pairwise": study.paired_factor, "contrast": texts, "intervals": True}, names


def present(study: Study, rng: np.random.Generator, long: bool, shuffled: bool = False) -> Presentation:
    """If `shuffled`, the rows, the columns, the terms and the factors of each term come in random order."""
    own_labels, is_long = bool(rng.integers(2)), bool(study.trials or (long and study.within))
    columns = {factor.name: _labels(study, factor, own_labels) for factor in study.between}
    columns |= {name: values.tolist() for name, values in study.covariates.items()}
    flags: dict[str, object] = {}
    factors = study.factors
    if is_long:
        (subjects, occasions, values), levels = study.records, cells(study.within)
        columns = {name: [column[row] for row in subjects] for name, column in columns.items()}
        columns["id"] = [f"s{row}" for row in subjects]
        for i, factor in enumerate(study.within):
            columns[factor.name] = [factor.labels[levels[each][i]] for each in occasions]
        responses = dict(zip(study.measure_names, values.T.tolist(), strict=True))
        names = [factor.name for factor in study.within]
        flags["subject"] = "id"
        flags |= {"within": [*map(str, rng.permutation(names))] if shuffled else names} if names else {}
    else:
        suffixes = [f"_{i + 1}" for i in range(len(cells(study.within)))] if study.within else [""]
        responses = dict(zip([x + y for x in study.measure_names for y in suffixes], study.y.T.tolist(), strict=True))
        flags |= {"within": {factor.name: len(factor.labels) for factor in study.within}} if study.within else {}
        flags |= {"measures": study.measure_names} if study.within and study.measures > 1 else {}
        factors |= {x.name: Factor(x.name, [str(i + 1) for i in range(len(x.labels))], True) for x in study.within}
    columns |= responses
    formula, left = study.formula, list(responses)
    if shuffled:
        formula = " + ".join(":".join(rng.permutation(list(term))) for term in rng.permutation(study.terms)) or "1"
        left = left if study.within and not is_long else list(rng.permutation(left))
        rows = rng.permutation(len(columns[left[0]]))
        columns = {str(name): [columns[name][row] for row in rows] for name in rng.permutation(list(columns))}
    for factor in study.between:
        formula = re.sub(rf"\b{factor.name}\b", f"C({factor.name})", formula) if factor.is_numeric else formula
    if study.terms or study.within:
        flags |= {"model": f"{' + '.join(left)} ~ {formula}", "type": study.kind}
    else:
        flags |= {"responses": left, "mu": [0] * len(left)}
    follow_ups, names = _follow_ups(study, factors, rng)
    return Presentation(study, columns, flags | follow_ups, names, factors)


def in_other_words_and_units(study: Study, rng: np.random.Generator) -> tuple[Study, np.ndarray]:
    """The study, and the factor on each measure. Occasions share their unit."""
    units = 10.0 ** rng.integers(-6, 7, study.measures)
    between, within = ([draw_factor(rng, x.name, len(x.labels)) for x in own] for own in (study.between, study.within))
    covariates = {name: values * 10.0 ** rng.integers(-4, 5) for name, values in study.covariates.items()}
    y = study.y * np.repeat(units, len(cells(study.within)))
    return replace(study, between=between, within=within, covariates=covariates, y=y), units
