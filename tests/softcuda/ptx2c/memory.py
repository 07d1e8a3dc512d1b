"""Moves, loads, stores and atomics."""

from __future__ import annotations

from .scope import Scope, c_name, c_type
from .syntax import Instruction, UnsupportedError, split_list, width

# The new value, from the `old` one and the operands a and b.
REDUCTIONS = {
    "add": "old + a",
    "min": "old < a ? old : a",
    "max": "old > a ? old : a",
    "exch": "a",
    "and": "old & a",
    "or": "old | a",
    "xor": "old ^ a",
    "cas": "old == a ? b : old",
    "inc": "old >= a ? 0 : old + 1",
    "dec": "old == 0 || old > a ? a : old - 1",
}


def vector_items(operand: str) -> list[str]:
    return split_list(operand.strip("{}"))


def move(scope: Scope, instruction: Instruction) -> str:
    """A move also packs a vector `{a, b}` into one register, or unpacks it."""
    (to, source), ptx_type = instruction.operands, instruction.type
    if not to.startswith("{") and not source.startswith("{"):
        return scope.write(to, ptx_type, scope.read(source, ptx_type))
    items = vector_items(to if to.startswith("{") else source)
    bits = width(ptx_type) // len(items)
    if to.startswith("{"):
        return scope.bind([source], ptx_type) + "".join(
            scope.write(item, f"b{bits}", f"a >> {bits * i}")
            for i, item in enumerate(items)
        )
    packed = " | ".join(
        f"(u64){scope.read(item, f'b{bits}')} << {bits * i}"
        for i, item in enumerate(items)
    )
    return scope.write(to, ptx_type, packed)


def convert_address(scope: Scope, instruction: Instruction) -> str:
    """Only an address in shared memory differs from its generic form."""
    to, source = instruction.operands
    address = scope.read(source, "u64")
    if instruction.has("shared"):
        address = (
            f"(u32){address}" if instruction.has("to") else f"TAG_SHARED | {address}"
        )
    return scope.write(to, instruction.type, address)


def host_pointer(
    scope: Scope, instruction: Instruction, operand: str, count: int
) -> str:
    """A checked pointer to `count` values at an operand `[base+offset]`."""
    base, _, offset = operand.strip("[] ").replace(" ", "").partition("+")
    if base in scope.params:
        return f"{c_name(base)} + {offset or 0}"
    address = f"{scope.read(base, 'u64')} + ({offset or 0}ll)"
    if instruction.has("shared"):
        address = f"TAG_SHARED | (u32)({address})"
    size = count * width(instruction.type) // 8
    is_store = instruction.opcode not in ("ld", "ldu")
    return f"sc_address({address}, {size}, {int(is_store)})"


def load_or_store(scope: Scope, instruction: Instruction) -> str:
    is_store = instruction.opcode == "st"
    first, second = instruction.operands[:2]
    address, values = (first, second) if is_store else (second, first)
    items = vector_items(values)
    ptx_type = "b16" if instruction.type == "f16" else instruction.type
    pointer = host_pointer(scope, instruction, address, len(items))
    code = f"{c_type(ptx_type)} *p = (void *)({pointer}); "
    for i, item in enumerate(items):
        if is_store:
            code += f"p[{i}] = {scope.read(item, ptx_type)};"
        else:
            code += scope.write(item, ptx_type, f"p[{i}]")
    return code


def atomic(scope: Scope, instruction: Instruction) -> str:
    """`red` is `atom` without a result."""
    ptx_type = instruction.type
    no_result = ["_"] if instruction.opcode == "red" else []
    to, address, *sources = no_result + instruction.operands
    update = instruction.look_up(REDUCTIONS)
    if not update or ptx_type == "f16":
        raise UnsupportedError("half-precision or unknown atomic")
    if ptx_type == "f32" and instruction.has("add") and not instruction.has("shared"):
        update = "flush(flush(old) + flush(a))"
    pointer = host_pointer(scope, instruction, address, 1)
    return (
        f"{c_type(ptx_type)} *p = {pointer}, old = *p; sc_counters.atomics++; "
        f"{scope.bind(sources, ptx_type)} *p = {update}; "
        + scope.write(to, ptx_type, "old")
    )
