"""This module screens numeric data for missing-value codes, and for columns that are dependent but for rounding."""

from collections.abc import Iterator, Sequence

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.messages import listed
from tablegen.numerics.logs import Array
from tablegen.reading.source import Source

_REPEATED = [int(digit * count) for digit in "789" for count in range(2, 9)]
_CODES = np.array([*_REPEATED, 97, 98, 997, 998, 9997, 9998, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99])
_CODES = np.concatenate((_CODES, -_CODES, [-9, -8, -7, -1]))
_POWERS_OF_TEN = 10.0 ** np.arange(9)
_CODE_SET, _MAX_ROWS_SCREENED = frozenset(_CODES.tolist()), 2000


def warn_of_codes(source: Source, name: str, values: Array, conventions: Conventions) -> None:
    """Warn if the column holds a common missing-value code, such as −99, that lies far from its other values."""
    if len(values) <= _MAX_ROWS_SCREENED and _CODE_SET.isdisjoint(values.tolist()):
        return
    suspect = np.isin(values, np.setdiff1d(_CODES, conventions.literal_numbers))
    rest = values[~suspect & ~np.isnan(values)]
    if not suspect.any() or len(rest) < 3 or not (spread := np.ptp(rest)):
        return
    found = []
    for code, count in zip(*np.unique(values[suspect], return_counts=True), strict=True):
        gap = max(rest.min() - code, code - rest.max()) / spread
        lone_negative = code < 0 <= rest.min() and (code <= -77 or gap > (0.5 if code < -1 else 1))
        if lone_negative or (abs(code) > 9 and gap > (0.75 if count > 1 else 2)):
            found.append(f"{code:.10g}")
    if found:
        codes = ",".join(found)
        source.warn(
            f"column {name}: used {listed(found)} as data, though the other values lie from {rest.min():g} to "
            f"{rest.max():g}; give --missing={codes} if that marks a missing value, or --literal={codes} if not"
        )


def _rounding_units(table: Array) -> Array:
    """Return the unit of the last decimal place used in each column, such as 0.01, or 0 if more than eight are used."""
    scaled = table * _POWERS_OF_TEN[:, None, None]
    is_whole = np.abs(scaled - scaled.round()).max(axis=1) < 1e-6
    return is_whole.any(axis=0) / _POWERS_OF_TEN[is_whole.argmax(axis=0)]


def rounding_unit(values: Array) -> float:
    """Return the unit of the last decimal place that the values use, such as 0.01, or 0 if they use more than eight."""
    return float(_rounding_units(values[:, None])[0])


def _subsets(weights: Array) -> Iterator[Sequence[int]]:
    """Yield sets of columns that might sum to a constant, such as percentages.

    `weights` is the linear combination of the columns that varies least. The columns with large weights come first, and
    then each run of adjacent columns.
    """
    count = len(weights)
    yield np.flatnonzero(np.abs(weights) > 0.5 * np.abs(weights).max()).tolist()
    for length in range(count, 1, -1) if count <= 30 else [count]:
        for start in range(count - length + 1):
            yield range(start, start + length)


def check_rounded_dependence(source: Source, names: Sequence[str], table: Array) -> None:
    """Raise InputError if columns sum to 1, 100 or 1000 but for rounding, and warn of other such near dependence.

    Exact linear dependence is left to a later check of the rank.
    """
    table = table[:: 1 + len(table) // _MAX_ROWS_SCREENED]
    units, spread = _rounding_units(table), table.std(axis=0)
    if len(names) < 2 or len(table) < len(names) + 3 or not spread.all() or not units.any():
        return
    _, values, vectors = np.linalg.svd((table - table.mean(axis=0)) / spread, full_matrices=False)
    noise, weights = values[-1] / np.sqrt(len(table) - len(names)), vectors[-1] / spread
    if noise < 1e-9:
        return
    first_row, halves = table[0].tolist(), (units / 2).tolist()
    for columns in _subsets(weights):
        first_sum, slack = sum(first_row[i] for i in columns), 1.001 * sum(halves[i] for i in columns)
        for whole in [whole for whole in (1, 100, 1000) if abs(first_sum - whole) <= slack < whole / 10]:
            if len(columns) > 1 and np.abs(table[:, list(columns)].sum(axis=1) - whole).max() <= slack:
                raise source.error(
                    f"{listed([names[i] for i in columns])} sum to {whole} but for rounding, so they leave rank "
                    f"{len(names) - 1}, not {len(names)}: drop {names[columns[-1]]}, with --responses"
                )
    if noise < 0.02 and noise < 1.5 * np.linalg.norm(weights * units) / np.sqrt(12) and len(table) > len(names) + 5:
        name = names[np.flatnonzero(np.abs(vectors[-1]) > 0.2 * np.abs(vectors[-1]).max())[-1]]
        source.warn(f"drop {name}: the others determine it but for rounding, which is then tested")
