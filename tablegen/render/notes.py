"""This module writes a table's title, the footnote marks on its cells, and the notes beneath it."""

import itertools
import re
import string
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from tablegen.computing.evaluate import Row
from tablegen.distributions.criteria.catalogue import AMBIGUOUS, CRITERIA, short_symbol
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.errors import InputError
from tablegen.render.headings import Headings
from tablegen.render.labels import Label
from tablegen.render.prose import prose, with_symbols
from tablegen.spec import keys
from tablegen.spec.cell_reader import QUANTITIES, test_of
from tablegen.spec.cells import Cell, Power, Search, TestCell, Threshold, plan_of
from tablegen.spec.declaration import Parameter, Values, field_text
from tablegen.spec.design_readers import design_by_degrees
from tablegen.spec.reader import DIFFERENCES, Spec
from tablegen.spec.transform_text import SHORT_FORMS, in_tex

SIMULATED, DIFFERS = "s", "†"
_F_ITEMS = ("f", "df1", "df2", "f-p-value", "mckeon-p-value", "chi-square", "chi-square-p-value")
_EXPLAINED = (*_F_ITEMS, "bonferroni-p-value")
"""These kinds of result, such as F approximations, need no footnote mark, since a general note explains them."""
_RULES = {
    "upper": "rejecting for large values",
    "lower": "rejecting for small values",
    "equal-tails": "two-sided with equal tails",
    "unbiased": "two-sided and locally unbiased",
}
# Advice on how to cure a problem is left out of the notes: the person who ran the command has already seen it.
_ADVICE = re.compile(r"; (?:[^;]*\b(?:use|give|remove|check|write|method:)\b|drop )[^;]*")


MAX_STATED_ENTRIES = 40
"""A table's notes print the assumed means or covariance matrix of a study only if it has at most this many entries."""


def is_of_size(spec: Spec) -> bool:
    """Return whether every power in the spec is under the null hypothesis, and so is a type I error rate."""
    if any(place[keys.QUANTITY] != "power" for place in spec.places):
        return False
    powers = [cell for cell in spec.cells if isinstance(cell, Power)]
    return bool(powers) and not any(cell.alternative for cell in powers)


def null_places(spec: Spec) -> set[Values]:
    """Return the parameter combinations at which the spec asks for a power under the null hypothesis."""
    cells = zip(spec.places, spec.cells, strict=True)
    return {place for place, cell in cells if isinstance(cell, Power) and not cell.alternative}


def true_sizes_among_powers(spec: Spec) -> set[Values]:
    """Return the parameter combinations at which power is a type I error rate, if others in the table have an effect.

    The test that rejects most often there is not the best.
    """
    nulls = null_places(spec)
    return {x for x in nulls if spec.compared_item(x) == "power"} if nulls != {*spec.places} else set()


def _has_size_alpha(cell: Cell) -> bool:
    """Return whether the cell's test uses its exact critical value at α, in the model for which that value is exact."""
    if isinstance(cell, Search):
        return not (cell.plan.simulated_errors or cell.method.approximation)
    if not isinstance(cell, Power) or isinstance(cell.level, Threshold) or cell.method.approximation:
        return False
    study = cell.alternative.study  # that of a test of covariance matrices departs from the model only by its errors
    return not study or (not cell.plan and study.population.errors == "normal")


def title_of(spec: Spec) -> Label:
    if text := spec.settings.get(keys.TITLE):
        title = Label.plain(text)
    else:
        place = spec.places[0]
        subject = "Values" if keys.QUANTITY in spec.varying else QUANTITIES[place[keys.QUANTITY]].subject
        subject = "True size" if is_of_size(spec) else subject
        title = prose(subject if keys.CRITERION in spec.varying else f"{subject} for {test_of(place).criterion.title}")
    return title._replace(tex=spec.settings.get(keys.TITLE_TEX) or title.tex)


