"""Barriers and warp operations, at which a thread waits for others."""

from __future__ import annotations

from .memory import REDUCTIONS
from .scope import Scope, c_type
from .syntax import Instruction, UnsupportedError

BARRIER_REDUCTIONS = {"popc": "hits", "and": "hits == n", "or": "hits > 0"}
VOTES = {
    "ballot": "lanes_equal_to(1, {flag}, {mask})",
    "any": "!!lanes_equal_to(1, {flag}, {mask})",
    "all": "!lanes_equal_to(0, {flag}, {mask})",
    "uni": "!lanes_equal_to(!{flag}, {flag}, {mask})",
}


def member_mask(scope: Scope, instruction: Instruction) -> str:
    """The lanes that take part in a warp operation, which its last operand names."""
    return scope.read(instruction.operands[-1], "u32")


def write_pair(scope: Scope, operand: str, value: str, flag: str) -> str:
    """Writes to a destination `d|p`, whose predicate p is optional."""
    to, _, predicate = operand.partition("|")
    return scope.write(to, "b32", value) + scope.write(predicate or "_", "pred", flag)


def active_mask(scope: Scope, instruction: Instruction) -> str:
    return scope.write(
        instruction.operands[0], instruction.type, "sc_converge(__LINE__)"
    )


def barrier(scope: Scope, instruction: Instruction) -> str:
    if instruction.has("warp"):
        return f"u64 all[32]; sc_exchange({member_mask(scope, instruction)}, 0, all);"
    reduction = instruction.look_up(BARRIER_REDUCTIONS)
    if len(instruction.operands) != (3 if reduction else 1):
        raise UnsupportedError("partial barrier")
    if not reduction:
        return "u32 n; sc_barrier(0, &n);"
    to, _, flag = instruction.operands
    code = f"u32 n, hits = sc_barrier({scope.read(flag, 'pred')}, &n); "
    return code + scope.write(to, instruction.type, reduction)


def shuffle(scope: Scope, instruction: Instruction) -> str:
    to, *sources = instruction.operands
    mode, mask = instruction.modifiers[1], member_mask(scope, instruction)
    code = f"u8 ok; u32 r = shuffle(SHFL_{mode}, a, b, c, {mask}, &ok); "
    return scope.bind(sources[:3], "u32") + code + write_pair(scope, to, "r", "ok")


def vote(scope: Scope, instruction: Instruction) -> str:
    to, flag, _ = instruction.operands
    value = VOTES[instruction.modifiers[1]].format(
        flag=scope.read(flag, "pred"), mask=member_mask(scope, instruction)
    )
    return scope.write(to, instruction.type, value)


def match(scope: Scope, instruction: Instruction) -> str:
    to, source, _ = instruction.operands
    code, mask = scope.bind([source], instruction.type), member_mask(scope, instruction)
    if instruction.has("any"):
        return code + scope.write(to, "b32", f"lanes_equal_to(a, a, {mask})")
    code += f"u32 m = {mask}, r = lanes_equal_to(a, a, m); "
    code += "r *= r == lanes_equal_to(0, 0, m); "
    return code + write_pair(scope, to, "r", "!!r")


def reduce_over_warp(scope: Scope, instruction: Instruction) -> str:
    (to, source, _), ptx_type = instruction.operands, instruction.type
    if ptx_type == "f32":
        raise UnsupportedError("floating-point reduction")
    mask, value = member_mask(scope, instruction), scope.read(source, ptx_type)
    next_value = "all[__builtin_ctz(lanes)]"
    update = REDUCTIONS[instruction.modifiers[1]]
    return (
        f"u64 all[32]; u32 lanes = sc_exchange({mask}, {value}, all); "
        f"{c_type(ptx_type)} old = {next_value}; while ((lanes &= lanes - 1)) "
        f"{{ {c_type(ptx_type)} a = {next_value}; old = {update}; }} "
        + scope.write(to, ptx_type, "old")
    )
