"""This module reads the values of the keys that describe a study outside the normal model."""

import re
from decimal import Decimal

from tablegen.messages import quoted, suggestion
from tablegen.reading.numerals import number_text
from tablegen.spec import values
from tablegen.spec.values import Matrix, Numbers, Raw

_DF_OF_T = Numbers(2.01, 1e6, "above 2, so that the variance exists (from 2.01 to the limit of 1e6)")
_PARAMETERS: dict[str, tuple[Numbers, ...]] = {
    **dict.fromkeys(("normal", "uniform", "laplace", "exponential", "lognormal"), ()),
    "t": (_DF_OF_T,),
    "chi-square": (Numbers(0.5, 1e6, "from 0.5 to the limit of 1e6"),),
    "multivariate-t": (_DF_OF_T,),
    "contaminated": (Numbers(0, 1, "a share, from 0 to 1"), Numbers(1e-6, 1e6, "a ratio of variances, 1e-6 to 1e6")),
}
ERROR_EXAMPLES = (
    *("normal", "uniform", "laplace", "exponential", "lognormal"),
    *("t(5)", "chi-square(3)", "multivariate-t(6)", "contaminated(.1, 9)"),
)
_ENTRY = Numbers(-1e150, 1e150, "within the limit of ±1e150")


def _error_distribution(text: str) -> str:
    match = re.fullmatch(r"([^()]+?) *(?:\(([^()]*)\))?", text.strip())
    if not match or (name := values.word(match[1])) not in _PARAMETERS:
        raise ValueError(f"{quoted(text.strip())} is not known; {suggestion(text.strip(), ERROR_EXAMPLES)}")
    given = (match[2] or "").replace(",", " ").split()
    if len(given) != len(_PARAMETERS[name]):
        example = next(each for each in ERROR_EXAMPLES if each.partition("(")[0] == name)
        raise ValueError(f"{quoted(text.strip())}: write it as {example}")
    numbers: list[Decimal] = [domain.one(each) for domain, each in zip(_PARAMETERS[name], given, strict=True)]
    return f"{name}({', '.join(number_text(x.normalize()) for x in numbers)})" if numbers else name


def error_distributions(raw: Raw) -> list[str]:
    """Read a list of distributions. YAML splits contaminated(.1, 9) at its comma, so the pieces are joined first."""
    text = ",".join(map(values.text, raw if isinstance(raw, list) else [raw]))
    return [_error_distribution(each) for each in re.split(r",(?![^()]*\))", text)]


def _depth(raw: Raw) -> int:
    if isinstance(raw, list) and raw:
        return 1 + _depth(raw[0])
    return 3 if "|" in raw else 2 if ";" in raw else 1 if " " in raw else 0


def group_matrices(raw: Raw) -> list[tuple[Matrix, ...]]:
    """Read a matrix for each group, or a list of such lists. In text, a bar stands between two matrices."""
    if isinstance(raw, list) and _depth(raw) == 4:
        return [each for piece in raw for each in group_matrices(piece)]
    if _depth(raw) != 3 or isinstance(raw, dict):
        raise ValueError(
            'give a matrix for each group, as [[[1, 0], [0, 1]], [[4, 1], [1, 2]]] or "1 0; 0 1 | 4 1; 1 2"'
        )
    return [tuple(_ENTRY.matrix(each)[0] for each in (raw.split("|") if isinstance(raw, str) else raw))]
