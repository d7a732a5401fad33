"""A page is all that a reader is given for one spec. The formats see nothing else."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property

from tablegen.computing.runner import Table
from tablegen.render.compact import compact
from tablegen.render.grid import Grid
from tablegen.render.headings import Headings
from tablegen.render.labels import Label
from tablegen.render.laid_out import LaidOut
from tablegen.render.notes import title_of
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values

Differing = Set[tuple[Values, str]]
"""The places, each with an item, that are to be marked as differing from the reference."""


@dataclass
class Page:
    """The page of one table, which is laid out by its parameters."""

    table: Table
    name: str
    """The stem of the files."""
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
        """The sentences for a results section, which follow the tables."""
        return []

    @property
    def users_text(self) -> str:
        """All the text on the page that came from the user or from the data: title, note, labels and names."""
        spec = self.table.spec
        named = [key for key in spec.keys if key.kind.named]
        labels = dict.fromkeys(value for place in spec.places for value in place.at(named))
        return "".join(map(str, filter(None, (*self.settings.at((k.TITLE, k.NOTE)), spec.origin, *labels))))

    def for_terminal(self) -> "Page":
        """Return the page as a terminal shows it, which may be shorter."""
        return self

    def figure(self, kind: str) -> bytes:
        """Return the page's figure as a file of the given kind: pdf, png or svg."""
        from tablegen.render.curve_figure import curves  # it imports this module

        return curves(self, kind)
