"""`make book`: the papers' tables and the starters in one PDF. An error or an overfull box fails it."""

import re
import sys
from pathlib import Path

from tablegen.render.pdf import compile_document

OUTPUTS = Path(__file__).parents[1] / "outputs"


def write_checked(target: Path, pdf: bytes, log: str, contents: str) -> int:
    """Write the PDF, list the faults in its log, and return the exit status."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(pdf)
    faults = re.findall(r"(?m)^(?:Overfull|LaTeX Warning: (?:Float too large|Label)|Missing character).*", log)
    print(*faults, f"{target}: {contents}, {len(faults)} faults", sep="\n")
    return bool(faults)


def for_an_article() -> list[Path]:
    """Return the tables that fit an article. The handbook's need a larger page, where `make handbook` checks them."""
    tables = (path for path in OUTPUTS.rglob("*.tex") if not path.name.endswith(".values.tex"))
    return sorted(path for path in tables if path.parent.name != "handbook")


def main(target: Path) -> int:
    fragments = for_an_article()
    body = r"\title{Exact tables for multivariate tests}\author{tablegen}\date{}\maketitle"
    body += r"{\sloppy\listoftables}\clearpage"
    body += "".join(f"\n{path.read_text('utf-8')}\\clearpage" for path in fragments)
    pdf, log = compile_document(body, options="a4paper")
    return write_checked(target, pdf, log, f"{len(fragments)} tables")


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
