"""This module lists the results of an analysis with one row per number, for CSV, JSON, custom layouts and `diff`."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from functools import cached_property

from tablegen.analysis.analysis_options import Options
from tablegen.analysis.results import IntervalResult, Report, Result, TestResult
from tablegen.analysis.scan import Scan
from tablegen.computing.evaluate import Row, Status
from tablegen.computing.runner import Table
from tablegen.errors import InputError
from tablegen.spec import keys as k
from tablegen.spec.cell_reader import cell_of_data
from tablegen.spec.cells import Cell, Impossible, Known, ObservedTest
from tablegen.spec.declaration import Key, Parameter, Values
from tablegen.spec.reader import Spec, check_settings

_TAKEN_NAMES = (*k.COORDINATES, "value", "error", "computed_by", "note", "text", "engine")
_DIMENSIONS = (k.P, k.DF_H, k.DF_E)
_NOT_FROM_THE_DATA_ALONE = ("p-value", "lower", "upper", "standard-error")
"""A number whose name has one of these endings depends on the assumed distribution, so its note gives any caveat."""


@dataclass(kw_only=True)
class FlatReport(Spec):
    """The results of an analysis as one long table, with a row for each number, labelled by term and criterion."""

    options: Options
    report: Report
    """The report of the analysis or, with --by, of the first analysis that did not fail."""
    results: list[Result]
    """The tests, intervals and estimates of an analysis, or of all those of --by, which `case_numbers` indexes."""
    by: Parameter | None = None
    """The key that labels each row with its value of the --by column; None for a single analysis."""
    heading: str = ""
    """The default title of a report's first table; empty if the user has given a title."""
    rows: list[Row] = field(default_factory=list)

    is_analysis = True

    @cached_property
    def account(self) -> str:
        return self.origin

    @property
    def table(self) -> Table:
        return Table(self, self.rows).checked()

    def read(self, place: Values, case: int) -> Cell:
        """Return an analysis's result at index `case` as a request to compute: a test, or known numbers."""
        result = self.results[case]
        if result.rows and all(row.status == Status.IMPOSSIBLE for row in result.rows.values()):
            return Impossible(next(iter(result.rows.values())).note)
        numbers = [(item, row.estimate) for item, row in result.rows.items() if row.estimate]
        if not isinstance(result, TestResult):
            return Known(tuple(numbers))
        adjusted = [(item, estimate) for item, estimate in numbers if item in ("holm-p-value", "bh-p-value")]
        cell, known = cell_of_data(place, result.hypothesis.observed), (*result.hypothesis.known.numbers, *adjusted)
        return replace(cell, known=Known(known)) if isinstance(cell, ObservedTest) else cell

    def case_error(self, key: Parameter, case: int, message: str) -> InputError:
        return self.document.error((key.name,), message)


def _conditions(result: Result, options: Options) -> Iterator[Values]:
    """Yield the criterion, dimensions and settings that label a result in the long table.

    An interval is listed once for each of the user's settings that has its α, as a test is.
    """
    if not isinstance(result, IntervalResult):
        yield result.conditions
        return
    estimand = result.estimand
    degrees = (*(estimand.simultaneous_over or (1, 1)), estimand.df_e)
    own: dict[Parameter, object] = dict(zip(_DIMENSIONS, map(Decimal, degrees), strict=True))
    own[k.CRITERION] = "roy-lambda" if estimand.simultaneous_over else "hotelling-t2"
    yield from (setting | own for setting in options.settings if setting[k.ALPHA] == result.conditions[k.ALPHA])


def _placed(result: Result, place: Values) -> Iterator[Row]:
    for item, row in result.rows.items():
        row.place = place
        if result.caveat and item.endswith(_NOT_FROM_THE_DATA_ALONE) and row.value:
            row = replace(row, note="; ".join(filter(None, (row.note, result.caveat))))
        elif isinstance(result, IntervalResult):
            row = replace(row)  # it may have several places
        yield row


def _without_repeats(results: Sequence[Result]) -> Iterator[tuple[int, Result]]:
    """Yield each result with its index, skipping a test that was listed before, as a pair that is also a contrast."""
    for _, of_report in itertools.groupby(enumerate(results), lambda each: each[1].part):
        seen = set()
        for number, result in of_report:
            name = (result.topic.term, result.topic.response, result.conditions)
            if not (isinstance(result, TestResult) and name in seen):
                seen.add(name)
                yield number, result


def _case_keys(results: Sequence[Result], options: Options) -> list[Parameter]:
    """Return the keys that tell the results apart, in the order of the CSV's columns."""
    if k.RULE in results[0].conditions and k.RULE not in options.settings[0]:  # two covariance matrices
        return [*_DIMENSIONS, k.CRITERION, k.RULE]
    found: dict[Parameter, None] = {}
    for result in results:
        if isinstance(result, TestResult | IntervalResult):
            labels = [key for key, text in ((k.TERM, result.topic.term), (k.RESPONSE, result.topic.response)) if text]
            found |= dict.fromkeys((*labels, k.CRITERION, *_DIMENSIONS))
    return [*found]


def flattened(found: Report | Scan, options: Options, outline: Spec) -> FlatReport:
    """Return the results of one analysis, or of all those of --by, as one long table with a row for each number.

    `outline` holds the user's title, layout and rounding.
    """
    reports = [*found.reports.values()] if isinstance(found, Scan) else [found]
    first = found.reports[found.first] if isinstance(found, Scan) else found
    results = [result for report in reports for result in report.results]
    own = {each.name: getattr(outline, each.name) for each in fields(Spec)}
    flat = FlatReport(**own, options=options, report=first, results=results)
    flat.origin = found.account if isinstance(found, Scan) else found.questions.account
    if k.TITLE not in outline.settings:
        flat.heading = first.questions.heading or first.questions.title
    flat.settings = Values({k.TITLE: first.questions.title}) | {key: outline.settings[key] for key in outline.settings}
    if isinstance(found, Scan):
        name = "by" if found.column in _TAKEN_NAMES else found.column
        flat.by = Key(name, k.LABEL.kind, "The value that an analysis is for.")
    for number, result in _without_repeats(results):
        names = ((k.QUANTITY, "test"), (k.TERM, result.topic.term), (k.RESPONSE, result.topic.response))
        labels: dict[Parameter, object] = {key: text for key, text in names if text}
        if flat.by:
            labels[flat.by] = result.part
        for conditions in _conditions(result, options):
            place = conditions | labels
            flat.rows += _placed(result, place)
            if k.CRITERION in place:
                flat.places.append(place)
                flat.case_numbers.append(number)
    flat.case_keys = _case_keys(results, options)
    leading = [flat.by] if flat.by else []
    flat.keys, flat.listed = [*leading, k.QUANTITY, *flat.case_keys, *flat.keys], leading + flat.case_keys + flat.listed
    for key in (k.TERM, k.RESPONSE):  # a table of `show` may have a label that no test has
        if key not in flat.keys and options.shown and any(key in row.place for row in flat.rows):
            flat.keys.insert(flat.keys.index(k.CRITERION), key)
    check_settings(flat)
    return flat
