"""This module compiles LaTeX fragments to a PDF with the pdflatex that the user has installed."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from tablegen.errors import InputError
from tablegen.render.latex import PREAMBLE, WIDTHS, latex, preamble
from tablegen.render.page import Page
from tablegen.render.signatures import SIGNATURE
from tablegen.spec.keys import HEIGHT, PAGE, WIDTH

PDFLATEX_SECONDS = 300
"""One run of pdflatex may take at most this many seconds."""


def require_tex() -> str:
    """Return the path of pdflatex, or raise InputError if it is not installed."""
    program = shutil.which("pdflatex")
    if not program:
        raise InputError(
            "pdf needs pdflatex, which is not on the PATH; install TeX Live or MiKTeX, or use --format tex"
        )
    return program


def compile_document(
    body: str, preamble: str = "", options: str = "", kind: str = "article", files: Mapping[str, bytes] | None = None
) -> tuple[bytes, str]:
    """Compile a LaTeX document of class `kind`, and return the PDF and TeX's log.

    `options` are the options of the class, and `files` holds, by name, the contents of any files that the body
    includes.
    """
    start = rf"\documentclass[{options}]{{{kind}}}"
    source = "\n".join((start, PREAMBLE, preamble, r"\begin{document}", body, r"\end{document}", ""))
    command = [require_tex(), "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    # Raw TeX in a spec may read and write inside the scratch folder only.
    environment = os.environ | {"openin_any": "p", "openout_any": "p", "max_print_line": "1000"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table.tex").write_text(source, encoding="utf-8")
        for name, content in (files or {}).items():
            Path(folder, name).write_bytes(content)
        for run in range(5):
            try:
                done = subprocess.run(
                    command,
                    cwd=folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=PDFLATEX_SECONDS,
                )
            except subprocess.TimeoutExpired:
                raise InputError(f"pdflatex ran over the limit of {PDFLATEX_SECONDS} s; check title_tex") from None
            log_file = Path(folder, "table.log")
            log = (log_file.read_bytes() if log_file.exists() else done.stdout).decode(errors="replace")
            if done.returncode:
                problem = next(iter(re.findall(r"(?m)^! (.*)", log)), "no message")
                raise InputError(f"pdflatex failed ({problem}); check title_tex, and that TeX has: {PREAMBLE}")
            if "Rerun" not in log and (run > 1 or not re.search("listoftables|tableofcontents", body)):
                break
        return Path(folder, "table.pdf").read_bytes(), log


def pdf(page: Page) -> bytes:
    settings = page.settings
    start = preamble(page).removeprefix(PREAMBLE) + rf"\pdfinfo{{/Creator ({SIGNATURE})}}"
    start += r"\pdfinfoomitdate=1 \pdftrailerid{}"  # so that the same table gives the same file
    width, height = settings.get(WIDTH) or WIDTHS[settings[PAGE]], settings.get(HEIGHT)
    if settings[PAGE] == "landscape":  # the table is turned on an upright page
        width, height = height or WIDTHS["one-column"], settings.get(WIDTH)
    if width != WIDTHS["one-column"] or height:
        sizes = f"paperwidth={max(width + 100, 597):.0f}pt,textwidth={width:.0f}pt"
        sizes += f",paperheight={max(height + 100, 845):.0f}pt,textheight={height + 1:.0f}pt" if height else ""
        start += rf"\usepackage[{sizes},centering]{{geometry}}"
    sentences = "".join(rf"\par\noindent {each.tex}\par\medskip" for each in page.sentences)
    return compile_document(
        latex(page) + (rf"\clearpage\raggedright{sentences}" if sentences else ""), start, "a4paper"
    )[0]