def _is_decreasing_transform(spec: Spec) -> bool:
    """Return whether the spec's transform is decreasing, turning large values of the statistic into small ones."""
    for cell in spec.cells:
        if isinstance(cell, TestCell) and cell.test.rescaling:
            with suppress(InputError):
                own = cell.test.criterion.procedure(cell.design).scale
                return cell.test.rescaling.of(own).rising != own.rising
    return False


def _expression(transform: str, criterion: Criterion | None) -> Label:
    """Return the note that states the transform under which the statistic is shown."""
    if criterion is None:
        return Label.own(
            f"The scale is {transform} for each statistic x",
            f"The scale is ${in_tex(transform, 'x')}$ for each statistic $x$",
        )
    source = f"The scale is ${in_tex(transform, criterion.symbol)}$, for {criterion.words} ${criterion.symbol}$"
    return Label.own(f"The scale is {transform}, where x is {criterion.title}", source)


def _subject(spec: Spec, fixed: dict[Parameter, object]) -> list[Label]:
    """Return the phrases that name the statistic, its transform and its rejection rule, if all cells share them."""
    criterion, rule, labels = test_of(spec.places[0]).criterion, test_of(spec.places[0]).rule, []
    function = {"sqrt": "the square root of ", "log": "the logarithm of "}.get(str(fixed.get(keys.TRANSFORM)), "")
    transform = str(fixed.get(keys.TRANSFORM, "none"))
    if transform not in SHORT_FORMS:
        labels.append(_expression(transform, criterion if keys.CRITERION in fixed else None))
    elif keys.CRITERION in fixed:
        name, words = (text[0].upper() + text[1:] for text in (function + criterion.title, function + criterion.words))
        labels.append(Label.own(name, f"{words} ${criterion.symbol}$"))
    elif function:
        labels.append(Label.own(f"{function.capitalize()}each statistic"))
    if keys.RULE not in spec.varying and (keys.RULE in fixed or keys.CRITERION in fixed):
        if rule == "one-sided" and keys.CRITERION in fixed:
            rule = "upper" if criterion.rejects_large != _is_decreasing_transform(spec) else "lower"
        words = _RULES.get(rule, f"rule {rule}")
        labels.append(Label.own(words if labels else words.capitalize()))
    return labels


def setting(spec: Spec, headings: Headings, left_out: Sequence[Parameter] = ()) -> Label:
    """Return the note that states the parameters which all cells of the table share, except those `left_out`."""
    place = spec.places[0]
    fixed = {key: place.get(key) for key in spec.keys if key not in spec.varying and not key.kind.bulky}
    fixed = {key: value for key, value in fixed.items() if key not in left_out}
    if keys.H in place and keys.H not in spec.varying:
        fixed = {keys.P: Decimal(len(place[keys.H])), **fixed}
    hidden = (keys.QUANTITY, keys.CRITERION, keys.RULE, keys.METHOD, keys.APPROXIMATION, keys.TRANSFORM, keys.DEGREE)
    values = [
        Label.own("test of " if key is keys.TERM else "")
        .then(headings.assignment(key, value))
        .then(" errors" if key is keys.ERRORS else "")
        for key, value in fixed.items()
        if key not in hidden
    ]
    text = Label.joined(_subject(spec, fixed) + values)
    of_roots = keys.CRITERION not in fixed or test_of(place).criterion.design == "roots"
    if {keys.P, keys.DF_H, keys.DF_E} <= fixed.keys() and of_roots and place[keys.DF_E].is_finite():
        with suppress(InputError):
            size = design_by_degrees(Decimal(str(fixed[keys.P])), place[keys.DF_H], place[keys.DF_E]).params
            pairs = (keys.S, size.s), (keys.M, size.m), (keys.N, size.n)
            text = text.then(" (", Label.joined(headings.assignment(key, Decimal(repr(x))) for key, x in pairs), ")")
    return text.then(".") if text.text else text


