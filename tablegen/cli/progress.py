"""A terminal shows one line of progress, whose clock goes on even while a single value takes minutes."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tablegen.cli.streams import write
from tablegen.messages import printable

BAR_WIDTH = 20
QUIET_SECONDS = 0.5
"""The line is drawn after this long, and again at this interval."""
_ERASE = "\r\x1b[K"


class ProgressLine:
    def __init__(self) -> None:
        self._count, self._is_visible, self._lock = "", False, threading.RLock()

    def count(self, done: int, total: int, things: str) -> None:
        bar = "#" * (BAR_WIDTH * done // total)
        self._count = f"[{bar:<{BAR_WIDTH}}] {done:,} of {total:,} {things}" if done < total else ""

    @contextmanager
    def erased(self) -> Iterator[None]:
        """Keep the line off the screen while the block writes something else."""
        with self._lock:
            if self._is_visible:
                write(_ERASE, True, "")
                self._is_visible = False
            yield

    def _draw_until(self, finished: threading.Event, subject: str) -> None:
        start = time.monotonic()
        while not finished.wait(QUIET_SECONDS):
            line = printable(f"{subject}: {self._count or 'working'}, {time.monotonic() - start:.0f} s")
            with self._lock:
                write(_ERASE + line[-shutil.get_terminal_size().columns + 1 :], True, "")
                self._is_visible = True

    @contextmanager
    def shown(self, subject: str) -> Iterator[None]:
        """Draw the line while the block runs, if standard error is a terminal."""
        if not sys.stderr.isatty():
            yield
            return
        self._count, finished = "", threading.Event()
        clock = threading.Thread(target=self._draw_until, args=(finished, subject), daemon=True)
        clock.start()
        try:
            yield
        finally:
            finished.set()
            clock.join()
            with self.erased():
                pass
