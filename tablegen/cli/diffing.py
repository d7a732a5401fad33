"""This module runs `tablegen diff`."""

from collections.abc import Sequence
from pathlib import Path

from tablegen.audit import comparison_report as reports
from tablegen.audit.compare.comparison import Comparison, Verdict, compare
from tablegen.audit.compare.diagnosis import best_hint
from tablegen.audit.reading_report import reading_in_full, reading_in_one_line
from tablegen.cli.building import SpecBatch
from tablegen.cli.console import DIFFERENT, INACCURATE, Console
from tablegen.cli.files import with_suffix
from tablegen.cli.streams import listing_width
from tablegen.errors import InputError
from tablegen.messages import printable
from tablegen.reading.source import Note
from tablegen.render.writing import write_all
from tablegen.spec.keys import REFERENCE

LISTED_FAILURES = 20


def _show(comparison: Comparison, heading: str, details: bool, console: Console) -> None:
    console.show(printable(f"{heading} {reports.summary(comparison)}"))
    if hint := best_hint(comparison, console.runner):
        console.show(printable(reports.advice(comparison, hint)))
    elif remark := reports.rounding_remark(comparison):
        console.show(remark)
    passing = [Verdict.AGREES] if details else [Verdict.AGREES, Verdict.ONE_UNIT, Verdict.ERRATUM]
    findings = [finding for finding in comparison.findings if finding.verdict not in passing]
    limit = None if details else LISTED_FAILURES
    if findings:
        console.show(f"\n{reports.listing(comparison, findings[:limit], listing_width())}\n")
    for line in reports.needless(comparison)[:limit]:
        console.show(printable(line))
    if not details and max(len(findings), len(comparison.needless)) > LISTED_FAILURES:
        console.show("... and more; --details lists them all")
    if comparison.counts[Verdict.UNEXPLAINED] or comparison.needless:
        console.fail(DIFFERENT)
    if comparison.counts[Verdict.UNDECIDED]:
        console.fail(INACCURATE)


def _draft(comparison: Comparison, path: Path, console: Console) -> None:
    if not (comparison.counts[Verdict.UNEXPLAINED] or comparison.needless):
        return
    target = path.with_suffix(".errata.draft.csv")
    if target.exists():
        raise InputError(f"{target} exists and may hold your edits; rename or remove it first")
    write_all({target: reports.draft_errata(comparison).encode()})
    console.tell(
        f"wrote {target}; check each entry by other means, fill in confirmed_by, and rename it {comparison.spec.errata}"
    )


def diff_specs(
    specs: Sequence[Path],
    jobs: int | None,
    details: bool | None,
    report: Path | None,
    formats: Sequence[str],
    draft_errata: bool,
    encoding: str | None,
    sheet: str | None,
    force: bool,
    explain: bool,
) -> int:
    console = Console(jobs, takes_jobs=True)
    batch = SpecBatch(specs, console, encoding, force)
    found = batch.found
    if details is None:
        details = len(found) == 1
    width = max((len(str(each.path)) for each in found), default=0) + 1
    for path, stem, in_folder in found:
        with console.working_on(path):
            spec, heading = batch.load(path, sheet), f"{path}:".ljust(width)
            if not spec.reference:
                if not in_folder:
                    raise spec.error(REFERENCE, "missing; name the printed table, as in reference: table.csv")
                console.show(printable(f"{heading} skipped (no reference)"))
                continue
            targets = {kind: with_suffix(report / stem, f".diff.{kind}") for kind in formats} if report else {}
            batch.outputs.claim(list(targets.values()), path)
            if {"png", "svg"} & targets.keys():
                reports.check_map_size(spec)
            try:
                comparison = compare(spec, console.runner)
            finally:
                console.warn(*spec.warnings)
            if spec.reference_question and 2 * comparison.counts[Verdict.UNEXPLAINED] >= len(comparison.findings):
                raise InputError(spec.reference_question)
            if explain:
                console.show(printable(f"{reading_in_full(comparison)}\n"))
            elif comparison.counts[Verdict.UNEXPLAINED]:
                console.warn(Note(reading_in_one_line(comparison)))
            _show(comparison, heading, details, console)
            if targets:
                write_all({target: reports.report(comparison, kind) for kind, target in targets.items()})
                console.tell(f"wrote {', '.join(map(str, targets.values()))}")
            if draft_errata:
                _draft(comparison, path, console)
    return console.status
