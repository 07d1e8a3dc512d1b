"""The model's options: where each has an effect, and which are refused together.

The case file's options and their rules come from `nappe schema`. This adds those of the tank.
"""

from __future__ import annotations

import json
from functools import cache
from typing import Any

from .covering import Choices, Conflict, Option, Row, refused_rows, working_rows

# An entry of src/case/keys/rules.toml.
Rule = dict[str, Any]

METHOD = "solver.method"
MIXTURE, IMMISCIBLE = ("sph-mixture",), ("sph-immiscible",)
COLOUR, PHASE_FIELD = ("lbm-colour",), ("lbm-phase-field",)
LATTICE = COLOUR + PHASE_FIELD
ABSENT, GIVEN = "absent", "given"

SEVERAL: Choices = {"fluids": ("2", "3")}
SOLVED: Choices = {METHOD: COLOUR, "lattice.velocity": (ABSENT,)}
BANDED: Choices = {"mixture.air_band": ("true",)}

# These shape the case, in tank.py. Their names have no dot, unlike the keys of the case file.
TANK_OPTIONS = [
    Option("dimensions", ("2", "3")),
    Option("fluids", ("1", "2", "3")),
    Option("start", ("full", "free-surface")),
    Option("ends", ("periodic", "open")),
    Option("lid", ("wall", "open")),
    Option("floor", ("belt", "slip")),
    Option("solid", ("block", "plate", "moving")),
    Option("tension", ("some", "none"), {METHOD: IMMISCIBLE, **SEVERAL}),
    Option("densities", ("unequal", "equal"), {**SOLVED, **SEVERAL}),
]
# The tank's options stand for those of its solid and boundaries. Protocols are left to validation.
TABLES_LEFT_OUT = ("solid", "boundary", "protocol")
# The levels of the tank's options that a rule on one of these keys is about.
TANK_LEVELS: dict[str, Choices] = {
    "fluids": {"fluids": ("3",)},
    "solid.motion": {"solid": ("moving",)},
}
# The methods refuse these as they set up, for what the tank holds and not for any one key.
TANK_CONFLICTS = [
    Conflict({METHOD: LATTICE, "start": ("free-surface",)}, "fill"),
    Conflict(
        {"lattice.tension": ("free-energy",), "densities": ("unequal",)}, "one density"
    ),
    Conflict({**BANDED, "start": ("free-surface",)}, "mixture.air_band"),
    Conflict({**BANDED, "mixture.packing": (GIVEN,)}, "mixture.air_band"),
    Conflict({**BANDED, "lid": ("wall",)}, "mixture.air_band"),
]


def refused_levels(rule: Rule, key: str, levels: Choices) -> Choices:
    """The levels that the rule refuses; none if it is rather about where an option belongs."""
    if not rule["refusal"]:
        return {}
    if key in TANK_LEVELS:
        return TANK_LEVELS[key]
    own = levels.get(key, ())
    refused = tuple(x for x in own if x in (rule["values"] or [GIVEN]))
    return {key: refused} if refused else {}


def options_and_conflicts(schema: str) -> tuple[list[Option], list[Conflict]]:
    declared = json.loads(schema)["x-nappe"]
    keys = [
        Option(key, tuple(levels))
        for key, levels in declared["options"].items()
        if key.split(".")[0] not in TABLES_LEFT_OUT
    ]
    levels = {option.name: option.levels for option in keys + TANK_OPTIONS}
    conflicts = []
    for rule in declared["rules"]:
        needs = {name: tuple(values) for name, values in rule["needs"].items()}
        for key in rule["keys"]:
            if refused := refused_levels(rule, key, levels):
                words = rule["refusal"].split("{")[0].strip()
                for name, values in needs.items():
                    others = tuple(x for x in levels[name] if x not in values)
                    conflicts.append(Conflict({**refused, name: others}, words))
            else:
                for option in keys:
                    if key in (option.name, option.name.split(".")[0]):
                        option.needs.update(needs)
    for option in keys:
        # A refusal is tried also where the option's table would be passed over.
        for between in (c.between for c in conflicts if option.name in c.between):
            if METHOD in between and METHOD in option.needs:
                option.needs[METHOD] += between[METHOD]
    # Where an option is passed over for any other reason, it is not refused.
    for option in keys:
        for between in (c.between for c in conflicts if option.name in c.between):
            for name in between.keys() & option.needs.keys():
                between[name] = tuple(
                    x for x in between[name] if x in option.needs[name]
                )
    # An option must follow those that it needs, which have fewer needs themselves.
    options = sorted(keys + TANK_OPTIONS, key=lambda option: len(option.needs))
    return options, conflicts + TANK_CONFLICTS


@cache
def trials(schema: str) -> dict[str, tuple[Row, str]]:
    """By name: the options, and the words of their refusal if they must have one."""
    options, conflicts = options_and_conflicts(schema)
    working = enumerate(working_rows(options, conflicts), 1)
    refused = enumerate(refused_rows(options, conflicts), 1)
    return {
        **{f"works-{number:02}": (row, "") for number, row in working},
        **{f"refused-{number:02}": (row, c.words) for number, (row, c) in refused},
    }
