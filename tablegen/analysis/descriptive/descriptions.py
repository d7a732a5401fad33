"""The further tables of an analysis, which the key `show` asks for."""

from collections.abc import Sequence

from tablegen.analysis.analysis_options import Options
from tablegen.analysis.descriptive.assumption_checks import Residuals, box_test
from tablegen.analysis.descriptive.described_numbers import Description
from tablegen.analysis.descriptive.discriminants import functions_and_scores, later_functions
from tablegen.analysis.descriptive.effect_sizes import effect_sizes
from tablegen.analysis.descriptive.estimands import ESTIMANDS
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.questions import Hypothesis, Question, hypotheses_among
from tablegen.analysis.results import Report


def _distinct(hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
    """Return each hypothesis once, though it may be listed for several kinds of test."""
    return [*{(each.topic.term, each.topic.response): each for each in hypotheses}.values()]


def further_questions(fitted: Fitted, asked: Sequence[Question], shown: Sequence[str]) -> list[Question]:
    """Return the further tests and confidence intervals that --show asks for, such as Box's M or marginal means."""
    hypotheses, found = _distinct(hypotheses_among(asked)), list[Question]()
    for name, estimands in ESTIMANDS.items():
        if name in shown:
            found += estimands(fitted, hypotheses)
    if "discriminant" in shown:
        found += later_functions(hypotheses)
    if "assumptions" in shown:
        found += box_test(fitted)
    return found


def describe(report: Report, hypotheses: Sequence[Hypothesis], options: Options) -> None:
    """Add to a report the effect sizes, discriminant functions, normality checks and plot data that --show asks for."""
    fitted, hypotheses, found = report.questions.fitted, _distinct(hypotheses), list[Description]()
    if "effect-sizes" in options.shown:
        found += effect_sizes(fitted, hypotheses, options.levels)
    if "discriminant" in options.shown:
        functions, report.scores = functions_and_scores(fitted, hypotheses)
        found += functions
    if "assumptions" in options.shown:
        residuals = Residuals(fitted)
        if problem := residuals.problem:
            fitted.source.warn(f"normality is not checked, since {problem}")
        else:
            found += [*residuals.mardia(options.simulation), *residuals.largest_distances()]
            report.distances = residuals.quantiles()
    for description in found:
        report.results.append(result := description.rounded(options.precision))
        result.caveat = options.caveat if "eta2-lower" in result.rows else ""
