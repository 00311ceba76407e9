//! The operations that need `Terms` and `Control`: they may evaluate and choose.

pub(super) mod apply;
pub(super) mod disequality;
pub(super) mod equality;
pub(super) mod reification;
pub(super) mod truth;
pub(super) mod waking;
