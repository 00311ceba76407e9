//! Dixon's p-adic lifting (1982), for a regular system over the integers.
//!
//! One random combination of the unknowns is reconstructed as a fraction, which gives their common denominator. With
//! the right side times that, the lifting ends in a residual of zero, which proves the result.

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::modular::{ModularFactor, Prime};
use crate::lp::sparse::Lines;
use crate::{Outcome, Rational, Watchdog};

/// A quotient of Euclid's algorithm with more bits than this is no accident, and marks the fraction.
const TELLING_BITS: usize = 40;
/// The small factors that a combination is likely to cancel from a denominator.
const CUSHION: u64 = 1024 * 243 * 625 * 49 * 121 * 13 * 17 * 19 * 23;

/// What is left of an equation's right side, over the power of the prime so far.
enum Residual {
    /// The right side is `side` times the denominator, whose digits come in one at a time.
    Short {
        side: i64,
        carry: i128,
    },
    Long(IBig),
}

pub(super) struct Lifting<'a> {
    prime: Prime,
    factor: &'a mut ModularFactor,
    rows: &'a Lines<Rational>,
    /// The same, but empty where a sum of products could overflow.
    short_rows: Lines<i64>,
    sides: &'a [IBig],
}

enum Attempt {
    Numerators(Vec<IBig>),
    MissingFactor(UBig),
}

impl<'a> Lifting<'a> {
    /// The entries of `rows` are whole, and `factor` is theirs.
    pub fn new(prime: Prime, factor: &'a mut ModularFactor, rows: &'a Lines<Rational>, sides: &'a [IBig]) -> Self {
        let short = |row: &'a [(u32, Rational)]| {
            let sum = row.iter().try_fold(0i64, |sum, entry| sum.checked_add(entry.1.to_i64()?.checked_abs()?));
            row.iter().filter_map(move |(at, value)| sum.and(value.to_i64()).map(|value| (*at, value)))
        };
        Self { prime, factor, rows, short_rows: rows.iter().map(short).collect(), sides }
    }

    /// The numerators, and their denominator.
    pub fn solve(&mut self, watchdog: &mut Watchdog) -> Outcome<(Vec<IBig>, UBig)> {
        let (mut denominator, mut rng) = (UBig::ONE, fastrand::Rng::with_seed(0));
        loop {
            match self.attempt(&denominator, &mut rng, watchdog)? {
                Attempt::Numerators(numerators) => return Ok((numerators, denominator)),
                Attempt::MissingFactor(factor) if factor.bit_len() > 512 => denominator *= factor * CUSHION,
                Attempt::MissingFactor(factor) => denominator *= factor,
            }
        }
    }

    fn attempt(&mut self, denominator: &UBig, rng: &mut fastrand::Rng, watchdog: &mut Watchdog) -> Outcome<Attempt> {
        let (prime, size) = (self.prime, self.rows.len());
        let residual = |(row, side): (&[(u32, i64)], &IBig)| match i64::try_from(side) {
            Ok(side) if !row.is_empty() => Residual::Short { side, carry: 0 },
            _ => Residual::Long(side * denominator),
        };
        let mut residuals: Vec<_> = self.short_rows.iter().zip(self.sides).map(residual).collect();
        let weights: Vec<i32> = (0..size).map(|_| rng.i32(1..1 << 12)).collect();
        let (mut right, mut solution, mut digits) = (vec![0; size], vec![0; size], Vec::new());
        let (mut unread, mut combination, mut modulus) = (denominator.clone(), IBig::ZERO, UBig::ONE);
        let mut next_look = denominator.bit_len() / 59 + 2;
        for step in 1.. {
            let digit;
            (unread, digit) = unread.div_rem(prime.get());
            for (residual, right) in residuals.iter_mut().zip(&mut right) {
                *right = match residual {
                    Residual::Short { side, carry } => {
                        *carry += i128::from(*side) * i128::from(digit);
                        prime.reduce_signed(*carry)
                    }
                    Residual::Long(value) => prime.reduce_signed((&*value % prime.get() as i64).into()),
                };
            }
            self.factor.solve(prime, &right, &mut solution);
            digits.extend(solution.iter().map(|&value| prime.balanced(value)));
            let latest = &digits[digits.len() - size..];
            if self.advance(&mut residuals, latest) && unread.is_zero() {
                return self.assemble(&digits, watchdog).map(Attempt::Numerators);
            }
            let weighted = latest.iter().zip(&weights).map(|(&digit, &weight)| i128::from(digit) * i128::from(weight));
            combination += IBig::from(weighted.sum::<i128>()) * &modulus;
            modulus *= prime.get();
            watchdog.spend(1 + (self.factor.non_zeros() + self.rows.entries().len() + step) as u64 / 64)?;
            watchdog.allow_bytes(2 * size_of_val(&digits[..]))?;
            if step >= next_look {
                if let Some(factor) = reconstruct_denominator(&combination, &modulus, watchdog)? {
                    return Ok(Attempt::MissingFactor(factor));
                }
                // A look costs the square of the steps, so a small system looks less often.
                next_look = step + 1 + step / if self.factor.non_zeros() > 64 * step { 8 } else { 3 };
            }
        }
        unreachable!("the steps do not run out")
    }

    /// Subtracts the digits' part, divides by the prime, and says whether nothing is left.
    fn advance(&self, residuals: &mut [Residual], digits: &[i64]) -> bool {
        let (inverse, mut is_zero) = (self.prime.wrapping_inverse(), true);
        for (index, (residual, row)) in residuals.iter_mut().zip(self.short_rows.iter()).enumerate() {
            let short: i128 = row.iter().map(|&(at, value)| i128::from(value) * i128::from(digits[at as usize])).sum();
            match residual {
                Residual::Short { carry, .. } => {
                    *carry = (*carry - short).wrapping_mul(inverse);
                    is_zero &= *carry == 0;
                }
                Residual::Long(value) => {
                    *value -= short;
                    if row.is_empty() {
                        self.rows[index]
                            .iter()
                            .for_each(|(at, entry)| *value -= entry.numerator() * digits[*at as usize]);
                    }
                    *value /= self.prime.get();
                    is_zero &= value.is_zero();
                }
            }
        }
        is_zero
    }

    fn assemble(&self, digits: &[i64], watchdog: &mut Watchdog) -> Outcome<Vec<IBig>> {
        let (size, prime) = (self.rows.len(), self.prime.get());
        let steps = digits.len() / size;
        let number = |unknown: usize| {
            watchdog.spend(1 + (steps * steps / 256) as u64)?;
            // In two's complement, with a word to spare for the sign.
            let mut words: Vec<u64> = Vec::with_capacity(steps + 1);
            let mut top = 0i128;
            for step in (0..steps).rev() {
                let mut carry = i128::from(digits[step * size + unknown]);
                for word in &mut words {
                    carry += (u128::from(*word) * u128::from(prime)) as i128;
                    (*word, carry) = (carry as u64, carry >> 64);
                }
                top = top * i128::from(prime) + carry;
                if i64::try_from(top).is_err() {
                    words.push(top as u64);
                    top >>= 64;
                }
            }
            if words.is_empty() {
                return Ok(IBig::from(top));
            }
            let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
            Ok((IBig::from(top) << (64 * words.len())) + UBig::from_le_bytes(&bytes))
        };
        (0..size).map(number).collect()
    }
}

