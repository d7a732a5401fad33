"""Further questions about a study, drawn at random. Each is put to tablegen as flags, and to R as a request.

A draw gives None if the study has no such question. Rows, columns and terms always come in random order.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from benchmarks.designs.presentations import Presentation, contrast_text, pair_names, present, sum_text
from benchmarks.designs.studies import Study, cells, draw_covariance, with_full_cells, with_trials

CRITERIA = ["wilks", "pillai", "hotelling", "roy-lambda"]
TRENDS = ["linear", "quadratic", "cubic"]
MOST_TERMS, MOST_VARIABLES = 3, 12
FEWEST_ROWS = 3
"""tablegen refuses a file with fewer."""


@dataclass
class Question:
    shown: Presentation
    """Its `names` are those of the hypotheses that are compared."""
    fields: dict[str, object]
    """For car.R."""


def _some(rng: Generator, names: list[str], least: int, most: int) -> list[str]:
    return [*map(str, rng.permutation(names)[: rng.integers(least, most + 1)])]


def _shown(study: Study, rng: Generator, long: bool | None = None) -> Presentation:
    long = bool(rng.integers(2)) if long is None else long
    return present(replace(study, paired_factor="", contrasts=[]), rng, long, shuffled=True)


def _question(shown: Presentation, rng: Generator, flags: dict, names: dict, **fields: object) -> Question:
    criterion = {"criterion": str(rng.choice(CRITERIA))}
    return Question(replace(shown, flags=shown.flags | criterion | flags, names=names), criterion | fields)


def _of_terms(shown: Presentation, rng: Generator, flags: dict, **fields: object) -> Question:
    terms = _some(rng, shown.study.tested_terms, MOST_TERMS, MOST_TERMS)
    names = {":".join(term): (term, 1) for term in terms}
    return _question(shown, rng, flags | {"term": [*names]}, names, terms=terms, **fields)


def _draw_combinations(rng: Generator, names: list[str]) -> tuple[np.ndarray, str]:
    while True:
        rows = rng.integers(-3, 4, (rng.integers(1, len(names) + 1), len(names)))
        if np.linalg.matrix_rank(rows) == len(rows):
            return rows, sum_text(names, rows)


def several_measures(study: Study, rng: Generator, long: bool) -> Question | None:
    if not study.within or study.measures == 1:
        return None
    return _of_terms(_shown(study, rng, long), rng, {}, topic="terms")


def combinations(study: Study, rng: Generator) -> Question | None:
    if not study.tested_terms or study.measures == 1:
        return None
    rows, text = _draw_combinations(rng, study.measure_names)
    return _of_terms(_shown(study, rng), rng, {"combine": text}, topic="combine", combinations=rows)


def averages(study: Study, rng: Generator) -> Question | None:
    if not study.tested_terms:
        return None
    return _of_terms(_shown(with_trials(study, rng), rng, long=True), rng, {"average": True}, topic="average")


def trend(study: Study, rng: Generator) -> Question | None:
    if not study.crossed:
        return None
    shown = _shown(study, rng)
    factor = shown.factors[rng.choice(study.crossed)]
    if factor.is_numeric:
        places = [*map(float, factor.labels)]
    else:
        order = factor.labels if factor.has_order else [*dict.fromkeys(shown.columns[factor.name])]
        places = [*map(order.index, factor.labels)]
    degree = rng.integers(1, len(places))
    text = f"{factor.name}: {TRENDS[degree - 1]}"
    flags = {"contrast": text, "intervals": True, "term": factor.name}
    fields = {"factor": factor.name, "places": places, "degree": degree}
    return _question(shown, rng, flags, {text: ("trend", 1)}, topic="trend", **fields)


def interaction(study: Study, rng: Generator) -> Question | None:
    """A contrast within subjects goes with any term, and one between them with other crossed factors."""
    if not study.contrasts:
        return None
    (name, rows), shown = study.contrasts[0], _shown(study, rng)
    terms = [term for term in study.tested_terms if name in term and term != name]
    terms = [term for term in terms if name not in study.codes or {*term} <= {*study.crossed}]
    if not terms:
        return None
    term, text = str(rng.choice(terms)), contrast_text(shown.factors[name], rows, by_position=False)
    flags = {"contrast": f"{name}: {text}", "term": ":".join(rng.permutation([*term]))}
    names = {f"{':'.join(term)}: {text}": ("interaction", 1)}
    return _question(shown, rng, flags, names, topic="interaction", factor=name, contrast=rows, term=term)


def joint(study: Study, rng: Generator) -> Question | None:
    within = "".join(factor.name for factor in study.within if rng.integers(2))
    terms = ["".join(sorted(term + within)) for term in ["", *study.terms] if term + within]
    if len(terms) < 2:
        return None
    terms = _some(rng, terms, 2, MOST_TERMS)
    text = " + ".join(":".join(term) for term in terms)
    flags = {"joint": text, "term": ":".join(terms[0])}
    return _question(_shown(study, rng), rng, flags, {text: ("joint", 1)}, topic="joint", terms=terms)


def simple_effects(study: Study, rng: Generator) -> Question | None:
    """And the pairs in each cell, with Holm's p-values and intervals."""
    if len(study.crossed) < 2:
        return None
    (name, *at), shown, names = _some(rng, study.crossed, 2, 3), _shown(study, rng), {}
    for cell in cells([shown.factors[each] for each in at]):
        levels = ", ".join(f"{each} = {shown.factors[each].labels[i]}" for each, i in zip(at, cell, strict=True))
        own = "at " + " ".join(str(i + 1) for i in cell)
        names[f"{name} | {levels}"] = own, 1
        for text, (pair, sign) in pair_names(shown.factors[name]).items():
            names[f"{name} | {levels}: {text}"] = f"{own}, {pair}", sign
    text = f"{name} | {':'.join(at)}"
    flags = {"simple": text, "pairwise": text, "intervals": True, "term": name}
    return _question(shown, rng, flags, names, topic="simple", factor=name, at=at)


