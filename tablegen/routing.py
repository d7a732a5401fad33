"""A document is sent to the job that it asks for: an analysis of data, a plan from a pilot study, or a table.

The code for data and for printed tables is imported only where it is needed, so that a plain table starts sooner.
"""

from pathlib import Path

from tablegen.computing.runner import Runner, Table
from tablegen.render.page import Differing, Page
from tablegen.spec import keys as k
from tablegen.spec.comma_readings import by_the_reading_that_fits
from tablegen.spec.document import Document
from tablegen.spec.reader import Spec, spec_of_file
from tablegen.tables.table_builder import build_table


def spec_of(document: Document, runner: Runner, path: Path | None = None, encoding: str | None = None) -> Spec:
    """Read a document of any kind. An analysis of data is run at once, since its places depend on the data."""
    names = document.data.keys() if isinstance(document.data, dict) else ()
    if k.DATA.name in names or k.PILOT.name in names:
        from tablegen.analysis.from_document import analysis_of, spec_of_pilot

        if k.DATA.name in names:
            return analysis_of(document, runner, path=path)
        return by_the_reading_that_fits(document, lambda each: spec_of_pilot(each, path))
    if k.REFERENCE.name in names:
        from tablegen.audit.printed.completion import spec_with_reference

        return by_the_reading_that_fits(document, lambda each: spec_with_reference(each, path, encoding))
    return by_the_reading_that_fits(document, lambda each: spec_of_file(each, path, encoding))


def page_of(spec: Spec, runner: Runner, name: str, differing: Differing = frozenset()) -> Page:
    if not spec.is_analysis:
        return Page(build_table(spec, runner), name, differing)
    from tablegen.analysis.flat_report import FlatReport
    from tablegen.analysis.presentation.report_page import ReportPage

    assert isinstance(spec, FlatReport)
    return ReportPage(spec.table, name, differing)


def table_of(spec: Spec, runner: Runner) -> Table:
    return page_of(spec, runner, "").table
