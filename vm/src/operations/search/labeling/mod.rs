//! Labeling, with branch and bound and restarts.
//!
//! The solvers' `Labeling` picks each decision, and its negation is an ordinary choice point of the machine. So narrowing
//! and labeling form one search tree. Frozen goals act as a lazy constraint callback: they run as soon as their
//! variables are fixed, and a leaf is a solution only if those that bear on the objective can hold.

mod active;
mod labeler;
mod request;
mod supervisor;

pub(crate) use active::{ActiveLabeling, Answers, Labelings};
pub(crate) use labeler::Labeler;
pub(crate) use supervisor::{Opening, Supervision, Supervisor, Turn};
