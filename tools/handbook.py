"""`make handbook`: the tables under specs/handbook as one PDF, each with its directions and a worked example."""

import os
import sys
from pathlib import Path

from tablegen.computing.runner import Runner, Table
from tablegen.render.formats import FORMATS
from tablegen.render.page import Page
from tablegen.render.pdf import compile_document
from tablegen.routing import spec_of, table_of
from tablegen.spec.reader import read_document
from tablegen.tables.advice import level_warning
from tools.book import write_checked
from tools.handbook_text import CHAPTERS, CHARTS, INTRODUCTION
from tools.heck_charts import charts

SPECS = Path(__file__).parents[1] / "specs" / "handbook"
PREAMBLE = r"""\usepackage{graphicx}\usepackage[a4paper,textwidth=510pt,textheight=750pt]{geometry}
\renewcommand{\topfraction}{1}\renewcommand{\bottomfraction}{1}\renewcommand{\textfraction}{0}
\makeatletter\setlength{\@fptop}{0pt}\makeatother"""


def built(name: str) -> Table:
    path = SPECS / f"{name}.yaml"
    runner = Runner(os.cpu_count() or 1)
    table = table_of(spec_of(read_document(path), runner, path), runner)
    if problem := level_warning(table):
        sys.exit(f"{path}: {problem}")
    return table


def main(target: Path) -> int:
    body, files = [r"\title{A handbook of exact tables\\for multivariate tests}\author{tablegen}\date{}\maketitle"], {}
    body += [INTRODUCTION, r"\tableofcontents\clearpage"]
    for name, chapter in CHAPTERS.items():
        table = built(name)
        body += [
            rf"\setcounter{{table}}{{\value{{section}}}}\section{{{chapter.title}}}",  # one number for both
            chapter.directions,
            rf"\paragraph{{Example.}} {chapter.example(table)}",
        ]
        if name == CHARTS:
            files = charts(table)
            body += [rf"\begin{{center}}\includegraphics{{{file}}}\end{{center}}" for file in files]
        else:
            body.append(
                FORMATS["tex"]
                .render(Page(table, name))
                .decode()
                .replace("table*", "table")
                .replace("[!tp]", "[!htbp]")
                .replace("[!p]", "[!htbp]")
            )
        body.append(r"\clearpage")
    pdf, log = compile_document("\n\n".join(body), PREAMBLE, files=files)
    return write_checked(target, pdf, log, f"{len(CHAPTERS)} sections")


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
