"""Messages, progress and the exit status of one run."""

import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tablegen.cli.faults import OUR_FAULT, report_fault
from tablegen.cli.streams import OUT_OF_MEMORY, legible, listing_width, screen_width, write
from tablegen.computing.evaluate import Status
from tablegen.computing.runner import Runner, Table
from tablegen.errors import AccuracyError, InputError
from tablegen.messages import counted, printable
from tablegen.reading.source import Note
from tablegen.render.explain import explanation
from tablegen.render.page import Page
from tablegen.render.terminal import terminal
from tablegen.spec.declaration import Values

DIFFERENT, BAD_INPUT, INACCURATE = 1, 2, 3
LISTED_PROBLEMS, LISTED_MESSAGES, BAR = 5, 60, 20


class Console:
    def __init__(self, jobs: int | None = 1) -> None:
        self._statuses: set[int] = set()
        self._subject, self._last_shown, self._progress_visible = "", 0.0, False
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.runner = Runner(min(jobs or cores, 4 * cores), self.show_progress)

    @property
    def status(self) -> int:
        return next((status for status in (OUR_FAULT, BAD_INPUT, DIFFERENT, INACCURATE) if status in self._statuses), 0)

    def fail(self, status: int) -> None:
        self._statuses.add(status)

    def show_progress(self, done: int, total: int, things: str) -> None:
        if sys.stderr.isatty() and time.monotonic() - self._last_shown > 0.5:
            self._last_shown, self._progress_visible = time.monotonic(), True
            bar = f"{'#' * (BAR * done // total):<{BAR}}"
            line = printable(f"{self._subject}: [{bar}] {done:,} of {total:,} {things}")
            write(f"\r\x1b[K{line[-shutil.get_terminal_size().columns + 1 :]}", True, "")

    def _clear_progress(self) -> None:
        if self._progress_visible:
            write("\r\x1b[K", True, "")
            self._progress_visible = False

    def tell(self, message: str) -> None:
        self._clear_progress()
        write(printable(message), True)

    def warn(self, *messages: str) -> None:
        for message in messages[:LISTED_MESSAGES]:
            self.tell(f"{'note' if isinstance(message, Note) else 'warning'}: {message}")
        if len(messages) > LISTED_MESSAGES:
            self.tell(f"warning: {len(messages) - LISTED_MESSAGES:,} more messages are not shown")

    def show(self, text: str) -> None:
        self._clear_progress()
        if error := write(text):
            self.fail(BAD_INPUT)
            self.tell(f"error: cannot write to standard output: {error.strerror}")

    def show_table(self, page: Page) -> None:
        self.show(terminal(page.for_terminal(), screen_width(), legible))

    def explain(self, table: Table) -> None:
        self.show(explanation(table, listing_width()))

    @contextmanager
    def working_on(self, subject: object) -> Iterator[None]:
        """A failure inside is reported and ends only this piece of work."""
        self._subject, self._last_shown = str(subject), time.monotonic()
        try:
            yield
        except InputError as error:
            self.fail(BAD_INPUT)
            for line in str(error).split("\n"):
                self.tell(f"error: {line}")
        except (AccuracyError, MemoryError) as error:
            self.fail(INACCURATE)
            self.tell(f"error: {subject}: {error if isinstance(error, AccuracyError) else OUT_OF_MEMORY}")
        except Exception as error:
            self.fail(OUR_FAULT)
            self._clear_progress()
            report_fault(error, str(subject))
        finally:
            self._clear_progress()

    def report_marks(self, table: Table, subject: str, count_simulated: bool = True) -> None:
        """Say which cells are short of digits, impossible or simulated."""
        prefix = f"{subject}: " if subject else ""
        for status, word in ((Status.SHORT, "error"), (Status.IMPOSSIBLE, "warning")):
            places: dict[str, dict[Values, None]] = {}
            for row in table.rows:
                if row.status == status:
                    places.setdefault(row.note, {})[row.place] = None
            for note, (first, *others) in list(places.items())[:LISTED_PROBLEMS]:
                place = first.describe(table.spec.varying)
                if others:
                    place += f" and {counted(len(others), 'more cell')}"
                self.tell(f"{word}: {prefix}{place + ': ' if place else ''}{note}")
            if unlisted := sum(map(len, list(places.values())[LISTED_PROBLEMS:])):
                self.tell(f"{word}: {prefix}{unlisted:,} more such cells are marked in the table")
            if places and status == Status.SHORT:
                self.fail(INACCURATE)
        numbers = [row for row in table.rows if row.item not in ("decision", "sentence")]
        if count_simulated and (simulated := sum(row.computed_by == "simulation" for row in numbers)):
            self.warn(f"{prefix}{simulated:,} of {len(numbers):,} values come from simulation, and are marked")
