"""Each printed number is compared with the computed one, at the printed precision."""

import decimal
import re
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum

from tablegen.audit.compare.causes import Wanted, within
from tablegen.audit.compare.cell_finder import Printed
from tablegen.audit.compare.errata import COMPUTATION, Erratum, read_errata, standard_form
from tablegen.audit.compare.printed_scale import PrintedScale
from tablegen.audit.compare.reference import Reference, read_reference
from tablegen.audit.compare.simulated import Noise, noise_of
from tablegen.audit.compare.work import Work
from tablegen.audit.printed.transcript import TEXT_ITEMS
from tablegen.computing.evaluate import Row, Status
from tablegen.computing.rounding import TIE, Precision, round_at, written
from tablegen.computing.runner import Runner
from tablegen.errors import InputError
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.wide import WIDE, wide
from tablegen.spec.as_printed import as_printed
from tablegen.spec.cells import Impossible
from tablegen.spec.declaration import KeyProblem
from tablegen.spec.reader import Spec

EXTRA_DIGITS = 2
EXTRA_DIGITS_FOR_A_SCALE = 4
"""These extra digits are computed if a table prints a function of the value, such as 1 − x, which can lose some."""
_COUNTS = ("per-group", "total", "analysed")


class Verdict(Enum):
    """The verdicts on a printed number, from best to worst."""

    AGREES = "agree"
    ONE_UNIT = "one unit off"
    ERRATUM = "errata"
    UNDECIDED = "not computed"
    UNEXPLAINED = "unexplained"


@dataclass
class Finding:
    printed: Printed
    row: Row
    verdict: Verdict
    units: Decimal | None
    """The distance between a printed number and the computed one, in units of the last printed digit."""
    erratum: Erratum | None = None
    remark: str = ""
    caused: bool = False
    """Whether a wrong printed number is reproduced by the computation that its erratum gives as the cause."""
    by_authors: Decimal | None = None
    """A cell's value when computed by the method of the table's authors, which the spec gives under `as_printed`."""

    @property
    def computed(self) -> str:
        """The computed value, with enough digits to tell it from the printed one, as far as they are reliable."""
        if self.row.estimate and self.printed.value is not None and self.row.item not in _COUNTS:
            return precision_for(self.printed.value).write(self.row.estimate).text
        return self.row.value


@dataclass
class Comparison:
    spec: Spec
    reference: Reference
    findings: list[Finding]
    needless: list[Erratum]
    placeholders: int = 0
    """The number of printed entries that are 0 only because no test exists for their parameters."""
    is_simulated: bool = False
    """Whether some printed numbers were judged as results of a simulation."""

    @property
    def unprinted(self) -> int:
        """The number of valid parameter combinations in the spec for which the printed table has no entry."""
        printed = {self.spec.cells[cell.index] for cell in self.reference.cells}
        return sum(not isinstance(cell, Impossible) and cell not in printed for cell in self.spec.cells)

    @property
    def counts(self) -> Counter[Verdict]:
        return Counter(finding.verdict for finding in self.findings)

    @property
    def causeless(self) -> int:
        return sum(finding.verdict == Verdict.ERRATUM and not finding.caused for finding in self.findings)

    @property
    def as_authors(self) -> int:
        """The number of a table's printed entries that its authors' own method of computing reproduces."""
        return sum(x.printed.value is not None and within(x.printed.value, x.by_authors) for x in self.findings)


def precision_for(printed: Decimal | None) -> Precision:
    return Precision(min(max(len(printed.as_tuple().digits) + EXTRA_DIGITS, 4), 30) if printed is not None else 6)


def units_apart(printed: Decimal, estimate: Estimate) -> Decimal | None:
    """Return the printed value's distance from the rounded estimate, in units of its last place, or None if unsure."""
    place = int(printed.as_tuple().exponent)
    if not (estimate.low.is_finite() and estimate.high.is_finite()):
        return None
    with decimal.localcontext(WIDE):
        if max(abs(estimate.low), abs(estimate.high)).adjusted() - place > 60:
            low, high = estimate.low, estimate.high
        else:
            low, high = round_at(estimate.low, place), round_at(estimate.high, place)
        units = max(low - printed, printed - high, Decimal(0)).scaleb(-place)
        sure = low == high or estimate.draws or estimate.error.scaleb(-place) < TIE
        return units if sure or units > 1 else None