def means(_: Study, rng: Generator, paired: bool) -> Question:
    """Of a sample of its own, down to one more subject than there are variables."""
    p = int(rng.integers(1, 6))
    width, count = p * (1 + paired), max(p + rng.choice([1, 2, 5, 30]), FEWEST_ROWS)
    centre = rng.normal(rng.choice([0, 20]), 1, width)
    y = rng.multivariate_normal(centre, draw_covariance(rng, width), count)
    study = Study([], [], "1", [], 3, {}, {}, y)
    variables, rows = study.measure_names, np.eye(p)
    flags = {"paired": True, "x": variables[:p], "y": variables[p:]} if paired else {"responses": variables}
    if not paired and p > 1 and rng.integers(2):
        rows, flags["combine"] = _draw_combinations(rng, variables)
    mu = np.zeros(p)
    if not paired or rng.integers(2):
        mu = rng.normal(rows @ (centre[:p] - centre[p:] if paired else centre)).round(2)
        flags["mu"] = mu.tolist()
    names = dict.fromkeys(["", "difference: mean" if paired else "response: mean"], ("means", 1))
    shown = replace(_shown(study, rng), flags=flags | {"intervals": True})
    return _question(shown, rng, {}, names, topic="means", paired=paired, combinations=rows, mu=mu)


def box_m(study: Study, rng: Generator) -> Question | None:
    if not study.between or study.y.shape[1] > MOST_VARIABLES:
        return None
    shown = _shown(with_full_cells(study, rng), rng)
    flags = {key: x for key, x in shown.flags.items() if key != "type"} | {"covariances": True, "criterion": "box-m"}
    return Question(replace(shown, flags=flags, names={"": ("box", 1)}), {"topic": "box"})


DRAWS: dict[str, Callable[[Study, Generator], Question | None]] = {
    "several measures, wide": partial(several_measures, long=False),
    "several measures, long": partial(several_measures, long=True),
    "`--combine`": combinations,
    "`--average`": averages,
    "trends and their intervals": trend,
    "a contrast's interaction": interaction,
    "`--joint`": joint,
    "simple effects, their pairs and intervals": simple_effects,
    "one sample and its intervals": partial(means, paired=False),
    "`--paired` and its intervals": partial(means, paired=True),
    "Box's M over the cells": box_m,
}
