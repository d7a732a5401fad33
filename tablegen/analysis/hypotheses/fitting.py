"""A formula and a data file give the layout of a study, and its fitted model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Column, Frame
from tablegen.analysis.data.groupings import Grouping
from tablegen.analysis.data.responses import default_responses, holds_text
from tablegen.analysis.data.sample import (
    RowName,
    Sample,
    complete_rows,
    named,
    noise_of,
    read_sample,
    unused_words,
    warn_of_repeated_identifiers,
)
from tablegen.analysis.data.screening import check_rounded_dependence
from tablegen.analysis.data.subjects import Records, fill_subjects, read_subjects, subject_columns
from tablegen.analysis.data.wide_columns import check_column_order, check_measure_order, columns_by_level
from tablegen.analysis.hypotheses.formula import Formula, Variable
from tablegen.linear_model.contrast_text import read_combinations
from tablegen.linear_model.factors import Covariate, Factor, Term
from tablegen.linear_model.least_squares import Fit
from tablegen.linear_model.linear_hypothesis import Layout
from tablegen.linear_model.model import Model
from tablegen.messages import counted, listed
from tablegen.numerics.logs import Array
from tablegen.reading.rows import plain_name
from tablegen.reading.source import Source
from tablegen.spec.word_lists import WithinFactor

FEW_VALUES = 6
MAX_MODEL_COLUMNS, MAX_ENTRIES = 2000, 10**8


@dataclass(frozen=True)
class Repeats:
    """The options that say which rows or columns of a file belong to one subject."""

    within: Sequence[WithinFactor] = ()
    subject: str | None = None
    average: bool = False
    measures: Sequence[str] = ()
    """The variables that a wide file holds for every occasion, if there are several."""

    @property
    def is_long(self) -> bool:
        return bool(self.within) and not any(each.size for each in self.within)


@dataclass
class Fitted:
    """A linear model fitted to the data, with the names and notes that a report of it needs."""

    source: Source
    layout: Layout
    fit: Fit
    responses: list[str]
    noise: float
    account: str
    tested: list[str]
    """The names of the response variables that are tested, or of the user's linear combinations of them."""
    row_name: Callable[[int], RowName] = RowName.numbered
    omissions: list[str] = field(default_factory=list)
    typed: dict[str, str] = field(default_factory=dict)
    """The spelling of each predictor in a formula, such as I(age^2), by its name, for messages that suggest a model."""
    in_row_order: set[str] = field(default_factory=set)
    """The names of the factors whose levels are merely in the order of their first appearance in the file."""
    is_long: bool = False
    by_position: Sequence[str] = ()
    """The factors of a wide file whose levels were not stated, and so are the positions 1, 2, 3 and so on."""
    outcome: str = ""
    """The name of what was measured on every occasion, if a long file gives one."""
    null_means: Sequence[float] = ()
    """The means that one sample is tested against. They have been subtracted from the responses."""

    @property
    def groupings(self) -> list[Grouping]:
        """The factors between subjects."""
        model = self.layout.model
        return [Grouping(name, [*each.levels], model.values[name]) for name, each in model.factors.items()]

    @property
    def variables(self) -> tuple[Array, list[str]]:
        """The matrix that turns the responses into each tested variable on each occasion, and its column names."""
        layout = self.layout
        if not layout.within:
            return layout.u(()), self.tested
        if layout.combinations is None:
            return np.eye(layout.responses), self.responses
        occasions = layout.responses // layout.measures
        names = [name for name in self.tested for _ in range(occasions)]
        return np.kron(layout.combinations, np.eye(occasions)).T, names

    def level_names(self, factor: Factor) -> Sequence[str]:
        """Return a factor's levels for display, with the data's column names in place of 1, 2, 3… where possible."""
        return (factor.name in self.by_position and self.columns_of(factor)) or factor.levels

    def columns_of(self, factor: Factor) -> list[str]:
        """Return the name of the data column that holds each level of a within-subjects factor, such as each occasion.

        The list is empty unless the file has one row per subject, one measured variable and no other such factor.
        """
        is_alone = self.layout.within == (factor,) and self.layout.measures == 1
        return self.responses if is_alone and not self.is_long else []


@dataclass(frozen=True)
class _Predictor:
    variable: Variable
    column: Column
    is_factor: bool

    @property
    def name(self) -> str:
        return self.variable.named(self.column.name)


