"""Sentences → labels whose symbols are set as mathematics, and are never parted from their values."""

import re

from tablegen.render.labels import Label, Run
from tablegen.spec import keys

_SYMBOLS = {name: key.symbol.tex for name, key in keys.PARAMETERS.items() if key.symbol and key.symbol.tex}
_SYMBOLS |= {"F": "$F$", "χ²": r"$\chi^2$", "T²": "$T^2$", "f²": "$f^2$"}
# Where users' names may stand too, a letter is a symbol only in these of our phrases.
_IN_OUR_PHRASES = re.compile(
    r"((?<![\w'’-])(?:V/\(s − V\)|(?:N|f²?|ρ²?|α)(?= = )|[HE](?= is from | from )|s(?= roots)|T²|p(?=\(BH\)))"
    r"|(?<=Cohen's )f\b|(?:(?<=univariate )|(?<=Geisser's )|(?<=Feldt's )|(?<=test's )|(?<=James ))F\b"
    r"|(?<=Box's )M\b|(?<=Mauchly's )W\b|(?:(?<=Wilks' )|(?<=Pillai's ))[A-Z]\b)"
)
_AS_MATHEMATICS = str.maketrans({"²": "^2", "−": "-", "ρ": r"\rho", "α": r"\alpha"})
_SCRIPTS = {"sub": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"), "sup": str.maketrans("−12", "⁻¹²")}
_SMALL_WORDS = ("a", "and", "by", "for", "in", "of", "the", "to")


def _unbroken(label: Label) -> Label:
    tex = re.sub(r" (=|\\textless\{\}|\\textgreater\{\}|\\ensuremath\{\\leq\}) ", r"~\1~", label.tex)
    runs = (run._replace(text=re.sub(r" ([=<>≤]) ", "\xa0\\1\xa0", run.text)) for run in label.runs)
    return Label(label.text, tex.replace("$-", r"$\mbox{-}"), tuple(runs))


def worded(source: str) -> Label:
    """Our own words, with mathematics between dollar signs."""
    label = Label.own(source, source)
    text = "".join(run.text.translate(_SCRIPTS.get(run.shift, {})) for run in label.runs)
    return _unbroken(label._replace(text=text.replace("’", "'").replace("\xa0", " ")))


def prose(text: str) -> Label:
    """Our own words, with symbols in place of the names of keys."""
    source = re.sub(r"(?<![\w'’])[^\W\d]\w*", lambda word: _SYMBOLS.get(word[0], word[0]), text.replace("$", "＄"))
    return _unbroken(Label.own(text, source))


def with_symbols(text: str) -> Label:
    """Our words around the user's names, which stay text."""
    parts = enumerate(_IN_OUR_PHRASES.split(text))
    labels = (Label.own(x, f"${x.translate(_AS_MATHEMATICS)}$") if at % 2 else Label.plain(x) for at, x in parts)
    joined = Label.joined(labels, "")
    return _unbroken(joined._replace(runs=tuple(Run(x.text.replace("'", "’"), *x[1:]) for x in joined.runs if x.text)))


def title_case(text: str) -> str:
    def capitalised(word: re.Match[str]) -> str:
        return word[0] if word[0] in _SMALL_WORDS and word.start() else word[0][0].upper() + word[0][1:]

    return re.sub(r"[A-Za-z][A-Za-z']*", capitalised, text)
