"""The results of each section are set out as a small table, with its own columns and notes."""

import itertools
from collections.abc import Sequence

from tablegen.analysis.flat_report import FlatReport
from tablegen.analysis.presentation.contents import Contents
from tablegen.analysis.presentation.remarks import common_setting, general_notes
from tablegen.analysis.presentation.row_labels import row_labels
from tablegen.analysis.results import Result, by_section
from tablegen.analysis.sections import ITEM_COLUMNS, LIMIT_ITEMS, Section
from tablegen.computing.evaluate import Row
from tablegen.render.grid import Block, Entry, Grid, Line, Stub
from tablegen.render.labels import INDENT, Label
from tablegen.render.notes import Notes
from tablegen.render.prose import prose, with_symbols, worded
from tablegen.spec import keys as k

Heads = list[list[Label]]


def _head(table: Contents, item: str) -> Label:
    if renamed := table.words.renamed(item):
        return renamed
    if item == "statistic" and len(table.criteria) == 1 and k.TRANSFORM not in table.spec.keys:
        return worded(f"${table.criteria[0].symbol.removesuffix('^{(s)}')}$")
    if item == "df1" and "chi-square" in table.columns:
        return worded(r"$\mathit{df}$")
    if item == "estimate" and table.section in (Section.MEANS, Section.MEAN_INTERVALS):
        return worded("$M$" if table.style.is_apa else "Mean")
    if item in LIMIT_ITEMS and table.has_intervals and table.style.is_apa:
        return worded(r"$\mathit{LL}$" if item.endswith("lower") else r"$\mathit{UL}$")
    return worded(ITEM_COLUMNS[item].heading) if item in ITEM_COLUMNS else table.words.value(k.ITEM, item)


def _heads(table: Contents) -> tuple[Heads, Heads]:
    """Return two versions of the column headings: one for plain text, and one with "95% CI" spanning both limits."""
    heads, level = {item: _head(table, item) for item in table.columns}, table.confidence
    limits = [item for item in heads if item in LIMIT_ITEMS and table.has_intervals]
    plain = [[Label.plain(f"{head.text} {level}".strip()) if item in limits else head] for item, head in heads.items()]
    spanned = [[Label.plain(f"{level} CI".strip() if item in limits else ""), head] for item, head in heads.items()]
    return plain, spanned if limits else plain


def _grid(table: Contents, last_notes: Sequence[Label]) -> Grid:
    (headings, labels), cells = row_labels(table), [*zip(*table.columns.values(), strict=True)]
    marks = Notes(table.spec, [row for line in cells for row in line if row])

    def entry(row: Row | None) -> Entry:
        return Entry(row.value or "–", tuple(marks.marks(row)), row) if row else Entry()

    def line(at: int) -> Line:
        stub = [column.labels[at] for column in labels]
        if stub and headings[at].text:
            stub[0] = INDENT.then(stub[0])
        return Line(stub, [*map(entry, cells[at])])

    shown = [at for at, rows in enumerate(cells) if any(rows)]
    blocks = [Block(heading, [*map(line, run)]) for heading, run in itertools.groupby(shown, headings.__getitem__)]
    common = common_setting(table)
    notes = [common, *general_notes(table, marks, any(column.key is k.CRITERION for column in labels)), *last_notes]
    stubs, name = [Stub(column.heading) for column in labels], table.section.name.lower().replace("_", "-")
    return Grid(table.title, stubs, *_heads(table), blocks, common, [x for x in notes if x.text], marks.marked, name)


def report_tables(
    spec: FlatReport, results: Sequence[Result], remarks: Sequence[str] = (), leads: bool = True
) -> list[Grid]:
    """Return a laid-out table for each kind of result of an analysis, such as multivariate tests or contrasts.

    With `leads`, the first table has the report's title and describes the data.
    """
    about = [*map(prose, remarks), with_symbols(spec.account), Label.plain(spec.settings.get(k.NOTE) or "")]
    grids: list[Grid] = []
    for section, lines in by_section(results).items():
        is_first = leads and not grids
        if (table := Contents(spec, section, lines, is_first)).columns:
            grids.append(_grid(table, about if is_first else ()).with_shared_marks_on_headings())
    return grids