def _predictor(frame: Frame, variable: Variable, conventions: Conventions) -> _Predictor:
    column = frame.column(variable.column)
    if variable.is_factor is None and column.is_labelled and not column.categorical:
        frame.source.note(f"{column.name} is a factor, since its values have labels; I({variable.typed}) is a slope")
    is_factor = column.is_labelled or holds_text(column, conventions)
    if variable.is_factor is None and column.is_stored_as_text and not is_factor:
        frame.source.warn(
            f"{column.name} is a factor, since its numbers are stored as text; "
            f"write I({variable.typed}) for a slope, or C({variable.typed}) to confirm"
        )
        is_factor = True
    return _Predictor(variable, column, is_factor if variable.is_factor is None else variable.is_factor)


def _check_repeats(frame: Frame, predictors: Sequence[_Predictor], repeats: Repeats) -> None:
    source, counts = frame.source, [each.size for each in repeats.within]
    if (any(counts) and not all(counts)) or (repeats.is_long and not repeats.subject):
        raise source.error(
            "give --within as phase=3,hour=5 for a wide file, or as columns with --subject for a long one"
        )
    if repeats.measures and (repeats.is_long or not repeats.within):
        raise source.error(
            "--measures goes with a wide file, as in --within time=3; a long file's responses are its measures"
        )
    between = {plain_name(each.column.name): each.column.name for each in predictors}
    for name, count, _ in repeats.within:
        if plain_name(name) in between and count:
            raise source.error(
                f"{name} names a column between subjects and a factor within them; "
                f"give the second a name of its own, as in --within {name}_within={count}"
            )
        if plain_name(name) in between:
            raise source.error(
                f"{name} is a factor within subjects, and is crossed with every term without being asked; "
                "take it out of --model or --group, which hold only what differs between subjects"
            )
    if repeats.subject and (subject := plain_name(repeats.subject)) in between:
        raise source.error(
            f"{between[subject]} names the subjects, whose differences are the error and no term; "
            "take it out of --model or --group"
        )


def _distinct(columns: Sequence[Column]) -> list[Column]:
    return list({id(column): column for column in columns}.values())


def _warn_of_repeated_subjects(source: Source, subjects: Grouping, groups: Sequence[Grouping]) -> None:
    if len(subjects.levels) < np.count_nonzero(subjects.codes >= 0):
        within_groups = ":".join([*(each.name for each in groups), subjects.name])
        source.warn(
            f"some {subjects.name} has several rows, and each was taken for a subject; give --average if they are "
            f"repeated trials, or --subject {within_groups if groups else f'GROUP:{subjects.name}'} "
            "if the identifiers start again in each group"
        )


def _sample(
    frame: Frame, formula: Formula, predictors: Sequence[_Predictor], repeats: Repeats, conventions: Conventions
) -> tuple[Sample, list[str], list[Grouping]]:
    """Return the sample, the names of its responses, and a long file's factors within subjects.

    The sample has a row for each subject, which holds the responses and then the covariates.
    """
    labelled = _distinct([each.column for each in predictors if each.is_factor])
    slopes = _distinct([each.column for each in predictors if not each.is_factor])
    occasions = [frame.column(each.name) for each in repeats.within] if repeats.is_long else []
    identifiers = subject_columns(frame, repeats.subject) if repeats.subject else []
    responses, left_out = formula.responses, list[str]()
    if not responses:
        others = [*labelled, *slopes, *occasions, *identifiers]
        chosen, left_out = frame.once("responses", lambda whole: default_responses(whole, others, conventions))
        responses = [Variable(column.name) for column in chosen]
    columns = [frame.column(each.column) for each in responses]
    names = [each.named(column.name) for each, column in zip(responses, columns, strict=True)]
    wanted = math.prod(each.size for each in repeats.within) * (len(repeats.measures) or 1)
    if repeats.within and not repeats.is_long and len(responses) != wanted:
        factors, headings = [each.name for each in repeats.within], {plain_name(x.name) for x in frame.columns}
        cure = "name the responses"
        if not repeats.measures and not len(responses) % wanted:
            cure += ", or, if several variables were measured on each occasion, name those with --measures"
        if headings >= set(map(plain_name, factors)):
            cure = f"for a long file give --within {','.join(factors)}, with no numbers, and --subject"
        raise frame.source.error(f"--within needs {counted(wanted, 'response')}, but they are {listed(names)}; {cure}")
    measured = _distinct(columns)
    sample = read_sample(frame, measured + slopes, labelled + occasions, conventions)
    subjects = frame.once("subjects", lambda x: read_subjects(x, identifiers, conventions)) if identifiers else None
    everyone = subjects.only(sample.rows).levels if subjects else []
    if subjects and occasions:
        fill_subjects(sample, subjects, len(measured), len(occasions))
    is_gathered = bool(occasions) or repeats.average
    sample = complete_rows(frame, sample, conventions, subjects, needs_subject=is_gathered)
    sample.omissions += unused_words(left_out)
    y = [x.applied(sample.table[:, sample.names.index(c.name)]) for x, c in zip(responses, columns, strict=True)]
    sample.table = np.column_stack((*y, sample.table[:, len(measured) :]))
    sample.names = names + sample.names[len(measured) :]
    between, within = sample.groupings[: len(labelled)], sample.groupings[len(labelled) :]
    if subjects and is_gathered:
        records = Records(frame, sample, subjects.only(sample.rows), between, within)
        sample = records.by_subject(len(names), repeats.average, everyone)
    elif subjects:
        _warn_of_repeated_subjects(frame.source, subjects.only(sample.rows), between)
    else:
        warn_of_repeated_identifiers(frame, sample)
    return sample, names, within


