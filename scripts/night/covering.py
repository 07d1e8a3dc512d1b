"""Few rows that between them hold every pair of settings that can go together."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

Row = dict[str, str]
# The levels that each of some options may take.
Choices = dict[str, tuple[str, ...]]
Setting = tuple[str, str]
Pair = tuple[Setting, Setting]

# So many rows compete for each place.
TRIES = 30


@dataclass
class Option:
    name: str
    levels: tuple[str, ...]
    # Of earlier options. Unless all are met it has no effect, so a row leaves it out.
    needs: Choices = field(default_factory=dict)


@dataclass
class Conflict:
    """Levels of two options that are refused together, and words that the refusal must have."""

    between: Choices
    words: str


def meets(row: Row, choices: Choices) -> bool:
    return all(row.get(name) in levels for name, levels in choices.items())


def pairs(row: Row) -> set[Pair]:
    return set(combinations(sorted(row.items()), 2))


def frames(options: Sequence[Option], conflicts: Sequence[Conflict]) -> list[Choices]:
    """Sets of rows, each with its own options. The rows of one meet the same needs and conflicts."""
    rules = [o.needs for o in options] + [c.between for c in conflicts]
    found: list[Choices] = [{}]
    for option in options:
        alike = defaultdict(list)
        for level in option.levels:
            alike[tuple(level in r.get(option.name, ()) for r in rules)].append(level)
        found = [
            grown
            for frame in found
            for grown in (
                [{**frame, option.name: tuple(levels)} for levels in alike.values()]
                if meets(first_row(frame), option.needs)
                else [frame]
            )
        ]
    return found


def first_row(frame: Choices) -> Row:
    return {name: levels[0] for name, levels in frame.items()}


def clashes(frame: Choices, conflicts: Sequence[Conflict]) -> list[Conflict]:
    row = first_row(frame)
    return [conflict for conflict in conflicts if meets(row, conflict.between)]


def refused_rows(
    options: Sequence[Option], conflicts: Sequence[Conflict]
) -> Iterator[tuple[Row, Conflict]]:
    """One for each pair in conflict, with nothing else to refuse."""
    seen = set()
    for frame in frames(options, conflicts):
        if len(found := clashes(frame, conflicts)) == 1:
            a, b = found[0].between
            for pair in (((a, x), (b, y)) for x in frame[a] for y in frame[b]):
                if pair not in seen:
                    seen.add(pair)
                    yield {**first_row(frame), **dict(pair)}, found[0]


def working_rows(options: Sequence[Option], conflicts: Sequence[Conflict]) -> list[Row]:
    """A refused row would hide its other pairs, so these hold all that are in no conflict."""
    allowed = [f for f in frames(options, conflicts) if not clashes(f, conflicts)]
    holders = defaultdict(list)
    for frame in allowed:
        settings = sorted((name, x) for name, levels in frame.items() for x in levels)
        for pair in combinations(settings, 2):
            if pair[0][0] != pair[1][0]:
                holders[pair].append(frame)
    # Only random() keeps its sequence from one version of Python to the next.
    draw = random.Random(0).random
    # Options of many levels and long rows go first, as they hold the common pairs in passing.
    size = {option.name: len(option.levels) for option in options}
    rank = {
        pair: (max(size[name] for name, _ in pair) > 4, min(map(len, found)), pair)
        for pair, found in holders.items()
    }
    missing, rows = set(holders), []
    while missing:
        hardest = max(missing, key=rank.__getitem__)
        candidates = []
        for _ in range(TRIES):
            frame = holders[hardest][int(draw() * len(holders[hardest]))]
            frame = {**frame, **{name: (level,) for name, level in hardest}}
            row = {name: xs[int(draw() * len(xs))] for name, xs in frame.items()}
            candidates.append(improved(row, frame, missing))
        rows.append(max(candidates, key=lambda row: len(pairs(row) & missing)))
        missing -= pairs(rows[-1])
    for row in list(rows):
        others = [other for other in rows if other is not row]
        if pairs(row) <= set().union(*map(pairs, others)):
            rows = others
    return rows


def improved(row: Row, frame: Choices, missing: set[Pair]) -> Row:
    def gain(own: Setting) -> int:
        both = ((own, other) if own < other else (other, own) for other in row.items())
        return sum(pair in missing for pair in both)

    for name, levels in frame.items():
        if len(levels) > 1:
            row[name] = max(
                [(name, row[name]), *((name, x) for x in levels)], key=gain
            )[1]
    return row
