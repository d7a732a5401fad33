"""This module reports the audit of a printed table: a summary line, a list of cells, a marked copy or draft errata."""

import re
from collections.abc import Sequence

from tablegen.audit.compare.comparison import Comparison, Finding, Verdict
from tablegen.audit.compare.diagnosis import Hint
from tablegen.audit.compare.errata import COMPUTATION, FIELDS
from tablegen.audit.compare.patterns import one_sign
from tablegen.audit.compare.reference import read_reference
from tablegen.audit.verdict_map import check_map, verdict_map
from tablegen.computing.evaluate import Row
from tablegen.computing.runner import Table
from tablegen.messages import counted, printable
from tablegen.render.labels import Label
from tablegen.render.laid_out import LaidOut
from tablegen.render.markdown import markdown_of
from tablegen.render.records import csv_file, csv_of_grid
from tablegen.render.text_columns import listed_in_columns
from tablegen.spec.declaration import field_text
from tablegen.spec.reader import Spec

_RANK = {verdict: rank for rank, verdict in enumerate(Verdict)}
_LEGEND = {
    "agrees": "#D9D9D9",
    "one unit off": "#9ECAE1",
    "2 to 9 units off": "#FDD49E",
    "10 to 99 units off": "#FC8D59",
    "100 or more units off": "#990000",
    "not computed": "#000000",
}


def summary(comparison: Comparison) -> str:
    counts = comparison.counts
    parts = [
        f"{counts[verdict]:,} {verdict.value}" for verdict in Verdict if counts[verdict] or verdict != Verdict.UNDECIDED
    ]
    if comparison.needless:
        parts.append(f"{len(comparison.needless):,} errata not needed")
    unplaced = f" (and {len(comparison.reference.unplaced):,} unplaced)" if comparison.reference.unplaced else ""
    causes = f"; {comparison.causeless:,} of the errata without a cause" if counts[Verdict.ERRATUM] else ""
    authors = f"; the authors' method gives {comparison.as_authors:,}" if comparison.spec.changes else ""
    text = f"{len(comparison.findings):,} cells{unplaced}: {', '.join(parts)}{causes}{authors}"
    if any(finding.printed.standard_error for finding in comparison.findings):
        text += "; judged with their standard errors"
    if comparison.placeholders:
        text += f"; {comparison.placeholders:,} printed as 0 where there is no test"
    if unprinted := comparison.unprinted:
        text += f"; the reference lacks {counted(unprinted, 'cell')} of the spec"
    return text


def rounding_remark(comparison: Comparison) -> str:
    """Return a sentence saying that a printed table truncates or always rounds up, or "" if it does neither."""
    if not (found := one_sign(comparison)):
        return ""
    habit = "cuts its numbers short instead of rounding them" if found.is_cut_short else "rounds its numbers up"
    cells = f"{found.fitting:,} of {len(comparison.findings):,} cells"
    return f"Every difference of one unit has the same sign: the table {habit}, which gives {cells}."


def advice(comparison: Comparison, hint: Hint) -> str:
    """Return a message that suggests lines to add to the spec, and says how many printed cells would then agree."""
    assert hint.outcome
    counts, total = hint.outcome.counts, len(hint.outcome.findings)
    share = "Most" if 2 * comparison.counts[Verdict.UNEXPLAINED] > len(comparison.findings) else "Many"
    near = f", and {counts[Verdict.ONE_UNIT]:,} are one unit off," if counts[Verdict.ONE_UNIT] else ""
    edit = f"; and remove its {' and '.join(hint.removed)}" if hint.removed else ""
    opening = f"{share} cells differ, but {counts[Verdict.AGREES]:,} of {total:,} agree{near} if {hint.reason}."
    lines = [f"{opening} If so, put this in the spec{edit}:", *(f"  {line}" for line in hint.lines)]
    return "\n".join([*lines, *filter(None, [rounding_remark(hint.outcome)])])


def _explanation(finding: Finding) -> str:
    if finding.verdict == Verdict.ERRATUM and finding.erratum:
        cause, detail = finding.erratum.cause or "unexplained", finding.erratum.detail
        cause = cause if finding.caused else "cause unexplained" if cause == "unexplained" else f"{cause}, not shown"
        return f"erratum: {cause}" + (f" ({detail})" if detail else "")
    return finding.verdict.value + (f": {finding.remark}" if finding.remark else "")


