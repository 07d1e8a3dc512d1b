"""Floating-point arithmetic and conversions. Approximate instructions come out exact."""

from __future__ import annotations

import re

from .scope import Scope, c_type
from .syntax import TYPE, Instruction, UnsupportedError, is_float, is_signed, width

DIRECTED_ROUNDING = {"rz": "FE_TOWARDZERO", "rm": "FE_DOWNWARD", "rp": "FE_UPWARD"}
INTEGER_ROUNDING = {"rni": "rint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
MODIFIERS = {
    "rn",
    "approx",
    "full",
    "ftz",
    "sat",
    *DIRECTED_ROUNDING,
    *INTEGER_ROUNDING,
}
# {f} is the suffix of C's functions in single precision.
FORMULAS = {
    "add": "a + b",
    "sub": "a - b",
    "mul": "a * b",
    "div": "a / b",
    "neg": "-a",
    "rcp": "1 / a",
    "fma": "fma{f}(a, b, c)",
    "mad": "fma{f}(a, b, c)",
    "abs": "fabs{f}(a)",
    "sqrt": "sqrt{f}(a)",
    "min": "float_min(a, b)",
    "max": "-float_min(-a, -b)",
    "rsqrt": "1 / sqrt(a)",
    "ex2": "exp2(a)",
    "lg2": "log2(a)",
    "sin": "sin(a)",
    "cos": "cos(a)",
    "tanh": "tanh(a)",
    "copysign": "copysign{f}(b, a)",
}
THREE_OPERAND_FORMULAS = {
    "min": "float_min(float_min(a, b), c)",
    "max": "-float_min(float_min(-a, -b), -c)",
}


def store_rounded(scope: Scope, instruction: Instruction, value: str) -> str:
    """Evaluates a formula of a, b and c, with the rounding that the modifiers ask for."""
    (to, *sources), result_type = instruction.operands, instruction.types[0]
    unknown = [name for name in instruction.modifiers if name not in MODIFIERS]
    flushes = instruction.has("ftz")
    if not all(map(TYPE.fullmatch, unknown)) or (flushes and result_type == "f16"):
        raise UnsupportedError("modifier")
    if flushes and result_type == "f32":
        value = f"flush({value})"
    if instruction.has("sat"):
        value = f"saturate({value})"
    inputs = scope.bind(sources, instruction.type)
    mode = instruction.look_up(DIRECTED_ROUNDING)
    if not mode:
        return inputs + scope.write(to, result_type, value)
    # Volatile variables keep the C compiler from moving the arithmetic past fesetround.
    inputs = re.sub(r"(^|; )(?=\w)", r"\1volatile ", inputs)
    stored_type = "_Float16" if result_type == "f16" else result_type
    return (
        f"{inputs} fesetround({mode}); volatile {stored_type} r = {value}; "
        f"fesetround(FE_TONEAREST); {scope.write(to, result_type, 'r')}"
    )


def arithmetic(scope: Scope, instruction: Instruction) -> str:
    value = FORMULAS[instruction.opcode].format(f="f" * (instruction.type == "f32"))
    if len(instruction.operands) == 4:
        value = THREE_OPERAND_FORMULAS.get(instruction.opcode, value)
    return store_rounded(scope, instruction, value)


def saturated_integer(result_type: str, source_type: str) -> str:
    """Clamps the long double r to an integer type. What NaN gives depends on both types."""
    bits, cast = width(result_type), f"({c_type(result_type)})"
    low = -(1 << bits - 1) if is_signed(result_type) else 0
    high = low + (1 << bits) - 1
    nan = f"{cast}(1ull << {bits - 1})" if source_type == "f64" or bits == 64 else "0"
    return (
        f"{cast}(r != r ? {nan} : r < {low}.L ? {low}.L : r > {high}.L ? {high}.L : r)"
    )


def convert(scope: Scope, instruction: Instruction) -> str:
    to, *sources = instruction.operands
    if instruction.modifiers == ["rn", "f16x2", "f32"]:
        packed = "(u32)bits_f16(a) << 16 | bits_f16(b)"
        return scope.bind(sources, "f32") + scope.write(to, "b32", packed)
    if len(sources) != 1 or len(instruction.types) != 2:
        raise UnsupportedError("packed or bf16 conversion")
    result_type, source_type = instruction.types
    rounding = instruction.look_up(INTEGER_ROUNDING)
    value = f"{rounding}(a)" if rounding else "a"
    if is_float(result_type):
        return store_rounded(scope, instruction, value)
    inputs = scope.bind(sources, source_type)
    if not is_float(source_type) and not instruction.has("sat"):
        return inputs + scope.write(to, result_type, "a")
    result = scope.write(to, result_type, saturated_integer(result_type, source_type))
    return f"{inputs}long double r = {value}; {result}"
