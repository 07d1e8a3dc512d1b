"""A small case that takes any options: layers of fluid that flow past a solid."""

from __future__ import annotations

import json
from itertools import combinations

from .covering import Row
from .options import ABSENT, COLOUR, GIVEN, LATTICE, METHOD, MIXTURE, PHASE_FIELD

LENGTH, HEIGHT, WIDTH, DEPTH = 0.2, 0.24, 0.06, 0.1
GRAVITY, SPEED = 9.81, 0.3

Table = dict[str, object]


def text(row: Row) -> str:
    keys = {**tank(row), **models(row)}
    return "".join(f"{key} = {toml(value)}\n" for key, value in keys.items())


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{k} = {toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def vector(row: Row, x: object, y: object, z: float = 0) -> list[object]:
    return [x, y, z][: int(row["dimensions"])]


def box(row: Row, left: float, right: float, low: float, high: float) -> Table:
    return {"min": vector(row, left, low), "max": vector(row, right, high, WIDTH)}


def densities(row: Row) -> dict[str, float]:
    """From the floor up. Each method has a ratio that it is meant for."""
    ratios = {MIXTURE: 800, PHASE_FIELD: 100}
    ratio = 1 if row.get("densities") == "equal" else ratios.get((row[METHOD],), 4)
    layers = {"water": 1000, "air": 1000 / ratio, "oil": 1000 / ratio**0.5}
    return dict(list(layers.items())[: int(row["fluids"])])


def tank(row: Row) -> Table:
    periodic = ["x"] * (row["ends"] == "periodic") + ["z"] * (row["dimensions"] == "3")
    # Kinematic, and unequal. A lattice this coarse needs thick fluids.
    viscosity = 1.5e-3 if row[METHOD] in LATTICE else 1e-5
    fluids = {
        name: {"density": density, "viscosity": density * viscosity * (1 + index)}
        for index, (name, density) in enumerate(densities(row).items())
    }
    return {
        "format": 1,
        "solver.spacing": 0.01,
        "domain": {
            **box(row, 0, LENGTH, 0, HEIGHT),
            "gravity": vector(row, 0, -GRAVITY),
            "periodic": periodic,
        },
        "time.end": 0.15,
        "output.every": 0.05,
        "fluids": fluids,
        "fill": fills(row),
        "solid": [solid(row)],
        "boundary": boundaries(row),
    }


def upper_layer(row: Row) -> tuple[Table, float, float]:
    """What lies on the water, its density and its top."""
    name, density = list(densities(row).items())[:2][-1]
    top = HEIGHT if row["start"] == "full" else 0.16
    if row.get("mixture.packing") == GIVEN:
        return {"fractions": {name: 0.5}}, (1000 + density) / 2, top
    return {"fluid": name}, density, top


def fills(row: Row) -> list[Table]:
    above, _, top = upper_layer(row)
    is_mixture = "mixture.slip" in row
    water: Table = {"fractions": {"air": 0.1}} if is_mixture else {"fluid": "water"}
    if "tracers.type" in row:
        water["tracers"] = {"dye": "x"}
    layers: list[Table] = [
        {**above, "box": box(row, 0, LENGTH, 0, top)},
        {
            **water,
            "box": box(row, 0, LENGTH, 0, DEPTH),
            "velocity": vector(row, SPEED, 0),
        },
    ]
    drop = {"centre": vector(row, 0.05, DEPTH, WIDTH / 2), "radius": 0.04}
    return layers + ([{"fluid": "oil", "sphere": drop}] if row["fluids"] == "3" else [])


def solid(row: Row) -> Table:
    """It pierces the water's surface, so that it has contact lines."""
    thickness = 0.004 if row["solid"] == "plate" else 0.05
    table: Table = {"box": box(row, 0.11, 0.11 + thickness, 0.07, 0.13)}
    if row["solid"] == "moving":
        table["motion"] = {"shift": vector(row, "-0.1*t", 0)}
    if row["wall.roughness"] == GIVEN:
        table["roughness"] = 0.001
    if row[METHOD] not in MIXTURE and row["fluids"] != "1":
        table["contact_angle"] = 60
    return table


def boundaries(row: Row) -> list[Table]:
    """Open ends have every kind of open boundary at once, under the water."""
    belt = {"type": "wall", "velocity": vector(row, SPEED, 0)}
    floor = belt if row["floor"] == "belt" else {"type": "slip"}
    sides: list[Table] = [{"side": "y-", **floor}]
    above, density, top = upper_layer(row)
    absorbs = row[METHOD] in COLOUR
    if row["lid"] == "open":
        sides.append({"side": "y+", "type": "pressure", "pressure": 0, **above})
        sides[-1].update({"absorbing": False} if absorbs else {})
    if row["ends"] == "open":
        pressure = f"{GRAVITY}*({density * (top - DEPTH):g} + 1000*({DEPTH} - y))"
        discharge = SPEED * 0.03 * (WIDTH if row["dimensions"] == "3" else 1)
        for side, low, high, kind, value in [
            ("x-", 0, 0.03, "discharge", discharge),
            ("x-", 0.03, 0.06, "velocity", vector(row, SPEED, 0)),
            ("x+", 0, 0.06, "pressure", pressure),
        ]:
            place = {"side": side, "box": box(row, 0, LENGTH, low, high)}
            sides.append({**place, "type": kind, kind: value, "fluid": "water"})
        sides[-1].update({"absorbing": True} if absorbs else {})
    return sides


def models(row: Row) -> Table:
    # What each level stands for. A switch that is given has a value of its own.
    levels: Table = {"true": True, "false": False}
    switches: Table = {
        "turbulence.yap_length": 0.02,
        "mixture.packing": 0.6,
        "mixture.slip": vector(row, 0, 0.1),
        "lattice.velocity": vector(row, f"if(y < 0.06, {SPEED}, 0)", 0),
    }
    keys: Table = {
        name: switches[name] if level == GIVEN else levels.get(level, level)
        for name, level in row.items()
        if "." in name and level != ABSENT and name != "wall.roughness"
    }
    if "tracers.type" in row:
        keys["tracers.dye.type"] = keys.pop("tracers.type")
    if "mixture.slip" in row:
        keys.update({"mixture.dispersed": "air", "mixture.diffusivity": 1e-4})
        if row["mixture.slip"] == ABSENT:
            keys["mixture.diameter"] = 0.002
    if row[METHOD] not in MIXTURE and row["fluids"] != "1":
        tension = 0 if row.get("tension") == "none" else 0.5
        between = map(list, combinations(densities(row), 2))
        keys["interface"] = [{"between": pair, "tension": tension} for pair in between]
    return keys
