"""This module finds the rows of a data file that hold totals or means of other rows, and so are not subjects."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Column, Frame
from tablegen.analysis.data.groupings import Grouping, cell_codes
from tablegen.analysis.data.screening import rounding_unit
from tablegen.messages import counted, quoted
from tablegen.numerics.logs import Array

_STATISTICS: dict[str, Callable[[Array], Sequence[float]]] = {
    r"(sub)?totals?|sum|summe|gesamt|somme|suma": lambda x: [x.sum(), x.mean()],
    r"means?|averages?|avg|mittel(wert)?|moyenne|media|promedio": lambda x: [x.mean()],
    r"median": lambda x: [float(np.median(x))],
    r"s\.?d|std|st(d|andard)?\.? ?dev(iation)?": lambda x: [x.std(ddof=1), x.std()],
    r"s\.?e\.?m?|st(d|andard)\.? ?err(or)?": lambda x: [x.std(ddof=1) / np.sqrt(len(x))],
    r"var(iance)?": lambda x: [x.var(ddof=1), x.var()],
    r"min(imum)?": lambda x: [x.min()],
    r"max(imum)?": lambda x: [x.max()],
    r"n|count": lambda x: [len(x)],
}
_ANY_STATISTIC = re.compile(rf"(?i)(?<![^\W_])({'|'.join(_STATISTICS)})(?![^\W_])")
_PLAIN_SUMMARY_LABEL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|mean|average|median|sd|std\.? ?dev)\W*")
_LAST_ROWS, _MOST_LABELLED, _MOST_GROUPS = 4, 2000, 200
_CHANCE_WITH_LABELS, _CHANCE_WITHOUT_LABELS = 0.05, 0.003
"""Rows that equal their groups' means are taken for summaries if the chance of that is below these limits.

