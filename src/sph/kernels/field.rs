//! What a row of the table of fields says, and the types that are generated from the table.

use super::KernelOptions;
use super::transported::Inflow;
use crate::base::{AXES, Expression};
use crate::case::{Boundary, Case, FormulaEvaluator};
use crate::device::{Plain, Ptr};

/// A field has one array for each component.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    /// A vector in fixed point.
    Position,
    Vector,
    Tensor,
    Symmetric,
    /// A scalar for each of the case's tracers.
    PerTracer,
}

impl Shape {
    pub const fn components(self, dimensions: usize, tracers: usize) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Position | Self::Vector => dimensions,
            Self::Tensor => dimensions * dimensions,
            Self::Symmetric => dimensions * (dimensions + 1) / 2,
            Self::PerTracer => tracers,
        }
    }
}

/// The kernels that change something which a later one reads of its neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Gradients,
    AdvanceScalars,
    Momentum,
    Continuity,
}

/// The formula that a fill or a boundary gives one component of a transported field, if any.
type Given = for<'a> fn(&FormulaEvaluator<'a>, usize) -> Option<&'a Expression>;

#[derive(Clone, Copy)]
pub struct Field {
    /// In checkpoints, and in the output if it is transported.
    pub name: &'static str,
    pub shape: Shape,
    pub exists: fn(&KernelOptions) -> bool,
    /// The halo's copies are renewed after this pass. The state also arrives whole at each step.
    pub halo_after: Option<Pass>,
    /// The copies on other levels are renewed with the halo's, unless each level finds its own.
    pub is_local_to_level: bool,
    pub is_transported: bool,
    /// Whether it is a property of the carrier alone, so that its means are weighted by that.
    pub is_in_carrier: bool,
    pub given: Given,
    /// The value that follows from the flow through an open boundary.
    pub at_inlet: fn(&Boundary, Inflow) -> Option<f64>,
    /// The value where none is given, from the case and its reference speed.
    pub ambient: fn(&Case, f64) -> f64,
}

impl Field {
    pub const WORK: Self = Self::saved("");

    pub const fn saved(name: &'static str) -> Self {
        Self {
            name,
            shape: Shape::Scalar,
            exists: |_| true,
            halo_after: None,
            is_local_to_level: false,
            is_transported: false,
            is_in_carrier: false,
            given: |_, _| None,
            at_inlet: |_, _| None,
            ambient: |_, _| 0.0,
        }
    }

    pub const fn transported(name: &'static str) -> Self {
        Self {
            is_transported: true,
            ..Self::saved(name)
        }
    }

    pub const fn when(self, exists: fn(&KernelOptions) -> bool) -> Self {
        Self { exists, ..self }
    }

    pub const fn halo_after(mut self, pass: Pass) -> Self {
        self.halo_after = Some(pass);
        self
    }

    pub const fn local_to_level(mut self) -> Self {
        self.is_local_to_level = true;
        self
    }

    pub const fn in_carrier(mut self) -> Self {
        self.is_in_carrier = true;
        self
    }

    pub const fn given(self, given: Given) -> Self {
        Self { given, ..self }
    }

    pub const fn at_inlet(self, at_inlet: fn(&Boundary, Inflow) -> Option<f64>) -> Self {
        Self { at_inlet, ..self }
    }

    pub const fn ambient(self, ambient: fn(&Case, f64) -> f64) -> Self {
        Self { ambient, ..self }
    }

    /// How many arrays it has: none in a case that does not need it.
    pub fn width(&self, options: &KernelOptions) -> usize {
        usize::from((self.exists)(options))
            * self.shape.components(options.dimensions, options.tracers)
    }

    /// The name of one of its arrays in a checkpoint, and in the output.
    pub fn column_name(&self, case: &Case, component: usize) -> String {
        match self.shape {
            Shape::Scalar => self.name.into(),
            Shape::Position | Shape::Vector => format!("{}_{}", self.name, AXES[component]),
            Shape::PerTracer => case.tracers[component].output_name(),
            Shape::Tensor | Shape::Symmetric => format!("{}_{component}", self.name),
        }
    }
}

