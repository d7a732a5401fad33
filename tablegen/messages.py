"""Phrases for messages: the user's own words quoted safely, lists, counts, and suggestions for a misspelt name."""

import difflib
import re
from collections.abc import Collection, Iterable, Sequence

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# Other programs' words, for which the nearest spelling would mislead.
_OUR_WORDS = {
    "title": "caption heading",
    "note": "notes footnote footnotes footer",
    "df_h": "df1 dfh dfn dfnum nu1 nuh q hypothesisdf numdf",
    "df_e": "df2 dfe dfd dfden dfr dfresid nu2 nue errordf dendf",
    "alpha": "level siglevel significance",
    "criterion": "test stat criteria",
    "omega": "ncp noncentrality",
    "digits": "precision sigfigs",
    "p": "variables dim dimension nvar",
    "responses": "dv dvs outcome outcomes dependent vars variables",
    "group": "by factor iv",
    "separator": "sep delimiter delim",
    "missing": "na navalues nastrings",
    "force": "overwrite",
    "out": "output outdir",
}
_ELSEWHERE = dict.fromkeys(
    ("covariate", "covariates", "covars", "ancova", "mancova"),
    "covariates are terms of a linear model, as in tablegen test DATA --model 'y1 + y2 ~ group + age'",
)
SEVERAL_MEANINGS = dict.fromkeys(
    ("bartlett", "bartletts", "bartlett-test"),
    "Bartlett has several tests: that the correlations are all 0 is independence (or bartlett-sphericity); that "
    "variances or covariance matrices are equal is box-m (test --covariances); his χ² for Wilks' Λ is wilks with "
    "approximation chi-square; and his trace is pillai",
)
"""The advice for a name that could stand for several of our own."""


def printable(text: str) -> str:
    """Return the text with any control character, which a terminal would obey, spelt out."""
    return _CONTROL.sub(lambda match: ascii(match.group())[1:-1], text)


def quoted(text: str) -> str:
    text = text.replace("\n", "\\n")
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def listed(texts: Sequence[object], most: int = 10) -> str:
    shown = ", ".join(map(str, texts[:most]))
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    by_case = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower()[:60], by_case, n=1)
    if near:
        return f"did you mean {by_case[near[0]]}?"
    return f"choose from {', '.join(choices[:50])}{', ...' if len(choices) > 50 else ''}"


def hint_by_meaning(word: str, choices: Collection[str]) -> str:
    """Return advice for a key or a flag that other programs have and that we call otherwise, or else nothing."""
    plain = re.sub(r"[\W_]", "", word.lower())
    for choice in choices:
        if plain in _OUR_WORDS.get(choice.lstrip("-").replace("-", "_"), "").split():
            return f"did you mean {choice}?"
    return "" if "covariates" in choices and "model" not in choices else _ELSEWHERE.get(plain, "")