/// The denominator of a fraction that is much shorter than the modulus and has this residue: maximal quotient
/// reconstruction (Monagan 2004), with Lehmer's steps on the leading words.
fn reconstruct_denominator(residue: &IBig, modulus: &UBig, watchdog: &mut Watchdog) -> Outcome<Option<UBig>> {
    let mut remainders = [IBig::from(modulus.clone()), IBig::from(residue.unsigned_abs() % modulus)];
    let mut factors = [IBig::ZERO, IBig::ONE];
    loop {
        let bits = remainders[0].bit_len();
        if bits > remainders[1].bit_len() + TELLING_BITS {
            return Ok(Some((&factors[1]).unsigned_abs()));
        }
        if bits <= TELLING_BITS {
            return Ok(None);
        }
        watchdog.spend(1 + modulus.bit_len() as u64 / 1024)?;
        let leading = remainders.each_ref().map(|it| i64::try_from(it >> bits.saturating_sub(62)).unwrap_or(0));
        if let Some([a, b, c, d]) = lehmer_matrix(leading) {
            for pair in [&mut remainders, &mut factors] {
                *pair = [&pair[0] * a + &pair[1] * b, &pair[0] * c + &pair[1] * d];
            }
        } else {
            let (quotient, remainder) = (&remainders[0]).div_rem(&remainders[1]);
            remainders = [std::mem::take(&mut remainders[1]), remainder];
            let next = &factors[0] - quotient * &factors[1];
            factors = [std::mem::take(&mut factors[1]), next];
        }
    }
}

/// The product of those steps of Euclid's algorithm that the leading words decide, if there are any.
fn lehmer_matrix([mut x, mut y]: [i64; 2]) -> Option<[i64; 4]> {
    let [mut a, mut b, mut c, mut d] = [1i64, 0, 0, 1];
    while y + c > 0 && y + d > 0 && y >> 28 > 0 {
        let quotient = (x + a) / (y + c);
        if quotient != (x + b) / (y + d) {
            break;
        }
        [a, b, c, d] = [c, d, a - quotient * c, b - quotient * d];
        (x, y) = (y, x - quotient * y);
    }
    (b != 0).then_some([a, b, c, d])
}
