"""The rules of docs/architecture.md that the import linter cannot see."""

import ast

from tablegen.distributions.criteria.catalogue import CRITERIA
from tests.support import ROOT


def names_compared(source):
    comparisons = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Compare | ast.MatchValue))
    return {part.value for node in comparisons for part in ast.walk(node) if isinstance(part, ast.Constant)}


def test_no_file_asks_which_criterion_it_has():
    assert names_compared("if name in ('wilks', 'x'): pass") & {*CRITERIA} == {"wilks"}
    found = {path.name: names_compared(path.read_text()) & {*CRITERIA} for path in ROOT.glob("tablegen/**/*.py")}
    assert {name: asked for name, asked in found.items() if asked} == {}


def test_no_two_modules_share_a_name():
    names = [path.stem.removesuffix("s") for path in ROOT.glob("tablegen/**/[!_]*.py")]
    assert len(names) == len(set(names))
