"""Translates the variables that a module declares outside its functions."""

from __future__ import annotations

import re

from .body import aligned
from .scope import c_name, static_address
from .syntax import UnsupportedError, Variable, width

MAX_CONSTANT_BYTES = 65536
# An initial value such as `generic(name)+8`, or one byte of that under a mask: `0xFF00(name)`.
ADDRESS = re.compile(
    r"\s*(?:(?P<mask>0[xX]\w+)\()?(?:generic\()?(?P<name>[A-Za-z_$][\w$]*)\)?(?P<offset>\+-?\d+)?\)?"
)


class ModuleVariables:
    def __init__(self, declarations: str, addresses: dict[str, str]) -> None:
        """Adds the address of each variable to `addresses`."""
        self.addresses = addresses
        self.shared: list[Variable] = []
        self.in_memory: list[Variable] = []
        constant_bytes = 0
        for text in map(str.strip, declarations.split(";")):
            if not text or text.startswith(".pragma"):
                continue
            variable = Variable.parse(text)
            if ".shared" in text:
                self.shared.append(variable)
                addresses[variable.name] = c_name(variable.name)
            else:
                self.in_memory.append(variable)
                addresses[variable.name] = static_address(variable.name)
                constant_bytes += variable.size if ".const" in text else 0
        if constant_bytes > MAX_CONSTANT_BYTES:
            raise UnsupportedError(
                f"{constant_bytes} bytes of constant memory, over the limit of {MAX_CONSTANT_BYTES}"
            )

    def definitions(self) -> list[str]:
        """C arrays for the variables, the table `sc_variables`, and the relocation of addresses."""
        arrays, rows, relocations = [], [], []
        for variable in self.in_memory:
            name, bits = c_name(variable.name), width(variable.type)
            text = variable.initialiser.strip(" {}\n") or "0"
            # Floating-point values are given by their bits.
            values = re.sub(r"\b0[fFdD](?=[0-9a-fA-F]{8})", "0x", text).split(",")
            for i, value in enumerate(values):
                if address := ADDRESS.fullmatch(value):
                    relocations.append(f"{name}[{i}] = {self.relocated(address)};")
                    values[i] = "0"
            array = f"static u{bits} {name}[{variable.size * 8 // bits}]"
            arrays.append(f"{array} {aligned(variable)} = {{{','.join(values)}}};")
            rows.append(f'{{"{variable.name}", {name}, {variable.size}}},')
        return [
            *arrays,
            f"const Variable sc_variables[] = {{ {' '.join(rows)} {{0}} }};",
            "__attribute__((constructor)) static void relocate(void) {",
            *relocations,
            "}",
        ]

    def relocated(self, address: re.Match[str]) -> str:
        target = self.addresses[address["name"]] + (address["offset"] or "")
        return f"({target}) >> __builtin_ctzll({address['mask'] or 1})"