def _stated_means(spec: Spec) -> Label:
    """Return a table note that states the means and covariance matrices assumed in a power or sample size study."""
    sentences, place = [], spec.places[0]
    subjects = {keys.MEANS: "means", keys.COVARIANCE: "rows of the covariance matrix"}
    if (matrices := place.get(keys.GROUP_COVARIANCES)) and keys.GROUP_COVARIANCES not in spec.varying:
        is_short = len(matrices) * len(matrices[0]) ** 2 <= MAX_STATED_ENTRIES
        listing = Headings().value(keys.GROUP_COVARIANCES, matrices).flat if is_short else "those of the spec"
        sentences.append(f"The groups' covariance matrices are {listing}.")
    for key, subject in subjects.items() if not spec.origin and any(map(plan_of, spec.cells)) else ():
        if (matrix := place.get(key)) is None or key in spec.varying:
            continue
        rows = ", ".join(f"({', '.join(map(field_text, row))})" for row in matrix).replace("-", "−").replace("e−", "e-")
        is_short = len(matrix) * len(matrix[0]) <= MAX_STATED_ENTRIES
        sentences.append(f"The {subject} are {rows if is_short else 'those of the spec'}.")
    return Label.plain(" ".join(sentences))


def definitions(names: Sequence[str], headings: Headings) -> Label:
    """Return a note that spells out the named criteria, for a table whose headings show only their symbols."""
    criteria = [CRITERIA[name] for name in names if not headings.renamed(name)]
    labels = [Label.own(x.name, f"${short_symbol(x.name)}$").then(": ", with_symbols(x.title)) for x in criteria]
    return Label.joined(labels, "; ").then(".") if labels else Label()


def _letters() -> "itertools.chain[str]":
    """Return the endless sequence of footnote marks: a, b, c and so on, without the letter that marks a simulation."""
    pairs = ("".join(pair) for pair in itertools.product(string.ascii_lowercase, repeat=2))
    return itertools.chain(string.ascii_lowercase.replace(SIMULATED, ""), pairs, itertools.repeat("zz"))


def _sentence(text: str) -> Label:
    """Turn a remark into a sentence, with a full stop and, unless it begins with a key's name, a capital letter."""
    return prose((text if text.split()[0].rstrip(":") in keys.PARAMETERS else text[0].upper() + text[1:]) + ".")


def _largest_half_widths(rows: Sequence[Row]) -> str:
    """Return, as text, the largest confidence half-width of the simulated values, and of each kind of difference."""
    errors: dict[str, list[Decimal]] = {kind: [] for kind in ("value", *DIFFERENCES)}
    for row in rows:
        if row.error:
            errors[row.item if row.item in DIFFERENCES else "value"].append(Decimal(row.error))
    largest = {kind.replace("-", " "): f"{max(found):g}" for kind, found in errors.items() if found}
    return ", ".join(width if len(largest) == 1 else f"{width} for a {kind}" for kind, width in largest.items())


