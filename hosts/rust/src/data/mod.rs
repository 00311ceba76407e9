//! Values that pass between the host and the machine, and the types that they are held to.

mod catalogue;
mod decode;
mod encode;
mod number;
mod show;
mod types;
mod value;

pub(crate) use catalogue::Catalogue;
pub(crate) use decode::{decode, length};
pub(crate) use encode::Encoder;
pub use number::Number;
pub(crate) use types::{Instance, Types, split_function};
pub use value::{Value, Values};
