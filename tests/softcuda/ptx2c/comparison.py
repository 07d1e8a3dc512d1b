"""Comparisons and selection."""

from __future__ import annotations

from .scope import Scope
from .syntax import Instruction, is_float

RELATIONS = {
    "eq": "==",
    "ne": "!=",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "lo": "<",
    "ls": "<=",
    "hi": ">",
    "hs": ">=",
}
BOOLEAN_OPERATORS = {"and": "&", "or": "|", "xor": "^"}
FLOAT_CLASSES = {
    "finite": "isfinite(a)",
    "infinite": "isinf(a)",
    "number": "a == a",
    "notanumber": "a != a",
}


def select(scope: Scope, instruction: Instruction) -> str:
    to, *choices, condition = instruction.operands
    value = f"{scope.read(condition, 'pred')} ? a : b"
    return scope.bind(choices, instruction.type) + scope.write(
        to, instruction.type, value
    )


def classify(scope: Scope, instruction: Instruction) -> str:
    to, source = instruction.operands
    test = FLOAT_CLASSES[instruction.modifiers[0]]
    return scope.bind([source], instruction.type) + scope.write(
        to, "pred", f"!!({test})"
    )


def relation(name: str, ptx_type: str) -> str:
    """Compares a with b. A relation whose name ends in u also holds if either is NaN."""
    if name in ("num", "nan"):
        return "isunordered(a, b)" if name == "nan" else "!isunordered(a, b)"
    if not is_float(ptx_type):
        return f"a {RELATIONS[name]} b"
    if_nan = "isunordered(a, b) ||" if name.endswith("u") else "!isunordered(a, b) &&"
    return f"{if_nan} a {RELATIONS[name[:2]]} b"


def compare(scope: Scope, instruction: Instruction) -> str:
    """`set` gives a number. `setp` gives a predicate, and with `p|q` also its opposite."""
    to, *sources = instruction.operands
    code = scope.bind(sources[:2], instruction.type)
    code += f"u8 holds = {relation(instruction.modifiers[0], instruction.type)}; "
    operator = instruction.look_up(BOOLEAN_OPERATORS)
    combined = f" {operator} {scope.read(sources[2], 'pred')}" if operator else ""
    if instruction.opcode == "set":
        result_type = instruction.types[0]
        true = 1 if is_float(result_type) else -1
        return code + scope.write(to, result_type, f"(holds{combined}) ? {true} : 0")
    for predicate, value in zip(to.split("|"), ("holds", "!holds")):
        code += scope.write(predicate, "pred", f"({value}){combined}")
    return code
