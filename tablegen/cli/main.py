"""The `tablegen` command."""

import gc
import io
import os
import signal
import sys
from pathlib import Path
from typing import Any  # click hands each command its options untyped

import click

from tablegen.cli.faults import OUR_FAULT, ask_for_traceback, report_fault
from tablegen.cli.options import (
    GroupedCommand,
    StrictGroup,
    encoding_option,
    explain_option,
    flag_group,
    force_option,
    format_option,
    jobs_option,
    out_option,
    sheet_option,
    specs_argument,
)
from tablegen.cli.streams import OUT_OF_MEMORY, SPELLING, encoding_of, write
from tablegen.manual import manual_page
from tablegen.spec import keys

REPORT_FORMATS = ("md", "csv", "png", "svg")


@click.group(
    cls=StrictGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=f"\b\nThe manual starts at {manual_page('index.md')}",
)
@click.version_option(package_name="tablegen")
@click.option(
    "--traceback",
    is_flag=True,
    expose_value=False,
    callback=ask_for_traceback,
    help="Show where a fault of tablegen's own arose.",
)
def cli() -> None:
    """Exact critical values, p-values and power for multivariate tests.

    Start with `tablegen example`.

    \b
    Exit status: 0 done; 1 diff or build --check found a difference; 2 bad input;
    3 a value could not be computed to the digits asked for; 70 a fault in tablegen itself.
    """


@cli.command()
@specs_argument
@out_option
@format_option()
@jobs_option
@click.option("--mark", is_flag=True, help="Mark the cells that differ from the spec's reference.")
@click.option("--as-printed", is_flag=True, help="Compute as the spec says its authors did; writes NAME.as-printed.*.")
@click.option(
    "--check", is_flag=True, help="Write nothing; exit with 1 if a file is out of date, missing or left over."
)
@click.option("--quiet", "-q", is_flag=True, help="Write the files without showing the tables.")
@explain_option
@encoding_option
@force_option
def build(**options: Any) -> None:
    """Compute specs, show their tables and write them to files.

    A folder stands for the specs under it, and its tree is mirrored.
    """
    from tablegen.cli.building import build_specs

    sys.exit(build_specs(**options))


@cli.command()
@specs_argument
@jobs_option
@click.option(
    "--details/--summary",
    default=None,
    help="List every differing cell, or none that is explained.  [default: details for one spec]",
)
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Write each table here with its differences marked.",
)
@format_option(REPORT_FORMATS, "md")
@click.option("--draft-errata", is_flag=True, help="Write SPEC.errata.draft.csv, for you to confirm and rename.")
@click.option("--explain", is_flag=True, help="Show how the printed table was read, and what was passed over.")
@encoding_option
@sheet_option
@force_option
def diff(**options: Any) -> None:
    """Compare specs with their printed tables, cell by cell."""
    from tablegen.cli.diffing import diff_specs

    sys.exit(diff_specs(**options))


@cli.command()
@click.argument("name", required=False)
def example(name: str | None) -> None:
    """List the specs that ship with tablegen, or copy one here."""
    from tablegen.cli.examples import run_example

    sys.exit(run_example(name))


