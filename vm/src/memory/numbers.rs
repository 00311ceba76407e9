//! Numbers on the heap. Their parts are small integers, so the collector need not know them from other words.

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use toy_solvers::Rational;

use super::heap::Heap;
use super::word::{Boxed, Head, Word};
use crate::number::Number;

const PIECE_BYTES: usize = 7;

impl Heap {
    fn boxed(&mut self, which: Boxed, parts: &[Word]) -> Word {
        Head::boxed(which, parts.len()).at(self.allocate(parts))
    }

    pub fn int(&mut self, value: i64) -> Word {
        Word::small(value).unwrap_or_else(|| self.integer(value.into()))
    }

    pub fn integer(&mut self, value: IBig) -> Word {
        if let Some(word) = i64::try_from(&value).ok().and_then(Word::small) {
            return word;
        }
        let address = self.allocate(&[Word::natural(u64::from(value.sign() == Sign::Negative))]);
        let mut bytes = value.unsigned_abs().to_le_bytes().into_vec();
        let pieces = bytes.len().div_ceil(PIECE_BYTES);
        // Each piece is read as a whole word, and its last byte shifted out.
        bytes.resize(pieces * PIECE_BYTES + 1, 0);
        let whole_word = |piece: usize| bytes[piece * PIECE_BYTES..].first_chunk().copied().unwrap_or_default();
        self.words.extend((0..pieces).map(|piece| Word(u64::from_le_bytes(whole_word(piece)) << 8 >> 7)));
        Head::boxed(Boxed::Integer, self.words.len() - address).at(address)
    }

    pub fn rational(&mut self, value: &Rational) -> Word {
        let parts = match value.small_parts() {
            Some((numerator, 1)) => return self.int(numerator),
            Some((numerator, denominator)) => [self.int(numerator), self.int(denominator)],
            None if value.is_integer() => return self.integer(value.numerator()),
            None => [self.integer(value.numerator()), self.integer(value.denominator())],
        };
        self.boxed(Boxed::Ratio, &parts)
    }

    pub fn store_number(&mut self, number: &Number) -> Word {
        match number {
            Number::Exact(value) => self.rational(value),
            Number::Double(value) => self.boxed(Boxed::Double, &Word::split_double(*value)),
        }
    }

    pub fn read_integer(&self, word: Word) -> Option<IBig> {
        if let Some(value) = word.as_small() {
            return Some(value.into());
        }
        let (Boxed::Integer, count) = word.as_boxed()? else { return None };
        let (sign, pieces) = self.words[word.index()..][..count].split_first()?;
        let mut bytes = vec![0; pieces.len() * PIECE_BYTES];
        for (place, piece) in bytes.chunks_exact_mut(PIECE_BYTES).zip(pieces) {
            place.copy_from_slice(&(piece.0 >> 1).to_le_bytes()[..PIECE_BYTES]);
        }
        Some(IBig::from_parts(Sign::from(*sign != Word::ZERO), UBig::from_le_bytes(&bytes)))
    }

    pub fn read_number(&self, word: Word) -> Option<Number> {
        if let Some(value) = word.as_small() {
            return Some(Number::Exact(value.into()));
        }
        let halves = || [self.words[word.index()], self.words[word.index() + 1]];
        Some(match word.as_boxed()?.0 {
            Boxed::Integer => Number::Exact(self.read_integer(word)?.into()),
            Boxed::Ratio => {
                let [numerator, denominator] = halves().map(|part| self.read_integer(part));
                Number::Exact(Rational::fraction(numerator?, denominator?)?)
            }
            Boxed::Double => Number::Double(Word::join_double(halves())),
        })
    }
}
