"""`make wheel` installs the wheel outside the checkout, and checks the README's first example and the manual there."""

import difflib
import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```$")
COMMAND = re.compile(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)")
NAMING_PAGES = (
    "tablegen --help",
    "tablegen p-value --criterion wilks --p 3 --df-h 2 --df-e 27 --statistic .5 --explain",
    "tablegen critical-value --p 3 --df-h 2 --df-e 27 --alpha .05",
)
"""These commands send the user to pages of the manual. The last does so because it lacks a criterion."""


def install(folder: Path) -> Path:
    """Build the wheel, install it in a new environment in `folder`, and return the folder of its commands."""
    venv.create(folder / "venv", with_pip=True)
    pip = [folder / "venv/bin/pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    subprocess.run([*pip, "install", "--no-compile", wheel], check=True)
    return folder / "venv/bin"


def first_example(readme: str, folder: Path) -> list[tuple[str, str]]:
    """Return each command of the first example with its output, after saving any earlier files in `folder`."""
    for kind, name, text in BLOCK.findall(readme):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
        elif kind == "console" and (commands := COMMAND.findall(text)):
            return commands
    sys.exit("README.md has no console example")


def run(command: str, commands: Path, folder: Path) -> subprocess.CompletedProcess:
    # No other copy of tablegen may be found, either as a command or as a package.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"PATH": f"{commands}{os.pathsep}{os.defpath}", "PYTHONUNBUFFERED": "1"}
    return subprocess.run(
        command, shell=True, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def check(readme: str, commands: Path, folder: Path) -> None:
    for command, shown in first_example(readme, folder):
        done = run(command, commands, folder)
        lines = (text.strip().splitlines() for text in (shown, done.stdout.decode()))
        changes = "\n".join(difflib.unified_diff(*lines, "README.md", "the wheel", lineterm=""))
        if changes or done.returncode:
            sys.exit(f"$ {command}\nexit status {done.returncode}\n{changes}")
        print(f"as in the README: {command}")


def check_manual(commands: Path, folder: Path) -> None:
    """Exit with an error unless every page that the help and the messages name is a file of the installation."""
    for command in NAMING_PAGES:
        pages = re.findall(r"[^\s(]+\.md\b", run(command, commands, folder).stdout.decode())
        missing = [page for page in pages if not (folder / page).is_file()]
        if missing or not pages:
            sys.exit(f"$ {command}\nnames {', '.join(missing) or 'no page'}, but should name pages that are installed")
        print(f"names installed pages: {command}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as installed, tempfile.TemporaryDirectory() as empty:
        commands = install(Path(installed))
        check((ROOT / "README.md").read_text(encoding="utf-8"), commands, Path(empty))
        check_manual(commands, Path(empty))
