"""Each writer returns a drawn table as one program prints it in one form."""

import io
import os
import shutil
import subprocess
import tempfile
from functools import cache, partial
from pathlib import Path

from tabulate import tabulate

TABULATE_FORMS = (
    "plain simple github pipe orgtbl jira presto pretty psql rst grid simple_grid rounded_outline fancy_grid "
    "double_grid tsv html latex latex_booktabs latex_longtable"
)
PANDOC_FORMS = "latex html gfm markdown plain rst org docx"
R_CALLS = {
    "print": "print(flat)",
    "print without row names": "print(flat, row.names = FALSE)",
    "write.csv": "write.csv(flat)",
    "write.table": "write.table(flat, sep = '\\t', quote = FALSE)",
    "ftable": "write.ftable(crossed, quote = FALSE)",
    "xtable": "print(xtable::xtable(flat, caption = 'Exact values'), booktabs = TRUE)",
    "xtable longtable": "print(xtable::xtable(flat), tabular.environment = 'longtable', floating = FALSE, "
    "include.rownames = FALSE)",
    "xtable html": "print(xtable::xtable(flat), type = 'html')",
    **{
        f"kable {form}": f"cat(knitr::kable(flat, '{form}', caption = 'Exact values'), sep = '\\n')"
        for form in ("pipe", "simple", "rst", "latex", "html")
    },
}
_R_START = """options(width = 250)
flat <- read.csv('flat.csv', check.names = FALSE, colClasses = 'character')
long <- read.csv('long.csv', check.names = FALSE, colClasses = 'character')
keys <- lapply(long[names(long) != 'entry'], function(x) factor(x, unique(x)))
crossed <- ftable(tapply(long$entry, keys, c), row.vars = seq_len(%d))
"""


def _emphasized(table, css):
    return table.wide.style.map(lambda entry: css if entry in table.bold else "")


def _styled_latex(table, **options):
    styled = _emphasized(table, "textbf:--rwrap;").format_index(escape="latex", axis=0)
    return styled.to_latex(hrules=True, caption="Exact values", **options)


def _self_named(table):
    """A CSV file or a workbook from pandas omits the name of a single level of columns, so the labels must give it."""
    return table.wide if len(table.columns) > 1 else table.flat.set_index(table.rows)


def _workbook(table):
    file = io.BytesIO()
    _self_named(table).to_excel(file)
    return file.getvalue()


def _with_tabulate(form, table):
    return tabulate(table.flat, "keys", form, showindex=False, disable_numparse=True)


def _with_pandoc(form, table):
    """Pandoc keeps the spans and the bold type where the form has them. Its other forms get one line of headings."""
    html = (table.wide if form in ("latex", "html", "docx") else table.flat).to_html(
        index=form in ("latex", "html", "docx")
    )
    for entry in table.bold:
        html = html.replace(f"<td>{entry}</td>", f"<td><strong>{entry}</strong></td>")
    command = ["pandoc", "--from", "html", "--to", form, "--output", "-", "--columns", "200"]
    return subprocess.run(command, input=html.encode(), capture_output=True, check=True).stdout


_latest_from_r = {}


def _with_r(name, table):
    """R is slow to start, so it writes all its forms of a table at once."""
    long = table.cells[[*table.rows, *table.columns, "entry"]].to_csv(index=False)
    if long not in _latest_from_r:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "long.csv").write_text(long, "utf-8")
            table.flat.to_csv(Path(folder, "flat.csv"), index=False)
            calls = [f"capture.output(invisible({call}), file = '{at}')" for at, call in enumerate(R_CALLS.values())]
            Path(folder, "write.R").write_text(_R_START % len(table.rows) + "\n".join(calls), "utf-8")
            environment = os.environ | {"LC_ALL": "C.UTF-8"}
            subprocess.run(["Rscript", "write.R"], cwd=folder, env=environment, check=True)
            _latest_from_r[long] = {x: Path(folder, str(at)).read_bytes() for at, x in enumerate(R_CALLS)}
    return _latest_from_r[long][name]


IN_PYTHON = {
    "pandas to_string": lambda table: table.wide.to_string(),
    "pandas to_string, flat": lambda table: table.flat.to_string(),
    "pandas to_string, long": lambda table: table.cells.rename(columns={"entry": "value"}).to_string(),
    "pandas to_csv": lambda table: _self_named(table).to_csv(),
    "pandas to_csv, flat": lambda table: table.flat.to_csv(),
    "pandas to_csv, long": lambda table: table.cells.rename(columns={"entry": "value"}).to_csv(),
    "pandas to_excel": _workbook,
    "pandas to_html": lambda table: table.wide.to_html(),
    "pandas to_markdown": lambda table: table.flat.to_markdown(disable_numparse=True),
    "pandas to_latex": lambda table: table.wide.to_latex(),
    "pandas to_latex, no multirow": lambda table: table.wide.to_latex(multirow=False, multicolumn=False),
    "pandas Styler html": lambda table: _emphasized(table, "font-weight: bold").to_html(),
    "pandas Styler latex": partial(_styled_latex, clines="skip-last;data", siunitx=True),
    "pandas Styler longtable": partial(_styled_latex, environment="longtable"),
    **{f"tabulate {form}": partial(_with_tabulate, form) for form in TABULATE_FORMS.split()},
}


@cache
def available_writers():
    """Return the writers whose programs are installed, and the names of the programs that are not."""
    writers, absent = dict(IN_PYTHON), []
    if shutil.which("pandoc"):
        writers |= {f"pandoc {form}": partial(_with_pandoc, form) for form in PANDOC_FORMS.split()}
    else:
        absent.append("pandoc")
    check = ["Rscript", "-e", "library(xtable); library(knitr)"]
    if shutil.which("Rscript") and not subprocess.run(check, capture_output=True, check=False).returncode:
        writers |= {f"R {name}": partial(_with_r, name) for name in R_CALLS}
    else:
        absent.append("R with xtable and knitr")
    return writers, absent
