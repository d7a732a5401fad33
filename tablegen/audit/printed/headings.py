"""The lines above a table's numbers → what each of its columns holds."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tablegen.audit.printed.forms.lines import Field, PageLine
from tablegen.audit.printed.numeral_text import coordinate_text, is_coordinate, split_marks
from tablegen.audit.printed.vocabulary import Vocabulary, Words
from tablegen.errors import InputError
from tablegen.messages import quoted
from tablegen.spec.declaration import normal_key

Refusal = Callable[[PageLine, str], InputError]
_NOTHING = Words({})


@dataclass(frozen=True)
class PrintedColumn:
    head: Field
    panel: int
    words: Words = _NOTHING
    stub: str | None = None
    """For a column of row labels, their key; empty if they are names, which need none."""
    is_skipped: bool = False
    marks: tuple[str, ...] = ()

    @property
    def holds_values(self) -> bool:
        return self.stub is None and not self.is_skipped


class Defaults(NamedTuple):
    """The keys of the rows and of the columns, where a table does not name them."""

    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    missing: Callable[[Sequence[str]], list[str]] = lambda named: []
    """The keys of the size that are still wanted beside these."""


def stub_keys(text: str, vocabulary: Vocabulary) -> list[str]:
    """n gives one key, and n \\ m that of the rows and those of the columns; any other text gives none."""
    keys = [
        vocabulary.key_of(part.strip()) for part in ([text] if vocabulary.key_of(text) else re.split(r"[\\/╲]", text))
    ]
    return [key for key in keys if key] if all(keys) else []


@dataclass
class HeadLines:
    """Gathers them until the first row of numbers shows that they are complete."""

    vocabulary: Vocabulary
    refuse: Refusal
    defaults: Defaults
    key_lines: list[PageLine] = field(default_factory=list)
    """Lines that hold only keys, such as a lone νH over the numbers of the columns."""
    label_lines: list[PageLine] = field(default_factory=list)
    keys_after: int = 0
    """How many of the lines of keys follow the last line of labels."""

    def add(self, line: PageLine) -> None:
        if all(stub_keys(text, self.vocabulary) for text in line.texts if text):
            self.key_lines.append(line)
            self.keys_after += 1
        else:
            self.label_lines.append(line)
            self.keys_after = 0

    def _leading(self, line: PageLine) -> list[Field]:
        """The heads of the row labels, which may be empty."""
        for count, head in enumerate(line.fields):
            keys = stub_keys(head.text, self.vocabulary)
            if head.text and (not keys or head.text in line.texts[:count]):
                return line.fields[:count]
            if keys[1:]:
                return line.fields[: count + 1]
        return line.fields[:-1]

    def _axes(self, leading: list[Field]) -> tuple[list[str], list[str]]:
        """The keys of the rows and of the columns."""
        own = [stub_keys(head.text, self.vocabulary) or [""] for head in leading]
        rows, columns = [keys[0] for keys in own], own[-1][1:] if own else []
        loose = [(x, stub_keys(x.text, self.vocabulary)) for line in self.key_lines for x in line.fields if x.text]
        loose = list({keys[0]: (head, keys) for head, keys in reversed(loose) if keys[0] not in rows}.values())[::-1]
        if pair := next((keys for _, keys in loose if keys[1:]), None):
            return [*(keys[0] for _, keys in loose if not keys[1:]), pair[0]], pair[1:]
        if any(rows) and self.keys_after and loose and not columns and loose[-1][0].start <= leading[0].end:
            return [loose[-1][1][0]], rows[-1:]  # a corner cut by a diagonal: m beside its values, and n below
        if loose and not columns and (any(rows) or len(loose) > 1 or not self.keys_after):
            is_over_rows = not any(rows) and len(loose) == 1 and not loose[0][0].start and len(leading) > 0
            if not is_over_rows:
                in_order = sorted(loose, key=lambda each: each[0].start)
                columns, loose = in_order[-1][1], in_order[:-1]
        if not any(rows) and loose:
            rows = [keys[0] for _, keys in loose] + [""] * (len(rows) - len(loose))
        return rows, columns

    def _label(self, line: PageLine, text: str, keys: Sequence[str], rows: Sequence[str]) -> Words:
        if normal_key(text) == "value":
            return _NOTHING
        if "=" in text or not keys:
            words = self.vocabulary.words(split_marks(text)[0] if text.endswith(("*", "†")) else text)
            if words and (text or not line.is_spaced):
                return words
        wanted = ["alpha"] if text.endswith("%") else self.defaults.missing(rows)
        keys = keys or self.defaults.columns or (wanted if len(wanted) == 1 else ())
        if not keys and not is_coordinate(text):
            keys = ["item"]
        parts = text.split("/") if len(keys) > 1 else [text]
        if len(parts) != len(keys) or not text:
            raise self.refuse(
                line,
                rf"cannot tell what the heading {quoted(text)} means; write it as key=value, or the corner as n \ m",
            )
        return Words(
            {key: coordinate_text(x) if is_coordinate(x) else x.strip() for key, x in zip(keys, parts, strict=True)}
        )

    def _with_stubs(self, line: PageLine, leading: list[Field], rows: list[str]) -> tuple[list[Field], list[Field]]:
        """The heads of the row labels and the others. In spaced text the first may stand on another line."""
        if len(rows) > len(leading) and not line.is_spaced:
            leading = line.fields[: len(rows)] if leading else leading
        labels = line.fields[len(leading) :]
        known = {stub_keys(x.text, self.vocabulary)[0]: x for each in self.key_lines for x in each.fields if x.text}
        unseen = [known.get(key) or Field("", 0, 0) for key in rows[: len(rows) - len(leading)]]
        return unseen + leading, labels

    def columns(self) -> list[PrintedColumn]:
        *upper, line = self.label_lines
        leading = self._leading(line)
        rows, keys = self._axes(leading)
        if not rows or (rows == [""] and len(self.defaults.rows) > 1 and is_coordinate(line.texts[1])):
            rows = list(self.defaults.rows) or [""]
        stubs, labels = self._with_stubs(line, leading, rows)
        columns = [PrintedColumn(head, 0, stub=key) for head, key in zip(stubs, rows, strict=True)]
        own_heads = [head.text for head in stubs]
        for at, head in enumerate(labels):
            last = columns[-1]
            if not head.text and "" not in own_heads and stubs[0].text in (x.text for x in labels[at:]):
                columns.append(PrintedColumn(head, last.panel, is_skipped=True))  # a gap between two panels
            elif head.text and head.text in own_heads:
                panel = last.panel + (last.stub is None)
                columns.append(PrintedColumn(head, panel, stub=rows[own_heads.index(head.text)]))
            elif normal_key(head.text) == "note":
                columns.append(PrintedColumn(head, last.panel, is_skipped=True))
            else:
                carried = [*last.words.stated][-1:] if is_coordinate(head.text) else []  # as in p = 1, 2, 3
                words = self._label(line, head.text, keys or carried, rows)
                columns.append(PrintedColumn(head, last.panel, words, marks=tuple(split_marks(head.text)[1])))
        for above in reversed(upper):
            columns = self.spanned(columns, above)
        return columns

    def _groups(self, columns: list[PrintedColumn], line: PageLine, count: int) -> list[list[int]]:
        """In spaced text, the columns under each of so many heads: its panel, or a run until the labels start again."""
        places = [at for at, column in enumerate(columns) if column.holds_values]
        runs: list[list[int]] = []
        for at in places:
            if not runs or any(columns[at].words == columns[other].words for other in runs[-1]):
                runs.append([])
            runs[-1].append(at)
        panels = [[at for at in places if columns[at].panel == panel] for panel in range(columns[-1].panel + 1)]
        for groups in ([places], panels, runs):
            if len(groups) == count:
                return groups
        raise self.refuse(line, "cannot tell which columns each of these heads spans; put it in each column's own head")

    def spanned(self, columns: list[PrintedColumn], line: PageLine) -> list[PrintedColumn]:
        """With the heads of an upper line, each of which holds until the next."""
        heads = [x for x in line.fields if x.text and not stub_keys(x.text, self.vocabulary)]
        loose = [
            keys[0] for each in self.key_lines for x in each.fields if (keys := stub_keys(x.text, self.vocabulary))
        ]
        spans: list[Words] = []
        for head in heads:
            taken = {key for column in columns for key in (*column.words.stated, column.stub)}
            keys = [*spans[-1].stated][-1:] if spans else [key for key in loose if key not in taken][-1:]
            if is_coordinate(head.text) and not keys:
                raise self.refuse(
                    line, f"cannot tell what the heading {quoted(head.text)} means; write it as key=value"
                )
            spans.append(self._label(line, head.text, keys if is_coordinate(head.text) else (), ()))
        if line.is_spaced:
            groups = self._groups(columns, line, len(heads))
        else:
            ends = [*(head.start for head in heads[1:]), len(columns)]
            groups = [
                list(range(head.start, end if head.end - head.start == 1 else head.end))
                for head, end in zip(heads, ends, strict=True)
            ]
        above = {at: words for group, words in zip(groups, spans, strict=True) for at in group}
        return [replace(each, words=above.get(at, _NOTHING).then(each.words)) for at, each in enumerate(columns)]
