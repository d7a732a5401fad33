"""The square part of a matrix file holds its entries as they were printed, and this module reads them as numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tablegen.analysis.data.frame import Column
from tablegen.numerics.logs import Array
from tablegen.reading.numerals import plain_number, tidy

Texts = NDArray[np.object_]

BLANKS = ("", "-", "--", "---", ".", "na", "nan")
_FOOTNOTE_MARKS = "*∗⁎†‡ᵃᵇᶜᵈⁿˢ "


@dataclass
class Square:
    """A correlation or covariance matrix as it was printed, still as unchecked text, with any SDs and sample sizes."""

    names: list[str]
    texts: Texts
    lines: Array
    deviations: list[Array] = field(default_factory=list)
    """The standard deviations as printed beside a correlation matrix, once for each row or column of them."""
    subjects: Sequence[float] = ()
    """These are the different sample sizes that the file states."""
    states_covariances: bool = False
    """This is true if the file itself says that its entries are covariances."""
    left_out: list[str] = field(default_factory=list)
    """The names of the rows and columns of numbers in a correlation or covariance matrix's file that were not used."""
    doubts: list[str] = field(default_factory=list)
    """The warnings of rows and columns of a printed correlation matrix that could have been read another way."""


def _without_marks(text: str) -> str:
    return tidy(text.strip(_FOOTNOTE_MARKS))


def number(text: str) -> float:
    """Return a printed matrix's entry as a number, ignoring significance stars: NaN if blank, infinity if text."""
    bare = re.sub(r"^- +", "-", _without_marks(text))
    if bare.lower() in BLANKS:
        return np.nan
    return float(plain_number(bare, ".") or plain_number(bare, ",") or np.inf)


def numbers(texts: Texts) -> Array:
    return np.array([number(str(text)) for text in texts.flat]).reshape(texts.shape)


def is_bracketed(text: str) -> bool:
    return _without_marks(text).startswith(("(", "["))


def unbracketed_number(text: str) -> float:
    """Return the number in a text such as (.81), where the parentheses are no minus sign."""
    return number(_without_marks(text).strip("()[]"))


def entries_of(texts: Texts) -> Array:
    """Return a square of texts as numbers. Parentheses on the diagonal hold reliabilities, and count as blanks."""
    entries = numbers(texts)
    for at, text in enumerate(texts.diagonal()):
        if is_bracketed(text):
            entries[at, at] = np.nan
    return entries


def has_unit_diagonal(entries: Array) -> bool:
    """Return whether each entry of the diagonal is 1 or blank, as it is for correlations."""
    return bool((np.nan_to_num(entries.diagonal(), nan=1.0) == 1).all())


def texts_of(columns: Sequence[Column]) -> Texts:
    return np.array([[text.strip() for text in column.fields()] for column in columns], object).T


def sample_sizes(counts: Array) -> list[float]:
    """Return the distinct positive, finite values among the counts, in increasing order."""
    return [*map(float, np.unique(counts[np.isfinite(counts) & (counts > 0)]))]
