"""This module holds what all figures share: a grid of panels, escaped text, and files that are reproducible."""

import importlib.util
import io
import itertools
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from tablegen.errors import InputError
from tablegen.messages import printable
from tablegen.render.labels import Label
from tablegen.render.signatures import SIGNATURE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 36
POINTS_PER_INCH = 72.27
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
# Five dashes and eight markers make 40 curves that differ without their colours.
DASHES = ((), (5, 2), (1, 1.5), (5, 1.5, 1, 1.5), (9, 2))
MARKERS = "os^Dv<>p"
_FONTS = (
    *("STIXGeneral", "DejaVu Sans", "Noto Serif CJK JP", "Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic"),
    *("Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS"),
)
"""Each character is drawn in the first of these fonts that is installed and has it. Matplotlib brings the first two."""


def require_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise InputError("figures need matplotlib; install it with: pip install matplotlib")


@cache
def _fonts() -> dict[str, frozenset[int]]:
    """Return, by font name, the Unicode code points that each installed font of our list can draw."""
    from matplotlib import font_manager

    installed = {font.name for font in font_manager.fontManager.ttflist}
    paths = {name: font_manager.findfont(name) for name in _FONTS if name in installed}
    return {name: frozenset(font_manager.get_font(path).get_charmap()) for name, path in paths.items()}


def undrawable(text: str) -> str:
    """Return the distinct characters of the text that no font has."""
    unusual = dict.fromkeys(char for char in printable(text) if not char.isascii())
    return "".join(char for char in unusual if not any(ord(char) in points for points in _fonts().values()))


def literal(text: str) -> str:
    """Return the text as Matplotlib should draw it. Control codes, and characters that no font has, are spelt out."""
    spelt = {ord(char): f"[U+{ord(char):04X}]" for char in undrawable(text)}
    return "\n".join(map(printable, text.split("\n"))).translate(spelt).replace("$", r"\$")


def styled(label: Label) -> str:
    """Return a label as text for Matplotlib, using its math mode for italics, subscripts and superscripts."""
    texts = []
    for shift, runs in itertools.groupby(label.runs, lambda run: run.shift):
        if shift:
            inner = "".join(run.text if run.italic else rf"\mathrm{{{run.text}}}" for run in runs)
            texts.append(f"${'_' if shift == 'sub' else '^'}{{{inner}}}$")
        else:
            texts += [f"${run.text}$" if run.italic and run.text.isalpha() else literal(run.text) for run in runs]
    return "".join(texts)


def new_figure(title: str, panels: int, across: int, size: tuple[float, float]) -> tuple["Figure", list["Axes"]]:
    """Return a titled figure and its panels, with `across` panels in a row, each of about `size` inches."""
    from matplotlib.figure import Figure

    across = min(across, panels)
    down = math.ceil(panels / across)
    figure = Figure((max(size[0] * across, 7.0), size[1] * down + 0.8), layout="constrained")
    figure.suptitle(literal(textwrap.fill(title, int(10 * figure.get_figwidth()))))
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(panels)]


@contextmanager
def own_style() -> Iterator[None]:
    """Draw in tablegen's own style, ignoring the user's matplotlibrc, which might ask for TeX or change the output."""
    require_matplotlib()
    from matplotlib import style

    # A fixed salt makes the same figure give the same SVG file.
    # Journals ask for fonts of type 42.
    own = {"svg.hashsalt": "tablegen", "pdf.fonttype": 42, "font.family": [*_fonts()], "mathtext.fontset": "stix"}
    with style.context(["default", own | {"font.size": 9}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def saved(figure: "Figure", kind: str, dpi: int = 130) -> bytes:
    """Return the figure as the contents of a png, svg or pdf file, whose metadata name tablegen and hold no date."""
    buffer = io.BytesIO()
    undated = {"Date" if kind == "svg" else "CreationDate": None, "Creator": SIGNATURE}
    metadata = {"Software": SIGNATURE} if kind == "png" else undated
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    return buffer.getvalue()
