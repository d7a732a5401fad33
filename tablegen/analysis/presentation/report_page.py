"""The page of an analysis: several small tables, sentences for a results section, and its plots."""

from dataclasses import dataclass, replace
from functools import cached_property

from tablegen.analysis.flat_report import FlatReport
from tablegen.analysis.presentation.plots import analysis_plots
from tablegen.analysis.presentation.report_tables import report_tables
from tablegen.analysis.presentation.scan_summary import IN_FILES, IN_TERMINAL, summarised
from tablegen.analysis.presentation.sentences import results_sentences
from tablegen.analysis.results import IntervalResult, TestResult
from tablegen.render.compact import compact
from tablegen.render.curve_figure import check_curves
from tablegen.render.grid import Grid
from tablegen.render.labels import Label
from tablegen.render.laid_out import LaidOut
from tablegen.render.page import Page
from tablegen.spec import keys as k

_PLOTTED = {"means", "discriminant", "assumptions"}


@dataclass
class ReportPage(Page):
    most_analyses: int = IN_FILES

    @property
    def spec(self) -> FlatReport:
        assert isinstance(self.table.spec, FlatReport)
        return self.table.spec

    @cached_property
    def grids(self) -> list[Grid]:
        """The laid-out tables of an analysis's report.

        If the user chose a layout, all tests and intervals go into the first.
        """
        spec, (results, remarks) = self.spec, summarised(self.spec, self.most_analyses)
        if not self.settings.among(k.ROWS, k.COLUMNS, k.BLOCKS) and not self.differing:
            return report_tables(spec, results, remarks)
        rank = {part: at for at, part in enumerate(dict.fromkeys(result.part for result in results))}
        rows = [row for row in spec.rows if k.CRITERION in row.place]
        if by := spec.by:
            rows = sorted((row for row in rows if row.place[by] in rank), key=lambda row: rank[str(row.place[by])])
        main = LaidOut(self.table, compact(spec, rows, remarks), self.differing).grid()
        described = [result for result in results if not isinstance(result, TestResult | IntervalResult)]
        return [main, *report_tables(spec, described, leads=False)]

    @cached_property
    def sentences(self) -> list[Label]:
        return results_sentences(self.spec.results, self.settings) if self.is_apa and not self.spec.by else []

    def for_terminal(self) -> Page:
        return replace(self, most_analyses=IN_TERMINAL) if self.spec.by else self

    def figure(self, kind: str) -> bytes:
        if _PLOTTED.intersection(self.spec.options.shown):
            return analysis_plots(self.spec, kind)
        if k.ALPHA not in self.spec.varying and self.spec.by:
            raise self.spec.error(None, f"a scan has no figure; analyse one {self.spec.by} by itself, with --show")
        if k.ALPHA not in self.spec.varying:
            raise self.spec.error(None, "a figure of an analysis needs show: means, discriminant or assumptions")
        check_curves(self.spec)
        return super().figure(kind)
