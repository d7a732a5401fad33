"""TeX is parsed by pylatexenc and turned into plain text. It is never run."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

TexNode = Any  # pylatexenc has no type annotations

# Each group of commands comes with its arguments: { is a required one, [ an optional one, and * a star.
_UNSEEN = {
    "": "hline centering raggedright raggedleft arraybackslash itshape bfseries bf it rm em sf tt sc boldmath small "
    "footnotesize scriptsize tiny normalsize large strut relax protect hfill hfil noindent displaystyle textstyle "
    "left right ! / - endhead endfirsthead endfoot endlastfoot tabularnewline morecmidrules smallskip medskip bigskip "
    "unskip ignorespaces upshape normalfont mathstrut selectfont",
    "[": "toprule midrule bottomrule addlinespace cmidrule bigstrut",
    "{": "phantom hphantom vphantom label cline hhline noalign Xhline cdashline SetRow pagestyle thispagestyle "
    "fontseries fontshape fontfamily sout xout st cancel bcancel xcancel",
    "*{": "hspace vspace",
    "[{": "rowcolor cellcolor color arrayrulecolor SetCell usepackage documentclass cite citep citet deleted",
    "{{": "setlength addtolength fontsize Xcline",
    "[{{": "rule",
    "{{{": "specialrule definecolor rowcolors",
    "*{[[{": "newcommand renewcommand providecommand newcolumntype",
}
_LAST_ARGUMENT_SHOWS = {
    "{": "text textrm textbf textit textsf texttt textsc textup textnormal emph underline uline mathrm mathbf mathit "
    "mathsf boldsymbol bm pmb mbox fbox boxed rlap llap clap ensuremath operatorname hl",
    "[{": "num tablenum shortstack makecell thead Gape",
    "*[{": "caption",
    "[[{": "makebox",
    "[{{": "textcolor colorbox parbox rotatebox raisebox scalebox",
    "{{": "adjustbox",
    "*{{{": "resizebox",
    "{{{": "multicolumn",
    "[{[{[{": "multirow",
    "{[[{": "multirowcell multirowthead",
}
_OTHERS = {"{": "textsuperscript textsubscript tnote", "[{{": "diagbox backslashbox slashbox SI qty", "[": "item"}
_OTHERS |= {"{{": "frac tfrac dfrac nicefrac sfrac"}
_ENVIRONMENTS = {
    "[{": "tabular longtable longtable* array tblr longtblr talltblr NiceTabular supertabular xtabular subtable",
    "{[{": "tabular* tabularx tabulary xltabular NiceTabular*",
    "[": "table table* sidewaystable threeparttable tablenotes",
    "[[[{": "minipage",
    "{": "adjustbox",
}
_SIGNS = {"textbar": "|", "textless": "<", "textgreater": ">", "textquotedbl": '"', "times": "×", "dagger": "†"}
_SIGNS |= {"backslash": "\\", "textbackslash": "\\", "setminus": "\\", "percent": "%", "ast": "*", "star": "*"}
_SIGNS |= {"\\": " ", "newline": " ", "par": " ", "textminus": "−", "ddagger": "‡", "le": "≤", "ge": "≥", "_": "_"}
_UNSEEN_NAMES = frozenset(" ".join(_UNSEEN.values()).split())
_SHOWING_NAMES = frozenset(" ".join(_LAST_ARGUMENT_SHOWS.values()).split())
_SPECIALS = {"~": " ", "--": "–", "---": "—", "``": "“", "''": "”"}
_MATH_SHIFT = re.compile(r"(?s)(\\[^()])|\$|\\[()]")


@cache
def _context() -> Any:
    from pylatexenc import latexwalker, macrospec

    groups = (*_UNSEEN.items(), *_LAST_ARGUMENT_SHOWS.items(), *_OTHERS.items())
    macros = [macrospec.MacroSpec(name, shape) for shape, names in groups for name in names.split()]
    environments = [
        macrospec.EnvironmentSpec(x, shape) for shape, names in _ENVIRONMENTS.items() for x in names.split()
    ]
    context = latexwalker.get_default_latex_context_db()
    context.add_context_category("tables", macros, environments, prepend=True)
    return context


def parsed(tex: str) -> list[TexNode]:
    """Return the nodes of some TeX, with every line where it was. Raise ValueError if it cannot be parsed.

    Math shifts are dropped first: they change no meaning here, and a column such as >{$}c<{$} leaves them unpaired.
    """
    import logging

    from pylatexenc.latexwalker import LatexWalker

    logging.getLogger("pylatexenc").setLevel(logging.ERROR)
    tex = _MATH_SHIFT.sub(lambda match: match[1] or "{}", tex).replace("\\begin{verbatim}", "")
    tex = re.sub(r"(\\cmidrule(?:\[[^\]\n]{0,30}\])?) ?(?:\([^()\n]{0,40}\))? ?\{[\d -]{1,12}\}", r"\\hline ", tex)
    tex = re.sub(r"(\\\\\s{1,200})\[[-\d. ]{1,12}[a-z]{2}\]", r"\1", tex)  # pylatexenc allows no space before [2pt]
    try:
        return LatexWalker(tex, _context(), tolerant_parsing=True).get_latex_nodes()[0]
    except MemoryError:
        raise
    except Exception:  # on broken TeX, pylatexenc raises errors of many kinds
        raise ValueError("cannot parse this as LaTeX; check that its braces and environments are closed") from None


def arguments(node: TexNode) -> list[TexNode]:
    """Return the arguments of a command or an environment, with None for an optional one that is absent."""
    return list(getattr(getattr(node, "nodeargd", None), "argnlist", None) or ())


def contents(node: TexNode) -> list[TexNode]:
    """Return the nodes inside a group or an environment, or else the node itself."""
    return [] if node is None else [each for each in getattr(node, "nodelist", [node]) or () if each is not None]


def command_name(node: TexNode) -> str:
    return getattr(node, "macroname", "")


@lru_cache(maxsize=4096)
def _symbol(name: str, tex: str) -> str | None:
    """Return the text of a symbol or an accent, or None if the command is the author's own."""
    converter = _converter()
    if converter.latex_context.get_macro_spec(name) is None:
        return None
    try:
        return converter.latex_to_text(tex.strip() if name.isalpha() else tex)
    except (LookupError, TypeError, AttributeError, ValueError):  # its arguments are missing
        return None


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()


