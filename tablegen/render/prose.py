"""This module turns sentences into labels whose symbols are typeset as mathematics and kept beside their values."""

import re

from tablegen.render.labels import Label, Run
from tablegen.spec import keys

_SYMBOLS = {name: key.symbol.tex for name, key in keys.PARAMETERS.items() if key.symbol and key.symbol.tex}
_SYMBOLS |= {"F": "$F$", "χ²": r"$\chi^2$", "T²": "$T^2$", "f²": "$f^2$"}
# In text that may also hold users' names, a letter counts as a symbol only within these phrases of ours.
_IN_OUR_PHRASES = re.compile(
    r"((?<![\w'’-])(?:V/\(s − V\)|(?:N|f²?|ρ²?|α)(?= = )|[HE](?= is from | from )|s(?= roots)|T²|p(?=\(BH\)))"
    r"|(?<=Cohen's )f\b|(?:(?<=univariate )|(?<=Geisser's )|(?<=Feldt's )|(?<=test's )|(?<=James ))F\b"
    r"|(?<=Box's )M\b|(?<=Mauchly's )W\b|(?:(?<=Wilks' )|(?<=Pillai's ))[A-Z]\b)"
)
_AS_MATHEMATICS = str.maketrans({"²": "^2", "−": "-", "ρ": r"\rho", "α": r"\alpha"})
_SCRIPTS = {"sub": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"), "sup": str.maketrans("−12", "⁻¹²")}
_SMALL_WORDS = ("a", "and", "by", "for", "in", "of", "the", "to")


def _unbroken(label: Label) -> Label:
    """Return the label with non-breaking spaces around =, <, > and ≤."""
    tex = re.sub(r" (=|\\textless\{\}|\\textgreater\{\}|\\ensuremath\{\\leq\}) ", r"~\1~", label.tex)
    runs = (run._replace(text=re.sub(r" ([=<>≤]) ", "\xa0\\1\xa0", run.text)) for run in label.runs)
    return Label(label.text, tex.replace("$-", r"$\mbox{-}"), tuple(runs))


def worded(source: str) -> Label:
    """Return a label for tablegen's own wording, in which mathematics is written between dollar signs."""
    label = Label.own(source, source)
    text = "".join(run.text.translate(_SCRIPTS.get(run.shift, {})) for run in label.runs)
    return _unbroken(label._replace(text=text.replace("’", "'").replace("\xa0", " ")))


def prose(text: str) -> Label:
    """Return a label for tablegen's own wording, in which names of keys, such as df_e, are typeset as their symbols."""
    source = re.sub(r"(?<![\w'’])[^\W\d]\w*", lambda word: _SYMBOLS.get(word[0], word[0]), text.replace("$", "＄"))
    return _unbroken(Label.own(text, source))


def with_symbols(text: str) -> Label:
    """Return a label for a sentence that may hold users' names, typesetting symbols only in known phrases of ours."""
    parts = enumerate(_IN_OUR_PHRASES.split(text))
    labels = (Label.own(x, f"${x.translate(_AS_MATHEMATICS)}$") if at % 2 else Label.plain(x) for at, x in parts)
    joined = Label.joined(labels, "")
    return _unbroken(joined._replace(runs=tuple(Run(x.text.replace("'", "’"), *x[1:]) for x in joined.runs if x.text)))


def title_case(text: str) -> str:
    def capitalised(word: re.Match[str]) -> str:
        return word[0] if word[0] in _SMALL_WORDS and word.start() else word[0][0].upper() + word[0][1:]

    return re.sub(r"[A-Za-z][A-Za-z']*", capitalised, text)
