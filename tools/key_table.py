"""`make audit`: prints docs/keys.md, from the keys' declarations."""

from tablegen.spec import keys

SECTIONS = {
    "parameter": "## Parameters\n\nEach takes one value or a [list](specs.md#values).",
    "case": "## In a case\n\nAny parameter, and:",
    "precision": "## Precision",
    "setting": "## Settings",
    "data": "## For [data](data.md)\n\nThese are also the flags of `tablegen test`.",
    "layout": "## Under `layout`\n\nWhatever is not placed is placed for you.",
}


def _line(key):
    limits = [key.quantities.replace(" ", ", "), key.method and f"method {key.method}"]
    limits.append(key.designs and f"design {key.designs.replace(' ', ', ')}")
    default = "" if key.default is None else f"; default {str(key.default).lower()}"
    cells = [f"`{key}`", key.help, (key.kind.domain or "see [criteria](specs.md#criteria)") + default]
    cells += ["; ".join(filter(None, limits))] * (key.section == "parameter")
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def page():
    parts = ["<!-- Written by `make audit`. -->\n# Keys"]
    for name, heading in SECTIONS.items():
        columns = ["key", "means", "values", *["only for"] * (name == "parameter")]
        header = [f"| {' | '.join(columns)} |", "|---" * len(columns) + "|"]
        parts += [heading, "\n".join(header + [_line(key) for key in keys.section(name).values()])]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(page(), end="")
