"""The marks on a table's cells, and the notes beneath it."""

import itertools
import re
import string
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from tablegen.errors import InputError
from tablegen.render.headings import Label, assignment
from tablegen.spec import keys
from tablegen.spec.cell_reader import QUANTITIES, test_of
from tablegen.spec.design_readers import design_by_degrees
from tablegen.spec.reader import Spec
from tablegen.table.evaluate import Row

SIMULATED, DIFFERS = "*", "†"
_F_ITEMS = ("f-p-value", "mckeon-p-value")
_RULES = {
    "upper": "rejecting for large values",
    "lower": "rejecting for small values",
    "equal-tails": "two-sided with equal tails",
    "unbiased": "two-sided and locally unbiased",
}


def default_title(spec: Spec) -> str:
    place = spec.places[0]
    subject = "Values" if keys.QUANTITY in spec.varying else QUANTITIES[place[keys.QUANTITY]].subject
    return subject if keys.CRITERION in spec.varying else f"{subject} for {test_of(place).criterion.title}"


def _setting(spec: Spec, leading_zero: bool) -> Label:
    """What all cells have in common."""
    place, labels = spec.places[0], []
    criterion, rule = test_of(place).criterion, test_of(place).rule
    fixed = {key: place.get(key) for key in spec.keys if key not in spec.varying and not key.kind.bulky}
    if keys.H in place and keys.H not in spec.varying:
        fixed = {keys.P: Decimal(len(place[keys.H])), **fixed}
    function = {"sqrt": "the square root of ", "log": "the logarithm of "}.get(str(fixed.get(keys.TRANSFORM)), "")
    if keys.CRITERION in fixed:
        name, words = (text[0].upper() + text[1:] for text in (function + criterion.title, criterion.words))
        same = function or criterion.letter == criterion.symbol
        labels.append(Label.plain(name) if same else Label(name, f"{Label.plain(words).tex} ${criterion.symbol}$"))
    elif function:
        labels.append(Label.plain(f"{fixed[keys.TRANSFORM]} of each statistic"))
    if keys.RULE not in spec.varying and (keys.RULE in fixed or keys.CRITERION in fixed):
        if rule == "one-sided" and keys.CRITERION in fixed:
            rule = "upper" if criterion.rejects_large else "lower"
        words = _RULES.get(rule, f"rule {rule}")
        labels.append(Label.plain(words if labels else words.capitalize()))
    hidden = (keys.QUANTITY, keys.CRITERION, keys.RULE, keys.METHOD, keys.APPROXIMATION, keys.TRANSFORM, keys.DEGREE)
    labels += [assignment(key, value, leading_zero) for key, value in fixed.items() if key not in hidden]
    text = Label.joined(labels)
    if {keys.P, keys.DF_H, keys.DF_E} <= fixed.keys() and (keys.CRITERION not in fixed or criterion.design == "roots"):
        with suppress(InputError):
            size = design_by_degrees(Decimal(str(fixed[keys.P])), place[keys.DF_H], place[keys.DF_E]).size
            pairs = (keys.S, size.s), (keys.M, size.m), (keys.N, size.n)
            sizes = Label.joined([assignment(key, Decimal(repr(value)), leading_zero) for key, value in pairs])
            return Label(f"{text.text} ({sizes.text})", f"{text.tex} ({sizes.tex})")
    return text


def _letters() -> "itertools.chain[str]":
    pairs = ("".join(pair) for pair in itertools.product(string.ascii_lowercase, repeat=2))
    return itertools.chain(string.ascii_lowercase, pairs, itertools.repeat("zz"))


def _sentence(text: str) -> str:
    """A key keeps its case."""
    return (text if text.split()[0].rstrip(":") in keys.PARAMETERS else text[0].upper() + text[1:]) + "."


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
        return notes + [Label.plain(text) for text in (self._spec.account, self._spec.settings.get(keys.NOTE)) if text]
