"""A table as its reader sees it, whatever the format: headings, labelled lines, marks and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from tablegen.render.compact import View, compact
from tablegen.render.headings import Headings
from tablegen.render.labels import Label
from tablegen.render.notes import DIFFERS, Notes, default_title, prose, setting
from tablegen.render.scan_summary import IN_FILES
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Values
from tablegen.table.evaluate import Row
from tablegen.table.layout import Coordinates, Sheet, lay_out
from tablegen.table.runner import Table

MAX_ROOT_COLUMNS = 4
_KEPT_WHOLE = (k.STATISTIC, k.SIZES, k.ALLOCATION, k.SD, k.NULL_MEANS, k.CORRELATION)


class Entry(NamedTuple):
    text: str = ""
    marks: tuple[str, ...] = ()

    @property
    def marked(self) -> str:
        """For formats that have no superscripts."""
        return self.text + "".join(f"({mark})" if mark.isalpha() else mark for mark in self.marks)


class Line(NamedTuple):
    stub: list[Label]
    entries: list[Entry]


class Block(NamedTuple):
    heading: Label
    lines: list[Line]


class Stub(NamedTuple):
    heading: Label
    numeric: bool
    continues: bool = False
    """It is a later root of the list in the column before."""


@dataclass
class Page:
    table: Table
    name: str
    """The stem of the files."""
    differing: set[tuple[Values, str]] = field(default_factory=set)
    """The places, with the item, that are to be marked as differing from the reference."""
    whole: bool = False
    """Every number as it was computed, for a file that is read back."""
    most_analyses: int = IN_FILES

    def __post_init__(self) -> None:
        spec = self.table.spec
        self.words = Headings() if self.whole else Headings.of(spec.settings)
        view = View(self.table.rows, spec.items) if self.whole else compact(self.table, self.most_analyses)
        self.rows = view.rows
        self.sheet: Sheet = lay_out(spec, self.rows, view.items, view.axes)
        title = Label.plain(text) if (text := spec.settings.get(k.TITLE)) else default_title(spec)
        self.title = title._replace(tex=spec.settings.get(k.TITLE_TEX) or title.tex)
        self._notes = Notes(spec, self.rows)
        self.marked = dict(self._notes.marked)
        if self.differing:
            self.marked[DIFFERS] = Label.own("The reference table differs by more than one unit in its last place.")
        self.setting = setting(spec, self.words)
        self.notes = [note for note in (self.setting, *map(prose, view.notes), *self._notes.general()) if note.text]
        self.notes += [Label.plain(text) for text in self.table.sentences if not self.whole]
        lines = [place for block in self.sheet.blocks.values() for place in block]
        self._splits = {
            key: self._split(key, [line[i] for line in lines]) for i, key in enumerate(self.sheet.axes.rows)
        }
        self.stubs = [
            Stub(self.words.key(key, index), not key.kind.named and self._splits[key] >= 0, bool(index))
            for key in self._shown(self.sheet.axes.rows)
            for index in (range(self._splits[key]) if self._splits[key] > 1 else [None])
        ]
        self.blocks = [
            Block(
                Label.joined(self._labels(self.sheet.axes.blocks, block)),
                [Line(self._stub(place), [self.entry(row) for row in rows]) for place, rows in found.items()],
            )
            for block, found in self.sheet.blocks.items()
        ]

    @staticmethod
    def _shown(keys: Sequence[Parameter]) -> list[Parameter]:
        """A transform is shown with its criterion."""
        return [key for key in keys if key is not k.TRANSFORM or k.CRITERION not in keys]

    @staticmethod
    def _split(key: Parameter, values: list[object]) -> int:
        """The columns that a list of roots is spread over; 0 for one number, and −1 to keep a list whole."""
        longest = max((len(value) for value in values if isinstance(value, tuple)), default=0)
        if longest > 1:
            return (
                longest
                if longest <= MAX_ROOT_COLUMNS and not (key.kind.unordered or key.kind.bulky or key in _KEPT_WHOLE)
                else -1
            )
        return 0

    def _label(self, key: Parameter, place: dict[Parameter, object], bare: bool = False) -> Label:
        if key is k.CRITERION:
            short = key in self.sheet.axes.columns and len(self.sheet.columns) > 4
            return self.words.criterion(str(place[key]), place.get(k.TRANSFORM), short)
        return (self.words.value if bare else self.words.assignment)(key, place[key])

    def _labels(self, keys: Sequence[Parameter], coordinates: Coordinates) -> list[Label]:
        place = dict(zip(keys, coordinates, strict=True))
        return [self._label(key, place) for key in self._shown(keys)]

    def _stub(self, coordinates: Coordinates) -> list[Label]:
        place, labels = dict(zip(self.sheet.axes.rows, coordinates, strict=True)), []
        for key in self._shown(self.sheet.axes.rows):
            if self._splits[key] > 1:
                roots, count = place[key], self._splits[key]
                padded = [*roots, *[Decimal(key.kind.null_root or 0)] * count] if isinstance(roots, tuple) else []
                labels += [self.words.value(key, root) for root in padded[:count] or [None] * count]
            else:
                labels.append(self._label(key, place, bare=True))
        return labels

    def entry(self, row: Row | None) -> Entry:
        if row is None:
            return Entry()
        marks = self._notes.marks(row) + [DIFFERS] * ((row.place, row.item) in self.differing)
        text, least = row.shown, None if self.whole else self.table.spec.settings.get(k.SMALLEST)
        if least and row.item.endswith("p-value") and row.estimate and row.estimate.high < Decimal(least):
            text = f"<{least}"
        return Entry(self.words.bare(text) or "–", tuple(marks))

    @property
    def footnotes(self) -> list[str]:
        """For formats that have no superscripts."""
        return [f"{Entry('', (mark,)).marked} {note.text}" for mark, note in self.marked.items()]

    def headings(self, spanning: bool = False) -> list[list[Label]]:
        """For each column, its heading at each level. With `spanning`, the last key's name stands over its values."""
        keys = self.sheet.axes.columns
        if not keys:
            return [
                [Label.own("value") if k.ITEM in self.sheet.axes.rows else self.words.value(k.ITEM, self.rows[0].item)]
            ]
        headings = [self._labels(keys, column) for column in self.sheet.columns]
        last = self._shown(keys)[-1]
        groups = {tuple(labels[:-1]) for labels in headings}
        if spanning and not last.kind.named and (len(groups) < len(headings) or len(keys) == 1):
            for labels, column in zip(headings, self.sheet.columns, strict=True):
                labels[-1:] = [self.words.key(last), self.words.value(last, column[keys.index(last)])]
        return headings


def spans(headings: Sequence[list[Label]], level: int) -> Iterator[tuple[Label, int]]:
    """The runs of columns that share their headings down to `level`, each with its length."""
    for prefix, run in groupby(
        enumerate(headings), lambda pair: (pair[1][: level + 1], level == len(pair[1]) - 1 and pair[0])
    ):
        yield prefix[0][-1], len(list(run))


def split_number(text: str) -> tuple[str, str]:
    """Before its decimal point, and from there on."""
    for separator in ".e":
        if separator in text and ", " not in text and text[:1] in "0123456789.-<":
            whole, _, rest = text.partition(separator)
            return whole, separator + rest
    return text, ""
