"""This module computes `p_value` for arrays of statistics and dimensions, interpolating once for each design."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any  # the keywords take whatever a spec takes

import numpy as np

from tablegen.api.pointwise import PointValues, Verb, as_array
from tablegen.computing.procedure_store import Procedures
from tablegen.distributions.arrays.verbs import Verbs
from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.distributions.criteria.rules import TAIL_RULES
from tablegen.distributions.criteria.statistic_distribution import StatisticDistribution
from tablegen.errors import AccuracyError, InputError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.logs import Array
from tablegen.numerics.wide import wide
from tablegen.spec import cells
from tablegen.spec.keys import DIGITS
from tablegen.spec.reader import Spec
from tablegen.spec.values import word

DIMENSION_NAMES = ("p", "df_h", "df_e", "s", "m", "n")
P_VALUE_DIGITS = 7
"""Interpolated p-values have this many reliable digits. If more are asked for, each is computed separately."""
KeywordArguments = Mapping[str, Any]


def _has_pairs(keys: KeywordArguments) -> bool:
    """Return whether the criterion's statistic is a pair of numbers, such as the smallest and largest roots."""
    criterion = CRITERIA.get(word(str(keys["criterion"])))
    return criterion is not None and len(criterion.statistic_items) > 1


def is_array(keys: KeywordArguments) -> bool:
    """Return whether the arguments of `p_value` ask for an array of p-values, and not for a single one.

    A sequence of one value counts as that value, and so does one pair for a criterion whose statistic is a pair.
    """
    shapes = [np.shape(keys[name]) for name in DIMENSION_NAMES if name in keys]
    own = np.shape(keys["statistic"])
    shapes.append(own[:-1] if _has_pairs(keys) else own)
    is_missing = own == (1,) and str(np.asarray(keys["statistic"]).item()) == "nan"
    return is_missing or any(shape not in ((), (1,)) for shape in shapes)


def _by_dimensions(sizes: Mapping[str, Array], shape: tuple[int, ...]) -> Iterator[tuple[dict[str, float], Array]]:
    """Yield each distinct combination of dimensions, with its positions in the flattened array of this `shape`.

    Combinations that have a missing value are skipped.
    """
    codes = np.zeros((), int)
    for values in sizes.values():
        distinct, own = np.unique(values, return_inverse=True)
        codes = np.unique(codes * len(distinct) + own.reshape(values.shape), return_inverse=True)[1].reshape(
            np.broadcast_shapes(codes.shape, values.shape)
        )
    flat = np.broadcast_to(codes, shape).reshape(-1)
    for entries in np.split(np.argsort(flat, kind="stable"), np.cumsum(np.bincount(flat))[:-1]) if flat.size else ():
        size = {name: float(np.broadcast_to(values, shape).flat[entries[0]]) for name, values in sizes.items()}
        if not any(map(math.isnan, size.values())):
            yield size, entries


def _one_by_one(of_one: Callable[[KeywordArguments], float], keys: KeywordArguments, statistics: Array) -> PointValues:
    """Compute the p-value of each statistic separately with `of_one`, giving NaN where that fails."""
    result = PointValues(np.full(len(statistics), math.nan), np.empty(0, int))
    for entry, statistic in enumerate(statistics):
        try:
            if not np.isnan(statistic).any():
                result.values[entry] = of_one({**keys, "statistic": statistic.tolist()})
        except AccuracyError as error:
            result.reasons[entry] = f"the result is NaN, because {error}"
    result.short = np.array([*result.reasons], int)
    return result


def _interpolated(cell: cells.PValue, statistics: Array, entries: Array) -> PointValues:
    """Compute the p-values of many statistics from one design; `entries` holds their positions, for error messages."""
    with in_range():
        procedure = Procedures().of(cell)
    distribution, rule = StatisticDistribution.for_p_values(procedure), procedure.score_rule(cell.test.rule)
    if (outside := (statistics < float(distribution.least)) | (statistics > float(distribution.most))).any():
        ends = f"{float(distribution.least):g} to {float(distribution.most):g}"
        entry = outside.argmax()
        raise InputError(f"statistic: {statistics[entry]} (entry {entries[entry]}) is outside its range, {ends}")
    verbs = Verbs(distribution)
    sides = (False, True) if rule == "equal-tails" else ((rule == "upper") == distribution.scale.rising,)
    found = [
        Verb(partial(distribution.tails, upper), partial(verbs.tails, upper, False)).of(statistics) for upper in sides
    ]
    values = np.minimum(len(found) * np.minimum(found[0].values, found[-1].values), 1.0)
    inside = (statistics > float(distribution.least)) & (statistics < float(distribution.most))
    too_small = np.flatnonzero((values < sys.float_info.min) & inside)
    reasons = found[0].reasons | found[-1].reasons
    for entry in too_small[:1]:
        reasons[entry] = (
            f"at {statistics[entry]:g} the p-value is too small for a float; use Distribution.logsf or logcdf"
        )
    return PointValues(values, np.unique(np.concatenate((too_small, *(each.short for each in found)))), reasons)


@wide()
def p_values(
    keys: KeywordArguments, spec_of: Callable[[KeywordArguments], Spec], of_one: Callable[[KeywordArguments], float]
) -> Any:
    """Return the array of p-values for the arguments in `keys`, whose statistics and dimensions are broadcast.

    The result is NaN, with a warning, where no test exists, for example when df_e < p. If no entry has a test,
    InputError is raised. `spec_of` builds the spec for one entry's arguments, and `of_one` computes one entry's
    p-value.
    """
    statistics = as_array(keys["statistic"], "statistic")
    sizes = {name: as_array(keys[name], name) for name in DIMENSION_NAMES if name in keys}
    pair = statistics.shape[-1:] if _has_pairs(keys) else ()
    shapes = {"statistic": statistics.shape[: statistics.ndim - len(pair)]} | {x: y.shape for x, y in sizes.items()}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {own}" for name, own in shapes.items() if own)
        raise InputError(f"the shapes {listed} do not broadcast; give one value for each statistic") from None
    flat = np.broadcast_to(statistics, shape + pair).reshape(-1, *pair)
    whole, refusals, tested = PointValues(np.full(len(flat), math.nan), np.empty(0, int)), [], False
    short = [whole.short]
    for size, entries in _by_dimensions(sizes, shape):
        own = {**keys, **size}
        try:
            spec = spec_of(own | {"statistic": [0.4, 0.6] if pair else 0.5})
            if isinstance(cell := spec.cells[0], cells.Impossible):
                raise InputError(cell.reason)
        except InputError as error:
            refusals.append(error)
            short.append(entries)
            whole.reasons[entries[0]] = f"no test exists for some of the dimensions, which give NaN ({error})"
            continue
        assert isinstance(cell, cells.PValue)
        is_tail = cell.test.rule in TAIL_RULES and cell.method.name != "simulation" and "decimals" not in keys
        tends_to_one_value = math.inf in size.values() and "transform" not in keys and not cell.test.criterion.has_limit
        if is_tail and not tends_to_one_value and (spec.settings.get(DIGITS) or 0) <= P_VALUE_DIGITS:
            part = _interpolated(cell, flat[entries], entries)
        else:
            part = _one_by_one(of_one, own, flat[entries])
        whole.values[entries], tested = part.values, True
        short.append(entries[part.short])
        whole.reasons |= {entries[entry]: reason for entry, reason in part.reasons.items()}
    if refusals and not tested:
        raise refusals[0]
    whole.short = np.concatenate(short)
    return whole.warned(shape, stacklevel=4)
