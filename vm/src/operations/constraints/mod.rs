//! The operations that need only `Terms`: they bind, post and fail, but never evaluate or choose.

pub(super) mod arithmetic;
pub(super) mod bridges;
pub(crate) mod copying;
pub(super) mod domains;
pub(super) mod globals;
pub(super) mod model;
pub(super) mod reading;
pub(super) mod speculation;
pub(super) mod sums;
mod table;
pub(super) mod unification;
