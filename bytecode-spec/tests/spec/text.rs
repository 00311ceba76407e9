//! Decoding in pieces against decoding at once, line ends, and escapes.

use std::io::{self, Read};

use toy_bytecode::text::{Decoder, Scanner, decode, is_control, quoted, unescape};

/// Gives a few bytes at a time. At its end it fails, as if it made the reader wait, unless it is closed.
struct Pipe {
    bytes: Vec<u8>,
    rng: fastrand::Rng,
    is_closed: bool,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes.is_empty() && !self.is_closed {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let count = self.rng.usize(1..6).min(self.bytes.len());
        buffer[..count].copy_from_slice(self.bytes.drain(..count).as_slice());
        Ok(count)
    }
}

fn pipe(bytes: &[u8], seed: u64, is_closed: bool) -> Decoder {
    Decoder::of_stream(Pipe { bytes: bytes.into(), rng: fastrand::Rng::with_seed(seed), is_closed })
}

fn whole(mut decoder: Decoder) -> String {
    std::iter::repeat_with(|| decoder.piece().unwrap()).take_while(|piece| !piece.is_empty()).collect()
}

fn encodings(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{feff}{text}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    [text.into(), marked.as_str().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
}

#[test]
fn where_the_pieces_are_cut_does_not_matter() {
    for seed in 0..2000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let text: String =
            (0..rng.usize(..12)).filter_map(|_| rng.choice(['a', '\r', '\n', 'é', '€', '😀', 'Ċ'])).collect();
        for mut bytes in encodings(&text) {
            assert_eq!((decode(&bytes), whole(pipe(&bytes, seed, true))), (text.clone(), text.clone()));
            // Damaged, and on one line so that a pipe need not look ahead.
            bytes.retain(|byte| !b"\r\n".contains(byte) && rng.u8(..8) > 0);
            assert_eq!(whole(pipe(&bytes, seed, true)), decode(&bytes), "{bytes:?}");
        }
    }
}

#[test]
fn a_pipe_is_latin_1_from_its_first_line_that_is_not_utf_8() {
    for seed in 0..50 {
        assert_eq!(whole(pipe(b"\xC3\xA9\n\xC3\xA9 \xE9\n\xC3\xA9", seed, true)), "é\nÃ© é\nÃ©");
    }
}

#[test]
fn a_line_is_given_without_waiting_for_the_next() {
    for (seed, end) in (0..60).zip(["\n", "\r", "\r\n"].into_iter().cycle()) {
        let latin1 = [b"\xEF", end.as_bytes(), b"b", end.as_bytes()].concat();
        for bytes in encodings(&format!("ï{end}b{end}")).into_iter().chain([latin1]) {
            let (mut decoder, mut scanner) = (pipe(&bytes, seed, false), Scanner::default());
            let mut next = || scanner.character_of_line(|| decoder.piece()).ok().flatten();
            assert_eq!([(); 5].map(|()| next()), [Some('ï'), Some('\n'), Some('b'), Some('\n'), None]);
        }
    }
}

#[test]
fn every_character_is_read_back_from_its_literal() {
    for character in '\0'..='\u{10100}' {
        let literal = quoted([character], '\'');
        assert!(!literal.contains(is_control), "{literal:?}");
        match literal.strip_prefix("'\\") {
            Some(escape) => assert_eq!(unescape(escape), Some((character, "'"))),
            None => assert_eq!(literal, format!("'{character}'")),
        }
    }
}

#[test]
fn what_is_no_code_of_a_character_stands_for_itself() {
    for rest in ["", "0041", "{}", "{41", "{x}", "{+41}", "{d800}", "{110000}", "{0000041}"] {
        assert_eq!(unescape(&format!("u{rest}")), Some(('u', rest)));
    }
}
