//! Modules import one way.

mod modules;

use std::collections::BTreeSet;
use std::path::Path;

use modules::{Modules, Name};

/// The crates that have no cycle among sibling modules, at any level of nesting.
const CRATES: &[&str] = &["vm"];

/// From the bottom. The modules that are not named lie below them all.
const FLOORS_OF_THE_MACHINE: &[&[&str]] =
    &[&["memory"], &["program"], &["state"], &["operations"], &["interpreter"], &["machine"], &["debug", "split"]];

fn imports_of(folder: &str) -> BTreeSet<(Name, Name)> {
    let imports = Modules::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join("src/lib.rs")).imports();
    assert!(!imports.is_empty(), "no imports were found in {folder}");
    imports
}

/// The imports that lie on a cycle.
fn cyclic(imports: &BTreeSet<(Name, Name)>) -> Vec<String> {
    let reaches = |from: &Name, to: &Name| {
        let (mut seen, mut unseen) = (BTreeSet::new(), vec![from]);
        while let Some(module) = unseen.pop() {
            unseen.extend(imports.iter().filter(|it| it.0 == *module && seen.insert(&it.1)).map(|it| &it.1));
        }
        seen.contains(to)
    };
    let on_cycles = imports.iter().filter(|(from, to)| reaches(to, from));
    on_cycles.map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::"))).collect()
}

#[test]
fn no_crate_has_an_import_cycle() {
    for folder in CRATES {
        let cycles = cyclic(&imports_of(folder));
        assert!(cycles.is_empty(), "in {folder}, these imports lie on a cycle:\n{}", cycles.join("\n"));
    }
}

#[test]
fn no_floor_of_the_machine_imports_from_a_higher_one() {
    let floor = |module: &Name| FLOORS_OF_THE_MACHINE.iter().position(|floor| floor.contains(&module[0].as_str()));
    let upward: Vec<_> = imports_of("vm").into_iter().filter(|(from, to)| floor(from) < floor(to)).collect();
    assert_eq!(upward, []);
}

/// In a crate whose `b::c` imports from `a`, and whose `b::d` imports from `b::c`.
fn cycles_with(file: &str, planted: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("b")).unwrap();
    let files = [
        ("lib.rs", "mod a; mod b; pub use b::D;"),
        ("a.rs", "pub struct A;"),
        ("b/mod.rs", "mod c; mod d; pub use d::{D, make as build};"),
        ("b/c.rs", "use crate::a::A; pub(in crate::b) struct C(A);"),
        ("b/d.rs", "use super::c::C; pub struct D(C); pub fn make() {}"),
    ];
    for (name, text) in files {
        std::fs::write(folder.path().join(name), [text, if name == file { planted } else { "" }].concat()).unwrap();
    }
    cyclic(&Modules::read(&folder.path().join("lib.rs")).imports())
}

#[test]
fn a_planted_cycle_is_found_however_it_is_written() {
    for planted in ["use crate::b::D;", "use crate::{D as E};", "fn f() { vec![super::b::build()]; }"] {
        assert_eq!(cycles_with("a.rs", planted), ["a -> b", "b -> a"], "{planted}");
    }
    for planted in ["use super::d::{self};", "use crate::D;", "use super::*; fn f() { build() }"] {
        assert_eq!(cycles_with("b/c.rs", planted), ["b::c -> b::d", "b::d -> b::c"], "{planted}");
    }
    for harmless in ["", "// use crate::b::D;", "#[cfg(test)] mod tests { use crate::b::D; }", "use other::b::D;"] {
        assert_eq!(cycles_with("a.rs", harmless), [""; 0], "{harmless}");
    }
}
