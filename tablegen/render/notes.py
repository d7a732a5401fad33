"""The marks on a table's cells, and the notes beneath it."""

import itertools
import re
import string
from collections.abc import Sequence
from decimal import Decimal

from tablegen.criteria.catalogue import CRITERIA
from tablegen.errors import InputError
from tablegen.render.headings import Label, assignment, criterion_label
from tablegen.spec.checks import rule_of
from tablegen.spec.keys import MATRICES, PARAMETERS
from tablegen.spec.reader import Spec
from tablegen.table.design import size_of
from tablegen.table.evaluate import Row

SIMULATED, DIFFERS = "*", "†"
_F_ITEMS = ("f-p-value", "mckeon-p-value")
_SUBJECTS = {
    "critical-value": "Critical values",
    "p-value": "p-values",
    "power": "Power",
    "sample-size": "Sample size",
    "test": "Tests",
}
_RULES = {
    "upper": "rejecting for large values",
    "lower": "rejecting for small values",
    "equal-tails": "two-sided with equal tails",
    "unbiased": "two-sided and locally unbiased",
}


def default_title(spec: Spec) -> str:
    cell = spec.cells[0]
    subject = "Values" if "quantity" in spec.varying else _SUBJECTS[cell["quantity"]]
    return subject if "criterion" in spec.varying else f"{subject} for {CRITERIA[cell['criterion']].title}"


def _setting(spec: Spec, leading_zero: bool) -> Label:
    """What all cells have in common."""
    cell = spec.cells[0]
    fixed = {key: cell[key] for key in spec.keys if key not in spec.varying and key not in MATRICES}
    if "H" in cell and "H" not in spec.varying:
        fixed = {"p": Decimal(len(cell["H"]))} | fixed
    labels = []
    if "criterion" in fixed:
        name = CRITERIA[fixed["criterion"]].title
        name = {"sqrt": "the square root of ", "log": "the logarithm of "}.get(fixed.get("transform", ""), "") + name
        name = name[0].upper() + name[1:]
        symbol = criterion_label(fixed["criterion"], short=True)
        same = name.endswith(("Λ", " U", " V")) or fixed.get("transform", "none") != "none"
        labels.append(
            Label(name, Label.plain(name).tex if same else f"{Label.plain(name.rstrip('θλWHRT ')).tex} {symbol.tex}")
        )
    elif fixed.get("transform", "none") != "none":
        labels.append(Label.plain(f"{fixed['transform']} of each statistic"))
    if "rule" not in spec.varying and ("rule" in fixed or "criterion" in fixed):
        rule = rule_of(cell)
        if rule == "one-sided" and "criterion" in fixed:
            scale = CRITERIA[cell["criterion"]].scale
            rule = "upper" if scale and scale(2).rising else "lower"
        words = _RULES.get(rule, f"rule {rule}")
        labels.append(Label.plain(words if labels else words.capitalize()))
    hidden = ("quantity", "criterion", "rule", "method", "approximation", "transform", "degree")
    labels += [assignment(key, value, leading_zero) for key, value in fixed.items() if key not in hidden]
    text = Label.joined(labels)
    if {"p", "df_h", "df_e"} <= fixed.keys() and fixed.get("criterion") != "dempster":
        try:
            size = size_of(fixed)
        except InputError:
            return text
        sizes = Label.joined([assignment(key, Decimal(repr(getattr(size, key))), leading_zero) for key in "smn"])
        return Label(f"{text.text} ({sizes.text})", f"{text.tex} ({sizes.tex})")
    return text


def _letters() -> "itertools.chain[str]":
    pairs = ("".join(pair) for pair in itertools.product(string.ascii_lowercase, repeat=2))
    return itertools.chain(string.ascii_lowercase, pairs, itertools.repeat("zz"))


def _sentence(text: str) -> str:
    """A key keeps its case."""
    return (text if text.split()[0].rstrip(":") in PARAMETERS else text[0].upper() + text[1:]) + "."


class Notes:
    def __init__(self, spec: Spec, rows: Sequence[Row], leading_zero: bool) -> None:
        self._spec, self._rows, self._leading_zero = spec, rows, leading_zero
        kinds: dict[str, dict[str, None]] = {}
        for row in rows:
            if remark := self._remark(row):
                kinds.setdefault(re.sub(r", but .*|(?<= )\d[\d.e+-]*(?= is outside)", "", remark), {})[remark] = None
        texts = {
            remark: next(iter(found)) if len(found) == 1 else kind for kind, found in kinds.items() for remark in found
        }
        letters = dict(zip(dict.fromkeys(texts.values()), _letters(), strict=False))
        self._marks = {remark: letters[text] for remark, text in texts.items()}
        self.marked = {letter: Label.plain(_sentence(text)) for text, letter in letters.items()}
        if errors := [Decimal(row.error) for row in rows if row.error]:
            text = f"Simulated: the last digit is uncertain, and the 99% half-width is at most {max(errors):g}."
            self.marked[SIMULATED] = Label.plain(text)

    @staticmethod
    def _remark(row: Row) -> str:
        if row.item in _F_ITEMS and not row.status:
            return ""
        return re.sub(r"(, |^)simulated from [\d,]+ draws(; )?", r"\2", row.note).removeprefix("; ")

    def marks(self, row: Row) -> list[str]:
        remark = self._remark(row)
        return ([SIMULATED] if row.error else []) + ([self._marks[remark]] if remark else [])

    def general(self) -> list[Label]:
        setting = _setting(self._spec, self._leading_zero)
        notes = [Label(setting.text + ".", setting.tex + ".")] if setting.text else []
        plain = {row.computed_by for row in self._rows if not self.marks(row) and row.item not in _F_ITEMS}
        if "exact" in plain:
            notes.append(
                Label.plain(f"{'Unmarked values' if self.marked else 'Values'} are exact to the digits shown.")
            )
        if any(row.item in _F_ITEMS for row in self._rows):
            text = "p by F is the usual F approximation, as in R; for Roy's root it is only a lower bound."
            if any(row.item == "mckeon-p-value" for row in self._rows):
                text += " SAS and statsmodels use McKeon's for Hotelling's trace."
            notes.append(Label(text, text.replace("p by F", "$p$ by $F$").replace(" F ", " $F$ ")))
        if self._spec.given.get("note"):
            notes.append(Label.plain(self._spec.given["note"]))
        return notes
