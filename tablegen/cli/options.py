"""Options that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path

import click

from tablegen.render.formats import FORMATS, SYNONYMS
from tablegen.spec.declaration import Parameter

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

specs_argument = click.argument("specs", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="SPEC...")
out_option = click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="outputs",
    show_default=True,
    metavar="DIR",
    help="Where to write.",
)
jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(1, 1024), metavar="N", help="Processes for long work.  [default: one a core]"
)


def format_option(known: Sequence[str] = tuple(FORMATS), default: str = "csv,tex") -> Decorator:
    def parse(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> list[str]:
        names = [name.lstrip(".") for name in ",".join(texts).lower().replace(",", " ").split()]
        names = [SYNONYMS.get(name, name) for name in names]
        if not names or set(names) - set(known):
            raise click.BadParameter(f"{','.join(texts)!r}; choose from {', '.join(known)}")
        return list(dict.fromkeys(names))

    text = f"Any of {', '.join(known)}, with commas between.  [default: {default}]"
    return click.option(
        "--format", "formats", multiple=True, default=[default], callback=parse, metavar="LIST", help=text
    )


def spec_flags(keys: Sequence[Parameter]) -> Decorator:
    """A flag for each key of a spec; it takes what the key takes."""

    def once(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> str | None:
        if len(texts) > 1:
            raise click.BadParameter("given twice; give it once, with commas between several values")
        return texts[0] if texts else None

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for key in reversed(keys):
            flags = dict.fromkeys((f"--{key.name.replace('_', '-')}", f"--{key}"))
            text = key.help + " Several roots go in quotes, with spaces between." * (key.kind.null_root is not None)
            text += f" One of {key.kind.domain}." * (0 < len(key.kind.captions) < 10)
            text += f"  [default: {key.default}]" * (key.default is not None)
            command = click.option(*flags, multiple=True, callback=once, metavar="X", help=text)(command)
        return command

    return decorate
