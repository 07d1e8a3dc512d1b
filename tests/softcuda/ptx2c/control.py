"""Branches, calls and the other instructions that compute no value."""

from __future__ import annotations

from .scope import Scope, c_name
from .syntax import Instruction, split_list

# device/runtime.h defines these.
SYSTEM_CALLS = ("vprintf", "__assertfail")
# Only one thread runs at a time, so fences and hints need no code.
FIXED_CODE = {
    "ret": "return;",
    "exit": "return;",
    "trap": 'sc_fault(CUDA_ERROR_LAUNCH_FAILED, "trap", 0);',
    **dict.fromkeys(("membar", "fence", "prefetch", "nanosleep"), ""),
}


def without_operands(_: Scope, instruction: Instruction) -> str:
    return FIXED_CODE[instruction.opcode]


def branch(_: Scope, instruction: Instruction) -> str:
    return f"goto {c_name(instruction.operands[0])};"


def indexed_branch(scope: Scope, instruction: Instruction) -> str:
    index, table = instruction.operands
    labels = enumerate(scope.jump_tables[table])
    cases = "".join(f"case {i}: goto {c_name(label)};" for i, label in labels)
    return f"switch ({scope.read(index, 'u32')}) {{ {cases} }}"


def call(scope: Scope, instruction: Instruction) -> str:
    """The return value and each argument are passed as pointers to their buffers."""
    lists = [operand for operand in instruction.operands if operand.startswith("(")]
    callee = next(operand for operand in instruction.operands if operand not in lists)
    if callee in SYSTEM_CALLS or callee in scope.addresses:
        function = c_name(callee)
    else:
        function = f"((void (*)())sc_address({scope.read(callee, 'u64')}, 1, 0))"
    buffers = [c_name(name) for names in lists for name in split_list(names[1:-1])]
    return f"{function}({', '.join(buffers)});"
