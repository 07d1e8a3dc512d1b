"""Integer arithmetic, logic and bit fields."""

from __future__ import annotations

from .scope import Scope
from .syntax import Instruction, UnsupportedError, is_signed, width

FORMULAS = {
    "add": "(u64)a + b",
    "sub": "(u64)a - b",
    "neg": "-(u64)a",
    "abs": "a < 0 ? -(u64)a : a",
    "div": "b ? (__int128)a / b : -1",
    "rem": "b ? (__int128)a % b : -1",
    "not": "~a",
    "cnot": "!a",
    "min": "a < b ? a : b",
    "max": "a > b ? a : b",
    "and": "a & b",
    "or": "a | b",
    "xor": "a ^ b",
    "prmt": "permute(a, b, c)",
    "lop3": "lookup3(a, b, c, d)",
    "brev": "reverse_bits(a, {bits})",
    "sad": "(u64)c + (a < b ? (u64)b - a : (u64)a - b)",
    "fns": "nth_set_bit(a, b, c)",
    "popc": "__builtin_popcountll(a)",
    "clz": "a ? __builtin_clzll(a) - (64 - {bits}) : {bits}",
}


def arithmetic(scope: Scope, instruction: Instruction) -> str:
    opcode, ptx_type = instruction.opcode, instruction.type
    to, *sources = instruction.operands
    if opcode in ("mul", "mad", "madc", "addc", "subc") or instruction.has("cc"):
        return wide_arithmetic(scope, instruction)
    if opcode == "not" and ptx_type == "pred":
        return scope.write(to, "pred", f"!{scope.read(sources[0], 'pred')}")
    if instruction.modifiers != [ptx_type]:
        raise UnsupportedError("modifier")
    result_type = "u32" if opcode in ("popc", "clz") else ptx_type
    value = FORMULAS[opcode].format(bits=width(ptx_type))
    return scope.bind(sources, ptx_type) + scope.write(to, result_type, value)


def wide_arithmetic(scope: Scope, instruction: Instruction) -> str:
    """Computes in 128 bits, for products and for sums with a carry."""
    opcode, ptx_type, bits = (
        instruction.opcode,
        instruction.type,
        width(instruction.type),
    )
    to, *sources = instruction.operands
    if instruction.has("sat"):
        raise UnsupportedError("modifier")
    result_type = f"{ptx_type[0]}{2 * bits}" if instruction.has("wide") else ptx_type
    widen = f"(unsigned __int128)(u{width(result_type)})"
    carry = "carry" if opcode.endswith("c") else "0"
    if opcode.startswith("add"):
        value = f"{widen}a + {widen}b + {carry}"
    elif opcode.startswith("sub"):
        # The flag is the adder's carry, not a borrow. NVIDIA's 128-bit division relies on that.
        value = f"{widen}a + {widen}~b + {'carry' if opcode == 'subc' else 1}"
    else:
        product = f"({'' if is_signed(ptx_type) else 'unsigned '}__int128)a * b"
        if instruction.has("hi"):
            product += f" >> {bits}"
        value = f"{widen}({product}) + {carry}"
        if sources[2:]:
            value += f" + {widen}{scope.read(sources[2], result_type)}"
    code = f"{scope.bind(sources[:2], ptx_type)}unsigned __int128 r = {value}; "
    code += scope.write(to, result_type, "r")
    return code + (f" carry = r >> {bits} & 1;" if instruction.has("cc") else "")


def multiply_24_bits(scope: Scope, instruction: Instruction) -> str:
    (to, *sources), ptx_type = instruction.operands, instruction.type
    if instruction.has("sat"):
        raise UnsupportedError("modifier")
    a, b, *addend = (scope.read(source, ptx_type) for source in sources)
    field = f"0, 24, 32, {int(is_signed(ptx_type))}"
    product = f"field_extract({a}, {field}) * field_extract({b}, {field})"
    shift = 16 if instruction.has("hi") else 0
    value = f"({product} >> {shift}) + {addend[0] if addend else 0}"
    return scope.write(to, ptx_type, value)


def shift(scope: Scope, instruction: Instruction) -> str:
    """Unlike C, PTX defines a shift by the whole width or more."""
    (to, source, count), ptx_type = instruction.operands, instruction.type
    is_left = instruction.opcode == "shl"
    overflow = "-(a < 0)" if is_signed(ptx_type) and not is_left else "0"
    value = f"n >= {width(ptx_type)} ? {overflow} : {'(u64)a << n' if is_left else 'a >> n'}"
    inputs = f"{scope.bind([source], ptx_type)}u32 n = {scope.read(count, 'u32')}; "
    return inputs + scope.write(to, ptx_type, value)


def funnel_shift(scope: Scope, instruction: Instruction) -> str:
    (to, *sources), ptx_type = instruction.operands, instruction.type
    count = "(c > 32 ? 32 : c)" if instruction.has("clamp") else "(c & 31)"
    shifted = f"<< {count} >> 32" if instruction.has("l") else f">> {count}"
    value = f"((u64)b << 32 | a) {shifted}"
    return scope.bind(sources, ptx_type) + scope.write(to, ptx_type, value)


def extract_bit_field(scope: Scope, instruction: Instruction) -> str:
    (to, source, start, length), ptx_type = instruction.operands, instruction.type
    field = f"{scope.read(start, 'u32')}, {scope.read(length, 'u32')}"
    kind = f"{width(ptx_type)}, {int(is_signed(ptx_type))}"
    value = f"field_extract({scope.read(source, ptx_type)}, {field}, {kind})"
    return scope.write(to, ptx_type, value)


def insert_bit_field(scope: Scope, instruction: Instruction) -> str:
    (to, *sources, start, length), ptx_type = instruction.operands, instruction.type
    field = f"{scope.read(start, 'u32')}, {scope.read(length, 'u32')}"
    value = f"field_insert(a, b, {field})"
    return scope.bind(sources, ptx_type) + scope.write(to, ptx_type, value)


def find_highest_bit(scope: Scope, instruction: Instruction) -> str:
    (to, source), ptx_type = instruction.operands, instruction.type
    position = "63 - __builtin_clzll(v)"
    if instruction.has("shiftamt"):
        position = f"{width(ptx_type) - 1} - ({position})"
    inputs = scope.bind([source], ptx_type) + "u64 v = a < 0 ? ~a : a; "
    return inputs + scope.write(to, "u32", f"v ? {position} : -1")
