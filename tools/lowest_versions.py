"""`make lowest`: prints constraints that hold each dependency to the lowest version that pyproject.toml allows."""

import re
import sys
import tomllib
from pathlib import Path


def constraints(project: dict) -> list[str]:
    """Of the product and its extras. The tools of `dev` stay free."""
    extras = [x for name, each in project["optional-dependencies"].items() if name != "dev" for x in each]
    found = []
    for requirement in project["dependencies"] + extras:
        if not (bound := re.match(r"([\w.-]+).*?>= *([\w.]+)", requirement)):
            sys.exit(f"pyproject.toml: give {requirement} a lower bound")
        found.append(f"{bound[1]}=={bound[2]}")
    return found


if __name__ == "__main__":
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    print(*constraints(tomllib.loads(text)["project"]), sep="\n")
