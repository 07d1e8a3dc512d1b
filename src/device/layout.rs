//! Types with the same memory layout in Rust and in the kernels. A struct is declared once, in
//! Rust, and its C++ declaration is generated.

use std::marker::PhantomData;

/// Plain old data, which can be copied to a device or to another rank as bytes.
///
/// # Safety
/// Every bit pattern must be a valid value, and `declare` must name a C++ type of the same layout.
pub unsafe trait Plain: Copy + Send + Sync + 'static {
    /// Returns the C++ name, having added the definitions that it needs.
    fn declare(declarations: &mut Declarations) -> String;

    fn zeroed() -> Self {
        // SAFETY: every bit pattern is valid.
        unsafe { std::mem::zeroed() }
    }
}

/// C++ struct definitions, each after those it uses.
#[derive(Default)]
pub struct Declarations {
    names: Vec<&'static str>,
    pub(super) text: String,
}

impl Declarations {
    pub fn add_struct(&mut self, name: &'static str, size: usize, fields: &[(&str, String)]) {
        if self.names.contains(&name) {
            return;
        }
        self.names.push(name);
        self.text += &format!("struct {name} {{\n");
        for (field, kind) in fields {
            self.text += &format!("    {kind} {field};\n");
        }
        self.text += &format!("}};\nstatic_assert(sizeof({name}) == {size});\n");
    }
}

macro_rules! plain_numbers {
    ($($rust:ty => $cpp:literal),*) => {$(
        // SAFETY: these are the same machine numbers in both languages.
        unsafe impl Plain for $rust {
            fn declare(_: &mut Declarations) -> String {
                $cpp.into()
            }
        }
    )*};
}

plain_numbers!(u8 => "unsigned char", i32 => "int", u32 => "unsigned", u64 => "unsigned long long",
    f32 => "float", f64 => "double");

// SAFETY: `Array` wraps a C array and nothing else.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {
    fn declare(declarations: &mut Declarations) -> String {
        format!("Array<{}, {N}>", T::declare(declarations))
    }
}

/// The address of a buffer on its device.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Ptr<T>(u64, PhantomData<T>);

impl<T> Ptr<T> {
    pub(super) fn new(address: u64) -> Self {
        Self(address, PhantomData)
    }

    pub(super) fn address(self) -> u64 {
        self.0
    }

    /// Casts to a pointer to `W`, and advances it by `words` values.
    pub fn words<W>(self, words: usize) -> Ptr<W> {
        Ptr::new(self.0 + (words * size_of::<W>()) as u64)
    }
}

// SAFETY: both back ends have 64-bit pointers, and Rust never dereferences this one.
unsafe impl<T: Plain> Plain for Ptr<T> {
    fn declare(declarations: &mut Declarations) -> String {
        format!("{}*", T::declare(declarations))
    }
}

/// The precision of a run.
pub trait Real: Plain + Into<f64> {
    /// The unsigned integer of the same width.
    type Fixed: Plain + Into<u64>;
    const BITS: u32 = 8 * size_of::<Self>() as u32;

    fn from_f64(value: f64) -> Self;

    /// Truncates to the width of `Fixed`.
    fn fixed(bits: u64) -> Self::Fixed;
}

impl Real for f32 {
    type Fixed = u32;

    fn from_f64(value: f64) -> Self {
        value as f32
    }

    fn fixed(bits: u64) -> u32 {
        bits as u32
    }
}

impl Real for f64 {
    type Fixed = u64;

    fn from_f64(value: f64) -> Self {
        value
    }

    fn fixed(bits: u64) -> u64 {
        bits
    }
}

/// Declares structs that kernels see under the same names.
macro_rules! kernel_struct {
    ($($(#[$doc:meta])* struct $name:ident $(<$real:ident>)? {
        $($(#[$field_doc:meta])* $field:ident: $kind:ty,)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub struct $name $(<$real: $crate::device::Real>)? {
            $($(#[$field_doc])* pub $field: $kind,)*
        }

        #[allow(unsafe_code)]
        // SAFETY: the fields are plain, and `repr(C)` lays them out as C++ does.
        unsafe impl $(<$real: $crate::device::Real>)? $crate::device::Plain for $name $(<$real>)? {
            fn declare(declarations: &mut $crate::device::Declarations) -> String {
                let fields = [$(
                    (stringify!($field), <$kind as $crate::device::Plain>::declare(declarations)),
                )*];
                declarations.add_struct(stringify!($name), size_of::<Self>(), &fields);
                stringify!($name).into()
            }
        }
    )*};
}
pub(crate) use kernel_struct;