class Notes:
    """A Notes object assigns footnote marks to a table's results, and writes the notes that go under the table."""

    def __init__(self, spec: Spec, rows: Sequence[Row]) -> None:
        self._spec, self._rows = spec, rows
        kinds: dict[str, dict[str, None]] = {}
        for row in rows:
            if remark := self._remark(row):
                kinds.setdefault(re.sub(r", but .*|(?<= )\d[\d.e+-]*(?= is outside)", "", remark), {})[remark] = None
        texts = {
            remark: next(iter(found)) if len(found) == 1 else kind for kind, found in kinds.items() for remark in found
        }
        letters = dict(zip(dict.fromkeys(texts.values()), _letters(), strict=False))
        self._marks = {remark: letters[text] for remark, text in texts.items()}
        self.marked = {letter: _sentence(text) for text, letter in letters.items()}
        if widths := _largest_half_widths(rows):
            text = f"Simulated: the last digit is uncertain, and the 99% half-width is at most {widths}."
            self.marked[SIMULATED] = Label.own(text)

    @staticmethod
    def _remark(row: Row) -> str:
        """Return the text of a result's footnote, or an empty string if it needs none."""
        if not row.note or (row.item in _EXPLAINED and not row.status and not row.flagged):
            return ""
        note = row.note.rpartition("; ")[2] if row.flagged else _ADVICE.sub("", row.note)
        return re.sub(r"(, |^)simulated from [\d,]+ draws(; )?", r"\2", note).removeprefix("; ")

    def marks(self, row: Row) -> list[str]:
        remark = self._remark(row)
        return ([SIMULATED] if row.error else []) + ([self._marks[remark]] if remark else [])

    def _on_missing_sizes(self) -> list[Label]:
        """Return the table note that says what a blank means in a column of true type I error rates."""
        if not (sized := {row.place for row in self._rows if row.item == "size"}):
            return []
        unsized = {row.place for row in self._rows if row.item == "power" and row.value} - sized
        cells = [cell for place, cell in zip(self._spec.places, self._spec.cells, strict=True) if place in unsized]
        if all(map(_has_size_alpha, cells)):
            return [prose("Where no true size is given, it is α.")] if cells else []
        return [prose("Where no true size is given, it was not computed, and may differ from α.")]

    def _on_comparisons(self, items: set[str]) -> list[Label]:
        """Return the notes that explain the differences from a baseline, and the numbers in bold."""
        spec, notes = self._spec, []
        if items.intersection(DIFFERENCES):
            words = Headings.of(spec.settings)
            values = [AMBIGUOUS[str(x)][0] if x in AMBIGUOUS else x for x in spec.baseline.values()]
            baseline = Label.joined(map(words.assignment, spec.baseline, values))
            notes.append(prose("A difference is the value minus that of the baseline (").then(baseline, ")."))
        if "relative-difference" in items:
            notes.append(prose("A relative difference is the difference divided by the baseline's value."))
        if (rule := spec.settings.get(keys.BOLD)) == "bradley":
            notes.append(prose("Bold marks a true size outside Bradley's range, from half of α to 1.5 times α."))
        elif rule and any(row.is_bold for row in self._rows):
            notes.append(prose(f"Bold marks the {rule} value among the tests, and any that cannot be told from it."))
            if true_sizes_among_powers(spec):
                notes.append(prose("The values with no effect are true sizes, and are not compared."))
        return notes

    def general(self) -> list[Label]:
        """Return the notes that apply to the whole table, and so have no mark."""
        notes, items = [], {row.item for row in self._rows}
        plain = {row.computed_by for row in self._rows if not self.marks(row) and row.item not in _F_ITEMS}
        if "f-p-value" in items:
            names = {row.place[keys.CRITERION] for row in self._rows if row.item == "f-p-value"}
            roy = any(CRITERIA[name].f_is_bound for name in names & CRITERIA.keys())
            text = (
                f"{'An unmarked' if self.marked else 'The'} p-value is exact; p(F) is from the usual F approximation"
                if "p-value" in items
                else "p(F) is approximate"
            )
            if roy:
                text += ", which for Roy's root is only a lower bound"
            notes.append(prose(text + "."))
            if names != {row.place[keys.CRITERION] for row in self._rows}:
                notes.append(prose("It is blank for a criterion that has none."))
        elif "exact" in plain:
            notes.append(Label.own(f"{'Unmarked values' if self.marked else 'Values'} are exact to the digits shown."))
        notes += [*self._on_missing_sizes(), *self._on_comparisons(items)]
        if any(keys.H in place for place in self._spec.places[:1]):
            notes.append(prose("H and E are sums of squares and products."))
        notes += [_stated_means(self._spec), with_symbols(self._spec.account)]
        return [*notes, Label.plain(self._spec.settings.get(keys.NOTE) or "")]
