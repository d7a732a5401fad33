"""This module arranges computed results as one grid, with the spec's parameters on its blocks, rows and columns."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from decimal import Decimal
from functools import cached_property

from tablegen.computing.evaluate import Row
from tablegen.computing.runner import Table
from tablegen.distributions.criteria.catalogue import CRITERIA, short_symbol
from tablegen.distributions.criteria.designs import RootDesign
from tablegen.render.compact import View
from tablegen.render.grid import Block, Entry, Grid, Line, Stub
from tablegen.render.headings import Headings, crossed_in
from tablegen.render.labels import Label
from tablegen.render.layout import Coordinates, lay_out
from tablegen.render.notes import DIFFERS, Notes, definitions, is_of_size, setting, title_of
from tablegen.render.numerals_shown import NumberStyle, in_one_notation, is_p_value
from tablegen.render.prose import prose, with_symbols
from tablegen.spec import keys as k
from tablegen.spec.cells import TestCell, plan_of
from tablegen.spec.declaration import Parameter, Values

MAX_ROOT_COLUMNS, MAX_NAMED_COLUMNS = 4, 4
MAX_LETTERS_OF_NAMES = 36
"""Test statistics head their columns by symbol alone if their authors' names together have more letters than this."""
_KEPT_WHOLE = (k.STATISTIC, k.SIZES, k.ALLOCATION, k.SD, k.NULL_MEANS, k.CORRELATION, k.COVARIANCE_RATIO)
"""A list of values under one of these keys is shown in one cell, and is never spread over several columns."""


