"""The shape of a spec, as pydantic models; they also give its JSON Schema."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError, WithJsonSchema, create_model

from tablegen.criteria.catalogue import ALIASES, CRITERIA
from tablegen.errors import InputError
from tablegen.spec import keys, values
from tablegen.spec.document import Document, normal_key
from tablegen.spec.text import quoted, suggestion
from tablegen.spec.values import Numbers

MAX_DF = 10_000_000
_NEARLY_ONE = 0.999999999999
_SCALAR = {"type": ["number", "string"]}
_NUMBERS = {"anyOf": [_SCALAR, {"type": "array", "items": _SCALAR}]}
_NESTED = {"anyOf": [_SCALAR, {"type": "array", "items": _NUMBERS}]}
_TEXT = {"type": ["string", "number", "boolean"]}
Parser = tuple[Callable[[Any], Any], dict[str, Any]]


def _whole(low: int, high: int) -> Numbers:
    return Numbers(low, high, f"a whole number from {low} to the limit of {high:,}", whole=True)


def _named(names: Sequence[str], aliases: dict[str, str] | None = None) -> Parser:
    # Editors complete from the enumeration; other spellings and lists in text are left to tablegen to judge.
    one = {
        "anyOf": [{"enum": list(names)}, {"type": "string", "pattern": "[A-Z, _]"}, {"enum": list(aliases or names)}]
    }
    return values.choices(names, aliases), {"anyOf": [one, {"type": "array", "items": one}]}


_PROBABILITY = Numbers(1e-300, _NEARLY_ONE, "between 0 and 1")
_EXPONENT = Numbers(-0.5, MAX_DF, f"from -0.5 to the limit of {MAX_DF:,}")
_DF = Numbers(1, MAX_DF, f"from 1 to the limit of {MAX_DF:,}")
_ANY = Numbers(-math.inf, math.inf, "a number")
_ENTRY = Numbers(-1e150, 1e150, "within the limit of ±1e150")
_NONCENTRALITY = Numbers(0, 1e9, "from 0 to the limit of 1e9")
_CORRELATION = Numbers(-_NEARLY_ONE, _NEARLY_ONE, "strictly between -1 and 1")

PARSERS: dict[str, Parser] = {
    "quantity": _named(keys.QUANTITIES, {"critical": "critical-value", "critical-values": "critical-value"}),
    "criterion": _named([*CRITERIA, "roy"], ALIASES),
    "rule": _named(keys.RULES),
    "method": _named(keys.METHODS),
    "approximation": _named(keys.APPROXIMATIONS),
    "transform": _named(["sqrt", "log", "none"]),
    "direction": _named(["equal", "first"]),
    "degree": (_whole(0, 200), _NUMBERS),
    "alpha": (_PROBABILITY, _NUMBERS),
    "power": (_PROBABILITY, _NUMBERS),
    "critical": (_ANY, _NUMBERS),
    "statistic": (lambda value: [x[0] if len(x) == 1 else x for x in _ANY.alternatives(value)], _NESTED),
    "s": (_whole(1, 500), _NUMBERS),
    "m": (_EXPONENT, _NUMBERS),
    "n": (_EXPONENT, _NUMBERS),
    "p": (_whole(1, MAX_DF), _NUMBERS),
    "df_h": (_DF, _NUMBERS),
    "df_e": (_DF, _NUMBERS),
    "df": (_DF, _NUMBERS),
    "groups": (_whole(2, 10_000), _NUMBERS),
    "per_group": (_whole(2, MAX_DF), _NUMBERS),
    "correlation": (_CORRELATION, _NUMBERS),
    "delta": (Numbers(0, 100, "from 0 to the limit of 100"), _NUMBERS),
    "omega": (_NONCENTRALITY.alternatives, _NESTED),
    "effect": (_NONCENTRALITY.alternatives, _NESTED),
    "rho": (_CORRELATION.alternatives, _NESTED),
    "rho2": (Numbers(0, _NEARLY_ONE, "from 0 to under 1").alternatives, _NESTED),
    "lambda": (Numbers(1e-9, 1e9, "positive, within the limits of 1e-9 and 1e9").alternatives, _NESTED),
    "sigma": (Numbers(0, 1e150, "from 0 to the limit of 1e150").vectors, _NESTED),
    "mean": (_ENTRY.vectors, _NESTED),
    **dict.fromkeys(keys.MATRICES, (_ENTRY.matrix, _NESTED)),
}


def _axis(value: Any) -> list[str]:
    names = [*keys.PARAMETERS, "label", "item", "cases"]
    pieces = value if isinstance(value, list) else [piece for piece in values.text(value).split(",") if piece.strip()]
    found = [normal_key(values.text(piece)) for piece in pieces]
    for name in found:
        if name not in names:
            raise ValueError(f"{quoted(name)} is not a parameter; {suggestion(name, names)}")
    return found


def _flag(value: Any) -> bool:
    answers = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
    if values.text(value).lower() not in answers:
        raise ValueError("write true or false")
    return answers[values.text(value).lower()]


def _width(value: Any) -> float:
    """In TeX points."""
    match = re.fullmatch(r"([0-9]{1,4}\.?[0-9]*) ?(pt|mm|cm|in)", values.text(value).lower())
    points = float(match[1]) * {"pt": 1, "mm": 2.845, "cm": 28.45, "in": 72.27}[match[2]] if match else 0
    if not 150 <= points <= 2000:
        raise ValueError("give a width from 6cm to 70cm with its unit (pt, mm, cm or in), such as 16cm")
    return points


def _field(parse: Callable[[Any], Any], schema: dict[str, Any], description: str) -> Any:
    return Annotated[Any, PlainValidator(parse), WithJsonSchema(schema)], Field(None, description=description)


def _model(name: str, fields: dict[str, Any]) -> type[BaseModel]:
    return create_model(name, __config__=ConfigDict(extra="forbid"), **fields)


_PARAMETERS = {key: _field(*PARSERS[key], text) for key, text in keys.PARAMETERS.items()}
_AXIS = {"type": ["string", "array"], "items": {"type": "string"}}
Case = _model("Case", {**_PARAMETERS, "label": _field(lambda x: [values.text(x)], _TEXT, "The case's name.")})
Layout = _model(
    "Layout",
    {
        **{axis: _field(_axis, _AXIS, f"The parameters on the {axis}.") for axis in ("rows", "columns", "blocks")},
        "x": _field(_axis, _AXIS, "The parameter on a figure's horizontal axis."),
        "leading_zero": _field(_flag, {"type": "boolean"}, "False writes .05 for 0.05, except in CSV and JSON."),
        "width": _field(_width, {"type": "string"}, "The text width that a LaTeX table must fit (default 345pt)."),
    },
)
_SETTINGS: dict[str, Callable[[Any], Any]] = {
    "digits": lambda value: int(_whole(1, 30).one(value)),
    "decimals": lambda value: int(_whole(0, 30).one(value)),
    "half_width": lambda value: float(Numbers(1e-5, 0.1, "from the limit of 1e-5 to 0.1").one(value)),
    "seed": lambda value: int(_whole(0, 10**18).one(value)),
}
SpecModel = _model(
    "Spec",
    {
        "title": _field(values.text, _TEXT, "The caption, as plain text."),
        "title_tex": _field(values.text, _TEXT, "The caption in raw TeX, used in place of title in LaTeX."),
        "label": _field(values.text, _TEXT, "The LaTeX label (default: tab: and the file's stem)."),
        "note": _field(values.text, _TEXT, "Plain text to print under the table."),
        **_PARAMETERS,
        **{key: _field(_SETTINGS[key], _SCALAR, text) for key, text in keys.SETTINGS.items()},
        "item": _field(*_named(keys.ITEMS), "The items to keep (default: all)."),
        "cases": (list[Case], Field(None, min_length=1, description="Parameters that move together.")),  # type: ignore[valid-type]
        "layout": (Layout, Field(None, description="Where each parameter goes in the table.")),
        "reference": _field(values.text, _TEXT, "The printed table, relative to this file."),
        "errata": _field(values.text, _TEXT, "Its errata (default: the spec's stem with .errata.csv)."),
    },
)


def _explain(document: Document, problem: Any) -> str:
    location = problem["loc"]
    if problem["type"] == "extra_forbidden":
        model = SpecModel if len(location) == 1 else Layout if location[0] == "layout" else Case
        message = f"unknown key; {suggestion(location[-1], model.model_fields)}"
        if model is not SpecModel and location[-1] in SpecModel.model_fields:
            message = "this key belongs at the top level of the spec"
        elif problem["input"] == "":
            message += " (between braces, put a list in square brackets and a space after each colon)"
    elif problem["type"] == "value_error":
        message = str(problem["ctx"]["error"])
    elif location[:1] == ("cases",):
        message = "expected a list of mappings, such as [{df_h: 3, df_e: 6}, {df_h: 5, df_e: 10}]"
    elif location:
        message = "expected a mapping, such as {rows: n, columns: m}"
    else:
        message = "a spec is lines of key: value, with a space after the colon; `tablegen example` lists some"
    return str(document.error(location, message))


def validate(document: Document) -> dict[str, Any]:
    """The keys that are given, in their order, with parsed values."""

    def given(model: BaseModel, order: dict[str, Any]) -> dict[str, Any]:
        return {key: getattr(model, key) for key in order}

    try:
        spec = given(SpecModel.model_validate(document.data), document.data)
    except ValidationError as error:
        raise InputError("\n".join(_explain(document, problem) for problem in error.errors()[:5])) from None
    if "cases" in spec:
        spec["cases"] = [given(*pair) for pair in zip(spec["cases"], document.data["cases"], strict=True)]
    if "layout" in spec:
        spec["layout"] = given(spec["layout"], document.data["layout"])
    return spec


def json_schema() -> dict[str, Any]:
    def strip(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        noise = {key for key in ("default", "title") if not isinstance(node.get(key, {}), dict)}
        return {key: strip(value) for key, value in node.items() if key not in noise}

    schema = strip(SpecModel.model_json_schema())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "tablegen spec", **schema}
