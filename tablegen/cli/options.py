"""This module defines the command-line options and the command classes that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any  # click's options are untyped

import click

from tablegen.cli.streams import write
from tablegen.messages import hint_by_meaning
from tablegen.render.formats import FORMATS, SYNONYMS
from tablegen.spec.declaration import Parameter
from tablegen.spec.keys import CONTRAST, ITEM, PAIRED, RESPONSES, SHOW

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

specs_argument = click.argument("specs", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="SPEC...")
out_option = click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="outputs",
    metavar="DIR",
    help="Where to write.  [default: outputs]",
)
jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(1, 1024), metavar="N", help="Processes for long work.  [default: one a core]"
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding of a text file that is not UTF-8, such as cp1250."
)
sheet_option = click.option("--sheet", metavar="NAME", help="The worksheet to read, in a workbook.")
explain_option = click.option("--explain", is_flag=True, help="Show the method, its sources and its error estimate.")
force_option = click.option("--force", is_flag=True, help="Replace files that tablegen did not write.")


class StrictCommand(click.Command):
    """A StrictCommand refuses an option that is given twice, where click would silently keep the last value."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = [each for each in self.params if isinstance(each, click.Option)]
        try:
            order = self.make_parser(ctx).parse_args(list(args))[2]
        except click.NoSuchOption as error:
            if hint := hint_by_meaning(error.option_name, [flag for each in options for flag in each.opts]):
                raise click.UsageError(f"no such option: {error.option_name}; {hint}", ctx) from None
            raise
        for option in options:
            if order.count(option) > 1 and not (option.multiple or option.is_flag or ctx.resilient_parsing):
                raise click.UsageError(f"{option.opts[0]} is given twice; give it once", ctx)
        try:
            return super().parse_args(ctx, args)
        except BrokenPipeError:  # while --help is shown; click would end with the status of a failed diff
            write("")
            ctx.exit()


class StrictGroup(StrictCommand, click.Group):
    command_class = StrictCommand

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the subcommands in the help, each with its whole summary, which click would otherwise cut short."""
        with formatter.section("Commands"):
            summaries = ((name, (command.help or "").split("\n\n")[0]) for name, command in self.commands.items())
            formatter.write_dl([(name, " ".join(summary.split())) for name, summary in summaries])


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


class _GroupedOption(click.Option):
    def __init__(self, *arguments: Any, heading: str = "", **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.heading = heading


class GroupedCommand(StrictCommand):
    """A GroupedCommand is a command whose help lists its flags under headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for option in self.params:
            if isinstance(option, click.Option):
                flag = option.opts[0] if option.is_flag else f"{option.opts[0]} {option.make_metavar(ctx)}"
                groups.setdefault(getattr(option, "heading", "") or "Output", []).append((flag, option.help or ""))
        for heading, flags in groups.items():
            with formatter.section(heading):
                formatter.write_dl(flags)


def flag_group(heading: str, *keys: Parameter) -> Decorator:
    """Return a decorator that gives a command one flag for each of these spec keys, under `heading` in the help.

    Each flag accepts the same values as its key.
    """

    def once(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> Sequence[str]:
        if len(texts) > 1:
            raise click.BadParameter("given twice; give it once")
        return texts

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for key in reversed(keys):
            flags = dict.fromkeys((f"--{key.name.replace('_', '-')}", f"--{key}"))
            text = key.help
            if key.kind.null_root is not None:
                text += " Several roots go in quotes, with spaces between."
            if 0 < len(key.kind.captions) < 10:
                how_many = "Any" if key is SHOW else "One"
                text += f" {how_many} of {key.kind.domain}."
            if key.default is not None:
                text += f"  [default: {key.default}]"
            is_list = key.section == "parameter" or key in (ITEM, SHOW) or key.kind in (RESPONSES.kind, CONTRAST.kind)
            adds_up = is_list and not key.kind.bulky
            options: dict[str, Any] = {
                "multiple": True,
                "callback": None if adds_up else once,
                "metavar": key.placeholder or key.kind.placeholder,
            }
            if key.kind.domain == PAIRED.kind.domain:
                options = {"is_flag": True, "callback": lambda context, parameter, given: ("true",) if given else ()}
            command = click.option(*flags, cls=_GroupedOption, heading=heading, help=text, **options)(command)
        return command

    return decorate
