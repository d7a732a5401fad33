"""This module turns each combination of a spec's parameter values into a checked request for a computation, a Cell."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import RootDesign
from tablegen.distributions.criteria.rules import ONE_TAIL_RULES
from tablegen.distributions.nonnull import noncentral_f
from tablegen.errors import InputError
from tablegen.linear_model import observed
from tablegen.linear_model.observed import Observed
from tablegen.spec import cells, keys
from tablegen.spec.cells import Cell, Method, Test
from tablegen.spec.declaration import KeyProblem, Parameter, Values, field_text
from tablegen.spec.design_readers import READERS, Reading
from tablegen.spec.plans.plan import Plan
from tablegen.spec.plans.plan_effects import EFFECT_SIZE_KEYS
from tablegen.spec.plans.plan_layout import is_always_planned, is_by_traces
from tablegen.spec.plans.plan_reader import PLAN_KEYS, planned, read_plan, read_sized_plan
from tablegen.spec.scale_reader import is_in_the_limit, read_rescaling
from tablegen.spec.values import Matrix

_OF_THE_MEANS: tuple[Parameter, ...] = (keys.MEANS, keys.NULL_MEANS, keys.ROOTS, keys.TERM, keys.PLANNED_CONTRAST)
_NO_BEARING: dict[str, tuple[Parameter, ...]] = {
    "matrix": (*_OF_THE_MEANS, *EFFECT_SIZE_KEYS),
    "groups": (*_OF_THE_MEANS, *EFFECT_SIZE_KEYS, keys.BETWEEN, keys.WITHIN, keys.COVARIANCE, keys.SD, keys.AR1),
}
"""These keys of a plan cannot change the power of a test of covariance matrices, by its kind of design.

