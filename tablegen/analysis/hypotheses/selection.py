"""This module chooses which hypotheses and estimands are reported, and the test statistics for each hypothesis."""

from collections.abc import Sequence
from dataclasses import replace

from tablegen.analysis.analysis_options import Options
from tablegen.analysis.hypotheses.questions import Hypothesis, Question, Questions, hypotheses_among
from tablegen.distributions.criteria.catalogue import (
    FOR_FEW_SUBJECTS,
    FOR_ONE_CONTRAST,
    FOR_ONE_RESPONSE,
    FOR_REPEATED_MEASURES,
)
from tablegen.messages import listed, quoted, suggestion
from tablegen.reading.rows import plain_name
from tablegen.spec import keys as k


def is_named(question: Question, term: str) -> bool:
    """Return whether `term` names this hypothesis or estimand. The factors of an interaction may come in any order."""
    parts = question.parts if isinstance(question, Hypothesis) else ()
    has_parts = sorted(map(plain_name, term.split(":"))) == sorted(map(plain_name, parts))
    return has_parts or plain_name(term) == plain_name(question.topic.term)


def no_such_term(term: str, questions: Sequence[Question]) -> str:
    """Return the error message for a --term that matches nothing, with a suggestion."""
    known = [name for name in dict.fromkeys(question.topic.term for question in questions) if name]
    cure = suggestion(term, known) if known else "this analysis has one test only, so remove it"
    return f"there is no term {quoted(term)}; {cure}"


def chosen(options: Options, questions: Questions) -> list[Question]:
    """Return the hypotheses and estimands that --term selects, or all of them if it is not given.

    Those of a follow-up flag, such as --pairwise, are all kept unless --term names some of them.
    """
    for term in options.terms:
        if not any(is_named(question, term) for question in questions.every):
            raise options.document.error((k.TERM.name,), no_such_term(term, questions.every))

    def named(group: Sequence[Question]) -> list[Question]:
        return [each for each in group if not options.terms or any(is_named(each, term) for term in options.terms)]

    return [*named(questions.main), *(each for group in questions.follow_ups for each in named(group) or group)]


def _stand_in_for_singular(questions: Questions, is_permuted: bool) -> None:
    """Replace the tests that need the inverse of E by a test of its trace, if too few subjects leave E singular."""
    few = [x for x in hypotheses_among(questions.every) if x.df_e < x.observed.p and x.observed.factors]
    usual, words = (FOR_ONE_RESPONSE, "the F of the traces") if is_permuted else (FOR_FEW_SUBJECTS, "the rotation test")
    for hypothesis in few:
        hypothesis.criteria = [name for name in hypothesis.criteria if name in FOR_REPEATED_MEASURES] or usual
    if few:
        questions.account += (
            f" There are more variables than error degrees of freedom, so {words} stands in for the multivariate "
            "tests. It depends on the units of the responses."
        )


def fit_criteria(questions: Questions, options: Options) -> None:
    """Change the usual criteria of each hypothesis to suit the user's method and the number of subjects."""
    for hypothesis in hypotheses_among(questions.every):
        has_one_root = hypothesis.criteria in (FOR_ONE_CONTRAST, FOR_ONE_RESPONSE)
        if options.is_permuted and FOR_ONE_RESPONSE[0] in hypothesis.criteria:
            hypothesis.criteria = FOR_ONE_RESPONSE  # permutations need no correction for sphericity
        elif hypothesis.has_own_criteria and has_one_root:
            hypothesis.criteria = (*hypothesis.criteria, *options.robust_criteria)
    if not options.criteria and k.BY not in options.design:
        _stand_in_for_singular(questions, options.is_permuted)


def with_criteria(options: Options, asked: Sequence[Question]) -> list[Question]:
    """Return the hypotheses and estimands without repeats, each hypothesis with the user's test statistics.

    A hypothesis that needs particular statistics keeps them.
    """
    found, seen, used = list[Question](), set[tuple[object, ...]](), set[str]()
    for question in asked:
        about = question.topic.section, question.topic.term, question.topic.response
        if isinstance(question, Hypothesis):
            names = question.criteria if question.has_own_criteria or not options.criteria else options.criteria
            if names := [name for name in dict.fromkeys(names) if (*about, name) not in seen]:
                seen.update((*about, name) for name in names)
                used.update(names)
                found.append(question if names == [*question.criteria] else replace(question, criteria=names))
        elif about not in seen:
            seen.add(about)
            found.append(question)
    if idle := [name for name in options.criteria if name not in used]:
        message = f"{listed(idle)} has no effect; these tests are by {listed(sorted(used))}"
        options.document.warn((k.CRITERION.name,), message)
    return found
