"""A random table is drawn here: its spec, its numbers, and the way in which an author might head it."""

from dataclasses import dataclass, replace
from decimal import Decimal

import pandas as pd

import tablegen

HEADINGS = {
    "p": ("p", "p", "Dimension"),
    "df_h": ("df_h", "νH", "q"),
    "df_e": ("df_e", "νE", "Error df"),
    "alpha": ("alpha", "α"),
    "omega": ("omega", "ω"),
    "criterion": ("criterion", "Test"),
}
CRITERIA = {
    "wilks": ("wilks", "Wilks", "Wilks' lambda"),
    "pillai": ("pillai", "Pillai", "Pillai's trace"),
    "roy-theta": ("roy", "Roy", "Roy's largest root"),
}
VALUES = {
    "p": (1, 2, 3),
    "df_h": (1, 2, 3, 4),
    "df_e": (6, 10, 15, 24, 60, 120),
    "alpha": (0.1, 0.05, 0.01),
    "omega": (2, 5, 8, 12),
    "criterion": tuple(CRITERIA),
}


@dataclass(frozen=True)
class DrawnTable:
    spec: dict
    """The keys that the table does not show."""
    cells: pd.DataFrame
    """One row for each cell, with the labels under their headings, and the printed `entry`."""
    rows: list[str]
    columns: list[str]
    bold: frozenset[str]
    """The entries to emphasize, where a writer can."""

    @property
    def wide(self):
        """The table with a level of the index for each key of the rows, and likewise for the columns."""
        table = self.cells.pivot(index=self.rows, columns=self.columns, values="entry")
        order = [self.cells[keys].drop_duplicates().set_index(keys).index for keys in (self.rows, self.columns)]
        return table.reindex(index=order[0], columns=order[1])

    @property
    def flat(self):
        """The table with one line of headings, such as "p = 2, α = 0.05", and its row labels as ordinary columns."""
        table = self.wide
        labels = table.columns if len(self.columns) > 1 else [(label,) for label in table.columns]
        table.columns = [", ".join(map(_stated, self.columns, each)) for each in labels]
        return table.reset_index()

    def with_a_slip(self, rng):
        """Return the table with one entry moved by several units of its last place, and that entry."""
        cells, at = self.cells.copy(), int(rng.integers(len(self.cells)))
        value = Decimal(cells.loc[at, "entry"])
        step = Decimal(int(rng.integers(3, 9))).scaleb(value.as_tuple().exponent)
        slip = value - step if value > 2 * step else value + step
        cells.loc[at, "entry"] = f"{slip:f}"
        return replace(self, cells=cells), slip


def _stated(heading, label):
    return label if heading in HEADINGS["criterion"] else f"{heading} = {label}"


def _one_of(rng, choices):
    return choices[int(rng.integers(len(choices)))]


def drawn_table(rng):
    is_power = rng.random() < 0.3
    keys = [key for key in VALUES if is_power or key != "omega"]
    varying = [str(key) for key in rng.permutation(keys)[: rng.integers(2, 5)]]
    values = {}
    for key in keys:
        choices = (1,) if is_power and key == "df_h" and key not in varying else VALUES[key]  # one root is quick
        choices = choices[:2] if is_power and key in ("p", "df_h") else choices
        count = min(int(rng.integers(2, 4 if len(varying) < 4 else 3)), len(choices)) if key in varying else 1
        values[key] = [choices[at] for at in sorted(rng.permutation(len(choices))[:count])]
    quantity = {"quantity": "power" if is_power else "critical-value"}
    built = tablegen.build(quantity | values | {"decimals": int(rng.integers(3, 6))})
    headings, style = {key: _one_of(rng, HEADINGS[key]) for key in varying}, int(rng.integers(3))

    def label(key, value):
        value = value[0] if isinstance(value, list | tuple) else value
        return CRITERIA[value][style] if key == "criterion" else f"{float(value):g}"

    cells = pd.DataFrame([{headings[x]: label(x, row[x]) for x in varying} | {"entry": row["text"]} for row in built])
    split = int(rng.integers(max(len(varying) - 2, 1), min(len(varying), 3)))
    names = [headings[key] for key in varying]
    spec = quantity | {key: values[key][0] for key in keys if key not in varying}
    bold = frozenset(entry for entry in cells["entry"] if rng.random() < 0.2)
    return DrawnTable(spec, cells, names[:split], names[split:], bold)