class LaidOut:
    """A LaidOut object assigns a table's results to blocks, rows and columns, and builds the Grid that shows them."""

    def __init__(
        self, table: Table, view: View | None = None, differing: Set[tuple[Values, str]] = frozenset()
    ) -> None:
        """Arrange a table's results in blocks, rows and columns: those that `view` selects, or else all, as computed.

        `differing` identifies, by parameter values and name, each result that disagrees with a published table.
        """
        self.table, self.spec, self.differing, self.is_whole = table, table.spec, differing, view is None
        self.view = view or View(table.rows, self.spec.items)
        self.words = Headings() if self.is_whole else Headings.of(self.spec.settings)
        self._style = NumberStyle.of(self.spec.settings)
        self.sheet = lay_out(self.spec, self.view.rows, self.view.items, self.is_whole)
        self._notes = Notes(self.spec, self.view.rows)
        self._is_of_size = not self.is_whole and is_of_size(self.spec)
        lines = [place for block in self.sheet.blocks.values() for place in block]
        self._splits = {
            key: self._split(key, [line[i] for line in lines]) for i, key in enumerate(self.sheet.axes.rows)
        }

    def grid(self) -> Grid:
        axes, marked = self.sheet.axes, dict(self._notes.marked)
        if self.differing:
            marked[DIFFERS] = Label.own("The reference table differs by more than one unit in its last place.")
        stubs = [
            Stub(self.words.key(key, index), not key.kind.named and self._splits[key] >= 0, bool(index))
            for key in self._shown(axes.rows)
            for index in (range(self._splits[key]) if self._splits[key] > 1 else [None])
        ]
        lines = [rows for found in self.sheet.blocks.values() for rows in found.values()]
        entries = self._entries(lines)
        blocks = [
            Block(
                Label.joined(self._labels(axes.blocks, block)),
                [Line(self._stub(place, rows), next(entries)) for place, rows in found.items()],
            )
            for block, found in self.sheet.blocks.items()
        ]
        common = Label.joined([setting(self.spec, self.words), self._definitions()], " ")
        notes = [common, self._cases(), *map(prose, self.view.notes), *self._notes.general(), *self._sentences()]
        heads = self._headings(False), self._headings(True)
        grid = Grid(title_of(self.spec), stubs, *heads, blocks, common, [x for x in notes if x.text], marked)
        return grid if self.is_whole else grid.with_shared_marks_on_headings()

    @cached_property
    def _shown_by_symbol(self) -> set[str]:
        """Return the criteria that head their columns by a symbol alone, since there is no room for all the names.

        Criteria that share a symbol keep their names.
        """
        if k.CRITERION not in self.sheet.axes.columns:
            return set()
        names = {row.place[k.CRITERION] for row in self.view.rows}
        letters = sum(len(CRITERIA[name].author) for name in names)
        if len(self.sheet.columns) <= MAX_NAMED_COLUMNS and letters <= MAX_LETTERS_OF_NAMES:
            return set()
        uses = Counter(map(short_symbol, names))
        return {name for name in names if uses[short_symbol(name)] == 1}

    def _definitions(self) -> Label:
        """Return a note that defines the criteria whose headings are only symbols."""
        axes = self.sheet.axes
        if self.is_whole or k.CRITERION not in (*axes.blocks, *axes.rows, *axes.columns):
            return Label()
        names = dict.fromkeys(row.place[k.CRITERION] for row in self.view.rows)
        return definitions([x for x in names if x in self._shown_by_symbol or not CRITERIA[x].author], self.words)

    def _cases(self) -> Label:
        """Return a table note that spells out the parameter values behind each label that the user gave to a case."""
        axes = self.sheet.axes
        hidden = [key for key in self.spec.varying if key not in (*axes.blocks, *axes.rows, *axes.columns)]
        places = {place.get(k.LABEL): place for place in self.spec.places} if hidden and not self.is_whole else {}
        phrases = [
            self.words.value(k.LABEL, label).then(": ", Label.joined(self._label(x, {x: place[x]}) for x in own))
            for label, place in places.items()
            if label and (own := place.among(*hidden))
        ]
        return Label.joined(phrases, "; ").then(".") if phrases else Label()

    @cached_property
    def _root_counts(self) -> dict[Values, int]:
        """Map each cell's parameter values to s = min(p, df_h), the number of nonzero eigenvalues in its test."""
        counts = {}
        for place, cell in zip(self.spec.places, self.spec.cells, strict=True):
            if plan := plan_of(cell):
                counts[place] = plan.s
            elif isinstance(cell, TestCell) and isinstance(cell.design, RootDesign):
                counts[place] = cell.design.roots
        return counts

    def _sentences(self) -> list[Label]:
        texts = [] if self.is_whole else [*self.table.sentences]
        for term in {place.get(k.TERM) or "" for place in self.spec.places} if texts else ():
            texts = [text.replace(f" {term} by ", f" {crossed_in(term)} by ") for text in texts]
        return [*map(with_symbols, texts)]

    @staticmethod
    def _shown(keys: Sequence[Parameter]) -> list[Parameter]:
        """Return the parameters that get a heading of their own; a transform gets none if the statistic's shows it."""
        return [key for key in keys if key is not k.TRANSFORM or k.CRITERION not in keys]

    @staticmethod
    def _split(key: Parameter, values: list[object]) -> int:
        """Return over how many columns of row labels a list-valued parameter, such as ω₁, ω₂, is spread.

        The result is 0 if the values are single numbers, and −1 if each list stays in one cell.
        """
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
            return self.words.criterion(str(place[key]), place.get(k.TRANSFORM), place[key] in self._shown_by_symbol)
        if place[key] is None and not self.is_whole and (usual := self._usual(key, bare)).text:
            return usual
        if key is k.ITEM and place[key] == "power" and self._is_of_size and not self.words.renamed("power"):
            return self.words.value(key, "size")
        return (self.words.value if bare else self.words.assignment)(key, place[key])

    def _usual(self, key: Parameter, bare: bool) -> Label:
        """Return the label, such as "equal covariances", for a row or column in which `key` has its default.

        It is needed where other rows or columns state a departure from that default.
        """
        if key is k.COVARIANCE_RATIO and k.GROUP_COVARIANCES not in self.spec.keys:
            return Label.own("equal" if bare else "equal covariances")
        if key in (k.ERRORS, k.COVARIATES, k.DROPOUT):
            return (self.words.value if bare else self.words.assignment)(key, key.default)
        return Label()

    def _labels(self, keys: Sequence[Parameter], coordinates: Coordinates) -> list[Label]:
        place = dict(zip(keys, coordinates, strict=True))
        return [self._label(key, place) for key in self._shown(keys)]

    def _stub(self, coordinates: Coordinates, rows: Sequence[Row | None]) -> list[Label]:
        """Return the labels at the left of one table row, with a short list of eigenvalues padded by null values."""
        place, labels = dict(zip(self.sheet.axes.rows, coordinates, strict=True)), []
        for key in self._shown(self.sheet.axes.rows):
            if self._splits[key] > 1:
                roots, count = place[key], self._splits[key]
                s = max(self._root_counts.get(row.place, count) for row in rows if row)
                nulls = [Decimal(key.kind.null_root or 0)] * (s - len(roots)) if isinstance(roots, tuple) else []
                padded = [*roots, *nulls] if isinstance(roots, tuple) else []
                labels += [self.words.value(key, root) for root in [*padded, *[None] * count][:count]]
            else:
                labels.append(self._label(key, place, bare=True))
        return labels

    def _text(self, row: Row) -> str:
        if self.is_whole:
            return row.shown
        if row.item == "sizes" and row.value:
            return f"({', '.join(row.value.split())})"
        is_apa_p_value = self._style.is_apa and is_p_value(row.item) and not self._style.is_stated
        return self._style.text(self._style.p_value(row, 3) if is_apa_p_value else self._style.as_computed(row))

    def marks(self, row: Row) -> tuple[str, ...]:
        """Return the footnote marks of a result, with a dagger if it differs from the published table being checked."""
        marks = tuple(self._notes.marks(row))
        return (*marks, DIFFERS) if (row.place, row.item) in self.differing else marks

    def _entries(self, lines: Sequence[Sequence[Row | None]]) -> Iterator[list[Entry]]:
        """Yield the formatted entries of each line, with all the p-values of the table in one notation."""
        rows = [row for line in lines for row in line if row]
        texts = {id(row): self._text(row) or "–" for row in rows}
        p_values = [id(row) for row in rows if is_p_value(row.item) and not self.is_whole]
        texts |= zip(p_values, in_one_notation([texts[each] for each in p_values]), strict=True)
        return ([Entry(texts[id(row)], self.marks(row), row) if row else Entry() for row in line] for line in lines)

    def _headings(self, spanning: bool) -> list[list[Label]]:
        """Return each table column's headings, top level first.

        With `spanning`, the innermost parameter's name is a heading of its own, above its values.
        """
        keys = self.sheet.axes.columns
        if not keys:
            return [
                [Label.own("value")]
                if k.ITEM in self.sheet.axes.rows
                else self._labels([k.ITEM], (self.view.rows[0].item,))
            ]
        headings = [self._labels(keys, column) for column in self.sheet.columns]
        last = self._shown(keys)[-1]
        groups = {tuple(labels[:-1]) for labels in headings}
        if spanning and not last.kind.named and (len(groups) < len(headings) or len(keys) == 1):
            for labels, column in zip(headings, self.sheet.columns, strict=True):
                labels[-1:] = [self.words.key(last), self.words.value(last, column[keys.index(last)])]
        return headings