def _judge_bound(printed: Printed, bound: Decimal, row: Row, estimate: Estimate) -> Finding:
    below = printed.bound == "<"
    sure, possible = (
        (estimate.high <= bound, estimate.low < bound) if below else (estimate.low >= bound, estimate.high > bound)
    )
    if sure or (possible and estimate.draws):
        return Finding(printed, row, Verdict.AGREES, Decimal(0))
    if possible:
        return Finding(printed, row, Verdict.UNDECIDED, None, remark="too near its bound to tell")
    return Finding(printed, row, Verdict.UNEXPLAINED, units_apart(bound, estimate))


def judge(printed: Printed, row: Row) -> Finding:
    if row.status == Status.IMPOSSIBLE:
        return Finding(printed, row, Verdict.UNEXPLAINED, None, remark=row.note)
    if printed.is_garbled:
        return Finding(printed, row, Verdict.UNEXPLAINED, None, remark="not a number")
    if row.item in ("decision", *TEXT_ITEMS) and row.value:
        same = printed.value is None and printed.text.lower().startswith(row.value.lower())
        if row.item == "sizes":  # a table may print 10 30 as (10, 30)
            same = re.findall(r"\d+", printed.text) == re.findall(r"\d+", row.value)
        return Finding(printed, row, Verdict.AGREES if same else Verdict.UNEXPLAINED, None)
    if printed.bound and printed.value is not None and row.estimate:
        return _judge_bound(printed, printed.value, row, row.estimate)
    units = units_apart(printed.value, row.estimate) if row.estimate and printed.value is not None else None
    if units is None:
        return Finding(printed, row, Verdict.UNDECIDED, None, remark=row.note or "not computed to so many digits")
    counted = row.item in _COUNTS
    verdict = Verdict.AGREES if not units else Verdict.ONE_UNIT if units == 1 and not counted else Verdict.UNEXPLAINED
    return Finding(printed, row, verdict, units)


def _judge_on_its_scale(printed: Printed, row: Row, noise: Noise | None) -> Finding:
    """Compare a printed number with the computed result `row`, converted to the printed scale, such as percent.

    If the printed number was simulated, `noise` gives the sampling error to allow for.
    """
    scale, exact = PrintedScale(printed.scale, row.place), row.estimate
    if printed.scale and exact and printed.value is not None:
        shown = scale.of_estimate(exact)
        if not shown:
            return Finding(printed, row, Verdict.UNDECIDED, None, remark=f"{printed.scale} has no value here")
        row = replace(row, estimate=shown, error=f"{shown.error:.2g}" if row.error else "")
    finding = judge(printed, row)
    if not noise or not exact or printed.value is None or finding.verdict is Verdict.AGREES:
        return finding
    if judge(printed, replace(row, estimate=noise.range_of(exact, scale))).verdict is Verdict.AGREES:
        return Finding(printed, row, Verdict.AGREES, Decimal(0))
    if finding.verdict is Verdict.UNEXPLAINED and (errors := noise.errors_apart(printed.value, exact.value, scale)):
        finding.remark = f"{errors:.1f} standard errors out" if errors < 1000 and not printed.bound else ""
    return finding


def _apply(finding: Finding, erratum: Erratum) -> None:
    """Mark a wrong printed number as a known erratum, or else record why the erratum does not apply.

    It applies if it is confirmed and its corrected value matches the computed one.
    """
    finding.erratum = erratum
    estimate = finding.row.estimate
    if erratum.exact is not None and (not estimate or units_apart(erratum.exact, estimate) != 0):
        finding.remark = f"its erratum (line {erratum.line}) gives the exact value as {written(erratum.exact)}"
    elif (
        erratum.exact is not None
        and finding.printed.value is not None
        and (
            int(erratum.exact.as_tuple().exponent) > int(finding.printed.value.as_tuple().exponent)
            and len(erratum.exact.as_tuple().digits) < min(4, len(finding.printed.value.as_tuple().digits))
        )
    ):
        finding.remark = f"its erratum (line {erratum.line}) gives too few digits to pin the exact value"
    elif not erratum.confirmed_by:
        finding.remark = (
            f"its erratum (line {erratum.line}) is a draft: check it by other means, then fill in confirmed_by"
        )
    else:
        finding.verdict = Verdict.ERRATUM


