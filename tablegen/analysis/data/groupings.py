"""A column of labels is read as a factor: its levels, and the level of each row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablegen.analysis.data.conventions import USUAL_MISSING, Conventions
from tablegen.analysis.data.frame import Column, Frame
from tablegen.linear_model.factors import Factor
from tablegen.messages import counted, listed, quoted
from tablegen.numerics.logs import Array
from tablegen.reading.numerals import tidy
from tablegen.spec.keys import MAX_GROUPS

_QUOTES = str.maketrans("‘’“”", "''\"\"")
# Marks of a missing value that are also ordinary labels, each with the labels beside which it surely is one.
_ALSO_LABELS = {"-": r"\++|0", "--": r"\++|[-+]/?[-+]", "null": r"alt.*|wt|wild.?type|het.*"}
_GENOTYPE = re.compile(r"(?i)(([a-z])/?\2[ -]?)+")


@dataclass
class Grouping:
    """A factor as it occurs in the data: its levels, and the level of each row."""

    name: str
    levels: list[str]
    codes: Array
    """The index of each row's level in `levels`, or −1 if its label is missing."""
    in_row_order: bool = True
    """Whether the levels are merely in the order of their first appearance, and have none of their own."""

    @property
    def factor(self) -> Factor:
        return Factor(self.name, tuple(self.levels))

    def only(self, rows: Array) -> "Grouping":
        """Return the grouping of the given rows alone, without any level that none of them has."""
        codes = self.codes[rows]
        kept = np.flatnonzero(np.bincount(codes + 1, minlength=1)[1:])
        places = np.full(len(self.levels) + 1, -1)
        places[kept] = range(len(kept))
        return replace(self, levels=[self.levels[code] for code in kept], codes=places[codes])

    @property
    def sizes(self) -> list[int]:
        return np.bincount(self.codes, minlength=len(self.levels)).tolist()


def cell_codes(groupings: Sequence[Grouping], rows: int) -> Array:
    """Return a code from 0 for each row's combination of factor levels, numbering only the combinations that occur."""
    codes = np.zeros(rows, int)
    for each in groupings:
        codes = np.unique(codes * (len(each.levels) + 1) + each.codes + 1, return_inverse=True)[1]
    return codes


def _typed_alike(label: str) -> str:
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(tidy(label).translate(_QUOTES).split()))


def _missing(frame: Frame, column: Column, counts: Counter[str], conventions: Conventions) -> set[str]:
    missing = {label for label in counts if not label or conventions.is_declared_missing(label)}
    marks = [x for x in counts if tidy(x).lower() in USUAL_MISSING and x not in (*missing, *conventions.literal)]
    others = [label for label in counts if label not in missing and label not in marks]
    for label in marks:
        fills = counts[label] > 1 and 2 * counts[label] >= min((counts[other] for other in others), default=0)
        siblings = _ALSO_LABELS.get(tidy(label).lower())
        subject = f"column {column.name}: took {quoted(label)} ({counted(counts[label], 'row')})"
        if siblings and any(re.fullmatch(siblings, other, re.I) for other in others):
            continue
        if siblings and fills:
            frame.source.warn(f"{subject} for a group; if it marks a missing value, give --missing={label}")
            continue
        missing.add(label)
        if counts[label] > 1:
            frame.source.warn(f"{subject} for a missing value; if it is a group, give --literal={label}")
    return missing


def _merged(frame: Frame, column: Column, counts: Counter[str], conventions: Conventions) -> dict[str, str]:
    """Map each variant spelling of a label to its commonest spelling, and warn of it.

    Genotypes and single letters that differ in case stay apart.
    """
    spellings: dict[str, list[str]] = {}
    for label, _ in counts.most_common():
        spellings.setdefault(re.sub(r"(?<=\w)\.$", "", label.casefold()), []).append(label)
    doubtful = {
        plain: labels
        for plain, labels in spellings.items()
        if len(labels) > 1 and not _GENOTYPE.fullmatch(plain) and not {*labels} & {*conventions.literal}
    }
    words = any(len(set(plain)) > 2 for plain in doubtful)
    merged: dict[str, str] = {}
    for usual, *others in doubtful.values():
        subject = f"column {column.name}: took {listed([*map(quoted, others)])}"
        if words or all(counts[other] == 1 for other in others):
            merged |= dict.fromkeys(others, usual)
            frame.source.warn(f"{subject} for {quoted(usual)}; if they differ, give --literal {quoted(usual)}")
        else:
            frame.source.warn(f"{subject} and {quoted(usual)} for different groups; spell them alike if they are one")
    return merged


def read_grouping(frame: Frame, column: Column, conventions: Conventions, most: int = MAX_GROUPS) -> Grouping:
    """Read a column as a factor, whose levels are in the order of their first appearance."""
    fields = column.fields()
    found = Counter(fields)
    too_many = frame.source.error(f"column {column.name} is over the limit of {most:,} groups; is it the right column?")
    if len(found) > 2 * most:
        raise too_many
    first: dict[str, str] = {}
    label_of = {}
    for text in found:
        label = "" if conventions.is_declared_missing(text) else " ".join(column.value_labels.get(text, text).split())
        label_of[text] = first.setdefault(_typed_alike(label), label)
    counts: Counter[str] = Counter()
    for text, count in found.items():
        counts[label_of[text]] += count
    for label in _missing(frame, column, counts, conventions):
        del counts[label]
    merged = _merged(frame, column, counts, conventions)
    levels = {label: code for code, label in enumerate(dict.fromkeys(merged.get(label, label) for label in counts))}
    if len(levels) > most:
        raise too_many
    code_of = {text: levels.get(merged.get(label, label), -1) for text, label in label_of.items()}
    return Grouping(column.name, list(levels), np.fromiter(map(code_of.__getitem__, fields), int, len(fields)))
