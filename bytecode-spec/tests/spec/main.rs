//! Holds the format, the verifier and SPEC.md against each other.

mod container;
mod layout;
mod random;
mod tables;
mod text;
mod verifier;

const SPEC: &str = include_str!("../../SPEC.md");
const GOLDEN: &[u8] = include_bytes!("../golden/format1.tbc");

/// What SPEC.md has between two marks.
fn between(start: &str, end: &str) -> &'static str {
    let (_, rest) = SPEC.split_once(start).unwrap_or_else(|| panic!("SPEC.md has no {start}"));
    rest.split_once(end).unwrap_or_else(|| panic!("SPEC.md has no {end}")).0
}
