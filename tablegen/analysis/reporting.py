"""This module runs an analysis from the data to its report, or one analysis for each value of the --by column."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from tablegen.analysis import scan
from tablegen.analysis.analysis_options import Options
from tablegen.analysis.data.frame import Frame
from tablegen.analysis.descriptive.descriptions import describe, further_questions
from tablegen.analysis.hypotheses import selection
from tablegen.analysis.hypotheses.analysis_choice import (
    Reader,
    check_keys_go_together,
    conventions_of,
    questions_of,
    read_columns,
)
from tablegen.analysis.hypotheses.questions import Hypothesis, Question, Questions, hypotheses_among
from tablegen.analysis.intervals import Estimator
from tablegen.analysis.multiplicity import BENJAMINI_HOCHBERG, HOLM, RAW, adjust
from tablegen.analysis.results import Report, Result, TestResult
from tablegen.analysis.testing import Tester
from tablegen.computing.runner import Runner
from tablegen.linear_model.johansen import fewest_per_cell
from tablegen.numerics.wide import wide
from tablegen.spec import keys as k
from tablegen.spec.values import MAX_CELLS

IN_A_SCAN = ("correlation", "statistic", "smallest", "largest", RAW, BENJAMINI_HOCHBERG, HOLM)
"""The numbers reported by default for each test under --by. They need no critical value, and so are quick."""


def _asked(questions: Questions, options: Options) -> list[Question]:
    """Return the hypotheses and estimands to report, in order, with the criteria that are to test each hypothesis."""
    selection.fit_criteria(questions, options)
    asked = selection.chosen(options, questions)
    if options.shown:
        asked += further_questions(questions.fitted, asked, options.shown)
    return selection.with_criteria(options, asked)


def _results(asked: Sequence[Question], tester: Tester, estimator: Estimator, part: str = "") -> list[Result]:
    results: list[Result] = []
    for question in asked:
        results += tester.tests_of(question) if isinstance(question, Hypothesis) else estimator.intervals_of(question)
    for result in results:
        result.part = part
    return results


def _compute(results: Sequence[Result], tester: Tester, options: Options, is_scan: bool) -> None:
    """Compute the tests, adjust their p-values for multiplicity, and keep only the numbers that were asked for."""
    tester.check_settings_are_used()
    tests = [result for result in results if isinstance(result, TestResult)]
    items = options.items or (IN_A_SCAN if is_scan else ())
    computed = [*dict.fromkeys(RAW if item in (HOLM, BENJAMINI_HOCHBERG) else item for item in items)]
    for test, rows in zip(tests, tester.compute(tests, computed, options.precision), strict=True):
        test.rows = rows

    def procedure_of(test: TestResult) -> Hashable:
        return test.conditions.at((k.CRITERION, *options.settings[0]))

    if not items or HOLM in items:
        pairs = [test for test in tests if test.hypothesis.family]
        adjust(HOLM, pairs, lambda x: (x.part, x.hypothesis.family, procedure_of(x)), tester, options.precision)
    if is_scan and BENJAMINI_HOCHBERG in items:
        adjust(
            BENJAMINI_HOCHBERG,
            tests,
            lambda x: (x.topic.section, x.topic.term, x.topic.response, procedure_of(x)),
            tester,
            options.precision,
        )
    if options.items:
        to_trim = results
    elif is_scan:
        to_trim = tests  # IN_A_SCAN is for tests alone, so intervals keep all their numbers
    else:
        to_trim = []
    for result in to_trim:
        result.rows = {item: result.rows[item] for item in items if item in result.rows}


def _warn_of_small_cells(results: Sequence[Result], options: Options) -> None:
    shortfalls = [
        (fewest_per_cell(each.hypothesis.observed.p, each.hypothesis.df_h), int(np.bincount(rows.cells).min()), name)
        for each in results
        if isinstance(each, TestResult) and (name := each.conditions[k.CRITERION]) in options.robust_criteria
        if (rows := each.hypothesis.observed.rows) and any(row.value for row in each.rows.values())
    ]
    for needed, smallest, name in sorted((each for each in shortfalls if each[0] > each[1]), reverse=True)[:1]:
        options.document.warn(
            (k.CRITERION.name,),
            f"{name} may reject far too often, since the smallest cell has {smallest} subjects and this test needs "
            f"about {needed}; test fewer responses, or find its true size with tablegen power --covariance-ratio",
        )


def _warn_of_assumptions(results: Sequence[Result], options: Options) -> None:
    document, design = options.document, options.design
    _warn_of_small_cells(results, options)
    if k.INTERVALS in design and any(each.get(k.RULE) not in (None, "one-sided") for each in options.settings):
        document.warn((k.RULE.name,), "has no effect on the intervals, which are two-sided")
    if any(result.caveat and not isinstance(result, TestResult) for result in results):
        for key in design.among(k.INTERVALS, k.SHOW):
            document.warn((key.name,), f"each interval {options.caveat}")


@wide()
def analyse(read: Reader, options: Options, runner: Runner) -> Report:
    """Run the analysis that the options describe, on the columns that `read` gives."""
    check_keys_go_together(options.document, options.design)
    frame = read_columns(options.document, options.design, read)
    questions, tester = questions_of(options, frame), Tester(options, runner)
    del frame  # its text may be large
    asked = _asked(questions, options)
    if len(asked) * len(options.settings) > MAX_CELLS:
        raise options.document.error((), f"the analysis is over the limit of {MAX_CELLS:,} tests; ask for fewer")
    report = Report(questions, _results(asked, tester, Estimator(options)))
    _compute(report.results, tester, options, is_scan=False)
    if options.shown:
        describe(report, hypotheses_among(selection.chosen(options, questions)), options)
    _warn_of_assumptions(report.results, options)
    return report


@wide()
def analyse_each(read: Reader, options: Options, runner: Runner) -> scan.Scan:
    """Run the analysis once for each value of the column `by`."""
    check_keys_go_together(options.document, options.design)
    name, parts = scan.parts_of(read([options.design[k.BY]]), options.design[k.BY], conventions_of(options.design))
    first_questions: Questions | None = None
    follow_ups = scan.FollowUpRecord(name)

    def asked_of(level: str, part: Frame) -> list[Question]:
        nonlocal first_questions
        own = replace(options, document=replace(options.document, warnings=part.source.messages))
        questions = questions_of(own, part)
        asked = _asked(questions, own)
        if first_questions is None:  # to save memory, every report shares those of the first analysis that succeeds
            first_questions = questions
        follow_ups.add(level, questions)
        return asked

    asked, failures = scan.ask_each(name, parts, asked_of, runner.progress)
    assert first_questions is not None  # ask_each raises an error if every analysis fails
    options.document.warnings += follow_ups.warnings(len(asked))
    tester, estimator = Tester(options, runner), Estimator(options)
    results = {part: _results(own, tester, estimator, part) for part, own in scan.with_common_criteria(asked).items()}
    every = [result for own in results.values() for result in own]
    _compute(every, tester, options, is_scan=True)
    _warn_of_assumptions(every, options)
    pattern = next(iter(results.values()))
    results |= {part: scan.failed_like(pattern, part, reason) for part, reason in failures.items()}
    return scan.Scan(name, {part: Report(first_questions, results[part]) for part in parts}, next(iter(asked)))
