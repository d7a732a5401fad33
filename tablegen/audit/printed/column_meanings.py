"""This module interprets the column headings of a printed table as parameters and their values."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tablegen.audit.printed.column_layout import NO_WORDS, Holds, PrintedColumn
from tablegen.audit.printed.head_meanings import own_key
from tablegen.audit.printed.numeral_text import is_coordinate, split_marks
from tablegen.audit.printed.open_questions import A_CRITERION, A_VALUE, AN_ITEM, THE_ENTRIES, OpenQuestions
from tablegen.audit.printed.transcript import Heading, Transcript
from tablegen.audit.printed.vocabulary import Vocabulary, Words, keys_in
from tablegen.messages import quoted
from tablegen.spec import keys as k

_USUAL_LEVEL = re.compile(r"0?\.(1|05|025|01|005|001)0*")


class Defaults(NamedTuple):
    """The parameters to assume for the rows and the columns of a printed table that does not name them."""

    rows: Sequence[str]
    columns: Sequence[str]
    missing: Callable[[Collection[str]], list[str]]
    """A function from the parameters already known to the dimensions, such as p or df_e, that the test still needs."""


@dataclass
class HeadingReader:
    vocabulary: Vocabulary
    questions: OpenQuestions
    transcript: Transcript
    defaults: Defaults

    def _name_the_rows(self, columns: list[PrintedColumn], body: Sequence[Sequence[str]]) -> Heading | None:
        """Set the parameter that each column of row labels gives, from its heading in the printed table.

        Labels such as Wilks or p = 2 need none. Their heading is returned, since it may name the columns' parameter.
        """
        spare = None
        for column, texts in zip(columns, body, strict=True):
            if column.holds is not Holds.LABELS or not column.labels:
                continue
            heading, keys = column.labels[-1], self.vocabulary.keys_of_corner(column.labels[-1].text)
            known = k.COORDINATES.get(keys[0]) if keys else None
            speak_for_themselves = texts and all(self.vocabulary.words(x) or not re.search(r"\d|∞", x) for x in texts)
            if speak_for_themselves and len(keys) < 2 and not (known and (known.kind.named or known.kind.bulky)):
                is_infinite = all(map(is_coordinate, texts))
                spare, column.key = (spare, keys[0]) if keys and is_infinite else (heading, "")
            else:
                column.key = keys[0] if keys else own_key(heading.text)
        return spare

    def _unnamed_keys(self, defaults: Sequence[str], stated: Collection[str], count: int) -> list[str]:
        """Return `count` parameters for a printed table's unheaded labels, or [] if the spec does not settle them.

        They are `defaults`, from the spec's layout, or else the dimensions that the spec lacks. Those in `stated` are
        taken already.
        """
        stated = [self.vocabulary.heads.key_behind(name) for key in stated for name in keys_in(key)]
        stated += [re.split(r"\W", text)[0] for name, text in self.vocabulary.implied_heads.items() if name in stated]
        for keys in ([name for name in defaults if name not in stated], self.defaults.missing(stated)):
            if len(keys) == count:
                return keys
        return []

    def _likely_answer(self, is_over_all: bool, is_lowest: bool) -> str:
        """Return a template, such as {criterion: NAME}, with which the user can explain an unknown column heading."""
        if "sample-size" in self.vocabulary.quantities and is_over_all:
            return AN_ITEM
        if is_over_all:
            return THE_ENTRIES
        has_one_criterion = len(self.vocabulary.given.get(k.CRITERION, ())) == 1
        return A_CRITERION if is_lowest and not has_one_criterion else A_VALUE

    def _read_labels(self, column: PrintedColumn, before: Words, shared: Collection[Heading]) -> list[Heading]:
        """Record the parameter values that a printed column's headings give, and return the unexplained headings.

        Those are bare numbers, and unknown titles among `shared`, the headings over all columns. `before` is the
        meaning of the column to the left, from which the 2 of "p = 1, 2" takes its parameter.
        """
        waiting: list[str] = []
        unkeyed: list[Heading] = []
        for label in column.labels:
            text, corner = label.text, self.vocabulary.keys_of_corner(label.text)
            is_lowest = label is column.labels[-1]
            if corner and not (is_lowest and len(corner) == 1 and not unkeyed):
                waiting = corner[1:] or corner
                if k.METHOD in self.vocabulary.given and self.vocabulary.keys_named(text) == {k.METHOD.name}:
                    column.words = column.words.then(Words({}, (text,)))  # "approximation" is a key and a method
                continue
            parts = text.split("/") if len(waiting) > 1 else [text]
            found = [self.vocabulary.label(key, part.strip()) for key, part in zip(waiting, parts, strict=False)]
            if found and len(parts) == len(waiting) and all(found):
                for words in filter(None, found):
                    column.words = column.words.then(words)
                waiting = [key for key in waiting if key not in column.words.stated and not is_lowest]
            elif (is_coordinate(text) or re.fullmatch(r"X\d[\d.]*", text)) and not self.vocabulary.is_name(text):
                unkeyed.append(label)
            elif own := self.vocabulary.words(text):
                column.words = column.words.then(own)
            elif label in shared and not is_lowest:
                unkeyed.append(label)
            elif not self.vocabulary.is_standard_error(text):
                self.questions.ask(text, label.line, self._likely_answer(label in shared, is_lowest))
            column.marks += tuple(split_marks(text)[1])
        carried = [key for key in before.stated if key not in column.words.stated]  # as in p = 1, 2, 3
        numbers = [label for label in unkeyed if self.vocabulary.is_known(label.text)]
        for label, key in zip(reversed(numbers), [*waiting, *reversed(carried)], strict=False):
            column.words = column.words.then(self.vocabulary.label(key, label.text) or NO_WORDS)
            unkeyed.remove(label)
        return unkeyed

    def _key_the_numbers(
        self, column: PrintedColumn, unkeyed: list[Heading], spare: Heading | None, stated: Collection[str]
    ) -> None:
        """Find which parameter each bare number over a printed column is a value of, and record it in the column.

        The parameter comes from `spare`, an unused heading over the row labels, from the spec, or from a title above.
        """
        numbers = [label for label in unkeyed if self.vocabulary.is_known(label.text)]
        titles = [label for label in unkeyed if label not in numbers]
        stated = [*stated, *column.words.stated]
        keys = self.vocabulary.keys_of_corner(spare.text) if spare and len(numbers) == 1 else []
        if len(numbers) == 1 and len(parts := numbers[0].text.split("/")) == len(self.defaults.columns) > 1:
            numbers, keys = [Heading(part, numbers[0].line) for part in parts], list(self.defaults.columns)
        if numbers and not keys:
            is_level = len(numbers) == 1 and numbers[0].text.endswith("%") and "alpha" not in stated
            keys = ["alpha"] if is_level else self._unnamed_keys(self.defaults.columns, stated, len(numbers))
            lacks_level = "alpha" not in stated and not {k.ALPHA, k.CRITICAL, k.LIMITS} & {*self.vocabulary.given}
            if not keys and lacks_level and len(numbers) == 1 and _USUAL_LEVEL.fullmatch(numbers[0].text):
                keys = ["alpha"] if "p-value" not in self.vocabulary.quantities else []
            if keys and titles:
                self.questions.source.warn(
                    f"took the numbers under {quoted(titles[-1].text)} for {keys[-1]}; heads can say otherwise",
                    titles[-1].line,
                )
        if len(numbers) == 1 and not keys and (title := titles.pop() if titles else spare):
            keys = [own_key(title.text)]
        if numbers and not keys:
            cure = "name the key of the columns in the spec, as in layout: {columns: df_h}"
            if re.fullmatch(r"0?[.,]\d+", numbers[0].text) and "critical-value" in self.vocabulary.quantities:
                cure = (
                    "if the columns are levels, write layout: {columns: alpha}; "
                    "if they are cumulative probabilities, add heads: {alpha: 1 - alpha} as well"
                )
            problem = f"cannot tell what the heading {quoted(numbers[0].text)} means"
            raise self.questions.source.error(f"{problem}; {cure}", numbers[0].line)
        for key, label in zip(keys, numbers, strict=False):
            column.words = column.words.then(self.vocabulary.label(key, label.text) or Words({key: label.text}))
        for title in titles:
            self.transcript.pass_over(title.line, f"the heading {quoted(title.text)}")

    def _key_the_unheaded_rows(
        self, columns: list[PrintedColumn], body: Sequence[Sequence[str]], stated: Collection[str], line: int
    ) -> None:
        unheaded = [
            column
            for column, texts in zip(columns, body, strict=True)
            if column.holds is Holds.LABELS
            and not column.labels
            and any(is_coordinate(text) and not self.vocabulary.is_name(text) for text in texts)
        ]
        keys = self._unnamed_keys(self.defaults.rows, stated, len(unheaded)) if unheaded else []
        keys = keys or [name for name in self.defaults.rows if name not in stated]
        if len(keys) < len(unheaded):
            raise self.questions.source.error(
                "the labels of the rows have no heading; name their key in the spec, as in layout: {rows: df_e}", line
            )
        for column, key in zip(unheaded, keys, strict=False):
            column.key = key

    def interpret(
        self, columns: list[PrintedColumn], body: Sequence[Sequence[str]], outside: Collection[str], line: int
    ) -> None:
        """Record which parameter each printed column of row labels gives, and which values each other column has.

        `outside` names the parameters that the table's title and subheading give already.
        """
        spare = self._name_the_rows(columns, body)
        entries = [column for column in columns if column.holds is Holds.ENTRIES]
        shared = set.intersection(*(set(column.labels) for column in entries)) if entries else set()
        stated = [*outside, *(column.key for column in columns if column.key)]
        for texts in [body[at] for at, column in enumerate(columns) if column.holds is Holds.LABELS]:
            stated += [key for text in texts[:1] for key in (self.vocabulary.words(text) or NO_WORDS).stated]
        if any(column.holds is Holds.LABELS and not column.labels for column in columns[:1]):
            stated += [name for name in self.defaults.rows if name not in self.defaults.columns]
        before = NO_WORDS
        for column in entries:
            unkeyed = self._read_labels(column, before, shared)
            before = column.words
            self._key_the_numbers(column, unkeyed, spare, stated)
        named = [*outside, *(column.key for column in columns), *(key for x in entries for key in x.words.stated)]
        self._key_the_unheaded_rows(columns, body, named, line)
