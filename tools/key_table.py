"""`make audit` runs this module to write docs/keys.md from the declarations of the keys."""

from tablegen.spec import keys

INTRODUCTION = (
    "These are all the keys of a [spec](specs.md). Most are also flags, such as `--df-e` for `df_e`, and keywords in "
    "[Python](python.md)."
)
SECTIONS = {
    "parameter": "## Parameters\n\nEach takes one value or a [list](specs.md#values). The last column names the "
    "quantities, methods and designs that use the key. The design follows from the criterion: `roots` is that of the "
    "MANOVA criteria, and `plan` is a [planned study](planning.md).",
    "case": "## In a case\n\nA [case](specs.md#values) can hold any parameter, and also these:",
    "precision": "## Precision",
    "setting": "## Settings",
    "data": "## For [data](data.md)\n\nThese keys analyse a data file. All but `data` and `pilot` are also flags of "
    "`tablegen test`. `pilot` belongs to [plans](planning.md).",
    "layout": "## Under `layout`\n\ntablegen places any parameter that you do not put on the rows, columns or blocks.",
}


def _line(key):
    limits = [key.quantities.replace(" ", ", "), key.method and f"method {key.method}"]
    limits.append(key.designs and f"design {key.designs.replace(' ', ', ')}")
    default = "" if key.default is None else f"; default {str(key.default).lower()}"
    cells = [f"`{key}`", key.help, (key.kind.domain or "see [criteria](specs.md#criteria)") + default]
    cells += ["; ".join(filter(None, limits))] * (key.section == "parameter")
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def page():
    parts = ["<!-- Written by `make audit`. -->\n# Keys", INTRODUCTION]
    for name, heading in SECTIONS.items():
        columns = ["key", "means", "values", *["only for"] * (name == "parameter")]
        header = [f"| {' | '.join(columns)} |", "|---" * len(columns) + "|"]
        parts += [heading, "\n".join(header + [_line(key) for key in keys.section(name).values()])]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(page(), end="")
