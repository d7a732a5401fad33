"""This module escapes users' text, so that LaTeX, spreadsheets and Markdown show it and never interpret it."""

import re
import unicodedata
from functools import cache, lru_cache

from tablegen.messages import printable
from tablegen.reading.numerals import NUMBER

_ASCII = {
    **{char: "\\" + char for char in "%&_#{}$"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    **{char: f"{{{char}}}" for char in "[]*"},  # a line break or a rule just before would take these as its argument
}
# These are the commands of pylatexenc that need no package beyond amssymb and the T1 encoding.
_AVAILABLE_COMMANDS = set(
    """
    ' ` ^ " ~ = . , - u v H c k r d b i j l L o O ae AE oe OE ss aa AA dh DH th TH dj DJ ng NG IJ ij
    ensuremath mathbb mathcal ell hbar prime textendash textemdash textquoteleft textquoteright textquotedblleft
    textquotedblright quotedblbase quotesinglbase guillemotleft guillemotright guilsinglleft guilsinglright
    textdagger textdaggerdbl textbullet textellipsis textperthousand textdegree textsection textparagraph
    textcopyright textregistered texttrademark texteuro textsterling textyen textcent textmu textperiodcentered
    textonehalf textonequarter textthreequarters textexclamdown textquestiondown textordfeminine textordmasculine
    texttimes textdiv textpm textlnot textminus textleftarrow textrightarrow textuparrow textdownarrow
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho varrho
    sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    pm mp times div cdot leq geq neq approx sim simeq equiv propto infty sum prod int partial nabla in notin
    subset subseteq cup cap perp ll gg leqslant geqslant leftrightarrow Rightarrow Leftarrow forall exists sqrt ast
    """.split()  # noqa: SIM905
)
_TEXT_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328\u0331",
        [*"`'^~=u.\"rHvd", "textcommabelow", *"ckb"],
        strict=True,
    )
)
_MATH = {"−": "-", "′": "'", "∆": r"\Delta", "√": r"\surd", "ɛ": r"\varepsilon", "ϒ": r"\Upsilon"}
_SPECIAL = {char: rf"\ensuremath{{{tex}}}" for char, tex in _MATH.items()}


@cache
def tex_character(char: str) -> str | None:
    """Return the TeX for a character, or None if pdflatex cannot typeset it."""
    if char.isascii():
        return _ASCII.get(char, char)
    kind, _, _ = unicodedata.decomposition(char).partition(" ")
    if (
        kind in ("<super>", "<sub>")
        and (inner := tex_character(unicodedata.normalize("NFKC", char)[0]))
        and char != "™"
    ):
        return rf"\text{kind[1:-1]}script{{{inner}}}"
    if char in _SPECIAL or unicodedata.category(char) in ("Zs", "Cf"):
        return _SPECIAL.get(char, " " if char.isspace() else "")
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    tex = get_builtin_uni2latex_dict().get(ord(char))
    if tex and set(re.findall(r"\\([a-zA-Z]+|.)", tex)) <= _AVAILABLE_COMMANDS and not unicodedata.combining(char):
        if re.search(r"\\math(bb|cal)\{[^A-Z]", tex):
            return None  # these fonts have capitals only
        return tex if tex.startswith(r"\ensuremath{") and tex.endswith("}") else f"{{{tex}}}"
    base, *accents = list(unicodedata.normalize("NFD", char))
    inner = tex_character(base) if accents else None
    if inner and inner.startswith(r"\ensuremath"):
        return rf"\ensuremath{{\acute{{{inner}}}}}" if accents == ["\u0301"] else None
    if not (inner and set(accents) <= _TEXT_ACCENTS.keys()):
        return None
    for accent in accents:
        inner = f"\\{_TEXT_ACCENTS[accent]}{{{inner}}}"
    return inner


def unsettable(text: str) -> str:
    """Return the distinct characters of the text that pdflatex cannot typeset."""
    return "".join(dict.fromkeys(char for char in text if tex_character(char) is None and char not in _MATH_ACCENTS))


_MATH_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}


@lru_cache(maxsize=4096)
def tex_text(text: str) -> str:
    """Return the text escaped for LaTeX. A character that pdflatex cannot typeset is shown as its code point."""
    pieces: list[str] = []
    run = 0
    for char in printable(text):
        tex = tex_character(char)
        if char in _MATH_ACCENTS and pieces:
            pieces[-1] = rf"\ensuremath{{\{_MATH_ACCENTS[char]}{{\mbox{{{pieces[-1]}}}}}}}"
            continue
        if pieces and char in "-,'" and pieces[-1].endswith(char):
            pieces.append("{}")  # or the two would become one dash or quotation mark
        run = 0 if char.isspace() or char == "-" else run + 1
        if run > 16 and run % 4 == 1:
            pieces.append(r"\hspace{0pt plus 1pt}")  # lets a very long word break
        pieces.append(f"{{[}}U+{ord(char):04X}{{]}}" if tex is None else tex)
    return "".join(pieces)


def csv_text(text: str) -> str:
    """Return the text for a CSV field, with a leading apostrophe if a spreadsheet would run it as a formula."""
    risky = text.lstrip()[:1] in ("=", "+", "-", "@", "＝", "＋", "－", "＠") and not NUMBER.fullmatch(
        text.rstrip("*†")
    )
    return "'" + printable(text) if risky else printable(text)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&#~$]|(?<!\w)_|_(?!\w))", r"\\\1", text)
