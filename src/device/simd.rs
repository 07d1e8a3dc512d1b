//! The width of the CPU's vectors.

use crate::base::{InputError, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Simd {
    Avx512,
    Avx2,
    /// 128 bits, which every 64-bit processor has.
    Portable,
}

impl Simd {
    /// Widest first.
    pub const ALL: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    /// The width that `NAPPE_SIMD` names, or else the processor's widest. A width that the
    /// processor lacks still runs, slowly, as several narrower vectors.
    pub fn from_environment() -> Result<Self> {
        let Some(name) = std::env::var_os("NAPPE_SIMD").filter(|name| !name.is_empty()) else {
            return Ok(Self::widest());
        };
        Self::ALL
            .into_iter()
            .find(|simd| name == simd.name())
            .ok_or_else(|| {
                let message = format!("NAPPE_SIMD is {name:?}, which is not a vector width");
                InputError::new(message, "use avx512, avx2 or portable, or unset it").into()
            })
    }

    pub fn widest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512f") {
            return Self::Avx512;
        } else if is_x86_feature_detected!("avx2") {
            return Self::Avx2;
        }
        Self::Portable
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Avx512 => 64,
            Self::Avx2 => 32,
            Self::Portable => 16,
        }
    }
}
