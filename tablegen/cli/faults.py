"""This module reports a bug in tablegen itself, so that it looks neither like bad input nor like a failed diff."""

import traceback

import click

from tablegen.cli.streams import write
from tablegen.messages import printable

OUR_FAULT = 70
"""The program exits with this status after an internal error. It is EX_SOFTWARE in BSD's sysexits."""
_MAX_CAUSE_LENGTH = 200
_wants_traceback = False


def ask_for_traceback(context: click.Context, parameter: click.Parameter, given: bool) -> None:
    global _wants_traceback
    _wants_traceback = given


def report_fault(error: Exception, subject: str = "") -> None:
    if _wants_traceback:
        write(printable("".join(traceback.format_exception(error))).rstrip(), True)
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:_MAX_CAUSE_LENGTH]
    where = f"{subject}: " if subject else ""
    more = "" if _wants_traceback else "; `tablegen --traceback ...` shows where"
    write(printable(f"internal error: {where}{cause}; the fault is tablegen's and not your input's{more}"), True)
