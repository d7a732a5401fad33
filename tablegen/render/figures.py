"""What all figures share: a grid of panels, literal text, and files that do not change from run to run."""

import importlib.util
import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tablegen.errors import InputError
from tablegen.render.signatures import SIGNATURE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 36


def require_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise InputError("figures need matplotlib; install it with: pip install matplotlib")


def literal(text: str) -> str:
    return text.replace("$", r"\$")


def new_figure(title: str, panels: int, across: int, size: tuple[float, float]) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure

    across = min(across, panels)
    down = math.ceil(panels / across)
    figure = Figure((max(size[0] * across, 7.0), size[1] * down + 0.8), layout="constrained")
    figure.suptitle(literal(textwrap.fill(title, int(10 * figure.get_figwidth()))))
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(panels)]


@contextmanager
def own_style() -> Iterator[None]:
    """The user's matplotlibrc is set aside: it might ask for TeX, or change the file."""
    require_matplotlib()
    from matplotlib import style

    # The salt makes the same figure the same file.
    with style.context(["default", {"svg.hashsalt": "tablegen"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def saved(figure: "Figure", kind: str) -> bytes:
    buffer = io.BytesIO()
    metadata = {"Date": None, "Creator": SIGNATURE} if kind == "svg" else {"Software": SIGNATURE}
    figure.savefig(buffer, format=kind, dpi=130, metadata=metadata)
    return buffer.getvalue()
