#!/usr/bin/env python3
"""Writes the meshes, terrain and tables of cases/ and validation/.

Lengths are in metres, x runs downstream and z upward. Bodies reach a little past the domain, so
that none of their faces lies in one of its sides.
"""

import math
from pathlib import Path

from meshes import (
    Mesh,
    Point,
    Point2,
    arc,
    binary_stl,
    extrude_y,
    extrude_z,
    ring,
)

ROOT = Path(__file__).resolve().parent.parent


def stepped_chute() -> Mesh:
    """The approach floor, a round-nosed crest 0.6 m high, and six steps of 0.1 by 0.2 m."""
    outline: list[Point2] = [(-1, -0.1), (-1, 0.35), (-0.4, 0.35)]
    outline += arc((-0.3, 0.5), 0.1, (180, 90), 8)
    for step in range(6):
        x, z = 0.2 * step, 0.6 - 0.1 * step
        outline += [(x, z), (x, z - 0.1 if step < 5 else -0.1)]
    return extrude_y(outline, -0.4, 0.4)


def side_walls() -> Mesh:
    """Rounded abutments narrow the approach to 0.4 m."""
    left = [*arc((-0.3, 0.3), 0.1, (180, 270), 8), (2.6, 0.2), (2.6, 0.4), (-0.4, 0.4)]
    right = [(x, -y) for x, y in left]
    return extrude_z(left, -0.1, 1.1) + extrude_z(right, -0.1, 1.1)


def baffles_and_sill() -> Mesh:
    block: list[Point2] = [(1.5, -0.1), (1.5, 0.1), (1.55, 0.1), (1.75, -0.1)]
    sill: list[Point2] = [(1.9, -0.1), (2.25, 0.075), (2.3, 0.075), (2.3, -0.1)]
    spans = [(-0.25, -0.15), (-0.05, 0.05), (0.15, 0.25)]
    blocks = [triangle for span in spans for triangle in extrude_y(block, *span)]
    return blocks + extrude_y(sill, -0.25, 0.25)


def ogee_crest(head: float, height: float, length: float) -> list[Point2]:
    """The WES shape for a design head, from its vertical face to `length` past its top at x = 0.

    Downstream it is x^1.85 = 2 head^0.85 y. Upstream, an arc of 0.5 head runs to x = -0.175 head,
    and one of 0.2 head on to the face at -0.282 head.
    """
    joint = math.asin(0.175 / 0.5)
    centre = (-0.3 * math.sin(joint), -0.5 + 0.3 * math.cos(joint))
    face = math.degrees(math.acos((-0.282 - centre[0]) / 0.2))
    shape = arc(centre, 0.2, (face, 90 + math.degrees(joint)), 8)[:-1]
    shape += arc((0, -0.5), 0.5, (90 + math.degrees(joint), 90), 5)
    stations = (length / head * segment / 30 for segment in range(1, 31))
    shape += [(x, -(x**1.85) / 2) for x in stations]
    return [(head * x, height + head * z) for x, z in shape]


def ogee_weir(head: float, height: float, half_width: float) -> Mesh:
    """The crest, a straight chute, and a bucket of one head's radius that turns into the floor."""
    length = 1.1 * head
    outline = ogee_crest(head, height, length)
    slope = math.atan(1.85 / 2 * (length / head) ** 0.85)
    (x, z), bucket_top = outline[-1], head * (1 - math.cos(slope))
    toe = x + (z - bucket_top) / math.tan(slope) + head * math.sin(slope)
    outline += arc((toe, head), head, (270 - math.degrees(slope), 270), 10)
    outline += [(toe, -head / 4), (outline[0][0], -head / 4)]
    return extrude_y(outline, -half_width, half_width)


def piers() -> Mesh:
    """Two piers, 1.2 m thick with round noses, which leave three bays of 4 m."""
    mesh: Mesh = []
    for y in (-2.6, 2.6):
        outline = arc((-1.4, y), 0.6, (90, 270), 12)
        outline += [(5, y - 0.6), (6.4, y), (5, y + 0.6)]
        mesh += extrude_z(outline, -1, 12)
    return mesh


def radial_gates() -> Mesh:
    """Three gates, closed on the crest, with a radius of 5 m about the trunnions at x = 5, z = 8."""
    outline = arc((5, 8), 5, (145, 208), 16) + arc((5, 8), 4.2, (208, 145), 16)
    # Their ends run in slots in the piers and side walls.
    bays = [(-7.6, -2.8), (-2.4, 2.4), (2.8, 7.6)]
    return [triangle for bay in bays for triangle in extrude_y(outline, *bay)]


def valley() -> bytes:
    """An ESRI grid of a winding valley, whose bed is 3 m higher behind the dam than below it."""

    def height(x: float, y: float) -> float:
        bed = -0.2 + 3 * min(max(-x / 3, 0), 1)
        middle = 0.8 * math.sin(x / 5)
        bank = max(abs(y - middle) - 5, 0)
        slope = 0.75 + 0.6 * min(max((8 - x) / 10, 0), 1)
        return bed + slope * bank * (1 + 0.1 * math.sin(0.8 * x + 0.5 * y))

    xs, ys = range(-13, 25), range(12, -13, -1)
    lines = [f"ncols {len(xs)}", f"nrows {len(ys)}"]
    lines += ["xllcenter -13", "yllcenter -12", "cellsize 1"]
    lines += [" ".join(f"{height(x, y):.2f}" for x in xs) for y in ys]
    return "\n".join([*lines, ""]).encode()


