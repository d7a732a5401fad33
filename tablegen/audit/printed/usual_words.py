"""These are the words and symbols with which books and journals head their tables."""

import re

KEY_SPELLINGS = {
    "df_e": "νE, vE, ν2, v2, nE, fE, dfE, df2, nuE, nu2, error df, df error, error d.f., residual df, denominator df, "
    "error degrees of freedom",
    "df_h": "νH, vH, ν1, v1, nH, fH, dfH, df1, nuH, nu1, q, hypothesis df, df hypothesis, numerator df, "
    "hypothesis degrees of freedom",
    "groups": "k, g, number of groups, no. of groups",
    "per_group": "group size, n per group, sample size per group",
    "p": "dimension, variables, variates, number of variables, no. of variables, number of variates",
    "alpha": "level, significance level, nominal level",
    "omega": "Ω, noncentrality, non-centrality, noncentrality parameter, ncp",
    "criterion": "test, tests, test statistic, criteria",
}
BARE_DEGREES = ("ν", "v", "nu", "df", "d.f.", "f", "degrees of freedom", "freedom")
PLAIN_ENTRIES = (
    "value",
    "rejection rate",
    "empirical power",
    "estimated power",
    "simulated power",
    "exact power",
    "estimate",
    "exact",
)
"""These headings of a printed column say only that it holds the table's values, and give no parameter."""
STANDARD_ERRORS = ("se", "s.e.", "mcse", "mc se", "std. error", "std. err.", "standard error")
TRUE_SIZES = ("type I error", "type I error rate", "empirical size", "attained level")
"""These column headings mean a rejection rate under the null hypothesis, and are accepted if the spec has no effect."""
REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments")
USUAL_LETTERS = {"pillai": "V", "hotelling": "U T", "wilks": "W", "roy-theta": "θ R"}
"""Other authors' letters for a criterion, which are understood only if the spec names that criterion."""
AUTHORS_OF_SEVERAL = ("roy-theta", "hotelling")
"""Books use the names Roy and Hotelling for several statistics each, so the spec decides which one a heading means."""

_IDLE_WORDS = {"s", "test", "statistic", "criterion", "trace", "largest", "greatest", "maximum", "max", "root"}
_AUTHORS = {
    "wilks": ("wilks, wilk", "Λ λ lambda w l"),
    "pillai": ("pillai, bartlett pillai, bartlett nanda pillai, pbt", "v"),
    "hotelling": ("hotelling, hotelling lawley, hlt", "t u"),
    "roy-theta": ("roy, roys", "θ r"),
}


def criterion_in_words(text: str) -> str | None:
    """Return the classical criterion that a phrase such as "Lawley–Hotelling trace (U)" names, if any."""
    words = {word.lower() if word.isascii() else word for word in re.findall(r"[^\W_]+", text[:100])} - _IDLE_WORDS
    for criterion, (spellings, symbols) in _AUTHORS.items():
        if " ".join(sorted(words.difference(symbols.split()))) in spellings.split(", "):
            return criterion
    return None


def counted_item(text: str) -> str | None:
    """Return "per-group" or "total", as the title of a table of sample sizes says; None if it says neither or both."""
    per_group, total = re.search(r"(?i)\b(per|each)[ -](group|cell|arm)", text), re.search(r"(?i)\btotal\b", text)
    return None if bool(per_group) == bool(total) else "per-group" if per_group else "total"