/// A field's pointers as the kernels take them. Those that a case has no arrays for are null.
pub trait Pointers: Plain {
    fn to<W: Plain>(arrays: &[Ptr<W>]) -> Self;
}

impl<T: Plain> Pointers for Ptr<T> {
    fn to<W: Plain>(arrays: &[Ptr<W>]) -> Self {
        (arrays.first()).map_or(Self::zeroed(), |array| array.words(0))
    }
}

impl<T: Plain, const N: usize> Pointers for [Ptr<T>; N] {
    fn to<W: Plain>(arrays: &[Ptr<W>]) -> Self {
        assert!(arrays.len() <= N);
        std::array::from_fn(|i| Ptr::to(arrays.get(i..).unwrap_or_default()))
    }
}

impl<T: Plain> Pointers for [[Ptr<T>; 3]; 3] {
    fn to<W: Plain>(arrays: &[Ptr<W>]) -> Self {
        let mut rows = arrays.chunks(arrays.len().isqrt().max(1));
        std::array::from_fn(|_| Pointers::to(rows.next().unwrap_or_default()))
    }
}

/// The type of the pointers for each `Shape`.
pub mod pointer_types {
    use crate::device::{Ptr, Real};

    pub type Scalar<R> = Ptr<R>;
    pub type Position<R> = [Ptr<<R as Real>::Fixed>; 3];
    pub type Vector<R> = [Ptr<R>; 3];
    pub type Tensor<R> = [[Ptr<R>; 3]; 3];
    pub type Symmetric<R> = [Ptr<R>; 6];
    pub type PerTracer<R> = [Ptr<R>; crate::case::MAX_TRACERS];
}

/// Makes two structs with a member for each row: the kernels' pointers, and one that holds any
/// `T`, such as a field's arrays on the device or on the host.
macro_rules! field_table {
    ($(#[$doc:meta])* $pointers:ident, $each:ident {
        $($(#[$field_doc:meta])* $name:ident: $shape:ident = $field:expr,)*
    }) => {
        kernel_struct! {
            $(#[$doc])*
            struct $pointers<R> {
                $($(#[$field_doc])* $name: super::field::pointer_types::$shape<R>,)*
            }
        }

        pub struct $each<T> {
            $(pub $name: T,)*
        }

        impl $each<()> {
            pub const FIELDS: &[Field] = &[$(Field { shape: Shape::$shape, ..$field },)*];
        }

        #[allow(dead_code, reason = "the two tables use different methods")]
        impl<T> $each<T> {
            /// Calls `make` for each field, in the table's order.
            pub fn try_from_fn<E>(mut make: impl FnMut(&Field) -> Result<T, E>) -> Result<Self, E> {
                Ok(Self {
                    $($name: make(&Field { shape: Shape::$shape, ..$field })?,)*
                })
            }

            pub fn try_map<U, E>(&self, map: impl Fn(&T) -> Result<U, E>) -> Result<$each<U>, E> {
                Ok($each {
                    $($name: map(&self.$name)?,)*
                })
            }

            pub fn iter(&self) -> impl Iterator<Item = (&'static Field, &T)> {
                $each::FIELDS.iter().zip([$(&self.$name),*])
            }

            pub fn iter_mut(&mut self) -> impl Iterator<Item = (&'static Field, &mut T)> {
                $each::FIELDS.iter().zip([$(&mut self.$name),*])
            }

            pub fn pointers<R: Real>(&self, of: impl Fn(&T) -> &[Ptr<R::Fixed>]) -> $pointers<R> {
                $pointers {
                    $($name: super::field::Pointers::to(of(&self.$name)),)*
                }
            }
        }
    };
}
pub(super) use field_table;