The first limit applies to rows with distinctive labels, and the second to rows without.
"""


def _last_rows(frame: Frame, table: Array, conventions: Conventions) -> int:
    """Return how many rows at the end of the table are totals or means, judging by their labels or their sums."""
    count, present = 0, np.nan_to_num(table)
    sums, positives = present.sum(axis=0), (present > 0).sum(axis=0)
    for back in range(1, min(_LAST_ROWS, len(table) - 3) + 1):
        labels = [(column, column.text[-1000:].split("\n")[-back:][0]) for column in frame.columns]
        if any(
            text.strip() in conventions.literal and _PLAIN_SUMMARY_LABEL.fullmatch(text.strip()) for _, text in labels
        ):
            break
        named = any(
            _PLAIN_SUMMARY_LABEL.fullmatch(text.strip()) and column.text.count(text) == 1 for column, text in labels
        )
        given, sums = ~np.isnan(table[-back]), sums - present[-back]
        # One column could be a sum by chance, unless it has many positive values.
        telling = given.sum() > 1 or positives[given].sum() > 8
        adds_up = telling and np.allclose(table[-back, given], sums[given], rtol=1e-4, atol=0)
        if named or (adds_up and (np.abs(sums) > np.abs(present[:-back]).max(axis=0))[given].any()):
            count = back
    return count


def _equals_when_rounded(value: float, statistic: float) -> bool:
    """Return whether `value` equals the statistic, to the number of decimals that the value has."""
    return abs(value - statistic) <= 0.5001 * rounding_unit(np.array([value])) + 1e-8 * abs(value)


def _summarises(row: Array, block: Array, statistic: Callable[[Array], Sequence[float]]) -> bool:
    """Return whether each value in `row` equals the statistic of its column in `block`, up to rounding."""
    columns = [(value, each[~np.isnan(each)]) for value, each in zip(row, block.T, strict=True) if not np.isnan(value)]
    return bool(columns) and all(
        len(values) > 1 and any(_equals_when_rounded(value, each) for each in statistic(values))
        for value, values in columns
    )


def _labelled_rows(columns: Sequence[Column], conventions: Conventions) -> Iterator[tuple[Column, str, Array]]:
    """Yield (column, label, row indices) for each label that names a statistic and is on at most a third of
    the rows.
    """
    for column in columns:
        if not re.search(r"[A-Za-z]", column.text):
            continue
        fields = column.fields()
        labels = [text for text in dict.fromkeys(fields) if len(text) < 80 and _ANY_STATISTIC.search(text)]
        every = np.array(fields, object) if 0 < len(labels) <= _MOST_GROUPS else None
        for label in labels if every is not None else ():
            rows = np.flatnonzero(every == label)
            if label.strip() not in conventions.literal and len(rows) <= min(len(fields) / 3, _MOST_LABELLED):
                yield column, label, rows


def _blocks(row: int, suspect: Array, groupings: Sequence[Grouping]) -> Iterator[Array]:
    """Yield the sets of rows that `row` might summarise: the run above it, the run below it, all rows, or one group.

    Rows that are themselves `suspect` are left out of every set.
    """
    others = np.flatnonzero(~suspect)
    runs = np.split(others, np.flatnonzero(np.diff(others) > 1) + 1) if len(others) else []
    yield from [run for run in runs if run[0] < row][-1:]
    yield from [run for run in runs if run[0] > row][:1]
    yield others
    for codes in [*(each.codes for each in groupings), cell_codes(groupings, len(suspect))]:
        if len(groups := np.unique(codes[others])) <= _MOST_GROUPS:
            yield from (others[codes[others] == group] for group in groups)


def _chance_of_closing_means(table: Array, ends: Array, count: int) -> float:
    """Return the probability that, by chance, row `count` from the end of every group is the mean or sum of those
    above.

    `ends` holds the index of each group's last row. The result is 1 if some group has no such row.
    """
    chance = 1.0
    for start, end in zip([0, *(ends[:-1] + 1)], ends + 1, strict=True):
        row, others = table[end - count], table[start : end - count]
        if not _summarises(row, others, lambda x: [x.mean(), x.sum()]):
            return 1.0
        for value, spread in zip(row, np.ptp(others, axis=0), strict=True):
            unit = rounding_unit(np.array([value]))
            chance *= unit / spread if unit < spread else 1.0
    return chance


def _are_set_apart(column: Column, rows: Array, conventions: Conventions) -> bool:
    """Return whether the last `rows` of every group have the same labels in this column, and no other row has them.

    Blank labels count, but labels that end in a digit or that the user declared literal do not.
    """
    fields = np.array(column.fields(), object)
    labels = {text.strip() for text in fields[rows[0]]}
    if (fields[rows] != fields[rows[0]]).any() or any(x in conventions.literal or x[-1:].isdigit() for x in labels):
        return False
    return labels.isdisjoint(text.strip() for text in np.delete(fields, rows))


def _closing_rows(
    labels: Sequence[Column], table: Array, groupings: Sequence[Grouping], conventions: Conventions
) -> tuple[Array, bool]:
    """Return the indices of summary rows at the end of every group, and whether they have distinctive labels.

    They are found by value, so labels in any language work: the first of them must hold the group's mean or sum.
    """
    ends = np.append(np.flatnonzero(np.diff(cell_codes(groupings, len(table)))), len(table) - 1)
    longest = min(_LAST_ROWS, np.diff(ends, prepend=-1).min() - 3) if len(ends) > 1 else 0
    for count in range(longest, 0, -1):
        if (chance := _chance_of_closing_means(table, ends, count)) < _CHANCE_WITH_LABELS:
            rows = ends[:, None] - np.arange(count)[::-1]
            is_set_apart = any(_are_set_apart(column, rows, conventions) for column in labels)
            if is_set_apart or chance < _CHANCE_WITHOUT_LABELS:
                return rows.ravel(), is_set_apart
    return np.empty(0, int), False


def summary_rows(
    frame: Frame, measured: Sequence[Column], table: Array, groupings: Sequence[Grouping], conventions: Conventions
) -> Array:
    """Return a mask of the rows that are summaries, such as totals or means, and so should be left out.

    A label such as "median" counts only if every row with that label holds the statistic that it names.
    """
    found, suspect = np.zeros(len(table), bool), np.zeros(len(table), bool)
    found[len(table) - _last_rows(frame, table, conventions) :] = True
    labels = [column for column in frame.columns if all(column is not each for each in measured)]
    closing, is_set_apart = _closing_rows(labels, table, groupings, conventions)
    found[closing] |= is_set_apart
    labelled = [each for each in _labelled_rows(labels, conventions) if not found[each[2]].all()]
    suspect |= found
    factors = {each.name for each in groupings}
    for _, _, rows in labelled:
        suspect[rows] = True
    for column, label, rows in labelled:
        words = [match[1] for match in _ANY_STATISTIC.finditer(label)]
        statistics = [f for name, f in _STATISTICS.items() if any(re.fullmatch(name, x, re.I) for x in words)]
        if all(
            any(
                _summarises(table[row], table[block], f)
                for block in _blocks(row, suspect, groupings)
                for f in statistics
            )
            for row in rows
        ):
            found[rows] = True
        elif _PLAIN_SUMMARY_LABEL.fullmatch(label.strip()) and not found[rows].all() and column.name not in factors:
            frame.source.warn(
                f"{counted(len(rows), 'row')} with the {column.name} {quoted(label)} stayed in, since the other "
                f"rows do not give that summary; delete such rows, or give --literal {quoted(label.strip())}",
                int(frame.lines[rows[0]]),
            )
    if found.any():
        frame.source.warn(
            f"left out {counted(int(found.sum()), 'row')} of totals or means; "
            "if they are subjects, name their label with --literal",
            int(frame.lines[found][0]),
        )
    if not found[closing].all():
        frame.source.warn(
            f"the last rows of every group ({frame.lines_in_words(frame.lines[closing].tolist())}) start with the "
            "mean of the others, and were taken for subjects; delete them if they are summaries"
        )
    return found
