"""The names that a function can see, and the C that reads and writes them as operands."""

from __future__ import annotations

import re

from .syntax import UnsupportedError, is_float

LANE = "(sc_thread->linear & 31)"
SPECIAL_REGISTERS = {
    **{f"%tid.{axis}": f"sc_thread->tid[{i}]" for i, axis in enumerate("xyz")},
    **{
        f"%{register}.{axis}": f"sc_{register}[{i}]"
        for register in ("ntid", "ctaid", "nctaid")
        for i, axis in enumerate("xyz")
    },
    "%laneid": LANE,
    "%warpid": "(sc_thread->linear >> 5)",
    "%lanemask_eq": f"(1u << {LANE})",
    "%lanemask_lt": f"((1u << {LANE}) - 1)",
    "%lanemask_le": f"((2u << {LANE}) - 1)",
    "%lanemask_ge": f"(~0u << {LANE})",
    "%lanemask_gt": f"(~1u << {LANE})",
    "%clock": "__builtin_ia32_rdtsc()",
    "%clock64": "__builtin_ia32_rdtsc()",
    "%dynamic_smem_size": "(sc_shared_size - sc_static_shared)",
    "WARP_SZ": "32",
}
HEX_FLOAT = re.compile(r"0[fF][0-9a-fA-F]{8}|0[dD][0-9a-fA-F]{16}")
INTEGER = re.compile(r"-?(0[xX][0-9a-fA-F]+|\d+)U?")
DECIMAL_FLOAT = re.compile(r"-?\d+(\.\d*|(\.\d*)?[eE][-+]?\d+)")


def c_type(ptx_type: str) -> str:
    """The C type in which values of a PTX type are computed."""
    return {"pred": "u8", "f16": "f32"}.get(ptx_type, ptx_type.replace("b", "u"))


def c_name(name: str) -> str:
    return "v_" + name.replace("%", "R_").replace("$", "_S_")


def static_address(name: str) -> str:
    """The device address of a C variable or function."""
    return f"(TAG_STATIC | (u64){c_name(name)})"


class Scope:
    def __init__(self, addresses: dict[str, str]) -> None:
        # The type of each register, for each open block.
        self.registers: list[dict[str, str]] = [{}]
        # The C expression for the address of each variable and function.
        self.addresses = dict(addresses)
        self.params: set[str] = set()
        self.jump_tables: dict[str, list[str]] = {}
        # Whether the current instruction reads subnormal numbers as zero.
        self.flushes_to_zero = False

    def add_buffer(self, name: str, *, is_param: bool) -> None:
        self.addresses[name] = static_address(name)
        if is_param:
            self.params.add(name)

    def register_type(self, name: str) -> str | None:
        blocks = reversed(self.registers)
        return next((block[name] for block in blocks if name in block), None)

    def read(self, operand: str, ptx_type: str) -> str:
        """A C expression for the value of an operand, taken as a given type."""
        if operand.startswith("!"):
            return f"(!{self.read(operand[1:], ptx_type)})"
        if declared := self.register_type(operand):
            return self.read_register(c_name(operand), declared, ptx_type)
        base, _, offset = operand.partition("+")
        if HEX_FLOAT.fullmatch(operand):
            digits = operand[2:]
            if not is_float(ptx_type):
                return f"0x{digits}ull"
            value = f"as_f{4 * len(digits)}(0x{digits}ull)"
        elif INTEGER.fullmatch(operand):
            if ptx_type == "pred":
                return f"({operand} != 0)"
            value = f"{operand.rstrip('U')}ull"
        elif is_float(ptx_type) and DECIMAL_FLOAT.fullmatch(operand):
            value = operand
        elif operand in SPECIAL_REGISTERS:
            value = SPECIAL_REGISTERS[operand]
        elif base in self.addresses:
            value = f"({self.addresses[base]} + {offset or 0})"
        else:
            raise UnsupportedError(f"operand {operand}")
        return f"(({c_type(ptx_type)}){value})"

    def read_register(self, name: str, declared: str, ptx_type: str) -> str:
        """PTX reinterprets the bits of a register that was declared with another type."""
        bits = f"bits_{declared}({name})" if declared in ("f32", "f64") else name
        if not is_float(ptx_type):
            return f"(({c_type(ptx_type)}){bits})"
        value = name if declared == ptx_type != "f16" else f"as_{ptx_type}({bits})"
        flushes = self.flushes_to_zero and ptx_type == "f32"
        return f"flush({value})" if flushes else value

    def write(self, operand: str, ptx_type: str, value: str) -> str:
        """A C statement that stores a value of a given type in a register."""
        if operand == "_":
            return ""
        declared = self.register_type(operand)
        if not declared:
            raise UnsupportedError(f"destination {operand}")
        if declared == ptx_type != "f16":
            return f"{c_name(operand)} = {value};"
        if is_float(ptx_type):
            bits = f"bits_{ptx_type}({value})"
        else:
            bits = f"({c_type(ptx_type)})({value})"
        stored = f"as_{declared}({bits})" if declared in ("f32", "f64") else bits
        return f"{c_name(operand)} = {stored};"

    def bind(self, operands: list[str], ptx_type: str) -> str:
        """C declarations that give the operands the names a, b, c and d."""
        return "".join(
            f"{c_type(ptx_type)} {name} = {self.read(operand, ptx_type)}; "
            for name, operand in zip("abcd", operands)
        )
