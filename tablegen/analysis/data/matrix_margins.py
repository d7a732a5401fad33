"""Journals print means, reliabilities and other summaries in a matrix's margins. This module knows their names."""

import re

import numpy as np

from tablegen.analysis.data.matrix_square import Texts, numbers, unbracketed_number
from tablegen.numerics.logs import Array
from tablegen.reading.rows import plain_name

_SD = r"(s ?ds?|std|(st|std|standard) ?dev(iations?)?)"
_DEVIATIONS = re.compile(rf"\(?{_SD} ?\)?")
_MEANS_WITH_DEVIATIONS = re.compile(rf"(m|means?) ?(\( ?{_SD} ?\)|± ?{_SD})")
_SAMPLE_SIZES = re.compile(r"n|obs|observations|sample size")
_NEVER_NEGATIVE = re.compile(
    r"var|variances?|se|sem|range|iqr|(no of |number of )?items|vif|tolerance|icc ?\(?\d?\)?|r ?wg|"
    r"(√|sqrt ?)?\(?ave\)?|average variance extracted|msv|asv|cr|(composite )?reliabilit(y|ies)|"
    r"(cronbach\S* |coefficient )?(α|alpha)|(mcdonald\S* )?(ω|omega)"
)
_OF_EITHER_SIGN = re.compile(r"m|means?|mdn|median|mode|min(imum)?|max(imum)?|skew(ness)?|kurt(osis)?")
_NOTE = re.compile(r"notes?([ :].*)?|[*†].*|n ?=.*")


def is_note(label: str) -> bool:
    return bool(_NOTE.fullmatch(plain_name(label)))


def is_summary(name: str, texts: Texts) -> bool:
    """Return whether a row or column has the name of a summary, and entries that such a summary can have."""
    name = plain_name(name)
    values = np.array([*map(unbracketed_number, texts)])
    values = values[np.isfinite(values)]
    if _SAMPLE_SIZES.fullmatch(name):
        return bool(len(values) and (values > 1).all())
    if _DEVIATIONS.fullmatch(name) or _NEVER_NEGATIVE.fullmatch(name):
        return bool((values >= 0).all())
    return bool(_OF_EITHER_SIGN.fullmatch(name) or _MEANS_WITH_DEVIATIONS.fullmatch(name))


def deviations_in(name: str, texts: Texts) -> Array | None:
    """Return the standard deviations in a row or column such as SD or M (SD), or None if it has another name."""
    if _MEANS_WITH_DEVIATIONS.fullmatch(plain_name(name)):
        return np.array([unbracketed_number(re.sub(r"^[^(±]*±?", "", text)) for text in texts])
    return np.array([*map(unbracketed_number, texts)]) if _DEVIATIONS.fullmatch(plain_name(name)) else None


def counts_in(name: str, texts: Texts) -> Array | None:
    """Return the sample sizes in a row or column such as N, or None if it holds something else."""
    return numbers(texts) if _SAMPLE_SIZES.fullmatch(plain_name(name)) and is_summary(name, texts) else None
