//! `[turbulence]`, `[lattice]` and `[phase_field]`.

use crate::base::diagnostic::Result;
use crate::case::reader::{Node, Section};
use crate::case::{
    LatticeSettings, PhaseField, Precision, SolverSettings, TensionModel, TurbulenceSettings,
};

pub fn read_turbulence(section: &Section) -> Result<TurbulenceSettings> {
    Ok(TurbulenceSettings {
        closure: section.choice("closure")?,
        yap_length: section.optional("yap_length", Node::number)?,
        buoyancy: section.flag("buoyancy")?,
    })
}

pub fn read_lattice(section: &Section, dimensions: usize) -> Result<LatticeSettings> {
    Ok(LatticeSettings {
        collision: section.choice("collision")?,
        tension: match section.optional("tension", Node::choice)? {
            // These two keys ask for a model that has normals and recolouring.
            None if ["wetting", "sharpness"]
                .iter()
                .any(|key| section.get(key).is_some()) =>
            {
                Some(TensionModel::ContinuumForce)
            }
            given => given,
        },
        viscosity_average: section.choice("viscosity_average")?,
        wetting: section.choice("wetting")?,
        sharpness: section.number("sharpness")?,
        smoothing_steps: section.value("smoothing_steps")?.whole_number()?,
        velocity: section.optional("velocity", |n| n.vector_formula(dimensions))?,
    })
}

pub fn read_phase_field(section: &Section, solver: &SolverSettings) -> Result<PhaseField> {
    let (default, tightest) = match solver.precision {
        Precision::F32 => (1e-6, 1e-7),
        Precision::F64 => (1e-9, 1e-15),
    };
    let tolerance = |node: &Node| node.check_range(node.number()?, tightest..=1e-2);
    Ok(PhaseField {
        cahn_hilliard: section.word("equation")? == "cahn-hilliard",
        linear_viscosity: section.word("viscosity")? == "linear",
        width: section.number("width")?,
        mobility: section.number("mobility")?,
        tolerance: section.optional("tolerance", tolerance)?.unwrap_or(default),
        smoothing_steps: section.value("smoothing_steps")?.whole_number()?,
    })
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;
    use crate::case::{Collision, TensionModel, ViscosityAverage, Wetting};

    const ALL: &str = "[lattice]\ncollision = 'bgk'\ntension = 'perturbation'\nwetting = 'standard'
        viscosity_average = 'dominant'\nsharpness = 1\nsmoothing_steps = 0\nvelocity = ['-y', '2 cm/s']";

    #[test]
    fn every_key_replaces_its_default() {
        let plain = lattice_tank("").lattice;
        assert_eq!(
            (plain.collision, plain.sharpness, plain.smoothing_steps),
            (Collision::Mrt, 0.7, 100)
        );
        let given = lattice_tank(ALL).lattice;
        assert_eq!(
            (given.collision, given.tension),
            (Collision::Bgk, Some(TensionModel::Perturbation))
        );
        assert_eq!(
            (given.viscosity_average, given.wetting),
            (ViscosityAverage::Dominant, Wetting::Standard)
        );
        assert_eq!((given.sharpness, given.smoothing_steps), (1.0, 0));
        assert_eq!(given.velocity.unwrap()[1].as_constant(), Some(0.02));
    }

    #[test]
    fn particles_check_the_section_and_pass_over_it() {
        assert_mentions(&tank(ALL).notices[0], &["`lattice` is passed over"]);
        assert_added_refused("[lattice]\nsharpness = 2", 1, "out of range", "to 1");
    }

    #[test]
    fn bad_lattice_settings_are_refused() {
        for (line, message, help) in [
            ("colision = 'bgk'", "unknown key", "`collision`?"),
            ("collision = 'trt'", "cannot be", "mrt, bgk"),
            ("tension = 0.07", "must be a text", "continuum-force"),
            ("sharpness = 0", "out of range", "from 0.1 to 1"),
            ("smoothing_steps = -1", "out of range", "from 0 to 100000"),
            (
                "smoothing_steps = 1.5",
                "a whole number",
                "from 0 to 100000",
            ),
            ("velocity = ['t', 0]", "depend on `t`", "x, y"),
        ] {
            assert_lattice_refused(&format!("[lattice]\n{line}"), message, help);
        }
    }

    #[test]
    fn turbulence_settings_are_checked_even_where_they_are_passed_over() {
        let notices = tank("[turbulence]\nbuoyancy = true").notices;
        assert_mentions(&notices[0], &["`turbulence` is passed over", "k-epsilon"]);
        for (line, message, help) in [
            ("closure = 'realisable'", "cannot be", "`realizable`?"),
            ("yap_length = 0", "above zero", "m"),
            ("buoyancy = 'yes'", "true or false", "true"),
        ] {
            assert_added_refused(&format!("[turbulence]\n{line}"), 1, message, help);
        }
    }
}