def _needs(spec: Spec, printed: Printed, erratum: Erratum | None) -> list[Wanted]:
    if not (erratum and erratum.computation and printed.value is not None):
        return []
    try:
        return erratum.computation.wanted(spec.places[printed.index], printed.item, printed.value)
    except KeyProblem as problem:
        raise InputError(f"{spec.errata}:{erratum.line}: {COMPUTATION}: {problem.key}: {problem}") from None


def _run_cause(finding: Finding, erratum: Erratum, found: list[Decimal | None]) -> None:
    if not (erratum.computation and finding.verdict == Verdict.ERRATUM and finding.printed.value is not None):
        return
    found = list(map(PrintedScale(finding.printed.scale, finding.row.place).of_value, found))
    value = erratum.computation.value(finding.row.place, finding.printed.value, found)
    finding.caused = erratum.computation.gives(finding.printed.value, value)
    if not finding.caused:
        shown = "nothing" if value is None else f"{value:.8g}"
        finding.verdict = Verdict.UNEXPLAINED
        finding.remark = f"the cause of its erratum (line {erratum.line}) gives {shown}; correct or empty {COMPUTATION}"


@wide()
def compare(spec: Spec, runner: Runner, reference: Reference | None = None) -> Comparison:
    """Compare each number of a printed table with its computed value, and return the verdicts.

    The table is the file that the spec names, or `reference` if that has been read already.
    """
    reference, errata, work = reference or read_reference(spec), read_errata(spec), Work()
    noises = noise_of(reference.cells, spec)
    listed = {(erratum.index, erratum.item, erratum.printed): erratum for erratum in errata}
    authors = as_printed(spec).cells if spec.changes else None
    plans, placeholders = [], 0
    for printed, noise in zip(reference.cells, noises, strict=True):
        place, precision = spec.places[printed.index], precision_for(printed.value)
        if printed.scale:
            precision = Precision(min(precision.digits + EXTRA_DIGITS_FOR_A_SCALE, 30))
        erratum = listed.get((printed.index, printed.item, standard_form(printed.value, printed.text)))
        if printed.value == 0 and isinstance(spec.cells[printed.index], Impossible) and not erratum:
            placeholders += 1
            continue
        own = work.want((spec.cells[printed.index], printed.item), place, precision)
        theirs = work.want((authors[printed.index], printed.item), place, precision) if authors else None
        needs = _needs(spec, printed, erratum)
        finer = Precision(min(precision.digits + 2, 30)) if len(needs) > 1 else precision
        plans.append((printed, noise, erratum, own, theirs, [work.want(each, place, finer) for each in needs]))
    work.run(spec, runner)
    findings, used = [], set()
    for printed, noise, erratum, own, theirs, needs in plans:
        place = spec.places[printed.index]
        if own not in work.rows:
            where = place.describe(spec.varying) or "this spec"
            cure = f"say what its heading means, as in heads: {{{printed.item}: value}} for a plain column of entries"
            cure += f", or pass it over with heads: {{{printed.item}: ignore}}"
            raise InputError(f"{spec.reference}:{printed.line}: {where} has no item {printed.item}; {cure}")
        finding = _judge_on_its_scale(printed, replace(work.rows[own], place=place), noise)
        finding.by_authors = PrintedScale(printed.scale, place).of_value(work.value(theirs)) if theirs else None
        if erratum and finding.verdict in (Verdict.UNEXPLAINED, Verdict.UNDECIDED):
            used.add(erratum.line)
            if finding.verdict == Verdict.UNEXPLAINED:
                _apply(finding, erratum)
                _run_cause(finding, erratum, list(map(work.value, needs)))
        findings.append(finding)
    needless = [erratum for erratum in errata if erratum.line not in used]
    return Comparison(spec, reference, findings, needless, placeholders, any(noises))
