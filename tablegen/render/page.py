"""This module defines the Page: one spec's tables, title and sentences, from which every output format is written."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property

from tablegen.computing.runner import Table
from tablegen.messages import listed
from tablegen.render.compact import compact
from tablegen.render.grid import Grid
from tablegen.render.headings import Headings
from tablegen.render.labels import Label
from tablegen.render.laid_out import LaidOut
from tablegen.render.notes import is_of_size, title_of
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.reader import has_values
from tablegen.spec.schema import OneEach

Differing = Set[tuple[Values, str]]
"""Such a set identifies the results that differ from a printed table, each by its parameter values and its name."""


@dataclass
class Page:
    """A Page holds one spec's results with their title and layout, ready to be written in any format."""

    table: Table
    name: str
    """This is the name of the output files, without a suffix."""
    differing: Differing = frozenset()

    def __post_init__(self) -> None:
        self.settings = self.table.spec.settings
        self.words, self.title = Headings.of(self.settings), title_of(self.table.spec)
        self.is_apa = self.settings[k.STYLE] == "apa"

    @cached_property
    def grids(self) -> list[Grid]:
        return [LaidOut(self.table, compact(self.table.spec, self.table.rows), self.differing).grid()]

    @cached_property
    def sentences(self) -> list[Label]:
        """Return the sentences that report a table's results in words, for the results section of a paper."""
        return []

    @property
    def users_text(self) -> str:
        """Return all the text on the page that came from the user or from the data: title, note, labels and names."""
        spec = self.table.spec
        named = [key for key in spec.keys if key.kind.named]
        labels = dict.fromkeys(value for place in spec.places for value in place.at(named))
        return "".join(map(str, filter(None, (*self.settings.at((k.TITLE, k.NOTE)), spec.origin, *labels))))

    def quoted(self, name: str, wanted: OneEach) -> str:
        """Return the one number of the table that has the parameter values `wanted`, as the table prints it.

        `name` is the user's name for it under the spec's key `quote`, and is used in error messages.
        """
        spec, place = self.table.spec, {key: value for key, value in wanted.items() if key is not k.ITEM}
        entries = (entry for grid in self.grids for line in grid.lines for entry in line.entries)
        found = [(entry.text, entry.row) for entry in entries if entry.row and has_values(entry.row.place, place)]
        if wanted.get(k.ITEM) == "size" and is_of_size(spec):  # a power with no effect is headed "true size"
            found = [(text, row) for text, row in found if row.item in ("power", "size")]
        elif k.ITEM in wanted or len({row.item for _, row in found}) > 1:
            found = [
                (text, row)
                for text, row in found
                if row.item == wanted.get(k.ITEM, k.CRITERION in row.place and spec.compared_item(row.place))
            ]
        problem = "no number of the table has these values; choose among those that the spec lists"
        if differing := [key.name for key in spec.keys if len({row.place.get(key) for _, row in found}) > 1]:
            problem = f"several numbers have these values; give {listed(differing)} too"
        elif found and found[0][1].value not in ("", "–"):
            return found[0][0]
        elif found:
            problem = f"this cell is empty: {found[0][1].note}"
        raise spec.document.error(("quote", name), problem)

    def for_terminal(self) -> "Page":
        """Return the version of these tables and notes to show in a terminal, which may be shorter than in a file."""
        return self

    def figure(self, kind: str) -> bytes:
        """Return a plot of the table's results, as the contents of a file of the given kind: pdf, png or svg."""
        from tablegen.render.curve_figure import curves  # it imports this module

        return curves(self, kind)
