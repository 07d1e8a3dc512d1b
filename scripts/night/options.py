"""The model's options: where each has an effect, and which are refused together."""

from __future__ import annotations

from functools import cache

from .covering import Choices, Conflict, Option, Row, refused_rows, working_rows

METHOD = "solver.method"
MIXTURE, IMMISCIBLE = ("sph-mixture",), ("sph-immiscible",)
COLOUR, PHASE_FIELD = ("lbm-colour",), ("lbm-phase-field",)
SPH, LATTICE = MIXTURE + IMMISCIBLE, COLOUR + PHASE_FIELD
FLAG = ("false", "true")

SEVERAL: Choices = {"fluids": ("2", "3")}
MIXED: Choices = {METHOD: MIXTURE, "fluids": ("2",)}
DRAG: Choices = {"slip": ("drag",)}
TURBULENT: Choices = {METHOD: MIXTURE, "solver.turbulence": ("k-epsilon",)}
SOLVED: Choices = {METHOD: COLOUR, "flow": ("solved",)}
PHASES: Choices = {METHOD: PHASE_FIELD, "fluids": ("2",)}
AVERAGES = "bounded-harmonic kinematic-harmonic harmonic arithmetic geometric dominant"

# A name with a dot is a key of the case file. The others shape the case, in tank.py.
OPTIONS = [
    Option(METHOD, SPH + LATTICE),
    Option("dimensions", ("2", "3")),
    Option("solver.precision", ("f32", "f64")),
    Option("fluids", ("1", "2", "3")),
    Option("start", ("full", "free-surface")),
    Option("ends", ("periodic", "open")),
    Option("lid", ("wall", "open")),
    Option("floor", ("belt", "slip")),
    Option("solid", ("block", "plate", "moving")),
    Option("surface", ("smooth", "rough")),
    Option("flow", ("solved", "imposed"), {METHOD: LATTICE}),
    Option("solver.walls", ("ghost", "semi-analytical"), {METHOD: SPH}),
    Option("solver.turbulence", ("none", "k-epsilon")),
    Option("turbulence.closure", ("standard", "realizable"), TURBULENT),
    Option("turbulence.yap_length", ("none", "0.02"), TURBULENT),
    Option("turbulence.buoyancy", FLAG, {**TURBULENT, **MIXED}),
    Option("mixture.turbulent_diffusion", FLAG, {**TURBULENT, **MIXED}),
    Option("slip", ("constant", "drag"), MIXED),
    Option("mixture.drag", ("schiller-naumann", "brethour-hirt"), DRAG),
    Option("mixture.slip_from", ("gravity", "pressure"), DRAG),
    Option("mixture.richardson_zaki", FLAG, DRAG),
    Option("mixture.inversion", FLAG, DRAG),
    Option("mixture.flux", ("limited", "upwind"), MIXED),
    Option("mixture.momentum_transfer", FLAG, MIXED),
    Option("mixture.wall_fraction", ("particle", "robin"), MIXED),
    Option("mixture.packing", ("none", "0.6"), MIXED),
    Option("mixture.viscosity", ("linear", "sediment"), MIXED),
    Option("mixture.air_band", FLAG, MIXED),
    Option("tension", ("some", "none"), {METHOD: IMMISCIBLE, **SEVERAL}),
    Option("densities", ("unequal", "equal"), {**SOLVED, **SEVERAL}),
    Option("lattice.collision", ("mrt", "bgk"), SOLVED),
    Option(
        "lattice.tension", ("continuum-force", "perturbation"), {**SOLVED, **SEVERAL}
    ),
    Option("lattice.viscosity_average", tuple(AVERAGES.split()), {**SOLVED, **SEVERAL}),
    Option("lattice.wetting", ("smooth", "standard"), {METHOD: COLOUR, **SEVERAL}),
    Option("phase_field.equation", ("allen-cahn", "cahn-hilliard"), PHASES),
    Option("phase_field.viscosity", ("harmonic", "linear"), PHASES),
]

BANDED: Choices = {"mixture.air_band": ("true",)}
CONFLICTS = [
    Conflict({METHOD: MIXTURE + PHASE_FIELD, "fluids": ("3",)}, "third fluid"),
    Conflict({METHOD: LATTICE, "start": ("free-surface",)}, "fill"),
    Conflict({METHOD: LATTICE, "solid": ("moving",)}, "motion"),
    Conflict({METHOD: LATTICE, "surface": ("rough",)}, "roughness"),
    Conflict({METHOD: PHASE_FIELD, "flow": ("imposed",)}, "lattice.velocity"),
    Conflict(
        {METHOD: IMMISCIBLE + LATTICE, "solver.turbulence": ("k-epsilon",)},
        "solver.turbulence",
    ),
    Conflict(
        {"mixture.packing": ("none",), "mixture.viscosity": ("sediment",)},
        "mixture.viscosity",
    ),
    Conflict({**BANDED, "start": ("free-surface",)}, "mixture.air_band"),
    Conflict({**BANDED, "mixture.packing": ("0.6",)}, "mixture.air_band"),
    Conflict({**BANDED, "lid": ("wall",)}, "mixture.air_band"),
]

# Where, how the label of the check that misses begins, and why.
KNOWN_GAPS: list[tuple[Choices, str, str]] = [
    (
        {"mixture.slip_from": ("pressure",), "mixture.inversion": ("true",)},
        "diverged",
        "drops that the pressure drives make their gas unstable",
    ),
]


@cache
def trials() -> dict[str, tuple[Row, str]]:
    """By name: the options, and the words of their refusal if they must have one."""
    working = enumerate(working_rows(OPTIONS, CONFLICTS), 1)
    refused = enumerate(refused_rows(OPTIONS, CONFLICTS), 1)
    return {
        **{f"works-{number:02}": (row, "") for number, row in working},
        **{f"refused-{number:02}": (row, c.words) for number, (row, c) in refused},
    }
