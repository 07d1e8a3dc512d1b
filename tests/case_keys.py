"""What is made from the declaration of the case file: the JSON schema, and the night's covering array.

Usage: python3 tests/case_keys.py PROGRAM
"""

import json
import subprocess
import sys
import tempfile
import tomllib
import unittest
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from jsonschema import Draft7Validator

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "scripts"))

from night import judging, tank
from night.covering import Pair, Row, meets, pairs
from night.options import options_and_conflicts, trials

PROGRAM = sys.argv.pop(1)
SCHEMA = subprocess.check_output([PROGRAM, "schema"], text=True)
OPTIONS, CONFLICTS = options_and_conflicts(SCHEMA)
VALIDATOR = Draft7Validator(json.loads(SCHEMA))

# Between them, these two have every table that has a required key.
PARTICLES = """
format = 1
title = "Tank"
solver = { method = "sph-mixture", spacing = 0.25 }
domain = { min = [0, 0], max = [1, 1], gravity = [{ file = "series.csv" }, -9.81] }
time = { end = 1 }
fluids.water = { density = 1000, viscosity = 1e-3 }
fill = [{ flood = { from = [0.1, 0.1], level = 0.9 } }]
boundary = [{ side = "x+", type = "slip" }]
probes.a.line = { from = [0, 0], to = [1, 1], points = 2 }
probes.b.level = { at = [0.1, 0.1] }
probes.c.region.box = { min = [0, 0], max = [1, 1] }
probes.d.region.sphere = { centre = [0, 0], radius = 1 }
probes.e.region.cylinder = { from = [0, 0], to = [1, 1], radius = 1 }
probes.f.region.grains = { radius = 0.2, porosity = 0.3 }
probes.g.section = { x = 0.5 }
solid = [{ stl = { file = "wall.stl", section = "z", scale = 0.01, shift = [2, 2] } }]
"""
SCAN = """
format = 1
solver = { method = "lbm-colour" }
time = { end = 1 }
fluids.water = { density = 1000, viscosity = 1e-3 }
fluids.oil = { density = 1000, viscosity = 1e-3 }
interface = [{ between = ["water", "oil"], tension = 0.03, contact_angle = 60 }]
solid = [{ image = { file = "scan.txt", voxel = 1e-5, pore = 0 } }]
protocol = { type = "drainage", capillary_number = 1e-3 }
"""
# Without one of these the reader refuses the case, by a rule or for want of an alternative key.
NEEDED_BY_RULES = {
    *(
        "fill",
        "domain.gravity",
        "boundary.0.side",
        "solid.0.stl",
        "solid.0.stl.section",
    ),
    *("probes.a.line", "probes.b.level", "probes.g.section", "probes.g.section.x"),
    *(f"probes.{name}.region" for name in "cdef"),
    *("fluids.water", "fluids.oil", "interface", "interface.0.tension"),
    *("interface.0.contact_angle", "solid.0.image.pore", "solid.0.image.voxel"),
    *("protocol", "protocol.capillary_number"),
}


