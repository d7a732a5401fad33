"""Which of an analysis's results are shown, and by which criteria."""

from collections.abc import Sequence

from tablegen.analysis.results import Analysis, Result
from tablegen.distributions.criteria.catalogue import (
    CRITERIA,
    FOR_FEW_SUBJECTS,
    FOR_ONE_CONTRAST,
    FOR_ONE_RESPONSE,
    FOR_REPEATED_MEASURES,
)
from tablegen.messages import listed, quoted, suggestion
from tablegen.reading.rows import plain_name
from tablegen.spec import keys as k
from tablegen.spec.document import Document
from tablegen.spec.values import Raw


def _is_named(result: Result, term: str) -> bool:
    """The factors of a term may come in any order."""
    in_parts = sorted(map(plain_name, term.split(":"))) == sorted(map(plain_name, result.parts))
    return in_parts or plain_name(term) == plain_name(result.term)


def chosen(document: Document, analysis: Analysis, terms: Sequence[str]) -> list[Result]:
    """A follow-up was asked for by its own flag, so it stays unless `terms` picks among its results."""
    every = _every(analysis)
    for term in terms:
        if not any(_is_named(result, term) for result in every):
            known = [name for name in dict.fromkeys(result.term for result in every) if name]
            cure = suggestion(term, known) if known else "this analysis has one test only, so remove it"
            raise document.error((k.TERM.name,), f"there is no term {quoted(term)}; {cure}")

    def named(results: Sequence[Result]) -> list[Result]:
        return [result for result in results if not terms or any(_is_named(result, term) for term in terms)]

    return [*named(analysis.results), *(each for group in analysis.follow_ups for each in named(group) or group)]


def _every(analysis: Analysis) -> list[Result]:
    return [*analysis.results, *(each for group in analysis.follow_ups for each in group)]


def without_normal_theory(analysis: Analysis, criteria: Sequence[str], is_permuted: bool) -> None:
    """The corrections for sphericity have no permutation test; and a contrast takes a test for unequal covariances."""
    robust = [name for name in criteria if name in CRITERIA and CRITERIA[name].needs_rows]
    for result in _every(analysis):
        if is_permuted and FOR_ONE_RESPONSE[0] in result.criteria:
            result.criteria = FOR_ONE_RESPONSE
        elif result.fixed and result.criteria in (FOR_ONE_CONTRAST, FOR_ONE_RESPONSE):
            result.criteria = (*result.criteria, *robust)


def stand_in(analysis: Analysis, is_permuted: bool) -> None:
    """Where too few subjects leave E singular, the rotation test takes the place of those that need it."""
    few = [x for x in _every(analysis) if x.df_e < x.observed.p and x.observed.factors and not x.observed.interval]
    usual, words = (FOR_ONE_RESPONSE, "the F of the traces") if is_permuted else (FOR_FEW_SUBJECTS, "the rotation test")
    for result in few:
        result.criteria = [name for name in result.criteria if name in FOR_REPEATED_MEASURES] or usual
    if few:
        analysis.account += (
            f" There are more variables than error degrees of freedom, so {words} stands in for the multivariate "
            "tests. It depends on the units of the responses."
        )


def _cases(result: Result, names: Sequence[str], has_rule: bool) -> list[dict[str, Raw]]:
    labels: dict[str, Raw] = {"term": [result.term]} if result.term else {}
    labels |= {"response": result.response} if result.response else {}
    size: dict[str, Raw] = {"p": str(result.observed.p), "df_h": str(result.df_h), "df_e": str(result.df_e)}
    if not result.two_sided or has_rule:
        return [{**labels, "criterion": [*names], **size}]
    # The likelihood ratios are two-sided as they stand.
    rules = [
        "unbiased" if name not in CRITERIA or "unbiased" in CRITERIA[name].rules else "one-sided" for name in names
    ]
    return [{**size, "criterion": name, "rule": rule} for name, rule in zip(names, rules, strict=True)]


def cases_of(
    document: Document, results: Sequence[Result], criteria: Sequence[str], has_rule: bool
) -> list[tuple[Result, dict[str, Raw]]]:
    """The `cases` of a spec, each with its result. No test is listed twice."""
    found, seen = [], set[tuple[str, str, str]]()
    for result in results:
        names = result.criteria if result.fixed or not criteria else criteria
        names = [name for name in dict.fromkeys(names) if (result.term, result.response, name) not in seen]
        seen.update((result.term, result.response, name) for name in names)
        found += [(result, case) for case in _cases(result, names, has_rule) if names]
    used = {name for _, _, name in seen}
    if idle := [name for name in criteria if name not in used]:
        document.warn((k.CRITERION.name,), f"{listed(idle)} has no effect; these tests are by {listed(sorted(used))}")
    return found
