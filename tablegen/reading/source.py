"""This module reads the bytes of an input file, and collects the warnings about it."""

import sys
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from tablegen.errors import InputError

STANDARD_INPUT = Path("-")


class Note(str):
    """A message that only informs the user of what was done. A message that is a plain str is a warning."""


@lru_cache(maxsize=1)
def _piped(stream: BinaryIO, most: int) -> bytes:
    """Return the bytes of a pipe. They are kept, since a pipe cannot be read twice."""
    return stream.read(most)


@dataclass
class Source:
    """An input file, with the user's options for reading it and the warnings and notes that reading it produces."""

    path: Path
    limit: int
    """The largest size of file that is read, in megabytes."""
    messages: list[str] = field(default_factory=list)
    encoding: str | None = None
    """The encoding to use if the text is not UTF-8."""
    sheet: str | None = None
    separator: str | None = None

    def __str__(self) -> str:
        return "standard input" if self.path == STANDARD_INPUT else str(self.path)

    def _place(self, line: int | None) -> str:
        return f"{self}:{line}" if line else str(self)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self._place(line)}: {message}")

    def warn(self, message: str, line: int | None = None) -> None:
        self.messages.append(f"{self._place(line)}: {message}")

    def note(self, message: str, line: int | None = None) -> None:
        self.messages.append(Note(f"{self._place(line)}: {message}"))

    def read(self) -> bytes:
        most = self.limit * 10**6
        too_large = self.error(f"the file is over the limit of {self.limit} MB; split it")
        try:
            if self.path == STANDARD_INPUT:
                data = _piped(sys.stdin.buffer, most + 1) if sys.stdin else b""
            elif self.path.stat().st_size > most:
                raise too_large
            else:
                with self.path.open("rb") as file:
                    data = file.read(most + 1)
        except OSError as error:
            raise self.error(f"cannot read it: {error.strerror}") from None
        except InputError:
            raise
        except ValueError:
            raise self.error("that is no file name") from None
        if len(data) > most:
            raise too_large
        return data
