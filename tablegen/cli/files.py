"""The spec files that the arguments of a command name."""

import glob
import os
from pathlib import Path
from typing import NamedTuple

from tablegen.errors import InputError


class SpecFile(NamedTuple):
    """This is a spec file that was named on the command line, or was found in a folder that was named there."""

    path: Path
    stem: Path
    """This is the path of the spec's output files, relative to the output folder and without an extension."""
    in_folder: bool


def find_specs(argument: Path) -> list[SpecFile]:
    """Return the specs that a file, a folder or a pattern names. Windows' shells leave a pattern to the program."""
    if not os.path.lexists(argument) and (matches := sorted(glob.glob(str(argument)))):  # noqa: PTH207
        return [each for match in matches for each in find_specs(Path(match))]
    if not os.path.isdir(argument):  # noqa: PTH112, since Path.is_dir raises on a name that is too long
        return [SpecFile(argument, Path(argument.stem), False)]
    paths = [
        path
        for path in sorted(argument.rglob("*"))
        if path.suffix.lower() in (".yaml", ".yml")
        and path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(argument).parts)
    ]
    if not paths:
        raise InputError(f"{argument}: no .yaml or .yml file is under this folder; `tablegen example` lists some")
    return [SpecFile(path, path.relative_to(argument).with_suffix(""), True) for path in paths]


def with_suffix(stem: Path, suffix: str) -> Path:
    """Return the path with the suffix appended. Unlike Path.with_suffix, this never replaces part of the name."""
    return stem.with_name(stem.name + suffix)
