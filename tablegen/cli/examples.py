"""This module implements `tablegen example`, which lists the specs that come with tablegen or copies one."""

import re
from pathlib import Path

import yaml

from tablegen.cli.console import Console
from tablegen.cli.files import find_specs
from tablegen.cli.streams import listing_width
from tablegen.errors import InputError
from tablegen.messages import quoted, suggestion
from tablegen.render.text_columns import listed_in_columns
from tablegen.render.writing import write_all


def _shipped() -> dict[str, Path]:
    """Return the path of each example spec, by its name.

    An installed wheel has the specs inside the package, and a source checkout has them beside it.
    """
    package = Path(__file__).parent.parent
    folder = package / "specs" if (package / "specs").is_dir() else package.parent / "specs"
    found = {each.stem.as_posix().removeprefix("starters/"): each.path for each in find_specs(folder)}
    return dict(sorted(found.items(), key=lambda pair: "/" in pair[0]))


def _copy(name: str, console: Console) -> None:
    """Copy the named example with its data files, or the whole folder of that name, into the current folder."""
    shipped, wanted = _shipped(), re.sub(r"^(specs/)?(starters/)?|\.ya?ml$|/$", "", name.lower().replace("\\", "/"))
    paper = [path for key, path in shipped.items() if key.startswith(f"{wanted}/")]
    if not paper and wanted not in shipped:
        cure = suggestion(wanted, [*shipped, *(key.split("/")[0] for key in shipped)])
        raise InputError(
            f"there is no example {quoted(name)}; {cure if cure.endswith('?') else '`tablegen example` lists them'}"
        )
    folder = Path(wanted if paper else "")
    spec = paper[0] if paper else shipped[wanted]
    sources = spec.parent.glob("[!.]*" if paper else f"{spec.stem}.*")
    files = {folder / path.name: path.read_bytes() for path in sorted(sources, reverse=True) if path.is_file()}
    for target, content in files.items():
        if target.exists() and (not target.is_file() or target.read_bytes() != content):
            raise InputError(f"{target} exists here and differs from the example; move it, or work in another folder")
    write_all(files)
    written = f"{len(files)} files in {folder}/" if paper else ", ".join(map(str, files))
    step = f"tablegen build {folder if paper else spec.name}"
    if article := next((path for path in files if path.suffix == ".tex"), None):
        step = f"in {folder}/, run tablegen build . and then pdflatex {article.stem} twice"
    console.tell(f"wrote {written}\nnext: {step}")


def run_example(name: str | None) -> int:
    console = Console()
    with console.working_on("example"):
        if name:
            _copy(name, console)
        else:
            titles = [(key, yaml.safe_load(path.read_bytes())["title"]) for key, path in _shipped().items()]
            console.show(listed_in_columns((), titles, listing_width(), [1]))
            console.tell(
                "\ncopy one here with: tablegen example NAME (a folder's name, such as study, copies all of it)"
            )
    return console.status
