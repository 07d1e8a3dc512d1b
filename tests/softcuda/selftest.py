#!/usr/bin/env python3
"""Tests the simulator. Run it under `run`, with NVRTC 12 on LD_LIBRARY_PATH."""

from __future__ import annotations

import ctypes
import json
import math
import os
import subprocess
import sys
import tempfile
from ctypes import byref, c_double, c_float, c_int, c_uint64, c_void_p
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
KERNELS = HERE / "selftest.cu"
# The values that selftest.cu evaluates for each item, and which of them are in f32.
OUTPUTS, F32_OUTPUTS = 35, range(8, 16)
INVALID_HANDLE, ILLEGAL_ADDRESS = 400, 700
DISABLE_TIMING = 2

cuda = ctypes.CDLL("libcuda.so.1")
nvrtc = ctypes.CDLL("libnvrtc.so.12")


class Params(ctypes.Structure):
    _fields_ = (
        ("scale", c_double),
        ("weights", c_float * 9),
        ("count", c_int),
        ("bias", ctypes.c_short),
    )


PARAMS = Params(0.0123, (c_float * 9)(*range(1, 10)), 1000, -7)


def expect(found: object, wanted: object, what: str) -> None:
    if found != wanted:
        sys.exit(f"softcuda's self-test failed: {what} gave {found}, not {wanted}")


def call(function: str, *arguments: object) -> None:
    expect(getattr(cuda, function)(*arguments), 0, function)


def use_device(device: int) -> None:
    context = c_void_p()
    call("cuInit", 0)
    call("cuDevicePrimaryCtxRetain", byref(context), device)
    call("cuCtxSetCurrent", context)


def load_ptx(ptx: bytes) -> c_void_p:
    module = c_void_p()
    call("cuModuleLoadData", byref(module), ptx)
    return module


def compile_to_ptx(*options: str) -> bytes:
    program, text = c_void_p(), ctypes.create_string_buffer(1 << 22)
    source = KERNELS.read_bytes()
    nvrtc.nvrtcCreateProgram(byref(program), source, b"selftest.cu", 0, None, None)
    flags = [option.encode() for option in ("--device-int128", *options)]
    flag_array = (ctypes.c_char_p * len(flags))(*flags)
    if nvrtc.nvrtcCompileProgram(program, len(flags), flag_array):
        nvrtc.nvrtcGetProgramLog(program, text)
        sys.exit(text.value.decode())
    nvrtc.nvrtcGetPTX(program, text)
    return text.value


def launch(
    module: c_void_p,
    name: str,
    shape: tuple[int, int],
    out: ctypes.Array[Any],
    *params: Params,
    status: int = 0,
) -> list[Any]:
    """Runs a kernel, whose last argument is a zeroed array like `out`, and returns that array."""
    function, address, size = c_void_p(), c_uint64(), c_uint64(ctypes.sizeof(out))
    call("cuModuleGetFunction", byref(function), module, name.encode())
    call("cuMemAlloc_v2", byref(address), size)
    call("cuMemsetD8_v2", address, 0, size)
    pointers = [*map(ctypes.addressof, params), ctypes.addressof(address)]
    arguments = (c_void_p * len(pointers))(*pointers)
    blocks, threads = shape
    grid, block, shared_bytes = (blocks, 1, 1), (threads, 1, 1), 4 * threads
    call("cuLaunchKernel", function, *grid, *block, shared_bytes, None, arguments, None)
    expect(cuda.cuMemcpyDtoH_v2(out, address, size), status, f"the status of {name}")
    return list(out)


def check_warnings() -> None:
    """Many functions of the API have parameters that a simulator has no use for."""
    flags = (
        "-std=gnu17 -D_GNU_SOURCE -Wall -Wextra -Wshadow -Wno-unused-parameter -Werror"
    )
    command = ["cc", *flags.split(), "-fsyntax-only", f"-I{HERE}"]
    command += [f"-include{HERE}/device/runtime.h", *map(str, HERE.glob("*/*.c"))]
    subprocess.run(command, check=True)


def has_half_precision() -> bool:
    macros = subprocess.check_output(["cc", "-dM", "-E", "-xc", os.devnull], text=True)
    return "__FLT16_MAX__" in macros


def values_on_the_host() -> list[float]:
    values = (c_double * (OUTPUTS * PARAMS.count))()
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/host.so"
        flags = ["-xc++", "-Wall", "-Werror", "-shared", "-fPIC", "-ffp-contract=off"]
        subprocess.run(["c++", *flags, str(KERNELS), "-o", library], check=True)
        ctypes.CDLL(library).expected(byref(PARAMS), values)
    return list(values)


