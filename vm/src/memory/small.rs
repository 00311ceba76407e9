//! Arithmetic on small integers with their tags left on, which saves the shifts of `Primitive::on_integers`.

use toy_bytecode::{Computed, Primitive};

use super::word::Word;

/// Twice the value, so that it compares as the value does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Small(i64);

impl Small {
    /// Tests both words at once.
    #[inline(always)]
    pub fn both(left: Word, right: Word) -> Option<(Self, Self)> {
        Word(left.0 | right.0).is_small().then_some((Self(left.0 as i64), Self(right.0 as i64)))
    }

    /// The value of a cheap primitive, unless it has none or is not small.
    #[inline(always)]
    pub fn compute(primitive: Primitive, Self(left): Self, Self(right): Self) -> Option<Word> {
        let doubled = match primitive {
            Primitive::Add => left.checked_add(right),
            Primitive::Subtract => left.checked_sub(right),
            Primitive::Multiply => left.checked_mul(right >> 1),
            Primitive::Remainder => left.checked_rem(right),
            Primitive::Quotient => return left.checked_div(right).and_then(Word::small),
            _ => return primitive.on_integers(left >> 1, right >> 1).and_then(word_of),
        };
        doubled.map(|doubled| Word(doubled as u64))
    }
}

#[inline(always)]
fn word_of(computed: Computed) -> Option<Word> {
    match computed {
        Computed::Integer(value) => Word::small(value),
        Computed::Truth(holds) => Some(Word::truth(holds)),
    }
}

#[test]
fn tagged_arithmetic_agrees_with_the_table_of_primitives() {
    let values = [0, 1, -1, 2, -7, 1 << 31, (1 << 62) - 1, -(1 << 62)];
    for &primitive in Primitive::ALL {
        for (left, right) in values.into_iter().flat_map(|left| values.map(|right| (left, right))) {
            let (a, b) = Small::both(Word::small(left).unwrap(), Word::small(right).unwrap()).unwrap();
            let expected = primitive.on_integers(left, right).and_then(word_of);
            assert_eq!(Small::compute(primitive, a, b), expected, "{primitive:?} {left} {right}");
        }
    }
}
