"""Closed triangle meshes from plane outlines, and binary STL files of them."""

import math
import struct
from collections.abc import Callable

Point2 = tuple[float, float]
Point = tuple[float, float, float]
Triangle = tuple[Point, Point, Point]
Mesh = list[Triangle]


def arc(centre: Point2, radius: float, angles: Point2, segments: int) -> list[Point2]:
    """The points of a circular arc with both its ends. Angles are in degrees, anticlockwise."""
    first, last = (math.radians(angle) for angle in angles)
    turns = (
        first + (last - first) * segment / segments for segment in range(segments + 1)
    )
    return [
        (centre[0] + radius * math.cos(turn), centre[1] + radius * math.sin(turn))
        for turn in turns
    ]


def extrude_y(outline: list[Point2], low: float, high: float) -> Mesh:
    """Extrudes an outline in (x, z) along y."""
    return _prism(outline, lambda p, y: (p[0], y, p[1]), (high, low))


def extrude_z(outline: list[Point2], low: float, high: float) -> Mesh:
    """Extrudes an outline in (x, y) along z."""
    return _prism(outline, lambda p, z: (p[0], p[1], z), (low, high))


def strip(near: list[Point], far: list[Point]) -> Mesh:
    """A strip that joins two loops. It faces outward if they run anticlockwise as seen from beyond `far`."""
    mesh: Mesh = []
    for index in range(len(near)):
        a, b, c, d = near[index - 1], near[index], far[index], far[index - 1]
        mesh += [(a, b, c), (a, c, d)]
    return mesh


def ring(loops: list[list[Point]]) -> Mesh:
    """A body with a hole, such as a pipe: each loop is joined to the next, the last to the first."""
    return [t for i in range(len(loops)) for t in strip(loops[i - 1], loops[i])]


def binary_stl(mesh: Mesh) -> bytes:
    data = b"Nappe example, in metres".ljust(80) + struct.pack("<I", len(mesh))
    for a, b, c in mesh:
        # Rounded, so that the last bits of a library's sine do not change the file.
        values = [round(value, 6) + 0.0 for value in (*_normal(a, b, c), *a, *b, *c)]
        data += struct.pack("<12fH", *values, 0)
    return data


def _normal(a: Point, b: Point, c: Point) -> list[float]:
    u, v = ([end[axis] - a[axis] for axis in range(3)] for end in (b, c))
    cross = [u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3)]
    return [part / math.hypot(*cross) for part in cross]


def _prism(
    outline: list[Point2], place: Callable[[Point2, float], Point], ends: Point2
) -> Mesh:
    edges = zip(outline, outline[1:] + outline[:1], strict=True)
    if sum(_signed_area((0, 0), a, b) for a, b in edges) < 0:
        outline = outline[::-1]
    near, far = ([place(point, end) for point in outline] for end in ends)
    mesh = strip(near, far)
    for a, b, c in _clip_ears(outline):
        mesh += [(near[c], near[b], near[a]), (far[a], far[b], far[c])]
    return mesh


def _signed_area(a: Point2, b: Point2, c: Point2) -> float:
    """Twice the signed area of a triangle, which is positive if it runs anticlockwise."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _clip_ears(outline: list[Point2]) -> list[tuple[int, int, int]]:
    """Triangles that cover an anticlockwise outline, as indices into it."""
    left = list(range(len(outline)))
    ears: list[tuple[int, int, int]] = []

    def is_ear(corner: tuple[int, int, int]) -> bool:
        a, b, c = (outline[index] for index in corner)
        others = (outline[index] for index in left if index not in corner)
        return _signed_area(a, b, c) > 1e-12 and all(
            min(_signed_area(a, b, p), _signed_area(b, c, p), _signed_area(c, a, p))
            < -1e-12
            for p in others
        )

    while len(left) > 2:
        corners = ((left[i - 2], left[i - 1], left[i]) for i in range(len(left)))
        ear = next(filter(is_ear, corners), None)
        if ear is None:
            raise ValueError("the outline crosses itself or repeats a point")
        ears.append(ear)
        left.remove(ear[1])
    return ears
