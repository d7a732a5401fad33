r"""A booktabs fragment for \input: a float if it fits a page, a longtable if not, and in panels if it is wide."""

import math
import re
from collections.abc import Sequence

from tablegen.render.headings import Label
from tablegen.render.latex_columns import WRAP_WIDTH, number_column, superscript, tex_width, text_column
from tablegen.render.page import Entry, Line, Page, spans
from tablegen.spec.keys import TEX_LABEL, WIDTH

PREAMBLE = r"\usepackage[T1]{fontenc} \usepackage{lmodern,amssymb,array,booktabs,longtable}"
ARTICLE_WIDTH = 345.0
# Each size in points, as a share of a 10-point text width: the worst case of article's 10, 11 and 12 points.
SIZES = {r"\small": 9.7, r"\footnotesize": 8.85, r"\scriptsize": 7.7}
GAP = 0.9
"""Between columns, in ems."""
FLOAT_LINES, UNBROKEN_LINES = 38, 40


class _Writer:
    def __init__(self, page: Page) -> None:
        self.page, self.headings = page, page.headings(spanning=True)
        lines = [line for block in page.blocks for line in block.lines]
        self.text_width = page.table.spec.settings.get(WIDTH) or ARTICLE_WIDTH
        self.columns = [number_column([line.entries[i] for line in lines]) for i in range(len(self.headings))]
        self._set_stubs(lines, WRAP_WIDTH)
        spare = self.text_width / SIZES[r"\small"] - self._width(range(len(self.columns)))
        if spare > 0:
            self._set_stubs(lines, WRAP_WIDTH + 0.99 * spare / max(len(self.stubs), 1))
        options = [(size, self._panels(self.text_width / points)) for size, points in SIZES.items()]
        fitting = [option for option in options if all(self._fits(panel, option[0]) for panel in option[1])]
        # The smallest size is a last resort; otherwise the larger, unless it needs more panels.
        usual = [option for option in fitting if option[0] != r"\scriptsize"]
        self.size, self.panels = min(usual or fitting or options[-1:], key=lambda option: len(option[1]))
        self.squeezed = not fitting

    def _set_stubs(self, lines: Sequence[Line], limit: float) -> None:
        self.stubs = [
            number_column([Entry(line.stub[i].text) for line in lines])
            if stub.numeric
            else text_column([line.stub[i] for line in lines], limit)
            for i, stub in enumerate(self.page.stubs)
        ]
        heads = [stub.heading for stub in self.page.stubs] + [labels[-1] for labels in self.headings]
        for column, head in zip(self.stubs + self.columns, heads, strict=True):
            column.width = max(column.width, min(tex_width(head.tex), WRAP_WIDTH) + 0.6 * ("@" in column.specifier))

    def _width(self, panel: Sequence[int]) -> float:
        widths = [self.columns[i].width + GAP for i in panel]
        headings = [self.headings[i] for i in panel]
        for level in reversed(range(len(headings[0]) - 1)):
            start = 0
            for label, count in spans(headings, level):
                start += count
                widths[start - 1] += max(
                    0.0, min(tex_width(label.tex), WRAP_WIDTH) + GAP - sum(widths[start - count : start])
                )
        return sum(widths) + sum(stub.width + GAP for stub in self.stubs)

    def _fits(self, panel: Sequence[int], size: str) -> bool:
        return self._width(panel) <= self.text_width / SIZES[size]

    def _panels(self, room: float) -> list[list[int]]:
        """As few as fit, of even length, and cut between groups of columns where the groups are narrow enough."""
        units: list[list[int]] = []
        for _, count in spans(self.headings, 0):
            start = sum(map(len, units))
            units += self._packed([[i] for i in range(start, start + count)], room)
        return self._packed(units, room)

    def _packed(self, units: list[list[int]], room: float) -> list[list[int]]:
        def fill(most: int) -> list[list[int]]:
            panels, count = [list(units[0])], 1
            for unit in units[1:]:
                if count < most and self._width(panels[-1] + unit) <= room:
                    panels[-1], count = panels[-1] + unit, count + 1
                else:
                    panels, count = [*panels, list(unit)], 1
            return panels

        fewest = fill(len(units))
        even = fill(math.ceil(len(units) / len(fewest)))
        return even if len(even) == len(fewest) else fewest

    @staticmethod
    def _wrapped(label: Label) -> str:
        if tex_width(label.tex) <= WRAP_WIDTH:
            return label.tex
        return rf"\parbox[b]{{{WRAP_WIDTH:g}em}}{{\centering {label.tex}}}"

    def _specifier(self, panel: Sequence[int]) -> str:
        return "".join(column.specifier for column in self.stubs + [self.columns[i] for i in panel])

    def _header(self, panel: Sequence[int]) -> list[str]:
        headings, lines = [self.headings[i] for i in panel], [r"\toprule"]
        for level in range(len(headings[0]) - 1):
            cells, rules, start = [""] * len(self.stubs), "", len(self.stubs) + 1
            for label, count in spans(headings, level):
                cells.append(rf"\multicolumn{{{count}}}{{c}}{{{self._wrapped(label)}}}")
                rules += rf"\cmidrule(lr){{{start}-{start + count - 1}}}" if label.text else ""
                start += count
            lines += [" & ".join(cells) + r" \\", *([rules] if rules else [])]
        labels = [stub.heading for stub in self.page.stubs] + [labels[-1] for labels in headings]
        return [*lines, " & ".join(map(self._wrapped, labels)) + r" \\", r"\midrule"]

    def _body(self, panel: Sequence[int], paged: bool) -> list[str]:
        text: list[str] = []
        first, span = 0, len(self.stubs) + len(panel)
        room = sum(column.width + GAP for column in self.stubs + [self.columns[i] for i in panel]) - GAP
        for block in self.page.blocks:
            kept = [first + n for n, line in enumerate(block.lines) if any(line.entries[i].text for i in panel)]
            first += len(block.lines)
            whole = not paged or len(kept) <= UNBROKEN_LINES
            if block.heading.text and kept:
                long = tex_width(block.heading.tex) > room
                shape = rf">{{\raggedright\arraybackslash}}p{{{room:.1f}em}}" if long else "l"
                text += [r"\addlinespace"] * bool(text)
                text.append(rf"\multicolumn{{{span}}}{{{shape}}}{{\itshape {block.heading.tex}}} \\" + "*" * paged)
            previous: list[str] = []
            for position, index in enumerate(kept):
                stub = [column.cells[index] for column in self.stubs]
                same = next(
                    (i for i, pair in enumerate(zip(stub[:-1], previous, strict=False)) if pair[0] != pair[1]),
                    len(stub) - 1,
                )
                same = self._whole_keys(same) if previous and whole else 0
                previous = stub
                glued = paged and index != kept[-1] and (whole or position < 2 or position > len(kept) - 4)
                cells = [""] * same + stub[same:] + [self.columns[i].cells[index] for i in panel]
                text.append(" & ".join(cells) + r" \\" + "*" * glued)
        return text

    def _whole_keys(self, count: int) -> int:
        """A repeated label is left out, but the roots of one list are never parted."""
        while count and re.search(r"[₂-₉]| [2-9]$", self.page.stubs[count].heading.text):
            count -= 1
        return count

    def _notes(self) -> str:
        notes = [" ".join(note.tex for note in self.page.notes)]
        return r"\par ".join(notes + [f"{superscript([mark])}\\,{note.tex}" for mark, note in self.page.marked.items()])

    def _caption(self) -> str:
        label = self.page.table.spec.settings.get(TEX_LABEL) or f"tab:{self.page.name}"
        label = re.sub(r"[^A-Za-z0-9:._/+-]+", "-", label)
        return rf"\caption{{{self.page.title.tex}}}\label{{{label}}}"

    def _style(self) -> str:
        if self.squeezed:  # more row labels than fit at any standard size
            points = self.text_width / max(map(self._width, self.panels)) * 0.72
            return rf"\fontsize{{{points:.1f}}}{{{points * 1.2:.1f}}}\selectfont\setlength{{\tabcolsep}}{{{GAP / 2}em}}"
        return rf"{self.size}\setlength{{\tabcolsep}}{{{GAP / 2}em}}"

    def _note_box(self) -> str:
        width = min(1.0, max(0.6, max(map(self._width, self.panels)) * SIZES[self.size] * 0.92 / self.text_width))
        return rf"\parbox{{{width:.2f}\linewidth}}{{\footnotesize\raggedright {self._notes()}\par}}"

    def floating(self, bodies: list[list[str]]) -> list[str]:
        text = [r"\begin{table}[htbp]", r"\centering", self._caption(), r"\medskip", self._style()]
        for panel, body in zip(self.panels, bodies, strict=True):
            text += [rf"\begin{{tabular}}{{{self._specifier(panel)}}}", *self._header(panel), *body]
            text += [r"\bottomrule", r"\end{tabular}\par\medskip"]
        return [*text, self._note_box(), r"\end{table}"]

    def paged(self) -> list[str]:
        text = [r"\begingroup", self._style(), r"\setlength{\LTcapwidth}{\linewidth}"]
        for number, panel in enumerate(self.panels):
            continued = r"\caption[]{(continued)} \\"
            # Every longtable steps the counter, and all panels are one table.
            text += [r"\addtocounter{table}{-1}"] * bool(number)
            text += [
                rf"\begin{{longtable}}{{{self._specifier(panel)}}}",
                continued if number else self._caption() + r" \\",
            ]
            text += [*self._header(panel), r"\endfirsthead", continued, *self._header(panel), r"\endhead"]
            text += [r"\bottomrule", r"\endfoot", r"\bottomrule"]
            if number == len(self.panels) - 1:
                span = len(self.stubs) + len(panel)
                text += [r"\addlinespace", rf"\multicolumn{{{span}}}{{c}}{{\makebox[0pt]{{{self._note_box()}}}}} \\"]
            text += [r"\endlastfoot", *self._body(panel, paged=True), r"\end{longtable}"]
        return [*text, r"\endgroup"]

    def fragment(self) -> str:
        bodies = [self._body(panel, paged=False) for panel in self.panels]
        wrapped = (
            max(math.ceil(tex_width(cell) / WRAP_WIDTH) for stub in self.stubs for cell in stub.cells or [""]) or 1
        )
        prose = (tex_width(self._notes()) + 2 * tex_width(self.page.title.tex)) / 25 + len(self.page.marked)
        length = sum(len(body) * (wrapped + (wrapped > 1)) + len(self.headings[0]) + 2 for body in bodies) + prose
        lines = self.floating(bodies) if length <= FLOAT_LINES else self.paged()
        return "\n".join([f"% Made by tablegen. Needs {PREAMBLE}", *lines]) + "\n"


def latex(page: Page) -> str:
    return _Writer(page).fragment()
