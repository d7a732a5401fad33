"""Finding specs, and writing files so that nothing is lost."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tablegen.errors import InputError
from tablegen.render.records import RESULT_COLUMNS


class Found(NamedTuple):
    path: Path
    stem: Path
    """Of its outputs, under the output folder."""
    in_folder: bool


def find_specs(argument: Path) -> list[Found]:
    if not os.path.isdir(argument):  # noqa: PTH112, since Path.is_dir raises on a name that is too long
        return [Found(argument, Path(argument.stem), False)]
    paths = [
        path
        for path in sorted(argument.rglob("*"))
        if path.suffix.lower() in (".yaml", ".yml")
        and path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(argument).parts)
    ]
    if not paths:
        raise InputError(f"{argument}: no .yaml or .yml file is under this folder; `tablegen example` lists some")
    return [Found(path, path.relative_to(argument).with_suffix(""), True) for path in paths]


def with_suffix(stem: Path, suffix: str) -> Path:
    return stem.with_name(stem.name + suffix)


def _keys(path: Path) -> list[object]:
    """Letter case is ignored, as many file systems ignore it; the inode sees through hard links."""
    keys: list[object] = []
    with suppress(OSError, ValueError):
        keys.append(os.path.realpath(path).casefold())
        status = path.stat()
        keys += [(status.st_dev, status.st_ino)] * bool(status.st_ino)
    return keys


class Outputs:
    """Knows a run's inputs and the outputs that it has promised, and refuses any clash."""

    def __init__(self, inputs: Iterable[Path | None]) -> None:
        self._inputs = {key: path for path in inputs if path for key in _keys(path)}
        self._owners: dict[object, Path] = {}

    def claim(self, targets: Sequence[Path], owner: Path) -> None:
        for target in targets:
            for key in _keys(target):
                if key in self._inputs:
                    raise InputError(
                        f"{owner}: writing {target} would replace the input {self._inputs[key]}; use another --out"
                    )
                if self._owners.setdefault(key, owner) != owner:
                    raise InputError(
                        f"{owner}: {self._owners[key]} writes {target} too; rename one, or build their common folder"
                    )
            if target.name.endswith(".csv") and not _is_ours(target):
                raise InputError(
                    f"{owner}: {target} exists and was not written by tablegen; move it, or use another --out"
                )


def _is_ours(path: Path) -> bool:
    """Or absent. A CSV of any other kind may be somebody's data or reference."""
    try:
        with path.open("rb") as file:
            start = file.read(10_000)
    except OSError:
        return True
    if path.name.endswith((".grid.csv", ".diff.csv")):
        return start.startswith((b"\xef\xbb\xbf#", b'\xef\xbb\xbf"#')) or not start
    return start.split(b"\n")[0].rstrip().endswith(",".join(RESULT_COLUMNS).encode()) or not start


def write_all(files: Mapping[Path, bytes]) -> None:
    """Every file is on the disk in full before the first old one is replaced."""
    staged: dict[Path, Path] = {}
    target = Path()
    try:
        for target, content in files.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_dir():
                raise InputError(f"{target}: this is a folder; move it, or use another --out")
            staged[target] = target.with_name(f".tablegen-{os.getpid()}-{len(staged)}.tmp")
            with staged[target].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for target, temporary in staged.items():
            temporary.replace(target)
    except OSError as error:
        raise InputError(
            f"{target}: cannot write it: {error.strerror}; free some space, or use another --out"
        ) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