def _hint_of_codes(source: Source, name: str, terms: Sequence[Term], values: Array) -> None:
    found = np.unique(values)
    matters = len(found) > 2 or any(name in term and len(term) > 1 for term in terms)
    if matters and len(found) <= FEW_VALUES and (found == found.round()).all():
        source.warn(
            f"{name} has only the values {listed([f'{x:g}' for x in found])}, and is used as a slope; "
            f"write C({name}) if it is a factor, or I({name}) if not"
        )


def _model(sample: Sample, formula: Formula, predictors: Sequence[_Predictor], responses: int) -> Model:
    source, terms = sample.source, formula.terms([each.name for each in predictors])
    groupings = {each.name: each for each in sample.groupings}
    slopes = dict(zip(sample.names[responses:], sample.table.T[responses:], strict=True))
    kinds: list[Factor | Covariate] = []
    values: dict[str, Array] = {}
    for each in predictors:
        if each.name in values or not any(each.name in term for term in terms):
            continue
        if each.is_factor:
            if len(levels := groupings[each.name].levels) < 2:
                raise source.error(
                    f"every subject that is left has the {each.name} {levels[0]}; drop it from the model"
                )
            kinds.append(groupings[each.name].factor)
            values[each.name] = groupings[each.name].codes
        else:
            kinds.append(Covariate(each.name))
            values[each.name] = each.variable.applied(slopes[each.column.name])
            if each.variable.is_factor is None:
                _hint_of_codes(source, each.name, terms, values[each.name])
    model = Model(kinds, terms, values)
    if not terms or model.width > MAX_MODEL_COLUMNS or model.width * len(sample.table) > MAX_ENTRIES:
        raise source.error(
            f"a model needs a term, and is limited to {MAX_MODEL_COLUMNS:,} columns and {MAX_ENTRIES:,} entries"
        )
    return model


def fit_formula(
    frame: Frame, formula: Formula, repeats: Repeats, conventions: Conventions, combine: str = ""
) -> Fitted:
    predictors = frame.once("predictors", lambda x: [_predictor(x, each, conventions) for each in formula.predictors])
    _check_repeats(frame, predictors, repeats)
    sample, names, occasions = _sample(frame, formula, predictors, repeats, conventions)
    within = [each.factor for each in occasions] or [
        Factor(name, levels) if levels else Factor.numbered(name, size) for name, size, levels in repeats.within
    ]
    measures = [*repeats.measures] or (["mean"] if within and not (occasions and names[1:]) else names)
    count = math.prod(len(each.levels) for each in within) * len(measures)
    if combine and within and len(measures) == 1:
        raise frame.source.error("--combine needs several measures; to combine occasions, give --contrast")
    combinations, tested = read_combinations(combine, measures) if combine else (None, measures)
    y, slopes = sample.table[:, :count], sample.names[count:]
    check_rounded_dependence(frame.source, sample.names[:count], y)
    layout = Layout(_model(sample, formula, predictors, count), tuple(within), len(measures), False, combinations)
    parts = [named("Responses", names), *(named(f"Within {each.name}", each.levels) for each in occasions)]
    if within and not occasions:
        columns = [Factor("measure", tuple(measures)), *within] if len(measures) > 1 else within
        check_column_order(frame.source, columns, names, has_measures=len(measures) > 1)
        check_measure_order(frame.source, measures, names)
        parts += columns_by_level(columns, names)
    if combine:
        parts.append(named("Tested", tested))
    if slopes:
        parts.append(named("Covariates", slopes))
    return Fitted(
        frame.source,
        layout,
        Fit(layout.model, y),
        sample.names[:count],
        noise_of(y),
        sample.account(". ".join(parts)),
        tested,
        sample.row_name,
        sample.omissions,
        {each.name: each.variable.typed for each in predictors},
        {each.name for each in (*sample.groupings, *occasions) if each.in_row_order},
        repeats.is_long,
        [each.name for each in repeats.within if each.size and not each.levels],
        names[0] if repeats.is_long else "",
    )