@cli.command(cls=GroupedCommand)
@click.argument("data", type=click.Path(path_type=Path, allow_dash=True))
@flag_group("What to test", keys.GROUP, keys.MODEL, keys.TYPE, keys.RESPONSES, keys.REPEATED, keys.SUBJECT)
@flag_group("What to test", keys.AVERAGE, keys.MU, keys.X_SET, keys.Y_SET, keys.PAIRED, keys.COVARIANCES, keys.FIRST)
@flag_group("What to test", keys.MEASURES, keys.COMBINE, keys.BY, keys.STRUCTURE, keys.COLUMN_SETS, keys.COVARIANCE)
@flag_group("Follow-ups", keys.PAIRWISE, keys.CONTRAST, keys.SIMPLE, keys.JOINT, keys.UNIVARIATE, keys.INTERVALS)
@flag_group("Follow-ups", keys.SHOW)
@flag_group("Reading the file", keys.MISSING, keys.LITERAL, keys.DECIMAL, keys.SEPARATOR, keys.ENCODING, keys.SHEET)
@flag_group("Reading the file", keys.SAMPLE_SIZE)
@flag_group("The tests", keys.CRITERION, keys.TERM, keys.ALPHA, keys.RULE, keys.SIGMA)
@flag_group("The tests", keys.METHOD, keys.SEED, keys.HALF_WIDTH)
@flag_group("The table", keys.ITEM, keys.DIGITS, keys.DECIMALS, keys.TITLE)
@flag_group("The table", keys.STYLE, keys.PAGE, keys.SMALLEST, keys.HEADINGS)
@out_option
@click.option("--name", metavar="STEM", help="The name of the files written.  [default: the data's]")
@format_option()
@force_option
@explain_option
def test(**options: Any) -> None:
    """Exact tests on a data file: CSV, Excel, SPSS, Stata or SAS, or - for standard input."""
    from tablegen.cli.data_tests import test_data

    sys.exit(test_data(**options))


@cli.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for editors."""
    import json

    from tablegen.spec.schema import json_schema

    write(json.dumps(json_schema(), indent=1, ensure_ascii=not encoding_of().lower().startswith("utf")))


def _add_number_command(quantity: str, summary: str, example_flags: str) -> None:
    every = [key for key in keys.section("parameter", "precision").values() if key is not keys.QUANTITY]

    used = [key for key in every if quantity in (key.quantities or quantity).split()]
    planned = [key for key in used if key.designs.startswith("plan") or key is keys.TERM]
    if quantity in keys.ROOTS.quantities.split():
        planned = [key for key in used if key in (*planned, keys.GROUPS, keys.PER_GROUP)]

    @cli.command(quantity, cls=GroupedCommand, help=f"{summary}\n\n\b\nExample:\ntablegen {quantity} {example_flags}")
    @flag_group("Options", *(key for key in used if key not in planned))
    @flag_group("A planned study", *planned, *([keys.SENTENCES] if planned else []))
    @flag_group("Its effect from a file, with the flags of test", *(keys.OF_PILOT if planned else ()))
    @explain_option
    def command(explain: bool, **flags: tuple[str, ...]) -> None:
        from tablegen.cli.numbers import show_numbers

        sys.exit(show_numbers(quantity, flags, explain))


_DESIGN = "--p 3 --df-h 2 --df-e 27"
_add_number_command("critical-value", "A critical value, from flags.", f"--criterion wilks {_DESIGN} --alpha .05")
_add_number_command("p-value", "A p-value, from flags.", f"--criterion roy-lambda {_DESIGN} --statistic 0.4")
_add_number_command("power", "A power, from flags.", f'--criterion pillai {_DESIGN} --alpha .05 --omega "3 9"')
_add_number_command(
    "sample-size",
    "A sample size, from flags.",
    "--criterion wilks --p 3 --groups 2 --f2 .25 --alpha .05 --power .8",
)
_add_number_command(
    "detectable-effect",
    "The smallest effect that a study detects, from flags.",
    '--criterion wilks --p 3 --sizes "20 20 30" --alpha .05 --power .8',
)


def main() -> None:
    # The matrices are small, so BLAS threads only cost time; and one thread gives the same bits for any --jobs.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    gc.set_threshold(100_000)  # or the collector walks over NumPy and SciPy again and again as they load
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELLING)
    # An orderly exit removes the workers and any half-written files.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        cli(standalone_mode=False, windows_expand_args=False)  # or `*` in a model would become file names
    except MemoryError:
        write(f"error: {OUT_OF_MEMORY}", True)
        sys.exit(3)
    except click.ClickException as error:
        error.show()
        sys.exit(2)
    except click.Abort:
        write("interrupted", True)
        sys.exit(130)
    except Exception as error:
        report_fault(error)
        sys.exit(OUR_FAULT)
    finally:
        gc.freeze()  # or Python would spend a tenth of a second collecting what the system is about to free
