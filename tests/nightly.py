"""The nightly run's bookkeeping, on a stand-in for the program. Run it with python3."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent
SCRIPTS = ROOT / "scripts"
sys.path.insert(0, str(SCRIPTS))

from night import judging

STAND_IN = """
import json, os, pathlib, sys
words, world = sys.argv[1:], json.load(open("world.json"))
if words == ["--full"]:
    sys.exit(world["cases"].get("tests", 0))
if "--list" in words:
    sys.exit(print(*(["duct"] if words[0] == "bench" else world["cases"])))
print(*words[:2], file=open("calls", "a"))
if words[0] == "bench":
    figures = dict(share_of_limit=world["share"], updates_per_second=1, bytes_per_element=1, elements=1)
    sys.exit(print(json.dumps(dict(device="card", threads=1, benchmarks=[figures]))))
case = world["cases"][words[1]]
if case == "crash":
    os.abort()
if case == "garbled":
    pathlib.Path(words[words.index("--out") + 1]).mkdir(exist_ok=True)
    sys.exit(print("{", file=open(words[words.index("--out") + 1] + "/validation.json", "w")))
value = case[words[words.index("--backend") + 1]]
check = dict(measure="error", value=value, passed=value is not None and value <= 1, min=None, max=1, source=None, known_gap=case.get("gap"))
check.update(ceiling=3 if "gap" in case else None, within_ceiling="gap" in case and value is not None and 1 < value <= 3)
out = pathlib.Path(words[words.index("--out") + 1])
out.mkdir(parents=True, exist_ok=True)
outcome = dict(reference="<script>", error=None, checks=[check])
(out / "validation.json").write_text(json.dumps(dict(device="card", cases=[outcome])))
"""
GOOD = {"cuda": 0.5, "cpu": 0.4}


class Nights(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="a folder é")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "nappe").write_text(f"#!{sys.executable} -S\n{STAND_IN}")
        (self.folder / "nappe").chmod(0o755)

    def night(
        self, commit: str, cases: object, share: float = 0.5, words: str = ""
    ) -> int:
        (self.folder / "world.json").write_text(
            json.dumps({"cases": cases, "share": share})
        )
        (self.folder / "calls").write_text("")
        if "--part" not in words:
            words += " --part bench --part validation --part agreement"
        programs = "--nappe ./nappe --test-script ./nappe"
        command = f"-m night {programs} --commit {commit} --out . {words}".split()
        environment = {**os.environ, "PYTHONPATH": str(SCRIPTS)}
        return subprocess.run(
            [sys.executable, *command],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            check=False,
        ).returncode

    def troubles(self, commit: str) -> set[str]:
        cases = ElementTree.parse(
            self.folder / "cuda-full" / commit / "junit.xml"
        ).getroot()
        return {
            f"{c.get('classname')} {c.get('name')} {tag.tag}"
            for c in cases
            for tag in c
        }

    def test_a_crash_stops_nothing_else_and_is_all_that_is_run_again(self) -> None:
        cases = {"a": "crash", "b": GOOD, "c": "garbled"}
        self.assertEqual(self.night("one", cases, words="--part validation"), 1)
        self.assertEqual(
            self.troubles("one"), {"validation a error", "validation c error"}
        )
        self.assertEqual(
            self.night("one", dict.fromkeys(cases, GOOD), words="--part validation"), 0
        )
        self.assertEqual(
            (self.folder / "calls").read_text(), "validate a\nvalidate c\n"
        )

    def test_a_miss_and_a_disagreement_fail_but_a_known_gap_does_not(self) -> None:
        gap = {"cuda": 2, "cpu": 2, "gap": "too coarse"}
        cases = {
            "gap": gap,
            "miss": {"cuda": 1.1, "cpu": 0.9},
            "apart": {"cuda": 0.9, "cpu": 0.1},
            "void": {"cuda": 0.5, "cpu": None},
        }
        self.assertEqual(self.night("one", cases, words="gap"), 0)
        self.assertEqual(self.night("one", cases), 1)
        expected = {
            "validation gap skipped",
            "validation miss failure",
            "agreement apart failure",
            "agreement void failure",
        }
        self.assertEqual(self.troubles("one"), expected)
        self.assertNotIn(
            "<script>", (self.folder / "cuda-full/one/index.html").read_text()
        )
        self.assertEqual(self.night("one", cases, words="gaps"), 2)

    def test_a_known_gap_fails_beyond_its_ceiling_and_without_a_value(self) -> None:
        values = {"within": 3, "beyond": 3.1, "void": None}
        cases = {name: {"cuda": x, "gap": "too coarse"} for name, x in values.items()}
        self.assertEqual(self.night("one", cases, words="--part validation"), 1)
        expected = {"within skipped", "beyond failure", "void failure"}
        self.assertEqual(self.troubles("one"), {f"validation {x}" for x in expected})
        page = (self.folder / "cuda-full/one/index.html").read_text()
        self.assertEqual(page.count("within its ceiling of 3: too coarse"), 1)
        self.assertEqual(page.count("BEYOND its ceiling of 3: too coarse"), 2)

    def test_a_slowdown_fails_for_as_long_as_it_lasts(self) -> None:
        shares = [0.5, 0.3, 0.3, 0.3, 0.45]
        statuses = [
            self.night(f"c{night}", {}, share) for night, share in enumerate(shares)
        ]
        self.assertEqual(statuses, [0, 1, 1, 1, 0])
        self.assertIn(
            "c0: 0.5\nc1: 0.3", (self.folder / "cuda-full/c4/index.html").read_text()
        )

    def test_failing_tests_fail_the_night_but_a_quick_one_has_none(self) -> None:
        self.assertEqual(self.night("one", {}, words="--part tests"), 0)
        self.assertEqual(self.night("two", {"tests": 101}, words="--part tests"), 1)
        self.assertEqual(self.troubles("two"), {"tests all failure"})
        self.assertEqual(self.night("two", {}, words="--part tests --quick"), 2)


class Judging(unittest.TestCase):
    def test_a_leak_a_gap_and_a_refusal_for_another_cause_are_seen(self) -> None:
        def missed(last: str) -> list[str]:
            with tempfile.TemporaryDirectory() as folder:
                names = "max_speed,lost,volume_water,inflow_water,outflow_water"
                Path(folder, "totals.csv").write_text(f"{names}\n1,0,1,0,0\n{last}\n")
                Path(folder, "summary.json").write_text('{"notices": []}')
                checks = judging.soundness({"ends": "open"}, Path(folder))
            return [check.label for check in checks if not check.passed]

        self.assertEqual(missed("1,0,1.1,0.3,0.2"), [])
        self.assertEqual(missed("1,0,1.1,0.3,0.199"), ["drift of water"])
        self.assertEqual(missed("1,0,,0.3,0.2"), ["totals that are not finite"])
        done = subprocess.CompletedProcess("", 2, "", "× bad `lid`\n╭─ roughness = 1")
        for words, is_named in [("lid", True), ("roughness", False)]:
            self.assertEqual(judging.refusal(done, words)[1].passed, is_named)


if __name__ == "__main__":
    unittest.main()
