"""Parses PTX: its types, variables, instructions and functions."""

from __future__ import annotations

import re
from dataclasses import dataclass

NAME = r"[\w$%]+"
TYPE = re.compile(r"pred|[busf](8|16|32|64)")


class UnsupportedError(Exception):
    """PTX that the translator does not know."""


def parsed(match: re.Match[str] | None, text: str) -> re.Match[str]:
    """Returns a match, or refuses the text that did not match."""
    if not match:
        raise UnsupportedError(text.strip())
    return match


def width(ptx_type: str) -> int:
    """The size of a type in bits."""
    return 8 if ptx_type == "pred" else int(ptx_type[1:])


def is_float(ptx_type: str) -> bool:
    return ptx_type[0] == "f"


def is_signed(ptx_type: str) -> bool:
    return ptx_type[0] == "s"


def split_list(text: str) -> list[str]:
    """Splits at the commas outside braces and parentheses."""
    items = re.findall(r"(?:\{[^}]*\}|\([^)]*\)|[^,{(])+", text)
    return [item.strip() for item in items if item.strip()]


@dataclass
class Variable:
    """A parameter, or a variable in local, shared, constant or global memory."""

    name: str
    size: int
    alignment: int
    type: str
    initialiser: str

    @staticmethod
    def parse(declaration: str) -> Variable:
        text, _, initialiser = declaration.partition("=")
        ptx_type = parsed(re.search(r"\.([busf]\d+)\b", text), text)[1]
        declarator = re.search(rf"({NAME})\s*(?:\[(\d*)\])?\s*$", text)
        name, count = parsed(declarator, text).groups()
        element = width(ptx_type) // 8
        size = element * (1 if count is None else int(count or 0))
        # After .ptr, the alignment is that of the memory pointed to.
        stated = None if ".ptr" in text else re.search(r"\.align\s+(\d+)", text)
        alignment = int(stated[1]) if stated else element
        return Variable(name, size, alignment, ptx_type, initialiser)


@dataclass
class Instruction:
    """A statement of the form `@guard opcode.modifiers operands`."""

    guard: str | None
    opcode: str
    modifiers: list[str]
    operands: list[str]
    types: list[str]

    @staticmethod
    def parse(text: str) -> Instruction:
        parts = re.fullmatch(rf"(?:@(!?{NAME}) )?([\w.:]+) ?(.*)", text)
        guard, mnemonic, operands = parsed(parts, text).groups()
        opcode, *modifiers = re.sub(r"::(cta|entry|func)\b", "", mnemonic).split(".")
        types = [modifier for modifier in modifiers if TYPE.fullmatch(modifier)]
        return Instruction(guard, opcode, modifiers, split_list(operands), types)

    @property
    def type(self) -> str:
        """The type of the source operands."""
        return self.types[-1]

    def has(self, modifier: str) -> bool:
        return modifier in self.modifiers

    def look_up(self, table: dict[str, str]) -> str | None:
        """The entry of the first modifier that is in the table."""
        return next((table[key] for key in self.modifiers if key in table), None)


@dataclass
class Function:
    """The definition of a kernel or of a device function."""

    header: str
    body: str

    @property
    def name(self) -> str:
        pattern = rf"\.(?:entry|func)\s*(?:\([^)]*\))?\s*({NAME})"
        return parsed(re.search(pattern, self.header), self.header)[1]

    @property
    def is_kernel(self) -> bool:
        return ".entry" in self.header

    @property
    def params(self) -> list[Variable]:
        """The parameters, after the return value if there is one."""
        groups = re.findall(r"\(([^)]*)\)", self.header)
        return [Variable.parse(item) for group in groups for item in split_list(group)]


def strip_metadata(ptx: str) -> str:
    """Removes comments, debugging information and the module's directives."""
    ptx = re.sub(r"//[^\n]*|/\*.*?\*/", "", ptx, flags=re.DOTALL)
    ptx = re.sub(r"\.section\s+\.debug\w+\s*\{[^}]*\}", "", ptx)
    directive = r"^\s*\.(version|target|address_size|file|loc)\b.*$"
    return re.sub(directive, "", ptx, flags=re.MULTILINE)


def closing_brace(text: str, start: int) -> int:
    """The position of the brace that closes the block which is open at `start`."""
    depth = 1
    for brace in re.compile(r"[{}]").finditer(text, start):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return brace.start()
    raise UnsupportedError("a function without its closing brace")


def split_module(ptx: str) -> tuple[list[Function], str]:
    """Returns the functions that a module defines, and the declarations of its variables."""
    header = re.compile(r"((?:\.\w+\s+)*\.(?:entry|func)\b[^;{]*)([;{])")
    functions, variables, position = [], "", 0
    while match := header.search(ptx, position):
        variables += ptx[position : match.start()]
        position = match.end()
        if match[2] == "{":
            end = closing_brace(ptx, position)
            functions.append(Function(match[1], ptx[position:end]))
            position = end + 1
    return functions, variables + ptx[position:]
