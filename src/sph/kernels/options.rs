//! What the SPH kernels are compiled for. Numbers are arguments, so changing one compiles nothing.

use crate::case::{Case, Closure, Method, Mixture, Slip, Turbulence, WallTreatment};
use crate::device::{Program, Real};

/// Declares each switch once: its field here, its constant in the kernels, and when it is on.
macro_rules! kernel_options {
    ($case:ident; $($(#[$doc:meta])* $field:ident, $constant:ident = $is_on:expr;)*) => {
        #[derive(Debug, Clone, Copy)]
        pub struct KernelOptions {
            pub dimensions: usize,
            pub phases: usize,
            pub tracers: usize,
            $($(#[$doc])* pub $field: bool,)*
        }

        impl KernelOptions {
            /// The switches that depend on the geometry are off, for the set-up to turn on.
            pub fn of($case: &Case) -> Self {
                Self {
                    dimensions: $case.domain.dimensions,
                    phases: $case.fluids.len(),
                    tracers: $case.tracers.len(),
                    $($field: $is_on,)*
                }
            }

            pub(super) fn add_to<R: Real>(&self, program: &mut Program<R>) {
                program.integer("PHASES", self.phases as i32);
                program.integer("TRACERS", self.tracers as i32);
                $(program.switch(stringify!($constant), self.$field);)*
            }
        }
    };
}

fn mixture_has(case: &Case, term: fn(&Mixture) -> bool) -> bool {
    case.mixture.as_ref().is_some_and(term)
}

kernel_options! {
    case;
    immiscible, IMMISCIBLE = case.solver.method == Method::SphImmiscible;
    surface_tension, SURFACE_TENSION = case.interfaces.iter().any(|pair| pair.tension > 0.0);
    mixture, MIXTURE = case.mixture.is_some();
    drag_slip, DRAG_SLIP = mixture_has(case, |m| matches!(m.slip, Slip::Drag(_)));
    pressure_slip, PRESSURE_SLIP = mixture_has(case, Mixture::slips_by_pressure);
    limited_flux, LIMITED_FLUX = mixture_has(case, |m| m.limited_flux);
    momentum_transfer, MOMENTUM_TRANSFER = mixture_has(case, |m| m.momentum_transfer);
    robin_walls, ROBIN_WALLS = mixture_has(case, |m| m.robin_walls);
    packing_limit, PACKING_LIMIT = mixture_has(case, |m| m.packing.is_some());
    sediment_viscosity, SEDIMENT_VISCOSITY = mixture_has(case, |m| m.sediment_viscosity);
    air_band, AIR_BAND = mixture_has(case, |m| m.air_band.is_some());
    turbulent, TURBULENT = case.solver.turbulence == Turbulence::KEpsilon;
    realizable, REALIZABLE = case.turbulence.closure == Closure::Realizable;
    buoyant_turbulence, BUOYANT_TURBULENCE = case.mixture.is_some() && case.turbulence.buoyancy;
    aeration, AERATION = mixture_has(case, |m| m.aeration);
    /// The walls are semi-analytical, and not ghost particles.
    facets, FACETS = case.solver.walls == WallTreatment::SemiAnalytical;
    moving_walls, MOVING_WALLS = !case.moving_solids.is_empty();
    refined, REFINED = case.is_refined();
    /// Some of the domain starts empty.
    free_surface, FREE_SURFACE = false;
    open_boundaries, OPEN_BOUNDARIES = false;
    /// Some facets have fluid close behind them.
    thin_walls, THIN_WALLS = false;
}
