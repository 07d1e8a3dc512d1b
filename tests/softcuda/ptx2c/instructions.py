"""Chooses the translation of each instruction."""

from __future__ import annotations

from collections.abc import Callable

from . import comparison, control, floats, integers, memory, synchronisation
from .scope import Scope
from .syntax import Instruction, is_float

SYNCHRONISING: dict[str, Callable[[Scope, Instruction], str]] = {
    "activemask": synchronisation.active_mask,
    "bar": synchronisation.barrier,
    "barrier": synchronisation.barrier,
    "match": synchronisation.match,
    "redux": synchronisation.reduce_over_warp,
    "shfl": synchronisation.shuffle,
    "vote": synchronisation.vote,
}
# Any other opcode is arithmetic, on floats or integers as its type says.
TRANSLATORS: dict[str, Callable[[Scope, Instruction], str]] = {
    **SYNCHRONISING,
    **dict.fromkeys(control.FIXED_CODE, control.without_operands),
    "atom": memory.atomic,
    "bfe": integers.extract_bit_field,
    "bfi": integers.insert_bit_field,
    "bfind": integers.find_highest_bit,
    "bra": control.branch,
    "brx": control.indexed_branch,
    "call": control.call,
    "cvt": floats.convert,
    "cvta": memory.convert_address,
    "ld": memory.load_or_store,
    "ldu": memory.load_or_store,
    "mad24": integers.multiply_24_bits,
    "mov": memory.move,
    "mul24": integers.multiply_24_bits,
    "red": memory.atomic,
    "selp": comparison.select,
    "set": comparison.compare,
    "setp": comparison.compare,
    "shf": integers.funnel_shift,
    "shl": integers.shift,
    "shr": integers.shift,
    "st": memory.load_or_store,
    "testp": comparison.classify,
}
# These copy f64 values without using a GPU's f64 units.
DATA_MOVEMENT = ("ld", "st", "mov", "selp")


def translate_instruction(scope: Scope, instruction: Instruction) -> str:
    scope.flushes_to_zero = instruction.has("ftz")
    if translator := TRANSLATORS.get(instruction.opcode):
        code = translator(scope, instruction)
    elif is_float(instruction.type):
        code = floats.arithmetic(scope, instruction)
    else:
        code = integers.arithmetic(scope, instruction)
    is_f64 = "f64" in instruction.types and instruction.opcode not in DATA_MOVEMENT
    guard = (
        f"if ({scope.read(instruction.guard, 'pred')}) " if instruction.guard else ""
    )
    return f"COUNT({int(is_f64)}) {guard}{{ {code} }}"
