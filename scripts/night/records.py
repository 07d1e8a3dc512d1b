"""The results of a night's steps on disk, and the history of earlier nights."""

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
    """Its fields are stored by name, and are read back from earlier nights."""

    label: str
    value: float | None
    passed: bool
    least: float | None = None
    most: float | None = None
    source: str = ""
    known_gap: str = ""
    ceiling: float | None = None
    # Whether a miss is a known gap that goes no further than its ceiling.
    within_ceiling: bool = False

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

    def value_text(self) -> str:
        return "none" if self.value is None else f"{self.value:.4g}"

    def known_gap_text(self) -> str:
        if self.passed or self.ceiling is None:
            return ""
        state = "within" if self.within_ceiling else "BEYOND"
        return f"Known gap, {state} its ceiling of {self.ceiling:g}: {self.known_gap}"

    def miss_text(self) -> str:
        expected = self.tolerance() or "as on the CPU"
        miss = f"{self.label} is {self.value_text()}, and must be {expected}."
        return f"{miss} {self.known_gap_text()}".strip()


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
        if any(not check.within_ceiling for check in missed):
            return FAILED
        return KNOWN_GAP if missed else PASSED

    def summary(self) -> str:
        lines = [check.miss_text() for check in self.checks if not check.passed]
        return self.error or self.skipped or "\n".join(lines)


def write_atomically(path: Path, text: str) -> None:
    """Writes through a temporary file, so that an interrupted night leaves no partial file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(path.name + ".part")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


@dataclass
class Night:
    """The folder of one commit. The folders beside it have the same back end and tier."""

    folder: Path

    def file(self, part: str, name: str) -> Path:
        return self.folder / "steps" / f"{part}.{name}.json"

    def save(self, step: Step) -> None:
        write_atomically(
            self.file(step.part, step.name), json.dumps(asdict(step), indent=1)
        )

    def find(self, part: str, name: str) -> Step | None:
        return read_step(self.file(part, name))

    def steps(self) -> list[Step]:
        found = map(read_step, sorted(self.folder.glob("steps/*.json")))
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


def read_step(path: Path) -> Step | None:
    if not path.is_file():
        return None
    try:
        values = json.loads(path.read_text(encoding="utf-8"))
        return Step(
            **{**values, "checks": [Check(**check) for check in values["checks"]]}
        )
    except (ValueError, TypeError, KeyError) as error:
        raise SystemExit(f"error: {path} is damaged ({error}); remove it") from error
