"""Runs the benchmarks, the validation and the tests, and keeps a history of them by commit."""

from __future__ import annotations

import argparse
import fcntl
import signal
import sys
import time
from fnmatch import fnmatchcase
from pathlib import Path

from . import pages
from .processes import StepError
from .records import BROKEN, FAILED, Night, Step, write_atomically
from .steps import PARTS, Runner


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/nightly", description=__doc__)
    add = parser.add_argument
    add(
        "names",
        nargs="*",
        help="steps, such as 'colour-*' (default: all)",
    )
    add("--part", action="append", choices=PARTS, help="run only this (repeatable)")
    add("--backend", choices=["cuda", "cpu"], default="cuda")
    tiers = parser.add_mutually_exclusive_group()
    for tier, meaning in [
        ("quick", "the quick tier, whose speed is not judged"),
        ("fine", "add the runs that are sized for a GPU"),
    ]:
        tiers.add_argument(
            f"--{tier}", dest="tier", action="store_const", const=tier, help=meaning
        )
    parser.set_defaults(tier="full")
    add(
        "--out", type=Path, default=Path("out/nightly"), help="the folder of all nights"
    )
    add("--data", type=Path, help="as for nappe validate")
    add("--hours", type=float, default=4, help="the longest that one step may take")
    add(
        "--again", action="store_true", help="repeat the steps that this commit has had"
    )
    add("--nappe", required=True, help=argparse.SUPPRESS)
    add("--test-script", required=True, help=argparse.SUPPRESS)
    add("--commit", required=True, help=argparse.SUPPRESS)
    return parser


def select_steps(
    runner: Runner, parts: list[str], patterns: list[str]
) -> list[tuple[str, str]]:
    steps = [
        (part, name) for part in PARTS if part in parts for name in runner.names(part)
    ]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for _, name in steps):
            raise StepError(f"nothing to run is named {pattern!r}")
    return [step for step in steps if any(fnmatchcase(step[1], p) for p in patterns)]


def run(runner: Runner, steps: list[tuple[str, str]], again: bool) -> list[Step]:
    night, results = runner.night, []
    for part, name in steps:
        step = night.find(part, name)
        if again or step is None or not step.is_done():
            started = time.monotonic()
            step = runner.run_step(part, name)
            step.seconds, step.ended = time.monotonic() - started, time.time()
            night.save(step)
            # The pages are written after every step, in case the night is interrupted.
            publish(night)
        print(f"{step.status():10} {part} {name}\n{step.summary()}".strip(), flush=True)
        results.append(step)
    publish(night)
    return results


def publish(night: Night) -> None:
    steps = night.steps()
    write_atomically(night.folder / "index.html", pages.page(night, steps))
    write_atomically(night.folder / "junit.xml", pages.junit(steps))


def main() -> int:
    options = parser().parse_args()
    # A signal raises SystemExit, so that the running step's processes are stopped too.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    night = Night(options.out / f"{options.backend}-{options.tier}" / options.commit)
    runner = Runner(
        options.nappe,
        options.test_script,
        night,
        options.backend,
        options.tier,
        options.data,
        options.hours,
    )
    try:
        steps = select_steps(runner, options.part or PARTS, options.names or ["*"])
        night.folder.mkdir(parents=True, exist_ok=True)
        with (options.out / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # Different uncommitted changes share one folder, so its results cannot be reused.
            results = run(
                runner, steps, options.again or options.commit.endswith("-dirty")
            )
    except BlockingIOError:
        print(
            f"error: another night is still running in {options.out}", file=sys.stderr
        )
        return 2
    except (StepError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"{pages.status_counts(results)}. The page is {night.folder / 'index.html'}")
    return int(any(step.status() in (FAILED, BROKEN) for step in results))


if __name__ == "__main__":
    sys.exit(main())
