"""One-way MANOVA, canonical correlation and two covariance matrices, each as a spec of `quantity: test`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tablegen.criteria.catalogue import CLASSICAL, FOR_TWO_COVARIANCES
from tablegen.criteria.observed import Observed, from_factors, rank_problem
from tablegen.data.columns import is_missing, looks_numeric, numbers
from tablegen.data.reading import DataFile, read_data
from tablegen.errors import InputError
from tablegen.numerics.logs import EPS, Array
from tablegen.spec.text import quoted
from tablegen.spec.values import tidy

MAX_GROUPS = 10_000


@dataclass
class Analysis:
    observed: Observed
    keys: dict[str, object]
    """Of the spec."""


@dataclass
class Sample:
    """The complete rows of a data file. Whatever was left out is told in `messages`."""

    path: Path
    decimal_mark: str | None = None
    messages: list[str] = field(default_factory=list)

    def _default_responses(self, data: DataFile, taken: Sequence[int]) -> list[int]:
        chosen = []
        for position, name in enumerate(data.header.fields):
            texts = data.column(position)
            if position in taken or not any(texts):
                continue
            counts = texts[0] in ("0", "1") and texts == [str(int(texts[0]) + i) for i in range(len(texts))]
            if not name or counts or name.lower() in ("id", "subject") or not looks_numeric(texts):
                reason = "it is not numeric" if not looks_numeric(texts) else "it looks like a row number"
                self.messages.append(f"{self.path}: left out the column {quoted(name)}, since {reason}")
            else:
                chosen.append(position)
        if not chosen:
            raise InputError(f"{self.path}: no numeric column is left for the responses; name them with --responses")
        return chosen

    def _read(self, group: str | None, names: Sequence[str]) -> tuple[Array, list[str], list[str]]:
        """The numbers, their columns' names, and each row's group."""
        data = read_data(self.path, [*filter(None, [group]), *names], self.messages)
        taken = [data.position(group)] if group else []
        positions = [data.position(name) for name in names] or self._default_responses(data, taken)
        for position in positions:
            data.position(data.header.fields[position])
            if (positions + taken).count(position) > 1:
                raise InputError(
                    f"{self.path}: the column {quoted(data.header.fields[position])} is named twice; keep one"
                )
        for position in positions + taken:
            if all(map(is_missing, data.column(position))):
                raise InputError(
                    f"{self.path}: the column {quoted(data.header.fields[position])} has no values; fill it"
                )
        table = numbers(data, positions, self.decimal_mark)
        labels = [" ".join(text.split()) for text in data.column(taken[0])] if group else ["all"] * len(table)
        complete = ~np.isnan(table).any(axis=1) & np.array([not is_missing(label) for label in labels], bool)
        if dropped := [str(line.number) for line, kept in zip(data.lines, complete, strict=True) if not kept]:
            where = f"line{'s' * (len(dropped) > 1)} {', '.join(dropped[:10])}{', ...' * (len(dropped) > 10)}"
            self.messages.append(
                f"{self.path}: dropped {len(dropped)} of {len(table)} rows for missing values ({where})"
            )
        if complete.sum() < 3:
            raise InputError(f"{self.path}: only {complete.sum()} complete rows are left; a test needs more")
        kept_labels = [label for label, kept in zip(labels, complete, strict=True) if kept]
        return table[complete], [data.header.fields[position] for position in positions], kept_labels

    def _groups(self, group: str, responses: Sequence[str]) -> tuple[dict[str, Array], list[str], float]:
        table, names, labels = self._read(group, responses)
        rows: dict[str, list[int]] = {}
        for index, label in enumerate(labels):
            rows.setdefault(label, []).append(index)
        spellings: dict[str, str] = {}
        for label in rows:
            if (other := spellings.setdefault(tidy(label).casefold(), label)) != label:
                raise InputError(
                    f"{self.path}: the groups {quoted(other)} and {quoted(label)} differ only in case or width; "
                    "spell them alike, or apart"
                )
        if not 1 < len(rows) < min(len(labels), MAX_GROUPS):
            raise InputError(
                f"{self.path}: {group} has {len(rows)} distinct values in {len(labels)} rows; "
                "--group must name a column of group labels"
            )
        if single := [quoted(label) for label, found in rows.items() if len(found) == 1]:
            self.messages.append(
                f"{self.path}: only one row has the group {', '.join(single[:10])}; check for a typo or a total"
            )
        return {label: table[found] for label, found in rows.items()}, names, _noise(table)

    def _analysis(self, observed: Observed, df_h: int, df_e: int, title: str, note: str) -> Analysis:
        keys: dict[str, object] = {"title": title, "note": note, "quantity": "test", "criterion": CLASSICAL}
        return Analysis(observed, keys | {"p": observed.p, "df_h": df_h, "df_e": df_e})

    def manova(self, group: str, responses: Sequence[str]) -> Analysis:
        groups, names, noise = self._groups(group, responses)
        everyone = np.concatenate(list(groups.values()))
        between = np.array(
            [np.sqrt(len(rows)) * (rows.mean(axis=0) - everyone.mean(axis=0)) for rows in groups.values()]
        )
        within = np.concatenate([_centred(rows) for rows in groups.values()])
        df_h, df_e = len(groups) - 1, len(everyone) - len(groups)
        sizes = ", ".join([f"{label}: {len(rows)}" for label, rows in groups.items()][:12] + ["..."] * (df_h > 11))
        note = f"Responses: {_listed(names)}. N = {len(everyone)} ({sizes[:800]})."
        return self._analysis(
            from_factors(between, within, df_h, df_e, names, noise), df_h, df_e, f"One-way MANOVA by {group}", note
        )

    def covariances(self, group: str, responses: Sequence[str]) -> Analysis:
        groups, names, noise = self._groups(group, responses)
        if len(groups) != 2:
            raise InputError(
                f"{self.path}: {group} has {len(groups)} groups, but the test compares two; keep the rows of two"
            )
        for label, rows in groups.items():
            if len(rows) <= len(names):
                raise InputError(
                    f"{self.path}: group {quoted(label)} has {len(rows)} rows, "
                    f"but {len(names)} variables need at least {len(names) + 1}"
                )
            if problem := rank_problem(_centred(rows), names, f"the covariance matrix of group {quoted(label)}"):
                raise InputError(f"{self.path}: {problem}")
        (first, top), (second, bottom) = groups.items()
        observed = from_factors(_centred(top), _centred(bottom), len(top) - 1, len(bottom) - 1, names, noise)
        note = (
            f"Variables: {_listed(names)}. H is from {first} (N = {len(top)}) and E from {second} (N = {len(bottom)})."
        )
        analysis = self._analysis(
            observed, len(top) - 1, len(bottom) - 1, f"Equality of two covariance matrices by {group}", note
        )
        analysis.keys["criterion"] = FOR_TWO_COVARIANCES
        return analysis

    def correlation(self, first: Sequence[str], second: Sequence[str]) -> Analysis:
        table, names, _ = self._read(None, [*first, *second])
        x, y = _centred(table[:, : len(first)]), _centred(table[:, len(first) :])
        if problem := rank_problem(x, names[: len(first)], "the set --x"):
            raise InputError(f"{self.path}: {problem}")
        basis, triangle = np.linalg.qr(x / np.linalg.norm(x, axis=0))
        fitted, df_e = basis.T @ y, len(table) - 1 - len(first)
        if df_e < 1:
            raise InputError(
                f"{self.path}: {len(table)} rows are too few for {len(names)} variables; it needs df_e ≥ p"
            )
        residuals = y - basis @ fitted
        residuals[:, np.linalg.norm(residuals, axis=0) < 1e-10 * np.linalg.norm(y, axis=0)] = 0.0
        noise = _noise(table) * float(np.linalg.cond(triangle))
        observed = from_factors(fitted, residuals, len(first), df_e, names[len(first) :], noise)
        found = ", ".join(f"{(root / (1 + root)) ** 0.5:.4f}" for root in observed.roots[:10])
        sets = f"{_listed(names[: len(first)])} against {_listed(names[len(first) :])}"
        note = f"{sets}. N = {len(table)}; correlations {found}."
        return self._analysis(observed, len(first), df_e, "Canonical correlation", note)


def _listed(names: Sequence[str]) -> str:
    text = ", ".join(names)
    return text if len(text) < 400 else f"{len(names)} variables"


def _centred(rows: Array) -> Array:
    """Exactly 0 for a constant column."""
    shifted = rows - rows[0]
    return shifted - shifted.mean(axis=0)


def _noise(table: Array) -> float:
    """Rounding error relative to the spread, which centring makes larger."""
    spread = np.ptp(table, axis=0)
    return EPS * float(np.max(np.abs(table).max(axis=0) / np.where(spread, spread, np.inf), initial=2.0))
