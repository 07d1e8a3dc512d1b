//! What stays the same through a run: the case, its geometry and the compiled kernels.

use super::absorption::Absorption;
use super::arguments::{Open, Sph, components};
use super::kernels::{self, Kernels};
use super::layout::Setup;
use super::model;
use crate::base::Result;
use crate::case::Case;
use crate::device::{Buffer, Device, Module, Plain, Real};
use crate::parallel::Comm;

pub struct Engine<'a, R: Real> {
    pub case: &'a Case,
    pub layout: Setup,
    pub comm: Comm,
    pub device: Device,
    pub module: Module,
    pub kernels: Kernels<R>,
    pub sites: Buffer<u8>,
    pub absorption: Absorption,
    /// Its addresses are null.
    pub constants: Sph<R>,
}

impl<'a, R: Real> Engine<'a, R> {
    pub fn new(case: &'a Case, layout: Setup, device: &Device, comm: Comm) -> Result<Self> {
        let (program, kernels) = kernels::program(layout.structure, device.lanes::<R>());
        let sites: Vec<u8> = layout.sites.with_exits().map(|site| site as u8).collect();
        let (kernel, layer_share) = model::smoothing(case, &layout.sites.lattice);
        let (energy, dissipation) = model::ambient_turbulence(case, layout.reference_speed);
        let constants = Sph {
            kernel,
            fluids: model::fluids(case),
            interfaces: super::interfaces::constants(case),
            slip: super::slip::slip_law(case, case.domain.gravity),
            band: super::band::constants(case, &layout.frame),
            inverse_yap_length: R::from_f64(case.turbulence.yap_length.map_or(0.0, f64::recip)),
            borne_weight: components(&super::atmosphere::borne_weight(case)),
            gravity: components(&case.domain.gravity),
            spacing: R::from_f64(case.solver.spacing),
            sound_speed: R::from_f64(layout.sound_speed),
            background_pressure: R::from_f64(layout.census.background_pressure),
            static_pressure: R::from_f64(model::static_pressure(case, &layout)),
            least_pressure: R::from_f64(match layout.has_atmosphere {
                true => -case.pressure_margin(),
                false => f64::NEG_INFINITY,
            }),
            open: Open {
                layer_share,
                inflow_energy: R::from_f64(energy),
                inflow_dissipation: R::from_f64(dissipation),
                ..Open::zeroed()
            },
            ..Sph::zeroed()
        };
        let (module, sites) = (device.load(&program)?, device.upload(&sites)?);
        Ok(Self {
            absorption: Absorption::new(case, &layout),
            case,
            layout,
            comm,
            device: device.clone(),
            module,
            kernels,
            sites,
            constants,
        })
    }
}
