"""Numbers that read well but are not measurements: codes for missing values, and rounded shares."""

from collections.abc import Iterator, Sequence

import numpy as np

from tablegen.data.conventions import Conventions
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import listed
from tablegen.reading.source import Source

_REPEATED = [int(digit * count) for digit in "789" for count in range(2, 9)]
_CODES = np.array([*_REPEATED, 97, 98, 997, 998, 9997, 9998, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99])
_CODES = np.concatenate((_CODES, -_CODES, [-9, -8, -7, -1]))
_SAMPLE = 2000


def warn_of_codes(source: Source, name: str, values: Array, conventions: Conventions) -> None:
    """A usual code, such as −99, that lies far from the other values."""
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


def rounding_unit(values: Array) -> float:
    for places in range(9):
        scaled = values * 10.0**places
        if np.abs(scaled - scaled.round()).max() < 1e-6:
            return 10.0**-places
    return 0.0


def _subsets(weights: Array) -> Iterator[Array]:
    """Sets of columns that might add up: those of the flattest direction, then each run of neighbours."""
    count = len(weights)
    yield np.flatnonzero(np.abs(weights) > 0.5 * np.abs(weights).max())
    for length in range(count, 1, -1) if count <= 30 else [count]:
        for start in range(count - length + 1):
            yield np.arange(start, start + length)


def check_rounded_dependence(source: Source, names: Sequence[str], table: Array) -> None:
    """Exact dependence is found later, by the rank. Here all that keeps the columns apart is their rounding."""
    table = table[:: 1 + len(table) // _SAMPLE]
    units, spread = np.array([rounding_unit(column) for column in table.T]), table.std(axis=0)
    if len(names) < 2 or len(table) < len(names) + 3 or not spread.all() or not units.any():
        return
    _, values, vectors = np.linalg.svd((table - table.mean(axis=0)) / spread, full_matrices=False)
    noise, weights = values[-1] / np.sqrt(len(table) - len(names)), vectors[-1] / spread
    if noise < 1e-9:
        return
    for columns in _subsets(weights):
        sums, slack = table[:, columns].sum(axis=1), units[columns].sum() / 2
        for whole in (1, 100, 1000):
            if len(columns) > 1 and np.abs(sums - whole).max() <= 1.001 * slack < whole / 10:
                raise source.error(
                    f"{listed([names[i] for i in columns])} sum to {whole} but for rounding, so they leave rank "
                    f"{len(names) - 1}, not {len(names)}: drop {names[columns[-1]]}, with --responses"
                )
    if noise < 0.02 and noise < 1.5 * np.linalg.norm(weights * units) / np.sqrt(12) and len(table) > len(names) + 5:
        name = names[np.flatnonzero(np.abs(vectors[-1]) > 0.2 * np.abs(vectors[-1]).max())[-1]]
        source.warn(f"drop {name}: the others determine it but for rounding, which is then tested")
