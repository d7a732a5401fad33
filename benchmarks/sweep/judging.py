"""What one case of the sweep gives, and the verdict on it."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tablegen.computing.evaluate import Request, Row, Status
from tablegen.computing.rounding import Precision
from tablegen.computing.runner import Runner
from tablegen.distributions.engines.choice import Route, route_by
from tablegen.distributions.engines.engine import Engine, Problem
from tablegen.distributions.engines.families import Family
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics.error_control import in_range, nudged, probabilities, refinements
from tablegen.numerics.estimate import Estimate, first_good, from_log
from tablegen.numerics.wide import wide
from tablegen.spec.reader import spec_from_mapping

MOST_DRAWS = 40


class Result(NamedTuple):
    """Our cell, and an interval that holds the truth by other means, if our cell has a value."""

    row: Row
    truth: Estimate | None = None


class Verdict(NamedTuple):
    error: float
    """Relative, beyond the error of the other method, in a cell that shows nine digits."""
    marked: bool
    wrong: bool
    optimistic: bool
    """The truth lies outside the interval from which the digits were taken."""
    account: str
    engine: str = ""


class OutOfReach(ArithmeticError):
    """Of the second method, so the case is drawn again."""


Case = Callable[[np.random.Generator], Result]
_asked: list[tuple[Row, object]] = []
"""What was asked for each row of the present case."""


def computed(quantity: str, criterion: str, digits: int, **keys: object) -> list[Row]:
    mapping = {"quantity": quantity, "criterion": criterion, "digits": digits, "method": "exact", **keys}
    spec = spec_from_mapping(mapping)
    requests = [Request(cell, Precision(digits), spec.items) for cell in spec.cells]
    found = [row for rows in Runner().run(spec.places, requests, spec.simulation) for row in rows]
    _asked.extend((row, mapping) for row in found)
    return found


def written(estimate: Estimate, digits: int) -> Row:
    text = Precision(digits).write(estimate)
    return Row("", text.text, note=text.note, status=Status.SHORT if text.short else Status.GOOD, estimate=estimate)


def _first_good(estimates: Callable[[], Iterable[Estimate]], digits: int, about: object, engine: str = "") -> Row:
    try:
        with in_range():
            row = written(first_good(estimates(), Precision(digits).settles), digits)
        row.engine = engine or row.estimate.engine
    except AccuracyError as error:
        row = Row("", note=str(error), status=Status.SHORT)
    _asked.append((row, about))
    return row


def problem_of(family: Family, size: dict[str, float], key: str = "omega", roots: Sequence[float] = ()) -> Problem:
    alternative = Alternative(**{key.replace("lambda", "ratios"): tuple(roots)})
    return Problem(family, RootParameters(**size), alternative)


def by_distribution(route: Route, score: float, upper: bool | None, digits: int, about: object) -> Row:
    """A tail of a route's distribution or, if `upper` is None, its density."""

    def estimates() -> Iterable[Estimate]:
        distribution = route.distribution()
        if upper is None:
            logs = refinements(
                lambda each: distribution.density(nudged(score, each), each), logarithm=True, slow=route.slow
            )
            return map(from_log, logs)
        return probabilities(lambda each: distribution.tail(nudged(score, each), upper, each), route.slow)

    return _first_good(estimates, digits, (route.engine, about, score, upper), route.engine)


def by_engine(engine: Engine, problem: Problem, score: float, upper: bool | None, digits: int) -> Row:
    """By an engine of our choosing, whether or not the table would choose it."""
    return by_distribution(route_by(engine, problem), score, upper, digits, problem)


def by_verb(estimates: Callable[[float], Iterable[Estimate]], point: float, about: object, digits: int = 7) -> Row:
    """From the estimates behind a verb of `Distribution`."""
    return _first_good(lambda: estimates(point), digits, (about, point))


def sure(row: Row) -> Estimate:
    """The interval of a second route, which must be narrow enough to judge by."""
    if not row.estimate or not row.estimate.error < abs(row.estimate.value) * Decimal("1e-5"):
        raise OutOfReach
    return row.estimate


def near(value: object, relative: float, absolute: float = 0.0) -> Estimate:
    """A second method's value, with its own error."""
    if not 1e-305 < abs(float(value)) < math.inf:
        raise OutOfReach
    return Estimate.around(float(value), relative * abs(float(value)) + absolute)


def against(row: Row, truth: Callable[[], Estimate]) -> Result:
    return Result(row, truth() if row.value else None)


def crossing(row: Row, alpha: float, tail: Callable[[Decimal], Estimate], top: float = math.inf) -> Result:
    """The truth is where `tail` passes α, interpolated between two points beside ours."""
    if not row.value:
        return Result(row)
    value = row.estimate.value
    room = min(abs(value), abs(Decimal(top) - value))
    if room < abs(value) * Decimal("1e-25"):
        raise OutOfReach
    step = min(max(row.estimate.error, room * Decimal("1e-10")), room / 2)
    left, right = tail(value - step), tail(value + step)
    rise, doubt = (right.value / left.value).ln(), max(end.error / end.value for end in (left, right))
    if abs(rise) < 4 * doubt:
        step *= min(100 * doubt / (abs(rise) + doubt / 1000), room / step / 2)
        left, right = tail(value - step), tail(value + step)
        rise = (right.value / left.value).ln()
    if abs(rise) < 4 * doubt:
        raise OutOfReach
    share = (Decimal(alpha) / left.value).ln() / rise
    found = value + step * (2 * share - 1)
    error = (
        2
        * step
        * (doubt * (1 + 2 * abs(share)) / abs(rise) + max(abs(rise) / Decimal(1 - alpha), step / room) * (1 + share**2))
    )
    return Result(row, Estimate(found, found - error, found + error))


@wide()
def judged(case: Case, seed: tuple[int, ...]) -> Verdict:
    rng = np.random.default_rng(seed)
    for _ in range(MOST_DRAWS):
        _asked.clear()
        try:
            with np.errstate(all="ignore"):
                row, truth = case(rng)
            break
        except ArithmeticError:
            continue
    else:
        raise RuntimeError(f"no draw from {seed} could be judged")
    marked, account = (
        row.status != Status.GOOD,
        f"{seed} {next((asked for each, asked in _asked if each is row), '')}: {row.engine} {row.shown} {row.note}",
    )
    if truth is None:
        return Verdict(0.0, True, False, False, account)
    ours, shown = row.estimate, Decimal(row.value)
    half = Decimal("0.52" if "tie" in row.note else "0.5").scaleb(shown.as_tuple().exponent)
    wrong = truth.low > shown if row.bound else not truth.low - half <= shown <= truth.high + half
    optimistic = truth.low > ours.high or truth.high < ours.low
    account += f" ± {ours.error:.1e}, and {ours.value - truth.value:.1e} from the other's, itself ± {truth.error:.1e}"
    beyond = max(ours.value - truth.high, truth.low - ours.value, 0) / abs(truth.value)
    return Verdict(float(beyond) * (len(shown.as_tuple().digits) >= 9), marked, wrong, optimistic, account, row.engine)