def _command_text(node: TexNode, before: str) -> str | None:
    name = command_name(node)
    if name in _UNSEEN_NAMES:
        return ""
    if name in _SIGNS:
        return _SIGNS[name]
    *_, first, last = None, None, *arguments(node)
    if name in _SHOWING_NAMES:
        return _joined(contents(last))
    if name in ("textsuperscript", "tnote", "textsubscript"):
        return f"{'_' if name == 'textsubscript' else '^'}{{{_joined(contents(last))}}}"
    if name == "item":
        return f"^{{{_joined(contents(last))}}} " if last else ""
    if name.endswith("frac"):
        return f"{' ' if before[-1:].isdigit() else ''}{_joined(contents(first))}/{_joined(contents(last))}"
    if name in ("diagbox", "backslashbox", "slashbox", "SI", "qty"):
        return (" \\ " if name.endswith("box") else "").join(_joined(contents(each)) for each in (first, last))
    return "\u2009" if name == "," else _symbol(name, node.latex_verbatim())


def _joined(nodes: Sequence[TexNode]) -> str:
    pieces, own_commands = [""], []
    for node in nodes:
        if hasattr(node, "chars"):
            text = re.sub(r"\^([^\s{])", r"^{\1}", node.chars)
        elif hasattr(node, "specials_chars"):
            text = _SPECIALS.get(node.specials_chars, node.specials_chars)
        elif hasattr(node, "nodelist"):
            text = _joined(contents(node))
        elif not command_name(node):
            continue
        elif (known := _command_text(node, pieces[-1])) is None:
            own_commands.append(f"\\{command_name(node)}")
            continue
        else:
            text = known + (" " if node.macro_post_space and known else "")
        if not hasattr(node, "chars") and pieces[-1][-1:] in ("^", "_") and not pieces[-1] == "_" == text[:1]:
            is_script = pieces[-1][-1] == "^" or (hasattr(node, "nodelist") and text.isdigit())
            text = f"{{{text.strip()}}}" if is_script else text
        if text:
            pieces.append(text)
    # A cell that holds nothing but the author's own command must not pass for an empty one.
    return text if (text := "".join(pieces)).strip() or not own_commands else own_commands[0]


def text_of(nodes: Sequence[TexNode]) -> str:
    """Return the text that the nodes print. A superscript stays as ^{…}, so that it cannot run into its number."""
    text = re.sub(r"(?<=\d)\u2009(?=\d)", "", _joined(nodes))
    text = re.sub(r"\^\{\s*\}", "", re.sub(r"\^\{\s+", "^{", text))
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def tex_to_text(tex: str) -> str:
    try:
        return text_of(parsed(tex))
    except (ValueError, RecursionError):
        return tex


def with_math_as_text(text: str) -> str:
    """Return a cell of another form with its $…$ or \\(…\\) turned into plain text."""
    if "$" not in text and "\\(" not in text:
        return text
    return re.sub(r"\$\$?([^$]{1,300})\$\$?|\\\((.{1,300}?)\\\)", lambda x: tex_to_text(x[1] or x[2]), text)
