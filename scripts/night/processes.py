"""Each step starts processes of its own, so that a crash stops no other."""

from __future__ import annotations

import os
import signal
from contextlib import suppress
from subprocess import DEVNULL, PIPE, CompletedProcess, Popen, TimeoutExpired


class StepError(Exception):
    """A step could not be run to its end, so its status is "broken"."""


def run_process(
    command: list[str], hours: float, **variables: str
) -> CompletedProcess[str]:
    try:
        process = Popen(
            command,
            stdin=DEVNULL,
            stdout=PIPE,
            stderr=PIPE,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, **variables},
            start_new_session=True,
        )
    except OSError as error:
        raise StepError(f"cannot start {command[0]}: {error}") from error
    with process:
        try:
            output, errors = process.communicate(timeout=3600 * hours)
        except TimeoutExpired as error:
            raise StepError(f"it was stopped after {hours:g} hours") from error
        finally:
            # The whole process group is killed, or its children would slow the later steps.
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    return CompletedProcess(command, process.returncode, output, errors)


def exit_error(done: CompletedProcess[str]) -> StepError:
    return StepError(f"status {done.returncode}: {done.stderr[-2000:].strip()}")
