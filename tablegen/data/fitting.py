"""A formula and a file → a fitted model, with the layout of its repeated measures."""

import math
from dataclasses import dataclass

import numpy as np

from tablegen.data.conventions import Conventions
from tablegen.data.factors import Factor, factor
from tablegen.data.formula import Formula, Variable
from tablegen.data.frame import Frame
from tablegen.data.hypotheses import named, noise_of
from tablegen.data.linear_model import LinearModel
from tablegen.data.repeated import widened
from tablegen.data.responses import default_responses, holds_text
from tablegen.data.sample import Sample, draw_sample
from tablegen.data.screening import check_rounded_dependence
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import listed
from tablegen.spec.word_lists import Factors

FEW_VALUES = 6


@dataclass
class Fit:
    model: LinearModel
    responses: list[str]
    within: dict[str, list[str]]
    """Each factor's levels."""
    noise: float
    account: str

    @property
    def occasions(self) -> Factors:
        return tuple((name, len(levels)) for name, levels in self.within.items())


def _hint_of_codes(sample: Sample, formula: Formula, index: int, name: str, values: Array) -> None:
    found = np.unique(values)
    matters = len(found) > 2 or any(index in term and len(term) > 1 for term in formula.terms)
    if matters and len(found) <= FEW_VALUES and (found == found.round()).all():
        sample.source.warn(
            f"{name} has only the values {listed([f'{x:g}' for x in found])}, and is used as a slope; "
            f"write C({name}) if it is a factor, or I({name}) if not"
        )


def fit(frame: Frame, formula: Formula, within: Factors, subject: str | None, conventions: Conventions) -> Fit:
    source, is_long = frame.source, bool(within) and not any(count for _, count in within)
    if (within and not is_long and not all(count for _, count in within)) or (is_long and not subject):
        raise source.error(
            "give --within as phase=3,hour=5 for a wide file, or as columns with --subject for a long one"
        )
    columns = [frame.column(each.column) for each in formula.predictors]
    is_factor = [
        each.function == "C" or (not each.function and holds_text(column, conventions))
        for each, column in zip(formula.predictors, columns, strict=True)
    ]
    labelled, slopes = (
        list(dict.fromkeys(x.name for x, kind in zip(columns, is_factor, strict=True) if kind == wanted))
        for wanted in (True, False)
    )
    repeats = [name for name, _ in within] if is_long else []
    responses, left_out = formula.responses, list[str]()
    if not responses:
        taken = [*columns, *map(frame.column, [*repeats, *filter(None, [subject])])]
        chosen, left_out = default_responses(frame, taken, conventions)
        responses = [Variable(column.name) for column in chosen]
    measured = list(dict.fromkeys(frame.column(each.column).name for each in responses))
    names = [each.named(frame.column(each.column).name) for each in responses]
    if len(responses) != (wanted := math.prod(count or 1 for _, count in within)) and within:
        raise source.error(
            f"--within needs {wanted} of them, but the responses are {listed(names)}; name the responses"
        )
    sample = draw_sample(frame, measured + slopes, labelled + repeats, conventions, subject, is_long)
    sample.omissions += f" Columns not used: {listed(left_out)}." * bool(left_out)
    y = np.column_stack([x.applied(sample.table[:, measured.index(frame.column(x.column).name)]) for x in responses])
    sample.table, sample.names = np.column_stack((y, sample.table[:, len(measured) :])), names + slopes
    levels = {name: [str(level + 1) for level in range(count)] for name, count in within}
    if is_long and subject:
        everyone = factor(frame, frame.column(subject), conventions, len(frame.lines)).levels
        sample, found = widened(sample, len(within), everyone)
        levels = {each.name: each.levels for each in found}
    count = len(sample.names) - len(slopes)
    y, predictors = sample.table[:, :count], list[Factor | Array]()
    check_rounded_dependence(source, sample.names[:count], y)
    for index, (each, column) in enumerate(zip(formula.predictors, columns, strict=True)):
        if is_factor[index]:
            predictors.append(sample.factors[labelled.index(column.name)])
            continue
        predictors.append(values := each.applied(sample.table[:, count + slopes.index(column.name)]))
        if not each.function:
            _hint_of_codes(sample, formula, index, column.name, values)
    terms = [each.named(column.name) for each, column in zip(formula.predictors, columns, strict=True)]
    model = LinearModel(terms, predictors, formula.terms, y)
    parts = [named("Responses", names), *(named(f"Within {name}", each) for name, each in levels.items())]
    account = sample.account(". ".join(parts + [named("Slopes", slopes)] * bool(slopes)))
    return Fit(model, sample.names[:count], levels, noise_of(y) * model.condition, account)
