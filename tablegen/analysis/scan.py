"""A scan runs one analysis for each value of the column `by`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Frame, WholeFileError
from tablegen.analysis.data.groupings import read_grouping
from tablegen.analysis.hypotheses.questions import Hypothesis, Question, Questions, hypotheses_among
from tablegen.analysis.results import Report, Result
from tablegen.computing.evaluate import Row, Status
from tablegen.computing.runner import Progress
from tablegen.errors import InputError
from tablegen.messages import counted, listed, quoted
from tablegen.reading.source import Note
from tablegen.spec import keys as k

MAX_ANALYSES, ANALYSES_THAT_WARN = 200_000, 5
Asked = dict[str, list[Question]]
"""This maps each value of the --by column to the hypotheses and estimands of its analysis."""


@dataclass
class Scan:
    """The reports of one analysis that was repeated for each value of the --by column."""

    column: str
    reports: dict[str, Report]
    """The report for each value of the column. To save memory, all hold the `questions` of the first."""
    first: str
    """The first value of the --by column whose analysis did not fail."""

    @property
    def account(self) -> str:
        return (
            f"One analysis for each of {counted(len(self.reports), 'value')} of {self.column}. An adjusted p-value, "
            "p(BH), is Benjamini and Hochberg's, over the analyses that have that test. "
            f"For {self.first}: {self.reports[self.first].questions.account}"
        )


class FollowUpRecord:
    """A record of the follow-up tests that failed, or whose coefficients differed, among the analyses of --by."""

    def __init__(self, column: str) -> None:
        self._column = column
        self._refusals: dict[str, dict[str, InputError]] = {}
        self._weights: dict[str, dict[str, str]] = {}

    def add(self, part: str, questions: Questions) -> None:
        for flag, error in questions.refusals.items():
            self._refusals.setdefault(flag, {})[part] = error.with_traceback(None)
        for text, sentence in questions.weights.items():
            self._weights.setdefault(text, {}).setdefault(sentence, part)

    def warnings(self, analyses: int) -> Iterator[str]:
        """Yield a warning for each follow-up that is not the same in all analyses; raise an error if it is in none."""
        for flag, errors in self._refusals.items():
            part, error = next(iter(errors.items()))
            if len(errors) == analyses:
                raise InputError(f"{error} (for {self._column} {quoted(part)}, and every other fails too)")
            parts = listed([*map(quoted, errors)])
            yield f"{flag} is left out for {self._column} {parts}; for {quoted(part)}, {error}"
        for text, parts_by_weights in self._weights.items():
            if len(parts_by_weights) > 1:
                cases = (f"For {quoted(part)}: {weights}" for weights, part in [*parts_by_weights.items()][:2])
                yield (
                    f"--contrast {quoted(text)} is not one contrast, since the levels differ by {self._column}; "
                    f"name the levels to fix it. {' '.join(cases)}"
                )


def parts_of(frame: Frame, name: str, conventions: Conventions) -> tuple[str, dict[str, Frame]]:
    """Split the data by the column `name`, and return its name in the file and, for each value, the rows without it."""
    column = frame.column(name)
    grouping = read_grouping(frame, column, conventions, MAX_ANALYSES)
    if len(unlabelled := frame.lines[grouping.codes < 0]):
        where = frame.lines_in_words(unlabelled.tolist())
        frame.source.warn(f"left out {counted(len(unlabelled), 'row')} with no {column.name} ({where})")
    if not grouping.levels:
        raise frame.source.error(f"the column {quoted(column.name)} has no values; fill it")
    whole = replace(frame, columns=[each for each in frame.columns if each is not column], split_by=column.name)
    ends = np.cumsum(np.bincount(grouping.codes + 1))
    rows = np.split(np.argsort(grouping.codes, kind="stable"), ends[:-1])[1:]
    parts = {}
    for level, own in zip(grouping.levels, rows, strict=True):
        parts[level] = replace(whole, source=replace(frame.source, messages=[]), whole=whole, rows=own)
    return column.name, parts


def _pass_on_warnings(name: str, parts: dict[str, Frame]) -> None:
    """Copy the warnings of each --by analysis to those of the whole data file. One that all give is copied once."""
    warned = {level: part.source.messages for level, part in parts.items() if part.source.messages}
    source = next(iter(parts.values())).of_file.source
    common = set.intersection(*map(set, warned.values())) if len(warned) == len(parts) else set()
    source.messages += [message for message in next(iter(warned.values()), ()) if message in common]
    own = {level: found for level, each in warned.items() if (found := [x for x in each if x not in common])}
    for level, messages in list(own.items())[:ANALYSES_THAT_WARN]:
        source.messages += [(Note if isinstance(x, Note) else str)(f"{name} {quoted(level)}: {x}") for x in messages]
    if len(own) > ANALYSES_THAT_WARN:
        source.warn(
            f"{len(own) - ANALYSES_THAT_WARN:,} more values of {name} have warnings; test one alone to see them"
        )


def ask_each(
    name: str, parts: dict[str, Frame], ask: Callable[[str, Frame], list[Question]], progress: Progress
) -> tuple[Asked, dict[str, str]]:
    """Call `ask` on the rows for each value of the --by column, and return its results and error messages by value.

    If it fails for every value, the first error is raised.
    """
    asked, failures = Asked(), dict[str, str]()
    errors: list[InputError] = []
    for done, (level, part) in enumerate(parts.items(), 1):
        try:
            asked[level] = ask(level, part)
        except WholeFileError:
            raise
        except InputError as error:
            failures[level] = str(error).removeprefix(f"{part.source}: ")
            errors += [] if errors else [InputError(f"{error} (for {name} {quoted(level)}, and every other fails too)")]
        progress(done, len(parts), "analyses")
    _pass_on_warnings(name, parts)
    if not asked:
        raise errors[0]
    return asked, failures


def with_common_criteria(asked: Asked) -> Asked:
    """Return the hypotheses of the --by analyses with only those test statistics that every analysis uses.

    Another statistic's p-values would be adjusted for multiplicity over a few of the analyses alone.
    """
    common: dict[tuple[str, str], set[str]] = {}
    has_others = False
    for questions in asked.values():
        own: dict[tuple[str, str], set[str]] = {}
        for hypothesis in hypotheses_among(questions):
            own.setdefault((hypothesis.topic.term, hypothesis.topic.response), set()).update(hypothesis.criteria)
        for tested, names in own.items():
            has_others |= common.setdefault(tested, names) != names
            common[tested] = common[tested] & names

    def kept(questions: Sequence[Question]) -> Iterator[Question]:
        for each in questions:
            if isinstance(each, Hypothesis) and (allowed := common[each.topic.term, each.topic.response]):
                each.criteria = [name for name in each.criteria if name in allowed]
            yield each

    return {level: list(kept(questions)) for level, questions in asked.items()} if has_others else asked


def failed_like(pattern: Sequence[Result], part: str, reason: str) -> list[Result]:
    """Return placeholders for a failed analysis: the lines in `pattern`, with `reason` in place of their numbers."""
    return [
        replace(
            result,
            rows={item: Row(item, note=reason, status=Status.IMPOSSIBLE) for item in result.rows},
            conditions=result.conditions.only(frozenset(result.conditions) - {k.DF_H, k.DF_E}),
            part=part,
        )
        for result in pattern
    ]