No such test depends on the means, and Box's M does not depend on a matrix of which each group has a multiple.
"""


def test_of(place: Values) -> Test:
    """Return the criterion and the rejection rule that these parameter values name."""
    criterion = CRITERIA[place[keys.CRITERION]]
    return Test(criterion, place.get(keys.RULE) or criterion.rules[0])


def why_unused(key: Parameter, quantity: str, criterion: str, method: str) -> str:
    """Return why the key has no use for this quantity, criterion and method, or an empty string if it has one."""
    designs = {CRITERIA[criterion].design}
    if "sample-size" in READERS[CRITERIA[criterion].design].quantities and quantity in keys.ROOTS.quantities.split():
        designs.add("plan")
    if quantity == "test" and key in (keys.DF_H, keys.DF_E):
        return ""  # they describe the data, whatever the criterion
    if key.quantities and quantity not in key.quantities.split():
        return f"it goes with quantity: {' or '.join(key.quantities.split())}, not {quantity}"
    if key.method not in ("", method):
        return f"it goes with method: {key.method}"
    return f"criterion {criterion} has no use for it" if key.designs and not designs & {*key.designs.split()} else ""


def is_idle_under_method(key: Parameter, place: Values) -> bool:
    """Return whether the key applies only to a method that this cell does not use, as `approximation` under `exact`."""
    return key.method not in ("", place[keys.METHOD])


@cache
def used_keys(quantity: str, criterion: str, method: str) -> frozenset[Parameter]:
    """Return the keys that apply to this quantity, criterion and method. A spec may hold others for its other cells."""
    return frozenset(key for key in keys.COORDINATES.values() if not why_unused(key, quantity, criterion, method))


def _refuse_ignored_plan(place: Values, criterion: Criterion) -> None:
    """Raise InputError if a key of the plan, such as `dropout`, would change this criterion's power but is unsupported.

    Ignoring it would mislead, because the table's labels and notes state the key for every cell.
    """
    used = used_keys("power", criterion.name, place[keys.METHOD])
    for key in place.among(*PLAN_KEYS):
        if key not in used and key not in _NO_BEARING.get(criterion.design, ()) and place[key] != key.default:
            raise InputError(f"the power of {criterion.name} cannot allow for {key}; give it a case without that key")


def _method(place: Values, test: Test) -> Method:
    name, quantity, criterion = place[keys.METHOD], place[keys.QUANTITY], test.criterion
    if name == "series":
        if quantity != "power":
            raise KeyProblem(keys.METHOD, "series gives power only; use auto")
        place.need(keys.DEGREE, why="method series needs the highest degree to keep, such as 6")
        return Method(name, degree=int(place[keys.DEGREE]))
    if name == "simulation" and quantity == "test":
        raise KeyProblem(keys.METHOD, "a test of data is not simulated; remove method, or give permutation")
    if name == "permutation" and quantity != "test":
        raise KeyProblem(keys.METHOD, "permutations need data; use tablegen test, or remove method")
    if name != "approximation":
        return Method(name)
    offered = criterion.approximations
    chosen = place.get(keys.APPROXIMATION) or next((key for key, each in offered.items() if not each.of_power), None)
    if not (offered and chosen):
        known = [x.name for x in CRITERIA.values() if not all(each.of_power for each in x.approximations.values())]
        raise InputError(f"{criterion.name} has no approximation; these have: {', '.join(known)}")
    if chosen not in offered:
        raise InputError(f"{criterion.name} has no approximation {chosen}; it has {', '.join(offered)}")
    if test.rule not in offered[chosen].rules:
        raise InputError(f"approximation {chosen} does not give the rule {test.rule}; use method: exact")
    quantities = keys.ROOTS.quantities.split() if chosen in noncentral_f.NOTES else ["power"]
    if offered[chosen].of_power and quantity not in quantities:
        raise KeyProblem(keys.APPROXIMATION, f"{chosen} gives {', '.join(quantities)} only")
    return Method(name, chosen, of_power=offered[chosen].of_power)


def _alpha(place: Values) -> Decimal:
    place.need(keys.ALPHA, why="give the level, such as alpha: .05")
    return place[keys.ALPHA]


def _design(place: Values, test: Test) -> Reading:
    return READERS[test.criterion.design].read(place, test.criterion)


def _critical_value(place: Values, test: Test) -> Cell:
    alpha = float(_alpha(place))
    return cells.CriticalValue(_design(place, test)[0], test, _method(place, test), alpha)


def _p_value(place: Values, test: Test) -> Cell:
    place.need(keys.STATISTIC, why="a p-value needs the observed statistic")
    given = place[keys.STATISTIC]
    statistics = given if isinstance(given, tuple) else (given,)
    if len(statistics) != len(test.criterion.statistic_items):
        raise KeyProblem(keys.STATISTIC, test.criterion.statistic_form)
    return cells.PValue(_design(place, test)[0], test, _method(place, test), statistics)


def _threshold(place: Values, test: Test) -> cells.Threshold | None:
    place.exclude((keys.CRITICAL,), (keys.LIMITS,), "keep one")
    if keys.LIMITS not in place:
        return cells.Threshold((place[keys.CRITICAL],)) if keys.CRITICAL in place else None
    if len(place[keys.LIMITS]) != len(test.limits):
        raise KeyProblem(
            keys.LIMITS, f"rule {test.rule} needs {' and '.join(test.limits)}: {len(test.limits)} in a list"
        )
    return cells.Threshold(place[keys.LIMITS], float(place[keys.ALPHA]) if keys.ALPHA in place else None)


def _power(place: Values, test: Test) -> Cell:
    place.exclude((keys.ALPHA,), (keys.CRITICAL,), "give the level or the threshold")
    if keys.CRITICAL in place and test.rule not in ONE_TAIL_RULES:
        raise KeyProblem(keys.CRITICAL, f"one threshold cannot give the two limits of rule {test.rule}; use limits")
    level = _threshold(place, test) or float(_alpha(place))
    if is_always_planned(place) and isinstance(level, cells.Threshold):
        raise InputError(f"{test.criterion.name} is planned at a level; give alpha")
    is_planned = is_always_planned(place) or (place.among(*PLAN_KEYS) and test.criterion.design == "roots")
    plan = read_sized_plan(place) if is_planned else None
    design, alternative = planned(plan, 1, test.criterion) if plan else _design(place, test)
    return cells.Power(
        design, test, _method(place, test), level, alternative, plan, sum(plan.analysed(1)) if plan else None
    )


def _search(place: Values, test: Test, read: Callable[[Values], Plan]) -> tuple[Plan, Test, Method, float, Decimal]:
    place.need(keys.POWER, why=f"quantity {place[keys.QUANTITY]} needs it")
    alpha, target, plan, method = _alpha(place), place[keys.POWER], read(place), _method(place, test)
    if target <= alpha:
        raise InputError(
            f"power {field_text(target)} is not above alpha {field_text(alpha)}, "
            "which the test has with no effect at all; give a power such as .8"
        )
    if test.criterion.two_samples or test.rule == ("lower" if test.criterion.rejects_large else "upper"):
        raise InputError("a plan needs a test whose power grows with the effect, such as wilks under its own rule")
    if not plan.effect.roots(plan.allocation):
        raise InputError(f"the effect is 0 for the test of {plan.test_words}, so no size has more power than alpha")
    return plan, test, method, float(alpha), target


def _sample_size(place: Values, test: Test) -> Cell:
    return cells.SampleSize(*_search(place, test, read_plan))


def _detectable_effect(place: Values, test: Test) -> Cell:
    return cells.DetectableEffect(*_search(place, test, read_sized_plan))


@lru_cache(maxsize=16)
def _from_matrices(hypothesis: Matrix, error: Matrix, df_h: Decimal, df_e: Decimal) -> Observed:
    places = max(-int(entry.as_tuple().exponent) for row in hypothesis for entry in row)
    rounding = 0.5 * 10.0 ** -min(places, 300) if places > 1 else 0.0
    matrices = np.array(hypothesis, float), np.array(error, float)
    return observed.from_matrices(*matrices, float(df_h), float(df_e), rounding)


def _test_of_summary(place: Values, test: Test) -> Cell:
    """Read a test of the matrices H and E, or of canonical correlations, that the spec itself states."""
    place.exclude((keys.H, keys.E), (keys.RHO, keys.RHO2), "give the matrices or the observed correlations")
    alpha, source = _alpha(place), (keys.P,) if place.among(keys.RHO, keys.RHO2) else (keys.H, keys.E)
    place.need(*source, keys.DF_H, keys.DF_E, why="a test needs H, E, df_h and df_e (or rho, p, df_h and df_e)")
    data = None
    if keys.H in source:
        data = _from_matrices(place[keys.H], place[keys.E], place[keys.DF_H], place[keys.DF_E])
        if keys.P in place and place[keys.P] != data.p:
            raise InputError(f"p is {place[keys.P]} but the matrices are {data.p} × {data.p}; remove p")
        place |= {keys.P: Decimal(data.p)}
    design, correlations = _design(place, test)
    if data is None:
        s = design.params.s if isinstance(design, RootDesign) else 0
        data = observed.from_correlations(int(place[keys.P]), correlations.rho2, s)
    return cells.ObservedTest(design, test, _method(place, test), alpha, data)


class Quantity(NamedTuple):
    """The way to read and label the cells that ask for one quantity, such as a critical value or a power."""

    read: Callable[[Values, Test], Cell]
    items: Callable[[Test], tuple[str, ...]]
    """A function that names a cell's numbers, such as "lower" and "upper", so that a failed cell can show blanks."""
    subject: str


