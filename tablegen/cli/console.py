"""The console shows the messages and the progress of one run, and keeps its exit status."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from tablegen.cli.faults import OUR_FAULT, report_fault
from tablegen.cli.progress import ProgressLine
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
from tablegen.tables.advice import level_warning

DIFFERENT, BAD_INPUT, INACCURATE = 1, 2, 3
LISTED_PROBLEMS, LISTED_MESSAGES = 5, 60


class Console:
    def __init__(self, jobs: int | None = 1, takes_jobs: bool = False) -> None:
        self._takes_jobs = takes_jobs
        self._statuses: set[int] = set()
        self._progress, self._is_working = ProgressLine(), False
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.runner = Runner(min(jobs or cores, 4 * cores), self._progress.count)

    @property
    def status(self) -> int:
        return next((status for status in (OUR_FAULT, BAD_INPUT, DIFFERENT, INACCURATE) if status in self._statuses), 0)

    def fail(self, status: int) -> None:
        self._statuses.add(status)

    def tell(self, message: str) -> None:
        with self._progress.erased():
            write(printable(message), True)

    def warn(self, *messages: str) -> None:
        for message in messages[:LISTED_MESSAGES]:
            self.tell(f"{'note' if isinstance(message, Note) else 'warning'}: {message}")
        if len(messages) > LISTED_MESSAGES:
            self.tell(f"warning: {len(messages) - LISTED_MESSAGES:,} more messages are not shown")

    def show(self, text: str) -> None:
        with self._progress.erased():
            error = write(text)
        if error:
            self.fail(BAD_INPUT)
            self.tell(f"error: cannot write to standard output: {error.strerror}")

    def show_table(self, page: Page) -> None:
        self.show(terminal(page.for_terminal(), screen_width(), legible))

    def explain(self, table: Table) -> None:
        self.show(explanation(table, listing_width()))

    @contextmanager
    def working_on(self, subject: object) -> Iterator[None]:
        """Show progress during the block. A failure inside it is reported, and ends only this piece of work."""
        is_nested, self._is_working = self._is_working, True
        try:
            with nullcontext() if is_nested else self._progress.shown(str(subject)):
                yield
        except InputError as error:
            self.fail(BAD_INPUT)
            for line in str(error).split("\n"):
                self.tell(f"error: {line}")
        except (AccuracyError, MemoryError) as error:
            self.fail(INACCURATE)
            cure = "; --jobs 1 needs less" if self._takes_jobs else ""
            self.tell(f"error: {subject}: {error if isinstance(error, AccuracyError) else OUT_OF_MEMORY + cure}")
        except Exception as error:
            self.fail(OUR_FAULT)
            with self._progress.erased():
                report_fault(error, str(subject))
        finally:
            self._is_working = is_nested

    def report_marks(self, table: Table, subject: str, count_simulated: bool = True) -> None:
        """Tell the user which cells have too few reliable digits, are impossible, or were simulated."""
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
        if warning := level_warning(table):
            self.warn(prefix + warning)
        numbers = [row for row in table.rows if row.item not in ("decision", "sentence")]
        if count_simulated and (simulated := sum(row.computed_by == "simulation" for row in numbers)):
            self.warn(f"{prefix}{simulated:,} of {len(numbers):,} values come from simulation, and are marked")
