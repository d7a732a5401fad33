"""`make wheel`: builds the wheel, installs it outside the checkout, and runs the README's first example there."""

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


def install(folder: Path) -> Path:
    """Gives the folder of the commands."""
    venv.create(folder / "venv", with_pip=True)
    pip = [folder / "venv/bin/pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    subprocess.run([*pip, "install", "--no-compile", wheel], check=True)
    return folder / "venv/bin"


def first_example(readme: str, folder: Path) -> list[tuple[str, str]]:
    """Each command, and what it should print. An earlier block that names a file is saved in `folder`."""
    for kind, name, text in BLOCK.findall(readme):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
        elif kind == "console" and (commands := COMMAND.findall(text)):
            return commands
    sys.exit("README.md has no console example")


def check(readme: str, commands: Path, folder: Path) -> None:
    # No other copy of tablegen may be found, either as a command or as a package.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"PATH": f"{commands}{os.pathsep}{os.defpath}", "PYTHONUNBUFFERED": "1"}
    for command, shown in first_example(readme, folder):
        done = subprocess.run(
            command, shell=True, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        lines = (text.strip().splitlines() for text in (shown, done.stdout.decode()))
        changes = "\n".join(difflib.unified_diff(*lines, "README.md", "the wheel", lineterm=""))
        if changes or done.returncode:
            sys.exit(f"$ {command}\nexit status {done.returncode}\n{changes}")
        print(f"as in the README: {command}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as installed, tempfile.TemporaryDirectory() as empty:
        check((ROOT / "README.md").read_text(encoding="utf-8"), install(Path(installed)), Path(empty))