QUANTITIES = {
    "critical-value": Quantity(_critical_value, lambda test: test.limits, "Critical values"),
    "p-value": Quantity(_p_value, lambda test: ("p-value",), "p-values"),
    "power": Quantity(_power, lambda test: ("power",), "Power"),
    "sample-size": Quantity(_sample_size, lambda test: ("per-group", "total", "power"), "Sample size"),
    "detectable-effect": Quantity(_detectable_effect, lambda test: ("f2", "eta2"), "Smallest detectable effect"),
    "test": Quantity(
        _test_of_summary, lambda test: (*test.criterion.statistic_items, *test.limits, "p-value"), "Tests"
    ),
}


def main_items(place: Values) -> tuple[str, ...]:
    """Return the names of the main numbers, such as "lower" and "upper", that a cell with these parameters gives."""
    items = QUANTITIES[place[keys.QUANTITY]].items(test_of(place))
    if "f2" in items and (is_by_traces(place) or place.among(keys.COVARIANCE_RATIO, keys.GROUP_COVARIANCES)):
        return ("scale" if keys.MEANS in place else "cohen-f",)
    unequal = len(set(place.get(keys.ALLOCATION) or ())) > 1
    return tuple("sizes" if item == "per-group" and unequal else item for item in items)


def read_cell(place: Values) -> Cell:
    """Return the computation, such as a critical value or a power, that one combination of parameter values asks for.

    A fault of the spec raises KeyProblem. Dimensions for which no test exists give an `Impossible` cell.
    """
    return _checked_cell(place, QUANTITIES[place[keys.QUANTITY]].read)


def cell_of_data(place: Values, data: Observed) -> Cell:
    """Return the test of observed roots by the criterion, dimensions and settings in `place`."""

    def read(own: Values, test: Test) -> Cell:
        if data.sizes:
            own |= {keys.SIZES: tuple(map(Decimal, data.sizes))}
        if data.sets:
            own |= {keys.SETS: tuple(map(Decimal, data.sets))}
        return cells.ObservedTest(_design(own, test)[0], test, _method(own, test), _alpha(own), data, of_data=True)

    return _checked_cell(place, read)


def _checked_cell(place: Values, read: Callable[[Values, Test], Cell]) -> Cell:
    quantity, test = place[keys.QUANTITY], test_of(place)
    criterion = test.criterion
    if test.rule not in criterion.rules:
        cure = f"its rules are {', '.join(criterion.rules)} (cases: can give each criterion its own)"
        raise KeyProblem(keys.RULE, f"{test.rule} makes no sense for {criterion.name}; {cure}")
    if quantity not in (offered := READERS[criterion.design].quantities):
        raise KeyProblem(keys.CRITERION, f"{criterion.name} gives only {', '.join(offered)}")
    try:
        own = place.only(used_keys(quantity, criterion.name, place[keys.METHOD]))
        has_limit = criterion.design == "roots" and quantity != "test" and not own.among(keys.RHO, keys.RHO2)
        if is_in_the_limit(own) and not has_limit:
            raise InputError(
                "an infinite df_e goes only with the distribution of a criterion of the roots, and no correlations"
            )
        cell = read(own, test)
        if quantity == "power":
            _refuse_ignored_plan(place, criterion)
        if isinstance(cell, cells.TestCell) and (rescaling := read_rescaling(own, criterion, cell.design)):
            return replace(cell, test=replace(test, rescaling=rescaling))
        return cell
    except KeyProblem:
        raise
    except InputError as error:
        return cells.Impossible(str(error))
