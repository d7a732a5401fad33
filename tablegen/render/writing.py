"""This module writes output files, and refuses to overwrite a run's inputs or files that tablegen did not write."""

import errno
import io
import os
import stat
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from tablegen.errors import InputError
from tablegen.render.signatures import is_ours


def _file_identities(path: Path) -> list[object]:
    """Return the identifiers by which two paths are known to be the same file: the real path and the inode.

    Letter case is ignored, as many file systems ignore it. The inode reveals hard links.
    """
    keys: list[object] = []
    with suppress(OSError, ValueError):
        keys.append(os.path.realpath(path).casefold())
        status = path.stat()
        if status.st_ino:
            keys.append((status.st_dev, status.st_ino))
    return keys


class Outputs:
    """An Outputs object tracks the input and output files of a run, and refuses an output that would destroy a file."""

    def __init__(self, inputs: Iterable[Path | None], force: bool = False, by_flags: bool = True) -> None:
        self._force = force
        self._elsewhere, self._forcing = ("another --out", "--force") if by_flags else ("another path", "force=True")
        self._inputs = {key: path for path in inputs if path for key in _file_identities(path)}
        self._owners: dict[object, Path] = {}

    def claim(self, targets: Sequence[Path], owner: Path) -> None:
        """Reserve the `targets` for the spec `owner`, or raise InputError if one must not be overwritten.

        Inputs and other specs' outputs are always protected; files that tablegen did not write are, unless forced.
        """
        for target in targets:
            for key in _file_identities(target):
                if key in self._inputs:
                    raise InputError(
                        f"{owner}: writing {target} would replace the input {self._inputs[key]}; use {self._elsewhere}"
                    )
                if self._owners.setdefault(key, owner) != owner:
                    raise InputError(
                        f"{owner}: {self._owners[key]} writes {target} too; rename one, or build their common folder"
                    )
            if os.path.exists(target) and not (self._force or target.is_dir() or is_ours(target)):  # noqa: PTH110
                raise InputError(
                    f"{owner}: {target} exists and was not written by tablegen; "
                    f"move it, use {self._elsewhere}, or give {self._forcing} to replace it"
                )


def _keep_attributes(old: Path, new: Path) -> None:
    with suppress(OSError):
        status = old.stat()
        new.chmod(stat.S_IMODE(status.st_mode))
        if hasattr(os, "chown"):
            os.chown(new, status.st_uid, status.st_gid)


def _comparable(content: bytes) -> object:
    """Return a file's content without what differs between builds of one table: line ends, and a zip's dates."""
    if not content.startswith(b"PK"):
        return content.replace(b"\r\n", b"\n")
    with suppress(zipfile.BadZipFile, zlib.error), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {each.filename: (each.CRC, each.file_size) for each in archive.infolist()}
    return content


def changed(files: Mapping[Path, bytes]) -> dict[Path, bytes]:
    """Return those of the files that are missing from the disk, or have another content there."""

    def is_there(path: Path) -> bool:
        with suppress(OSError):
            return path.is_file() and _comparable(path.read_bytes()) == _comparable(files[path])
        return False

    return {path: content for path, content in files.items() if not is_there(path)}


def _cure(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "free some space, or use another --out"
    if isinstance(error, PermissionError):  # which is what Windows says of a file that Excel has open
        return "close it if another program has it open, or use another --out"
    return "use another --out"


def write_all(files: Mapping[Path, bytes]) -> None:
    """Write the files whose content has changed, replacing no old one until every new one is completely on the disk."""
    staged: dict[Path, Path] = {}
    target = Path()
    try:
        for target, content in changed(files).items():
            target.parent.mkdir(parents=True, exist_ok=True)
            real = Path(os.path.realpath(target))  # a symbolic link stays one
            if real.exists() and not real.is_file():
                raise InputError(f"{target}: this is a folder or a device; move it, or use another --out")
            staged[real] = real.with_name(f".tablegen-{os.getpid()}-{len(staged)}.tmp")
            with staged[real].open("wb") as file:
                _keep_attributes(real, staged[real])
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for target, temporary in staged.items():
            temporary.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot write it: {error.strerror}; {_cure(error)}") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
