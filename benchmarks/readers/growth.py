"""The time to read a reference must grow in proportion to its size, for sound tables and for broken ones."""

import tempfile
import time
from contextlib import suppress
from pathlib import Path

from tablegen.audit.printed.context import Context
from tablegen.audit.printed.transcription import MAX_REFERENCE_MB, transcribe
from tablegen.errors import InputError
from tablegen.reading.source import Source
from tablegen.spec import keys
from tablegen.spec.declaration import Values
from tablegen.spec.document import Document

COUNT, TIMES = 400, 8
WORST_RATIO = 3 * TIMES
"""Time in proportion to the square of the size would give TIMES², and this leaves room for a busy machine."""
SHORTEST_JUDGED = 0.02
"""Shorter times, in seconds, are mostly noise."""


def _rows(count, template):
    return "".join(template.replace("#", str(at + 3)) for at in range(count))


FILES = {
    "plain rows": lambda n: "νE \\ νH  1  2\n" + _rows(n, "#  .1#  .2#\n"),
    "plain blocks": lambda n: _rows(n, "p = #\nνE \\ νH  1  2\n5  .1#  .2#\n"),
    "plain columns": lambda n: "νE \\ νH" + _rows(n, "  #") + "\n5" + _rows(n, "  .1#"),
    "delimited rows": lambda n: "νE \\ νH,1,2\n" + _rows(n, "#,.1#,.2#\n"),
    "delimited columns": lambda n: "νE \\ νH" + _rows(n, ",#") + "\n" + _rows(n, "#,.1#\n"),
    "headings only": lambda n: _rows(n, "νE \\ νH  1  #\n") + "5  .1  .2",
    "Markdown rows": lambda n: "| νE \\ νH | 1 |\n|-|-|\n" + _rows(n, "| # | **.1#** |\n"),
    "ruled blocks": lambda n: _rows(n, "νE \\ νH  1\n-------  -----\n#        .1#\n"),
    "LaTeX rows": lambda n: "\\begin{tabular}{cc}$\\nu_E$ & $p=1$\\\\\n" + _rows(n, "# & \\textbf{.1#}\\\\\n"),
    "LaTeX tables": lambda n: _rows(n, "\\begin{tabular}{cc}df & p=1\\\\ # & .1#\\end{tabular}\n"),
    "open environments": lambda n: _rows(n, "\\begin{tabular}{cc} # & \\\\\n"),
    "open options": lambda n: "a & b \\\\\n" + _rows(n, "\\toprule[ # & \\\\\n"),
    "HTML rows": lambda n: "<table><tr><th>df<th>p=1" + _rows(n, "<tr><td>#<td>.1#\n"),
    "HTML spans": lambda n: "<table><tr><th>df<th>p=1" + _rows(n, "<tr><td rowspan=9999>#<td>.1#\n"),
    "open tags": lambda n: "<table><tr><td>" + _rows(10 * n, "<a # "),
    "notes": lambda n: "νE \\ νH  1  2\n5  .1  .2\n" + _rows(n, "* Multiply entry # by 10^-3 for p = #.\n"),
    "one long number": lambda n: "νE \\ νH,1\n5," + "1" * 30 * n + "x",
    "one long line": lambda n: "νE \\ νH 1\n5 .1\n" + _rows(n, "(p = #, "),
    "dashes": lambda n: "df  p=1\n" + "- " * 5 * n + "x\n5  .1",
}


def _seconds(text):
    context = Context(Document(""), {keys.QUANTITY: ["critical-value"], keys.CRITERION: ["wilks"]}, Values())
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "page")).write_text(text, "utf-8")
        start = time.process_time()
        with suppress(InputError):
            transcribe(Source(path, MAX_REFERENCE_MB), context)
        return time.process_time() - start


def growth():
    """Return, for each kind of file, the seconds at two sizes and whether they grow too fast."""
    rows = []
    for name, file in FILES.items():
        _seconds(file(2))  # the parsers are imported on first use
        small, large = _seconds(file(COUNT)), _seconds(file(TIMES * COUNT))
        rows.append((name, small, large, large > WORST_RATIO * max(small, SHORTEST_JUDGED)))
    return rows
