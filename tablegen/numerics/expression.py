"""Parsing and evaluation of arithmetic that a user has typed. The text becomes a tree and is never run as code.

See docs/specs.md.
"""

import ast
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any  # the same tree is evaluated on decimals and on arrays

MAX_LENGTH, MAX_NESTED_OPERATIONS = 300, 25
FUNCTIONS = ("sqrt", "log", "exp", "chi2")
_OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_ARITHMETIC_TOKEN = re.compile(
    r"\s*(?:((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?)|([a-z]\w*)|(\*\*|[-+*/^()]))", re.A
)
_SYNTAX_HINT = f"write it with numbers, names, + - * / ^, round brackets, and {', '.join(FUNCTIONS)}"


@dataclass(frozen=True)
class Operation:
    """A node of an expression's tree. `operator` is one of + - * / ^, "minus" for negation, or a function's name."""

    operator: str
    operands: tuple["Expression", ...]


Expression = Decimal | str | Operation
"""A parsed expression: a number, the name of a variable, or an operation on other expressions."""


def _tree(node: ast.expr, leaves: list[Decimal | str], depth: int) -> Expression:
    """Convert Python's syntax tree to an Expression, replacing each placeholder `_i` with `leaves[i]`."""
    if depth > MAX_NESTED_OPERATIONS:
        raise ValueError(f"the expression is over the limit of {MAX_NESTED_OPERATIONS} nested operations")

    def operation(operator: str, *operands: ast.expr) -> Operation:
        return Operation(operator, tuple(_tree(each, leaves, depth + 1) for each in operands))

    match node:
        case ast.Name(id=name):
            return leaves[int(name[1:])]
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _tree(operand, leaves, depth + 1)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return operation("minus", operand)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return operation(_OPERATORS[type(operator)], left, right)
        case ast.Call(func=ast.Name(id=name), args=[operand]) if leaves[int(name[1:])] in FUNCTIONS:
            return operation(str(leaves[int(name[1:])]), operand)
    raise SyntaxError


def parse_expression(text: str) -> Expression:
    """Parse typed arithmetic into a tree, or raise a ValueError that says what is wrong and how to correct it.

    Python's parser sees only operators, and placeholders for the numbers and names.
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"the expression is over the limit of {MAX_LENGTH} characters")
    plain, source, leaves, at = re.sub("[×·]", "*", text.lower().strip()), [], list[Decimal | str](), 0
    while at < len(plain):
        if not (token := _ARITHMETIC_TOKEN.match(plain, at)):
            raise ValueError(f"cannot read {plain[at:].strip()[:20]!r} in the expression; {_SYNTAX_HINT}")
        number, name, operator = token.groups()
        if not operator:
            leaves.append(Decimal(number) if number else {"ln": "log"}.get(name, name))
        source.append(operator.replace("^", "**") if operator else f"_{len(leaves) - 1}")
        at = token.end()
    try:
        return _tree(ast.parse(" ".join(source), mode="eval").body, leaves, 0)
    except (SyntaxError, MemoryError, RecursionError):
        raise ValueError(f"cannot read the expression; {_SYNTAX_HINT}, and put * between factors") from None


def parts_of(expression: Expression) -> Iterator[Expression]:
    """Yield the expression itself and then all its subexpressions, from left to right."""
    yield expression
    if isinstance(expression, Operation):
        for operand in expression.operands:
            yield from parts_of(operand)


def names_in(expression: Expression) -> list[str]:
    """Return the names of the variables in an expression, from left to right, once for each time that they appear."""
    return [part for part in parts_of(expression) if isinstance(part, str)]


def power(base: Decimal, exponent: Decimal) -> Decimal:
    return base.sqrt() if exponent == Decimal("0.5") else base**exponent


IN_DECIMALS: dict[str, Callable[..., Any]] = {
    **{"+": Decimal.__add__, "-": Decimal.__sub__, "*": Decimal.__mul__, "/": Decimal.__truediv__, "^": power},
    **{"minus": Decimal.__neg__, "sqrt": Decimal.sqrt, "log": Decimal.ln, "exp": Decimal.exp, "number": Decimal},
}


def evaluate(
    expression: Expression, values: Mapping[str, Any], operations: Mapping[str, Callable[..., Any]] = IN_DECIMALS
) -> Any:
    """Evaluate an expression, taking its variables from `values` and the meaning of each operator from `operations`."""
    if isinstance(expression, Operation):
        return operations[expression.operator](*(evaluate(each, values, operations) for each in expression.operands))
    return values[expression] if isinstance(expression, str) else operations["number"](expression)
