"""What a night's steps leave on the disk, and the history that earlier nights make."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

PASSED, KNOWN_GAP, SKIPPED, FAILED, BROKEN = (
    "passed",
    "known gap",
    "skipped",
    "failed",
    "broken",
)


@dataclass
class Check:
    label: str
    value: float | None
    passed: bool
    least: float | None = None
    most: float | None = None
    source: str = ""
    known_gap: str = ""

    @staticmethod
    def within(
        label: str, value: float, least: float | None = None, most: float | None = None
    ) -> Check:
        passed = (least is None or value >= least) and (most is None or value <= most)
        return Check(label, value, passed, least, most)

    def tolerance(self) -> str:
        bounds = [(">=", self.least), ("<=", self.most)]
        return ", ".join(
            f"{sign} {bound:.4g}" for sign, bound in bounds if bound is not None
        )

    def figure(self) -> str:
        return "none" if self.value is None else f"{self.value:.4g}"


@dataclass
class Step:
    part: str
    name: str
    about: str = ""
    checks: list[Check] = field(default_factory=list)
    error: str = ""
    skipped: str = ""
    plot: str = ""
    device: str = ""
    seconds: float = 0.0
    ended: float = 0.0

    def is_done(self) -> bool:
        return not (self.error or self.skipped)

    def status(self) -> str:
        missed = [check for check in self.checks if not check.passed]
        if self.error:
            return BROKEN
        if self.skipped:
            return SKIPPED
        if any(not check.known_gap for check in missed):
            return FAILED
        return KNOWN_GAP if missed else PASSED

    def summary(self) -> str:
        missed = [check for check in self.checks if not check.passed]
        lines = [
            f"{c.label} is {c.figure()}, and must be {c.tolerance() or 'as on the CPU'}"
            for c in missed
        ]
        return self.error or self.skipped or "\n".join(lines)


def replace(path: Path, text: str) -> None:
    """A night that is cut short leaves each file whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(path.name + ".part")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


@dataclass
class Night:
    """One commit's folder. Its siblings have the same back end and tier."""

    folder: Path

    def file(self, part: str, name: str) -> Path:
        return self.folder / "steps" / f"{part}.{name}.json"

    def save(self, step: Step) -> None:
        replace(self.file(step.part, step.name), json.dumps(asdict(step), indent=1))

    def find(self, part: str, name: str) -> Step | None:
        return read(self.file(part, name))

    def steps(self) -> list[Step]:
        found = map(read, sorted(self.folder.glob("steps/*.json")))
        return [step for step in found if step]

    def history(self, part: str, name: str) -> list[tuple[str, Step]]:
        """The other commits' results of a step, the oldest first."""
        others = [
            Night(path) for path in self.folder.parent.iterdir() if path != self.folder
        ]
        found = [(night.folder.name, night.find(part, name)) for night in others]
        return sorted(
            ((commit, step) for commit, step in found if step), key=lambda x: x[1].ended
        )


def read(path: Path) -> Step | None:
    if not path.is_file():
        return None
    try:
        values = json.loads(path.read_text(encoding="utf-8"))
        return Step(
            **{**values, "checks": [Check(**check) for check in values["checks"]]}
        )
    except (ValueError, TypeError, KeyError) as error:
        raise SystemExit(f"error: {path} is damaged ({error}); remove it") from error
