"""This module adds to each result its difference from a baseline, such as the same power for Wilks' test.

The spec's key `baseline` gives the parameter values of the result to compare with.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from tablegen.computing.answer import Answer
from tablegen.computing.evaluate import Request, Row, Status, row_of
from tablegen.computing.rounding import Precision, round_at, written
from tablegen.computing.runner import Runner
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.wide import wide
from tablegen.spec import cells, keys
from tablegen.spec.cell_reader import is_idle_under_method, test_of
from tablegen.spec.declaration import Parameter
from tablegen.spec.reader import DIFFERENCES, Spec, has_values

_EXTRA_DIGITS = (3, 6)
"""A result and its baseline are recomputed with this many more digits, in turn, until their difference is reliable."""
_LEAST_RELATIVE_DECIMALS = 3
_COUNTS = ("per-group", "total", "analysed")
_LABELS = ("simulation", "bound", "approximation", "series", "exact")
"""The ways of computing a value, least exact first. A difference is labelled with the less exact of its two."""


def baseline_of_each(spec: Spec) -> dict[int, int]:
    """Map the index of each cell of a table to that of its baseline, the cell that is subtracted from it.

    The baselines themselves are left out.
    """
    ignored: list[Parameter] = [*spec.baseline]
    if keys.LABEL in ignored:  # a label stands for all the keys of its case
        ignored += spec.case_keys
    elif keys.LABEL in spec.keys and {*ignored} & {*spec.case_keys}:
        ignored.append(keys.LABEL)
    others = [key for key in spec.keys if key not in ignored]
    bases = [at for at, place in enumerate(spec.places) if has_values(place, spec.baseline)]
    if not bases:
        raise spec.error(keys.BASELINE, "no cell of this spec has these values; choose among those that it lists")
    if spec.places[0][keys.QUANTITY] == "critical-value" and not spec.items and test_of(spec.places[0]).limits[1:]:
        raise spec.error(keys.BASELINE, "a two-sided rule has two limits; say which to compare, with item")
    # A baseline serves whatever its method has no use for, such as every approximation.
    shared = [key for key in others if not is_idle_under_method(key, spec.places[bases[0]])]
    by_others = {spec.places[at].at(shared): at for at in reversed(bases)}
    found = {at: by_others.get(place.at(shared)) for at, place in enumerate(spec.places)}
    pairs = {
        at: base for at, base in found.items() if base is not None and not has_values(spec.places[at], spec.baseline)
    }
    if not pairs:
        raise spec.error(
            keys.BASELINE, "no other cell differs from a baseline in just these keys; name all that differ"
        )
    return pairs


def _subtracted(first: Estimate, second: Estimate) -> Estimate:
    ends = first.value - second.value, first.low - second.high, first.high - second.low
    return Estimate(*ends, max(first.draws, second.draws))


def _divided(top: Estimate, bottom: Estimate) -> Estimate | None:
    if bottom.low <= 0 <= bottom.high:
        return None
    ends = [x / y for x in (top.low, top.high) for y in (bottom.low, bottom.high)]
    return Estimate(top.value / bottom.value, min(ends), max(ends), max(top.draws, bottom.draws))


def _doubt_of_counts(difference: Estimate) -> str:
    """Return the note on a difference of sample sizes, of which one or both come from simulated power."""
    if not difference.error:
        return "from simulated power; each sample size is the smallest with 99% confidence"
    ends = f"{difference.low} to {difference.high}".replace("-", "−")
    return f"from simulated power; the sample sizes may differ by {ends}"


@dataclass
class _Pair:
    index: int
    base_index: int
    row: Row
    base: Row
    paired: Estimate | None = None
    """The difference of two powers as simulated from common random numbers, or None if the draws cannot be paired."""

    def precisions(self) -> list[Precision]:
        """Return how to round a result's difference from its baseline value, and its relative difference.

        The difference gets the decimals of the coarser value, and the relative one a decimal for each of its digits.
        """
        shown = [Decimal(each.value).as_tuple() for each in (self.row, self.base)]
        decimals = min(-int(each.exponent) for each in shown)
        digits = max(min(len(each.digits) for each in shown), _LEAST_RELATIVE_DECIMALS)
        return [Precision(decimals=decimals, is_absolute=True), Precision(decimals=digits, is_absolute=True)]

    def estimates(self) -> list[Estimate | None]:
        assert self.row.estimate and self.base.estimate
        difference = self.paired or _subtracted(self.row.estimate, self.base.estimate)
        return [difference, _divided(difference, self.base.estimate)]

    @property
    def is_rough(self) -> bool:
        both = zip(self.estimates(), self.precisions(), strict=True)
        return any(x and not x.draws and not precision.settles(x) for x, precision in both)

    def rows(self) -> list[Row]:
        label = next(each for each in _LABELS if each in (self.row.computed_by, self.base.computed_by))
        engine = self.base.engine if self.base.computed_by == label != self.row.computed_by else self.row.engine
        rows, estimates = [], self.estimates()
        for item, estimate, precision in zip(DIFFERENCES, estimates, self.precisions(), strict=True):
            if estimate is None:
                rows.append(Row(item, note="the baseline may be 0", status=Status.IMPOSSIBLE))
            elif estimate.draws and self.row.item in _COUNTS:  # a range, and not a half-width, says how sure it is
                assert estimates[0] and precision.decimals is not None
                text = written(round_at(estimate.value, -precision.decimals), fixed=True)
                answer = Answer([estimate], label, _doubt_of_counts(estimates[0]), text, engine=engine)
                rows.append(row_of(item, answer, precision))
            else:
                rows.append(row_of(item, Answer([estimate], label, engine=engine), precision))
        return rows


def _pair_draws(spec: Spec, pairs: Sequence[_Pair], runner: Runner) -> None:
    """Estimate the difference within each pair of simulated powers, from common random numbers."""
    wanted = [
        (pair, Request(cells.PairedPowers(first, second), Precision()))
        for pair in pairs
        if pair.row.item == "power" and pair.row.error and pair.base.error
        if isinstance(first := spec.cells[pair.index], cells.Power)
        if isinstance(second := spec.cells[pair.base_index], cells.Power)
    ]
    found = runner.run([spec.places[x.index] for x, _ in wanted], [request for _, request in wanted], spec.simulation)
    for (pair, _), rows in zip(wanted, found, strict=True):
        pair.paired = rows[0].estimate if rows else None


def _refine(spec: Spec, pairs: Sequence[_Pair], runner: Runner) -> None:
    """Recompute a result and its baseline to more digits, wherever their difference cannot yet be rounded reliably."""
    for extra in _EXTRA_DIGITS:
        rough = [pair for pair in pairs if pair.is_rough]
        rows = {at: row for pair in rough for at, row in ((pair.index, pair.row), (pair.base_index, pair.base))}
        requests = [
            Request(spec.cells[at], Precision(len(Decimal(row.value).as_tuple().digits) + extra), [row.item])
            for at, row in rows.items()
        ]
        for row, (finer, *_) in zip(
            rows.values(), runner.run([spec.places[at] for at in rows], requests, spec.simulation), strict=True
        ):
            if finer.estimate and row.estimate and finer.estimate.error < row.estimate.error:
                row.estimate = finer.estimate


@wide()
def add_differences(spec: Spec, baselines: dict[int, int], results: list[list[Row]], runner: Runner) -> None:
    """Append to each cell's results its difference and relative difference from the cell that it is compared with.

    `baselines` maps the index of a cell to the index of that other cell.
    """

    def compared(at: int) -> Row:
        item = spec.compared_item(spec.places[at])
        return next((row for row in results[at] if row.item == item), Row(item, note=f"there is no {item}"))

    pairs = []
    for at, base_at in baselines.items():
        row, base = compared(at), compared(base_at)
        if lacking := [each for each in (row, base) if not (each.value and each.estimate)]:
            status = lacking[0].status or Status.IMPOSSIBLE
            results[at] += [
                Row(item, note=lacking[0].note, status=status, place=spec.places[at]) for item in DIFFERENCES
            ]
        else:
            pairs.append(_Pair(at, base_at, row, base))
    _pair_draws(spec, pairs, runner)
    _refine(spec, pairs, runner)
    for pair in pairs:
        results[pair.index] += [replace(row, place=spec.places[pair.index]) for row in pair.rows()]
