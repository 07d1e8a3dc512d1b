"""Translates a whole module, and lays out the parameters and shared memory of its kernels."""

from __future__ import annotations

import re

from .body import Body
from .scope import c_name, static_address
from .syntax import (
    NAME,
    Function,
    UnsupportedError,
    Variable,
    split_list,
    split_module,
    strip_metadata,
)
from .variables import ModuleVariables

MAX_PARAM_BYTES = 4096
MAX_STATIC_SHARED_BYTES = 49152


def round_up(offset: int, alignment: int) -> int:
    return offset + -offset % alignment


def param_offsets(kernel: Function) -> list[tuple[Variable, int]]:
    offsets, end = [], 0
    for param in kernel.params:
        end = round_up(end, param.alignment)
        offsets.append((param, end))
        end += param.size
    if end > MAX_PARAM_BYTES:
        raise UnsupportedError(
            f"{kernel.name}: {end} bytes of parameters, over the portable limit of {MAX_PARAM_BYTES}"
        )
    return offsets


def shared_offsets(kernel: Function, variables: list[Variable]) -> tuple[str, int]:
    """Returns C that sets each shared variable's offset, and the bytes that they all take."""
    distinct = {variable.name: variable for variable in variables}.values()
    code, end = "", 0
    # Dynamic arrays have no size, and come last.
    for variable in sorted(distinct, key=lambda v: (not v.size, -v.alignment)):
        end = round_up(end, max(variable.alignment, 1 if variable.size else 16))
        code += f"{c_name(variable.name)} = {end}; "
        end += variable.size
    if end > MAX_STATIC_SHARED_BYTES:
        raise UnsupportedError(
            f"{kernel.name}: {end} bytes of static shared memory, "
            f"over the limit of {MAX_STATIC_SHARED_BYTES}"
        )
    return code, end


def max_threads(kernel: Function) -> str:
    bounds = re.search(r"\.(?:maxntid|reqntid)\s+([\d, ]+)", kernel.header)
    return " * ".join(split_list(bounds[1])) if bounds else "1024"


def definition(function: Function, body: Body) -> list[str]:
    name = c_name(function.name)
    if function.is_kernel:
        signature, prologue = "u8 *params", f"place_{name}(); "
        for param, offset in param_offsets(function):
            prologue += f"u8 *{c_name(param.name)} = params + {offset}; "
    else:
        pointers = [f"u8 *{c_name(param.name)}" for param in function.params]
        signature, prologue = ", ".join(pointers) or "void", ""
    # The inner braces keep the registers out of the labels' scope, where GCC would take
    # quadratic time over them.
    opening = f"static void {name}({signature}) {{ u8 carry = 0; {prologue}{{"
    return [opening, *body.lines, "}}"]


class Module:
    def __init__(self, ptx: str) -> None:
        self.functions, declarations = split_module(ptx)
        addresses = {f.name: static_address(f.name) for f in self.functions}
        self.variables = ModuleVariables(declarations, addresses)
        self.bodies = {f.name: Body(f, addresses) for f in self.functions}
        self.device_functions = {f.name for f in self.functions if not f.is_kernel}
        # The functions whose addresses are taken, and which an indirect call may therefore reach.
        moved = re.findall(rf"\bmov\.\w+\s+{NAME},\s*({NAME})", ptx)
        self.indirect_callees = self.device_functions & {
            *re.findall(NAME, declarations),
            *moved,
        }

    def reachable_from(self, kernel: Function) -> list[Body]:
        names = [kernel.name]
        for name in names:
            used = self.bodies[name].names
            callees = self.device_functions & used
            if "callprototype" in used:
                callees |= self.indirect_callees
            names.extend(sorted(callees - set(names)))
        return [self.bodies[name] for name in names]

    def shared_variables(self, body: Body) -> list[Variable]:
        return [v for v in self.variables.shared if v.name in body.names] + body.shared

    def kernel_entry(self, kernel: Function) -> tuple[str, str]:
        """Returns the function that places a kernel's shared variables, and its row in the table."""
        name, bodies = c_name(kernel.name), self.reachable_from(kernel)
        # A kernel's shared memory holds only the variables that it can reach.
        shared = [v for body in bodies for v in self.shared_variables(body)]
        placement, shared_bytes = shared_offsets(kernel, shared)
        synchronises = any(body.synchronises for body in bodies)
        params = param_offsets(kernel)
        layout = "".join(f"{offset}, {param.size}, " for param, offset in params)
        row = (
            f'{{"{kernel.name}", {name}, {int(synchronises)}, {shared_bytes}, '
            f"{max_threads(kernel)}, {len(params)}, (const int[]){{{layout}0}}}},"
        )
        return f"static void place_{name}(void) {{ {placement}}}", row

    def c_lines(self) -> list[str]:
        kernels = [self.kernel_entry(f) for f in self.functions if f.is_kernel]
        lines = ['#include "runtime.h"']
        lines += [f"static void {c_name(f.name)}();" for f in self.functions]
        lines += self.variables.definitions()
        for body in self.bodies.values():
            lines += [
                f"static u32 {c_name(v.name)};" for v in self.shared_variables(body)
            ]
        lines += [placement for placement, _ in kernels]
        for function in self.functions:
            lines += definition(function, self.bodies[function.name])
        rows = [row for _, row in kernels]
        return [*lines, "const Kernel sc_kernels[] = {", *rows, "{0} };"]


def translate_module(ptx: str) -> str:
    return "\n".join(Module(strip_metadata(ptx)).c_lines()) + "\n"