def check(text: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.toml").write_text(text)
        (folder / "series.csv").write_text("0,0\n1,1\n")
        (folder / "scan.txt").write_text("0 0 0 0 0 0\n" * 5 + "1 1 1 1 1 1\n")
        (folder / "wall.stl").symlink_to(ROOT / "validation/inclined-wall/wall.stl")
        command = [PROGRAM, "check", str(folder / "case.toml")]
        return subprocess.run(command, capture_output=True, text=True, check=False)


def is_read(case: dict[str, Any]) -> bool:
    lines = (f"{key} = {tank.toml(value)}\n" for key, value in case.items())
    return check("".join(lines)).returncode == 0


def without_one_key(value: Any) -> Iterator[tuple[str, Any]]:
    """Each key at any depth, and a copy of the value that lacks it."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield key, {other: x for other, x in value.items() if other != key}
            for path, rest in without_one_key(inner):
                yield f"{key}.{path}", {**value, key: rest}
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            for path, rest in without_one_key(inner):
                yield f"{index}.{path}", [*value[:index], rest, *value[index + 1 :]]


class Schema(unittest.TestCase):
    def test_it_accepts_every_case_of_the_project(self) -> None:
        Draft7Validator.check_schema(json.loads(SCHEMA))
        for pattern in [
            "cases/*",
            "validation/*/case",
            "benchmarks/*",
            "tests/data/**/*",
        ]:
            paths = list(ROOT.glob(f"{pattern}.toml"))
            self.assertTrue(paths, pattern)
            for path in paths:
                if path.name != "gpu-budget.toml":
                    case = tomllib.loads(path.read_text(encoding="utf-8"))
                    errors = [error.message for error in VALIDATOR.iter_errors(case)]
                    self.assertEqual(errors, [], path)

    def test_it_requires_just_the_keys_that_the_reader_does(self) -> None:
        only_reader_needs = set()
        for text in (PARTICLES, SCAN):
            self.assertEqual(check(text).returncode, 0, check(text).stderr)
            self.assertTrue(VALIDATOR.is_valid(tomllib.loads(text)))
            for key, case in without_one_key(tomllib.loads(text)):
                if is_read(case):
                    self.assertTrue(VALIDATOR.is_valid(case), key)
                elif VALIDATOR.is_valid(case):
                    only_reader_needs.add(key)
        self.assertEqual(only_reader_needs, NEEDED_BY_RULES)

    def test_both_refuse_a_wrong_kind_a_wrong_word_and_a_value_out_of_range(
        self,
    ) -> None:
        for old, new in [
            ('"Tank"', "5"),
            ('"slip"', '"slippery"'),
            ("points = 2", "points = 1"),
            ("density = 1000", "density = 0"),
            ("max = [1, 1],", "max = [1],"),
            ("end = 1", "end = 1, start = 0"),
        ]:
            case = tomllib.loads(PARTICLES.replace(old, new))
            self.assertFalse(is_read(case) or VALIDATOR.is_valid(case), new)


def is_whole(row: Row) -> bool:
    """Whether it has just the options that take effect."""
    return set(row) == {o.name for o in OPTIONS if meets(row, o.needs)}


def is_allowed(row: Row) -> bool:
    return not any(meets(row, conflict.between) for conflict in CONFLICTS)


class CoveringArray(unittest.TestCase):
    def test_every_pair_that_can_work_is_in_a_run_that_must(self) -> None:
        working = [row for row, refusal in trials(SCHEMA).values() if not refusal]
        self.assertTrue(all(is_whole(row) and is_allowed(row) for row in working))
        covered = set().union(*map(pairs, working))
        ruling = {name for o in OPTIONS for name in o.needs}
        ruling |= {name for c in CONFLICTS for name in c.between}
        # Every allowed row, with one level standing for all of an option that rules nothing.
        rows: list[Row] = [{}]
        for option in OPTIONS:
            levels = option.levels if option.name in ruling else ("any",)
            grown = [row for row in rows if not meets(row, option.needs)]
            for row, level in product(rows, levels):
                if meets(row, option.needs):
                    grown.append({**row, option.name: level})
            rows = list(filter(is_allowed, grown)) if len(levels) > 1 else grown
        every = {option.name: option.levels for option in OPTIONS}
        possible: set[Pair] = set()
        for pair in set().union(*map(pairs, rows)):
            sides = [
                [(n, x) for x in every[n] if level in (x, "any")] for n, level in pair
            ]
            possible.update(product(sides[0], sides[1]))
        self.assertEqual(covered, possible)

    def test_every_pair_in_conflict_is_tried(self) -> None:
        refused = [row for row, refusal in trials(SCHEMA).values() if refusal]
        tried = set().union(*map(pairs, refused))
        for conflict in CONFLICTS:
            for levels in product(*conflict.between.values()):
                self.assertLessEqual(pairs(dict(zip(conflict.between, levels))), tried)

    def test_each_trial_is_a_valid_case_or_is_refused_for_its_cause(self) -> None:
        for name, (row, refusal) in trials(SCHEMA).items():
            text = tank.text(row)
            self.assertTrue(VALIDATOR.is_valid(tomllib.loads(text)), name)
            if refusal:
                checks = judging.refusal(check(text), refusal)
                self.assertTrue(all(each.passed for each in checks), name)


if __name__ == "__main__":
    unittest.main()
