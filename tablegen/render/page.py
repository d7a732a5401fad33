"""All that a reader is given for one spec: one table, or the several small ones of an analysis."""

from dataclasses import dataclass, field
from functools import cached_property

from tablegen.analysis.presentation.sentences import results_sentences
from tablegen.analysis.presentation.tables import report_tables
from tablegen.analysis.presentation.topics import sectioned
from tablegen.computing.runner import Table
from tablegen.render.compact import compact
from tablegen.render.grid import Grid
from tablegen.render.headings import Headings
from tablegen.render.labels import Label
from tablegen.render.laid_out import LaidOut
from tablegen.render.notes import title_of
from tablegen.render.scan_summary import IN_FILES, summarised
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values


@dataclass
class Page:
    table: Table
    name: str
    """The stem of the files."""
    differing: set[tuple[Values, str]] = field(default_factory=set)
    """The places, with the item, that are to be marked as differing from the reference."""
    most_analyses: int = IN_FILES

    def __post_init__(self) -> None:
        self.settings = self.table.spec.settings
        self.words, self.title = Headings.of(self.settings), title_of(self.table.spec)
        self.is_apa = self.settings[k.STYLE] == "apa"

    @cached_property
    def grids(self) -> list[Grid]:
        spec, (rows, left_out) = self.table.spec, summarised(self.table, self.most_analyses)
        if spec.findings and not self.settings.among(k.ROWS, k.COLUMNS, k.BLOCKS) and not self.differing:
            return report_tables(spec, sectioned(spec, rows), left_out)
        tests, described = ([row for row in rows if (k.CRITERION in row.place) == kept] for kept in (True, False))
        main = LaidOut(self.table, compact(spec, tests, left_out), self.differing).grid()
        return [main, *(report_tables(spec, sectioned(spec, described), leads=False) if described else [])]

    @cached_property
    def sentences(self) -> list[Label]:
        """For a results section."""
        spec = self.table.spec
        return results_sentences(spec, self.table.rows) if self.is_apa and spec.findings and not spec.by else []
