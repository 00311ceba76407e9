//! Encodings and includes.

use std::fs;
use std::path::Path;

use toy_bytecode::{FileRole, Scope};
use toy_frontend::{Compiled, Query, Source, compile, decode_source, library_source};

use crate::{PLAIN, errors, module, refusal, verified};

fn from_file(path: &Path) -> Compiled {
    compile(Source::File(path), Query::None, &PLAIN)
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let text = "% año\nf = \"ñ\"\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect();
    let saved: [Vec<u8>; 7] = [
        text.into(),
        format!("\u{FEFF}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in saved {
        assert_eq!(decode_source(&bytes), text);
    }
}

#[test]
fn includes_are_found_beside_their_file_and_read_once() {
    let folder = tempfile::Builder::new().prefix("with spaces").tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    write("main.toy", "include \"sub/a.toy\"\ninclude \"sub/b.toy\"\ninclude \"cflpfd.toy\"\nf = a + b + own");
    write("sub/a.toy", "include \"b.toy\"\ninclude \"../main.toy\"\na = 1");
    write("sub/b.toy", "include \"misc.toy\"\nb = 2");
    write("sub/misc.toy", "own = 3");
    let module = verified(from_file(&folder.path().join("main.toy")));
    assert!(module.files[0].name.ends_with("main.toy"));
    assert_eq!(module.files.iter().filter(|file| file.role == FileRole::Program).count(), 4);

    write("lost.toy", "include \"none.toy\"\nf = fromThere");
    let messages = refusal(from_file(&folder.path().join("lost.toy")));
    assert!(matches!(&messages[..], [only] if only.ends_with("none.toy`: there is no such file")), "{messages:?}");
    assert!(refusal(from_file(folder.path()))[0].starts_with("cannot read"));
}

#[test]
fn text_includes_library_names_only() {
    assert_eq!(errors("include \"other.toy\""), ["a program that is given as text cannot include files"]);
    for file in &module("include \"misc.toy\"").files[1..] {
        assert_eq!(toy_bytecode::checksum(library_source(&file.name).unwrap().as_bytes()), file.checksum);
    }
}

/// The names that a program defines, given what lies beside it.
fn own_names(file: &str, text: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(file), text).unwrap();
    let main = format!("include {file:?}\nf X :- domain [X] 0 9, X #> 1, labeling [ff] [X]");
    fs::write(folder.path().join("main.toy"), main).unwrap();
    let compiled = from_file(&folder.path().join("main.toy"));
    assert_eq!(crate::rendered(&compiled.diagnostics), "");
    verified(compiled).symbols.into_iter().filter(|it| it.scope == Scope::Program).map(|it| it.name).collect()
}

#[test]
fn a_copy_of_the_originals_library_hides_nothing() {
    let declarations = "infix 30 #>\ndata labelingType = ff | up\n(#>) :: int -> int -> bool\n\
                        labeling :: [labelingType] -> [int] -> bool\n";
    let copies = [
        format!("{declarations}X #> Y = true\nlabeling Options Xs = true\nminimum Xs = 0\n"),
        format!("{declarations}X #> Y = X #> Y\nlabeling Options Xs :- length Xs > 0\n"),
        declarations.replace("(#>) ::", "primitive (#>) ::").replace("labeling ::", "primitive labeling ::"),
        "data bool = true | false\nprimitive (+), (-) :: real -> real -> real\n".into(),
        ["sum", "count", "element", "circuit", "exactly", "belongs", "subset", "inset", "indomain", "domain"]
            .map(|name| format!("{name} X = stub [X]\n"))
            .concat(),
    ];
    for (copy, file) in copies.iter().zip(["cflpfd.toy", "miscfd.toy", "cflpr.toy", "basic.toy", "./cflpfd.toy"]) {
        assert_eq!(own_names(file, &format!("{copy}added = 1")), ["added", "f"], "{copy}");
    }
}

#[test]
fn real_rules_in_a_file_of_that_name_stay() {
    assert_eq!(own_names("cflpfd.toy", "sum Xs = foldr (+) 0 Xs\nadded = 1"), ["sum", "added", "f"]);
    assert_eq!(own_names("basic.toy", "id X = X\nsum Xs = foldr (+) 0 Xs"), ["id", "sum", "f"]);
    assert_eq!(own_names("misc.toy", "length _ = 42"), ["length", "f"]);
}
