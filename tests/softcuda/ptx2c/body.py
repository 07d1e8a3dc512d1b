"""Translates the body of a function: its blocks, labels, declarations and instructions."""

from __future__ import annotations

import re

from .instructions import SYNCHRONISING, translate_instruction
from .scope import Scope, c_name, c_type
from .syntax import (
    NAME,
    Function,
    Instruction,
    UnsupportedError,
    Variable,
    parsed,
    split_list,
)

TOKEN = re.compile(
    rf"""\s*(?:
        (?P<brace>[{{}}])
      | (?P<label>{NAME})\s*:(?!:)\s*(?:\.(?:branchtargets|callprototype)(?P<targets>[^;]*);)?
      | (?P<statement>[^;]*);
    )""",
    re.VERBOSE,
)


def aligned(variable: Variable) -> str:
    return f"__attribute__((aligned({max(variable.alignment, 16)})))"


class Body:
    def __init__(self, function: Function, addresses: dict[str, str]) -> None:
        self.lines: list[str] = []
        self.shared: list[Variable] = []
        self.synchronises = False
        # Every name in the text, which includes the functions and variables that it uses.
        self.names = set(re.findall(NAME, function.body))
        self.scope = Scope(addresses)
        # The line of the opening brace of each open block.
        self.open_blocks: list[int] = []

        for param in function.params:
            self.scope.add_buffer(param.name, is_param=True)
        for token in TOKEN.finditer(function.body):
            if token["brace"]:
                self.add_brace(token["brace"])
            elif token["targets"]:
                self.scope.jump_tables[token["label"]] = split_list(token["targets"])
            elif token["label"]:
                self.add_label(c_name(token["label"]))
            elif token["statement"].startswith("."):
                self.add_declaration(token["statement"])
            elif token["statement"].strip():
                self.add_instruction(" ".join(token["statement"].split()))

    def add_brace(self, brace: str) -> None:
        if brace == "{":
            self.scope.registers.append({})
            self.open_blocks.append(len(self.lines))
        else:
            self.scope.registers.pop()
            self.open_blocks.pop()
        self.lines.append(brace)

    def add_label(self, label: str) -> None:
        """A PTX label is local to its block, which takes GNU C's `__label__`."""
        if self.open_blocks:
            self.lines[self.open_blocks[-1]] += f" __label__ {label};"
        self.lines.append(f"{label}:;")

    def add_registers(self, text: str) -> None:
        declaration = re.match(r"\.reg\s*\.(\w+)\s+(.*)", text, re.DOTALL)
        ptx_type, items = parsed(declaration, text).groups()
        storage = "u16" if ptx_type == "f16" else c_type(ptx_type)
        for item in split_list(items):
            # %r<3> declares %r0, %r1 and %r2.
            series = re.fullmatch(rf"({NAME})<(\d+)>", item)
            names = (
                [f"{series[1]}{i}" for i in range(int(series[2]))] if series else [item]
            )
            self.scope.registers[-1].update(dict.fromkeys(names, ptx_type))
            self.lines.append(f"{storage} {', '.join(map(c_name, names))};")

    def add_declaration(self, text: str) -> None:
        if text.startswith(".reg"):
            self.add_registers(text)
        elif text.startswith(".shared"):
            variable = Variable.parse(text)
            self.shared.append(variable)
            self.scope.addresses[variable.name] = c_name(variable.name)
        elif text.startswith((".local", ".param")):
            variable = Variable.parse(text)
            name = c_name(variable.name)
            self.lines.append(f"u8 {name}[{variable.size}] {aligned(variable)};")
            self.scope.add_buffer(variable.name, is_param=text.startswith(".param"))
        elif not text.startswith(".pragma"):
            raise UnsupportedError(text)

    def add_instruction(self, text: str) -> None:
        instruction = Instruction.parse(text)
        self.synchronises |= instruction.opcode in SYNCHRONISING
        try:
            self.lines.append(translate_instruction(self.scope, instruction))
        except (UnsupportedError, LookupError, ValueError, StopIteration) as error:
            # An unknown opcode or form fails a lookup in a table, or the unpacking of its operands.
            raise UnsupportedError(f"`{text}` ({error!r})") from None