def check_arithmetic(module: c_void_p, wanted: list[float]) -> None:
    found = launch(module, "arithmetic", (8, 128), (c_double * len(wanted))(), PARAMS)
    for i, value in enumerate(wanted):
        item, output = divmod(i, OUTPUTS)
        tolerance = 1e-6 if output in F32_OUTPUTS else 1e-14
        if not math.isclose(found[i], value, rel_tol=tolerance, abs_tol=tolerance):
            expect(found[i], value, f"output {output} of item {item}")


def check_synchronisation(module: c_void_p) -> None:
    scans = [sum(range(i % 32 + 1)) + 16 for i in range(768)]
    found = launch(module, "synchronise", (3, 256), (c_int * 770)())
    expect(found, [sum(range(768)), 256, *scans], "synchronise")


def check_edge_cases(module: c_void_p, *, with_half: bool) -> None:
    found = launch(module, "edge_cases", (1, 64), (c_int * 9)())
    expect(found, [0, 58, 0x22222222, 0, -(2**31), -(2**31), 1, 12, 2], "edge_cases")
    if with_half:
        found = launch(module, "half_precision", (1, 1), (ctypes.c_ushort * 1)())
        expect(found, [0x4080], "half_precision")


def check_streams_and_events() -> None:
    address, pinned, size = c_uint64(), ctypes.POINTER(c_int)(), c_uint64(4)
    call("cuMemAlloc_v2", byref(address), size)
    call("cuMemHostAlloc", byref(pinned), size, 0)
    pinned[0] = 1
    call("cuMemsetD8Async", address, 0, size, None)
    call("cuMemcpyDtoHAsync_v2", pinned, address, size, None)
    for device, value in [(1, 1), (0, 0)]:
        use_device(device)
        call("cuCtxSynchronize")
        expect(
            pinned[0], value, f"a copy on device 0, after a wait for device {device},"
        )

    event = c_void_p()
    call("cuEventCreate", byref(event), DISABLE_TIMING)
    call("cuEventRecord", event, None)
    status = cuda.cuEventElapsedTime(byref(c_float()), event, event)
    expect(status, INVALID_HANDLE, "the time of an event without timing")


def print_last_thread() -> None:
    use_device(0)
    module = load_ptx(sys.stdin.buffer.read())
    print(*launch(module, "race", (2, 64), (c_int * 1)()))


def check_thread_order_and_report(ptx: bytes) -> None:
    """The driver reads its settings once, so each order needs a process of its own."""
    for forward, last_thread in [("0", 0), ("1", 127)]:
        with tempfile.TemporaryDirectory() as folder:
            settings = {"SOFTCUDA_FORWARD": forward, "SOFTCUDA_REPORT": folder}
            command = [sys.executable, __file__, "--last-thread"]
            printed = subprocess.check_output(
                command, input=ptx, env=os.environ | settings
            )
            report = json.loads(next(Path(folder).iterdir()).read_text())
        expect(int(printed), last_thread, "the thread that runs last")
        (kernel,) = report["kernels"]
        counts = [kernel[key] for key in ("threads", "bytes_stored", "sector_bytes")]
        expect([*counts, report["bytes_to_host"]], [128, 512, 4 * 32, 4], "the report")


def check_overrun(module: c_void_p) -> None:
    """This comes last, as every call fails after a fault."""
    launch(module, "store_vectors", (1, 4), (c_float * 16)())
    print("The fault that follows is expected.", flush=True)
    launch(module, "store_vectors", (1, 5), (c_float * 16)(), status=ILLEGAL_ADDRESS)


def main() -> None:
    check_warnings()
    use_device(0)
    wanted, with_half = values_on_the_host(), has_half_precision()
    if not with_half:
        print("skipped: half precision, for which cc must be GCC 12 or later")
    for options in (
        "-arch=compute_70",
        "-arch=compute_90 -lineinfo",
        "-arch=compute_120",
    ):
        print(f"Checking the PTX of NVRTC {options}", flush=True)
        ptx = compile_to_ptx(f"-DHAS_HALF={int(with_half)}", *options.split())
        module = load_ptx(ptx)
        check_arithmetic(module, wanted)
        check_synchronisation(module)
        check_edge_cases(module, with_half=with_half)
    check_streams_and_events()
    check_thread_order_and_report(ptx)
    check_overrun(module)
    print("softcuda passed its self-test")


if __name__ == "__main__":
    if sys.argv[1:] == ["--last-thread"]:
        print_last_thread()
    else:
        main()