def listing(comparison: Comparison, findings: Sequence[Finding], width: int) -> str:
    spec = comparison.spec
    several = len({finding.row.item for finding in comparison.findings}) > 1
    keys = [key for key in spec.varying if any(key in finding.row.place for finding in findings)]
    lines = [
        [
            str(finding.printed.line),
            *(re.sub(r"^inf$", "∞", field_text(value)) for value in finding.row.place.at(keys)),
            *([finding.row.item] if several else []),
            finding.printed.text,
            finding.computed + (f" ± {finding.row.error}" if finding.row.error else ""),
            _explanation(finding),
        ]
        for finding in findings
    ]
    header = ["line", *map(str, keys), *(["item"] if several else []), "printed", "computed", "verdict"]
    return listed_in_columns(header, [[*map(printable, line)] for line in lines], width, [len(header) - 1])


def needless(comparison: Comparison) -> list[str]:
    spec = comparison.spec
    return [
        f"{spec.errata}:{erratum.line}: not needed, since no differing cell at "
        f"{spec.places[erratum.index].describe(spec.varying) or erratum.item} "
        f"is printed as {erratum.printed}; remove it"
        for erratum in comparison.needless
    ]


def _shade(finding: Finding) -> int:
    if finding.verdict == Verdict.UNDECIDED:
        return 5
    if finding.verdict in (Verdict.AGREES, Verdict.ONE_UNIT):
        return _RANK[finding.verdict]
    return 4 if finding.units is None else 2 + min(finding.units.adjusted(), 2)


def _marked_text(finding: Finding) -> str:
    if finding.verdict == Verdict.AGREES:
        return finding.printed.text
    sign = {Verdict.ONE_UNIT: "≈", Verdict.ERRATUM: "→", Verdict.UNEXPLAINED: "≠", Verdict.UNDECIDED: "?"}[
        finding.verdict
    ]
    return f"{finding.printed.text} {sign} {finding.computed}".strip()


def check_map_size(spec: Spec) -> None:
    """Raise InputError if the printed table that a spec audits is too large to draw as a coloured grid of its errors.

    This runs before anything is computed. Warnings from reading the table are left for the audit to give.
    """
    told = len(spec.warnings)
    rows = [Row(cell.item, place=spec.places[cell.index]) for cell in read_reference(spec).cells]
    del spec.warnings[told:]
    check_map(LaidOut(Table(spec, rows)).grid())


def report(comparison: Comparison, kind: str) -> bytes:
    """Return a copy of an audited table with its wrong numbers marked, as a file: png, svg, md or else CSV.

    An image colours each cell by the size of its error. Of a cell that was printed twice, the worse copy is shown.
    """
    by_place = sorted(comparison.findings, key=lambda finding: (finding.printed.index, _RANK[finding.verdict]))
    worst = {(finding.row.place, finding.row.item): finding for finding in by_place}
    rows = [Row(finding.row.item, _marked_text(finding), place=finding.row.place) for finding in worst.values()]
    laid_out = LaidOut(Table(comparison.spec, rows))
    if kind in ("png", "svg"):
        return verdict_map(laid_out, {place: _shade(finding) for place, finding in worst.items()}, _LEGEND, kind)
    key = "A printed value stands alone if it agrees. The computed one follows ≈ if one unit off, → if a listed erratum"
    grid = laid_out.grid()
    grid.notes = [
        grid.setting,
        Label.plain(f"{key}, ≠ if unexplained and ? if undecided."),
        Label.plain(summary(comparison) + "."),
    ]
    return markdown_of([grid]).encode() if kind == "md" else csv_of_grid(laid_out, grid)


def errata_file(comparison: Comparison, entries: Sequence[tuple[Finding, str, str, str, str]]) -> str:
    """Return the CSV text of an errata file, which lists wrong printed numbers beside their computed values.

    Each of `entries` is a checked number with its cause, detail, means of confirmation and reproducing computation.
    """
    keys = comparison.spec.varying
    lines = {
        (
            *map(field_text, finding.row.place.at(keys)),
            finding.row.item,
            finding.printed.text,
            finding.computed,
            *notes,
        ): None
        for finding, *notes in entries
    }
    last = None if any(line[-1] for line in lines) else -1
    return csv_file([line[:last] for line in ((*map(str, keys), "item", *FIELDS, COMPUTATION), *lines)])


def draft_errata(comparison: Comparison) -> str:
    """Return the CSV text of a draft errata file for an audited table.

    It has the known errata that still hold, and an unconfirmed one for each wrong number that is unexplained.
    """
    entries = []
    for finding in comparison.findings:
        old = finding.erratum
        if finding.verdict in (Verdict.ERRATUM, Verdict.UNEXPLAINED) and finding.computed:
            confirmed = old.confirmed_by if old and finding.verdict == Verdict.ERRATUM else ""
            cause, detail, computed_as = (old.cause, old.detail, old.computed_as) if old else ("unexplained", "", "")
            entries.append((finding, cause, detail, confirmed, computed_as))
    return errata_file(comparison, entries)
