//! Every damaged file is refused, with its reason.

use fastrand::Rng;
use toy_bytecode::*;

use crate::GOLDEN;
use crate::random::{self, seal};

#[test]
fn the_golden_file_opens() {
    let module = verify(decode(GOLDEN).unwrap()).unwrap();
    assert_eq!(module.goal.as_ref().unwrap().text, "everything X Text");
    assert_eq!(encode(&module), GOLDEN);
}

#[test]
fn random_modules_verify_and_come_back_from_their_bytes() {
    for module in (0..500).map(random::module) {
        assert_eq!(decode(&encode(&module)).as_ref(), Ok(&module));
        assert_eq!(verify(module).err(), None);
    }
}

#[test]
fn every_truncation_and_extension() {
    assert_eq!(decode(&[]), Err(FormatError::NotBytecode));
    (1..GOLDEN.len()).for_each(|length| assert_eq!(decode(&GOLDEN[..length]), Err(FormatError::Truncated)));
    assert_eq!(decode(&[GOLDEN, &[0]].concat()), Err(FormatError::TrailingBytes));
}

#[test]
fn every_alteration_of_one_byte() {
    for (at, change) in (0..GOLDEN.len()).flat_map(|at| (1..=255).map(move |change| (at, change))) {
        let mut file = GOLDEN.to_vec();
        file[at] ^= change;
        let expected = match at {
            0..8 => FormatError::NotBytecode,
            8 if file[8] == 0 => FormatError::Malformed("there is no format version 0".into()),
            8 if file[8] == 2 => FormatError::Malformed("it declares more than it holds".into()),
            8..12 => FormatError::Newer(u32::from_le_bytes(file[8..12].try_into().unwrap())),
            12..20 if file[at] > GOLDEN[at] => FormatError::Truncated,
            12..20 => FormatError::TrailingBytes,
            _ => FormatError::Checksum,
        };
        assert_eq!(decode(&file), Err(expected), "byte {at}");
    }
}

#[test]
fn a_newer_version_is_named_whatever_follows_it() {
    let message = decode(&[&MAGIC[..], &[3, 0, 0, 0]].concat()).unwrap_err().to_string();
    assert_eq!(message, "format version 3 is newer than this toy, which reads up to 2");
}

#[test]
fn a_module_has_one_version() {
    let refusal = FormatError::Malformed("a lower format version can hold it".into());
    assert_eq!(decode(&seal(2, &[&GOLDEN[24..], &[0, 0, 0]].concat())), Err(refusal));
}

fn malformed(body: &[u8]) -> String {
    match decode(&seal(1, body)) {
        Err(FormatError::Malformed(reason)) => reason,
        other => panic!("{body:?} gave {other:?}"),
    }
}

#[test]
fn a_short_or_long_body_under_a_valid_header() {
    let body = &GOLDEN[24..];
    (0..body.len()).for_each(|length| assert_eq!(malformed(&body[..length]), "it declares more than it holds"));
    assert_eq!(decode(&seal(1, &[body, &[0]].concat())), Err(FormatError::TrailingBytes));
}

#[test]
fn a_declared_length_is_not_believed() {
    for length in [1 << 32, 1 << 40, 1 << 62, u64::MAX] {
        let length = [&[253][..], &length.to_le_bytes()].concat();
        // Of the files, of a file's name, and of the symbols.
        for before in [&[][..], &[1], &[0, 0]] {
            assert_eq!(malformed(&[before, &length].concat()), "it declares more than it holds");
        }
    }
}

#[test]
fn ill_formed_fields() {
    assert!(decode(&seal(1, &[1, 1, b'a', 0, 7, 0, 0, 0, 0])).is_ok());
    assert_eq!(malformed(&[1, 1, 0xff, 0, 7, 0, 0, 0, 0]), "some text is not UTF-8");
    assert_eq!(malformed(&[1, 1, b'a', 3, 7, 0, 0, 0, 0]), "no FileRole has the tag 3");
    assert_eq!(malformed(&[1, 1, b'a', 0, 251, 7, 0, 0, 0, 0, 0]), "an integer is not in its shortest form");
    assert_eq!(malformed(&[1, 1, b'a', 0, 253, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0]), "a field is out of range");
    // A constant list that holds a surrogate.
    assert_eq!(malformed(&[0, 0, 0, 1, 2, 1, 2, 0xed, 0xa0, 0x80, 0]), "some text is not UTF-8");
}

/// `fail` is one byte in the file and dozens in memory, which must not be taken for a lie about lengths.
#[test]
fn the_densest_modules_decode_on_both_sides_of_each_memory_bound() {
    for length in [0xff00, 0x1_0000, 0xf_ff00, 0x10_0000] {
        let function = Function { code: vec![Instruction::Fail {}; length], ..Function::default() };
        let mut module = Module::default();
        module.symbols[0].definition = Definition::Function(function);
        assert!(decode(&encode(&module)) == Ok(module), "{length} instructions");
    }
}

#[test]
fn mutations_under_a_valid_header_are_refused_or_are_modules() {
    let (mut rng, mut outcomes) = (Rng::with_seed(3), [0; 3]);
    for seed in 0..300 {
        let original = if seed % 3 == 0 { GOLDEN.to_vec() } else { encode(&random::module(seed)) };
        for _ in 0..100 {
            let file = random::mutate(&original, &mut rng);
            outcomes[match decode(&file) {
                Ok(module) => {
                    assert_eq!(encode(&module), file);
                    usize::from(verify(module).is_ok())
                }
                Err(error) => {
                    assert!(matches!(error, FormatError::Malformed(_) | FormatError::TrailingBytes), "{error}");
                    2
                }
            }] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "unsound, sound and malformed: {outcomes:?}");
}