def dam_and_side_walls() -> Mesh:
    """A gravity dam on either side of the spillway, and the walls along the chute and the basin."""
    section: list[Point2] = [(-1, -1), (-1, 8.5), (1.5, 8.5), (8, -1)]
    wall: list[Point2] = [(-1, -1), (-1, 8.5), (2, 8.5), (7, 4.5), (16, 4.5), (16, -1)]
    left = extrude_y(section, 4, 12) + extrude_y(wall, 3.5, 4.25)
    return left + extrude_y(section, -12, -4) + extrude_y(wall, -4.25, -3.5)


def dam_chute() -> Mesh:
    """An ogee crest, nine steps of 0.5 by 0.5 m, and the basin's floor with an end sill."""
    outline = ogee_crest(head=2.5, height=5, length=1.5)
    for step in range(9):
        x, z = 2 + 0.5 * step, 4.5 - 0.5 * step
        outline += [(x, z), (x, z - 0.5)] if step else [(x, 4.25), (x, 4)]
    outline += [(14, 0), (15.5, 0.75), (16, 0.75), (16, -1), (outline[0][0], -1)]
    return extrude_y(outline, -3.75, 3.75)


def dam_piers() -> Mesh:
    """Two piers, 0.5 m thick with round noses, which leave three bays of 2 m."""
    mesh: Mesh = []
    for y in (-1.25, 1.25):
        outline = arc((-0.5, y), 0.25, (90, 270), 8)
        outline += [(1.25, y - 0.25), (2, y), (1.25, y + 0.25)]
        mesh += extrude_z(outline, 4, 8.75)
    return mesh


def drop_shaft() -> Mesh:
    def loop(radius: float, z: float) -> list[Point]:
        return [(x, y, z) for x, y in arc((0, 0), radius, (0, 360), 32)[:-1]]

    return ring([loop(0.33, 0.78), loop(0.33, 1.2), loop(0.24, 1.2), loop(0.24, 0.78)])


def reception_tank() -> Mesh:
    """A floor that falls by 1 in 10, and an end wall that the outlet pipe passes through."""
    floor: list[Point2] = [(-0.5, -0.1), (-0.5, 0.17), (1.3, -0.01), (1.3, -0.1)]
    circle = arc((0, 0), 1, (0, 360), 32)[:-1]

    def bore(x: float) -> list[Point]:
        return [(x, 0.15 * y, 0.18 + 0.15 * z) for y, z in circle]

    def rim(x: float) -> list[Point]:
        square = [(y / max(abs(y), abs(z)), z / max(abs(y), abs(z))) for y, z in circle]
        return [(x, 0.45 * y, 0.55 + 0.65 * z) for y, z in square]

    return extrude_y(floor, -0.45, 0.45) + ring(
        [rim(1.3), rim(1.7), bore(1.7), bore(1.3)]
    )


def inclined_wall() -> Mesh:
    """A wall whose face rises at 60 degrees from x = 0.3 on the floor."""
    run = 1 / math.tan(math.radians(60))
    outline = [(0.3 - 0.1 * run, -0.1), (0.3 + 0.5 * run, 0.5), (0.7, 0.5), (0.7, -0.1)]
    return extrude_y(outline, -0.1, 0.3)


def sway() -> bytes:
    """A tank's horizontal acceleration: five cycles of 1.25 s that swell and fade, then rest."""
    lines = ["time,gx"]
    for sample in range(126):
        time = 0.05 * sample
        envelope = math.sin(math.pi * time / 6.25) ** 2
        gx = 0.4 * envelope * math.sin(2 * math.pi * time / 1.25)
        lines.append(f"{time:.2f},{round(gx, 4) + 0.0}")
    return "\n".join([*lines, "10,0.0", ""]).encode()


def main() -> None:
    meshes = {
        "cases/stepped-spillway-3d-chute.stl": stepped_chute(),
        "cases/stepped-spillway-3d-walls.stl": side_walls(),
        "cases/stepped-spillway-3d-baffles.stl": baffles_and_sill(),
        "cases/dam-3d-dam.stl": dam_and_side_walls(),
        "cases/dam-3d-chute.stl": dam_chute(),
        "cases/dam-3d-piers.stl": dam_piers(),
        "cases/gated-ogee-weir.stl": ogee_weir(head=4, height=6, half_width=8),
        "cases/gated-ogee-piers.stl": piers(),
        "cases/gated-ogee-gates.stl": radial_gates(),
        "cases/plunge-pool-shaft.stl": drop_shaft(),
        "cases/plunge-pool-tank.stl": reception_tank(),
        "validation/inclined-wall/wall.stl": inclined_wall(),
        "validation/ogee-weir/weir.stl": ogee_weir(0.25, height=0.5, half_width=0.5),
    }
    for name, mesh in meshes.items():
        (ROOT / name).write_bytes(binary_stl(mesh))
    (ROOT / "cases/sloshing-gravity.csv").write_bytes(sway())
    (ROOT / "cases/dam-3d-valley.asc").write_bytes(valley())


if __name__ == "__main__":
    main()
