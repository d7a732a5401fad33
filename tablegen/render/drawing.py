"""Which figure a page has: the plots of an analysis, or a table's curves."""

from tablegen.analysis.presentation.plots import analysis_plots
from tablegen.render.curve_figure import check_curves, curves
from tablegen.render.page import Page
from tablegen.spec import keys as k
from tablegen.spec.reader import Spec

_PLOTTED = {"means", "discriminant", "assumptions"}


def _has_plots(spec: Spec) -> bool:
    return bool(spec.findings and _PLOTTED & {*spec.findings.shown})


def check_figure(spec: Spec) -> None:
    """Before anything is computed."""
    if not _has_plots(spec):
        check_curves(spec)


def figure(page: Page, kind: str) -> bytes:
    spec = page.table.spec
    if spec.findings and not _has_plots(spec) and k.ALPHA not in spec.varying:
        raise spec.error(None, "a figure of an analysis needs show: means, discriminant or assumptions")
    return analysis_plots(page, kind) if _has_plots(spec) else curves(page, kind)
