"""The source of LaTeX tables → lines of fields. TeX is never run."""

import re
from collections.abc import Iterator
from functools import lru_cache

from tablegen.audit.printed.forms.lines import PageLine, Pasted, in_columns, one_each

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_OPTION = r"(?:\[[^\]]*\])?"
_TABULAR = re.compile(
    rf"(?s)\\begin\{{(?:(tabular\*|tabularx){{1}}\}}{_GROUP}|(tabular|longtable|array)\}}){_OPTION}\s*{_GROUP}"
    r"(.*?)\\end\{(?:tabular[*x]?|longtable|array)\}"
)
_RULES = re.compile(
    rf"\\(?:(?:top|mid|bottom)rule|addlinespace|hline|endhead|endfirsthead|endfoot|endlastfoot|tabularnewline)"
    rf"{_OPTION}|\\(?:cmidrule{_OPTION}(?:\((?:[^(){{}}]|{_GROUP})*\))?|cline|noalign|label){_GROUP}"
)
_UNSEEN = re.compile(
    rf"\\(?:[hv]?phantom|hspace\*?){_GROUP}|\\(?:centering|raggedright|itshape|bfseries|rlap|llap|ensuremath|num)\b"
    rf"|\\parbox{_OPTION}{_GROUP}|\\multirow{_OPTION}{_GROUP}{_GROUP}|\\(?:text|math)(?:rm|bf|it|sf)?\b|\\[!/]"
)
_SPAN = re.compile(rf"(?s)\s*\\multicolumn\{{(\d{{1,4}})\}}{_GROUP}(.*)")
_SIGNS = {"bar": "|", "less": "<", "greater": ">", "quotedbl": '"'}
"""pylatexenc drops these."""
_DIAGONAL = re.compile(rf"\\(?:diagbox|backslashbox|slashbox){_OPTION}({_GROUP})({_GROUP})")


def _unbraced(text: str) -> str:
    """Without braces, but for those round a superscript."""
    return re.sub(r"\^\{([^{}]*)\}|[{}]", lambda match: f"^{{{match[1]}}}" if match[1] else "", text)


@lru_cache(maxsize=4096)
def tex_to_text(tex: str) -> str:
    """Superscripts stay as ^{…}, since a mark or a power of ten must not run into its number."""
    tex = _DIAGONAL.sub(r"\1\\textbackslash{}\2", _UNSEEN.sub("", tex))
    tex = re.sub(r"\\(?:textsuperscript|tnote)\b", "^", tex).replace(r"\times", "×").replace(r"\dagger", "†")
    tex = re.sub(r"\^\{\{([^{}]*)\}((?:,\{?[^{},]*\}?)*)\}", lambda m: f"^{{{m[1]}{_unbraced(m[2])}}}", tex)
    tex = re.sub(r"\^(\w)", r"^{\1}", re.sub(r"(?<!\\)\$", "", re.sub(r"(?<=\d)\\,(?=\d)", "", tex)))
    if "\\" not in tex:
        return " ".join(_unbraced(tex.replace("--", "–").replace("~", " ")).split())
    from pylatexenc.latex2text import LatexNodes2Text

    tex = re.sub(r"\\text(bar|less|greater|quotedbl)\b", lambda match: _SIGNS[match[1]], tex)
    kept = re.sub(r"\^\{([^{}]*)\}", r"^\\{\1\\}", tex)
    return " ".join(LatexNodes2Text(strict_latex_spaces="based-on-source").latex_to_text(kept).split())


def _cell(tex: str) -> tuple[str, int]:
    span = _SPAN.fullmatch(tex)
    return (tex_to_text(span[2]), int(span[1])) if span else (tex_to_text(tex.strip()), 1)


def _rows(body: str, first: int) -> Iterator[PageLine]:
    body = _RULES.sub("", re.sub(r"\\tabularnewline\b", r"\\\\", body))
    for row in re.split(r"\\\\\*?(?:\[[-\d.]+\w\w\])?", body):
        if row.strip():
            number = first + row[: len(row) - len(row.lstrip())].count("\n")
            yield in_columns(number, map(_cell, re.split(r"(?<!\\)&", row)))
        first += row.count("\n")


def _prose(tex: str, first: int) -> Iterator[PageLine]:
    for number, line in enumerate(tex.split("\n"), first):
        line = re.sub(
            rf"\\(?:begin|end|label|usepackage|documentclass){_OPTION}{_GROUP}{_OPTION}|\\caption\*?", "", line
        )
        if text := tex_to_text(re.sub(r"\\item\[(.*?)\]", r"\1 ", line)):
            yield one_each(number, [text])


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\begin\{(tabular|longtable|array)|&.*\\\\", text))


def latex_source(text: str, is_ours: bool) -> Pasted:
    """Our own captions and notes say nothing that the tables need. Bare rows, with no tabular round them, will do."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    lines, at = list[PageLine](), 0
    for table in _TABULAR.finditer(text):
        if not is_ours:
            lines += _prose(text[at : table.start()], 1 + text.count("\n", 0, at))
        lines += _rows(table[3], 1 + text.count("\n", 0, table.start(3)))
        at = table.end()
    if not at:
        lines += _rows(text, 1)
    elif not is_ours:
        lines += _prose(text[at:], 1 + text.count("\n", 0, at))
    return Pasted(lines, has_whole_headings=is_ours)
