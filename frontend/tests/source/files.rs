//! Encodings and includes.

use std::fs;
use std::path::Path;

use toy_bytecode::FileRole;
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
