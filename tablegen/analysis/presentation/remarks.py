"""The general notes under a table of a report. Each is given only where it applies."""

from collections.abc import Iterator
from dataclasses import replace

from tablegen.analysis.descriptive.estimands import averaging
from tablegen.analysis.presentation.contents import Contents
from tablegen.analysis.presentation.row_labels import IN_TOPICS
from tablegen.analysis.sections import BY_TYPE, ITEM_COLUMNS, Section, crossed_name
from tablegen.render.labels import Label
from tablegen.render.notes import Notes, setting
from tablegen.render.prose import with_symbols, worded
from tablegen.spec import keys as k


def common_setting(table: Contents) -> Label:
    """Return the table note that lists the settings common to all tests. It gives α only if a result depends on it."""
    spec, rows = table.spec, [row for column in table.columns.values() for row in column if row]
    left_out = [*IN_TOPICS]
    if any(key in spec.keys and key not in spec.varying for key in (k.TRANSFORM, k.RULE)):
        left_out.remove(k.CRITERION)
    if not any(row.flagged or row.item == "decision" for row in rows):
        left_out.append(k.ALPHA)
    return setting(spec, table.words, left_out) if table.criteria else Label()


def _dimensions(table: Contents) -> Label:
    """Return a table's note of the dimensions, such as s, m and n, by which its tests can be looked up in a book."""
    if table.style.is_apa or table.section not in (Section.TERMS, Section.CORRELATIONS, Section.TWO_COVARIANCES):
        return Label()
    own = replace(table.spec, places=[line.conditions for line in table.lines])
    sizes = setting(own, table.words, [key for key in own.keys if key not in (k.P, k.DF_H, k.DF_E)])
    return worded("Dimensions: ").then(sizes) if sizes.text else sizes


def _errors_used(table: Contents) -> str:
    if all(each.needs_rows for each in table.criteria):
        return "with a covariance matrix for each cell"
    return "against the error of the whole model" + (
        ", except for the Welch–James test" if any(each.needs_rows for each in table.criteria) else ""
    )


def _on_hypotheses(table: Contents) -> Iterator[str | Label]:
    questions = table.spec.report.questions
    yield table.wording.note.format(level=table.confidence or "the stated", error=_errors_used(table))
    if table.section in (Section.PAIRS, Section.INTERVALS):
        family = "The confidence level holds" if table.has_intervals else "The pairs form a family"
        for factors in dict.fromkeys(line.topic.at_each for line in table.lines if line.topic.at_each):
            yield Label.plain(f"{family} within each level of {crossed_name(factors)}, and not across them.")
    results = "interval" if table.has_intervals else "test"
    if table.has_intervals and "p-value" in table.columns:
        results = "interval and $p$-value"
    for caveat in dict.fromkeys(line.caveat for line in table.lines if line.caveat):
        yield f"Each {results} here {caveat}."
    if table.section is Section.NORMALITY and questions.main[0].topic.section is Section.CORRELATIONS:
        yield "The model is the regression of the set y on the set x."
    if questions.sums_of_squares and table.section in BY_TYPE and "type ii" not in table.title.text.lower():
        yield f"Sums of squares are of type {questions.sums_of_squares}."
    if table.has_merged_tests:
        yield "Where there is one root, every criterion gives the same test."
    if table.section is Section.TWO_COVARIANCES and k.RULE in table.spec.case_keys:
        yield "The tests of the roots are two-sided, by the unbiased rule."


def _on_p_values(table: Contents, marks: Notes) -> Iterator[str]:
    p_values = [row for row in table.columns.get("p-value", ()) if row]
    has_caveat = any(line.caveat for line in table.lines)
    if any(row.computed_by == "exact" and not marks.marks(row) for row in p_values) and not has_caveat:
        yield f"{'Unmarked' if any(map(marks.marks, p_values)) else 'The'} $p$-values are exact."
    is_normal_theory = any(line.conditions[k.METHOD] != "permutation" for line in table.lines)
    if table.section is Section.WITHIN and is_normal_theory and not all(each.caption for each in table.criteria):
        yield "The uncorrected test holds its level only if the covariance matrix is spherical."
    if "f-p-value" in table.columns:
        is_bound = any(each.f_is_bound for each in table.criteria)
        bound = ", which for Roy's root is only a lower bound" if is_bound else ""
        yield f"$p(F)$ is the $p$-value of the usual $F$ approximation{bound}."
    elif "f" in table.columns and not table.has_exact_f:
        yield "$F$ is the usual approximation, and $p$ is not derived from it."
    if "chi-square" in table.columns:
        own = "$p$ is not derived from it"
        if "chi-square-p-value" in table.columns:
            own = r"$p(\chi^2)$ is its $p$-value"
        elif all(row.computed_by == "approximation" for row in p_values):
            own = "$p$ is its $p$-value"
        yield rf"$\chi^2$ is the usual approximation, with Bartlett's correction, and {own}."
    if "decision" in table.columns and table.columns.keys() & {"holm-p-value", "bh-p-value"}:
        yield "The decision is that of the unadjusted $p$."


def _on_columns(table: Contents) -> Iterator[str]:
    yield from (ITEM_COLUMNS[item].note for item in table.columns if item in ITEM_COLUMNS)
    by_traces = [x for x in table.lines if x.criterion and x.criterion.design == "averaged" and x.conditions[k.P] > 1]
    if by_traces and "eta2" in table.columns:
        yield "For a univariate $F$ it is tr $H$/(tr $H$ + tr $E$), which differs from the multivariate test's value."
    if table.style.is_apa and table.has_intervals:
        yield r"CI is the confidence interval, from the lower limit $\mathit{LL}$ to the upper $\mathit{UL}$."
    if not all(row for rows in table.columns.values() for row in rows):
        yield "A cell is blank where the test has no such value."


def general_notes(table: Contents, marks: Notes, rows_name_the_tests: bool) -> list[Label]:
    notes = [_dimensions(table)]
    is_evident = rows_name_the_tests or table.section in (Section.SPHERICITY, Section.RESPONSES)
    if len(table.criteria) == 1 and not is_evident:
        notes.append(worded("The statistic is ").then(with_symbols(table.criteria[0].title), "."))
    texts = [*_on_hypotheses(table), *_on_p_values(table, marks), *_on_columns(table)]
    if "assumptions" in table.spec.options.shown and not table.style.is_apa:  # a journal has no use for our flags
        texts.append(table.wording.advice)
    notes += (text if isinstance(text, Label) else worded(text) for text in texts)
    if table.section is Section.MEANS:
        notes.append(with_symbols(averaging(table.spec.report.questions.fitted)))
    return notes
