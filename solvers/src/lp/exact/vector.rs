//! Vectors of fractions that share a few long denominators. Nothing is brought to lowest terms until it is asked for,
//! since one greatest common divisor costs as much as hundreds of sums.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use crate::Rational;
use crate::lp::program::common_denominator;

/// A fraction that need not be in lowest terms. The denominator is positive.
#[derive(Clone, Debug)]
pub(super) struct Quotient(IBig, IBig);

impl Quotient {
    fn plus(self, other: Self) -> Self {
        match () {
            () if self.0.is_zero() => other,
            () if other.0.is_zero() => self,
            () => Self(self.0 * &other.1 + other.0 * &self.1, self.1 * other.1),
        }
    }

    pub fn reduced(self) -> Rational {
        Rational::fraction(self.0, self.1).expect("the denominator is positive")
    }
}

/// Within a few units in the last place, but never zero or infinite for a fraction that is not.
fn ratio_to_f64(numerator: &IBig, denominator: &IBig) -> f64 {
    let leading = |value: &IBig| {
        let dropped = value.bit_len().saturating_sub(100);
        (i128::try_from(value >> dropped).unwrap_or(0) as f64, dropped as i64)
    };
    let ((top, up), (bottom, down)) = (leading(numerator), leading(denominator));
    top / bottom * 2f64.powi((up - down).clamp(-800, 800) as i32)
}

/// NaN where a product with it could overflow or underflow.
fn guarded(approximation: f64, is_zero: bool) -> f64 {
    if is_zero || (1e-100..1e100).contains(&approximation.abs()) { approximation } else { f64::NAN }
}

#[derive(Clone, Debug)]
enum Entry {
    Plain(Rational),
    /// A numerator, and which denominator.
    Over(IBig, usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Vector {
    entries: Vec<Entry>,
    approximations: Vec<f64>,
    denominators: Vec<IBig>,
}

impl Vector {
    pub fn zeros(length: usize) -> Self {
        let entries = vec![Entry::Plain(Rational::ZERO); length];
        Self { entries, approximations: vec![0.0; length], denominators: Vec::new() }
    }

    pub fn set(&mut self, index: usize, value: Rational) {
        self.approximations[index] = guarded(value.to_f64(), value.is_zero());
        self.entries[index] = Entry::Plain(value);
    }

    pub fn set_all(&mut self, numerators: impl Iterator<Item = (usize, IBig)>, denominator: UBig) {
        let denominator = IBig::from(denominator);
        for (index, numerator) in numerators {
            if numerator.is_zero() || numerator.bit_len().max(denominator.bit_len()) < 40 {
                self.set(index, Quotient(numerator, denominator.clone()).reduced());
            } else {
                self.approximations[index] = guarded(ratio_to_f64(&numerator, &denominator), false);
                self.entries[index] = Entry::Over(numerator, self.denominators.len());
            }
        }
        self.denominators.push(denominator);
    }

    pub fn get(&self, index: usize) -> Rational {
        match &self.entries[index] {
            Entry::Plain(value) => value.clone(),
            Entry::Over(numerator, which) => Quotient(numerator.clone(), self.denominators[*which].clone()).reduced(),
        }
    }

    pub fn is_zero(&self, index: usize) -> bool {
        self.approximations[index] == 0.0
    }

    /// The line times the vector, less `constant`.
    pub fn excess(&self, line: &[(u32, Rational)], constant: &Rational) -> Quotient {
        let (mut plain, mut long) = (Vec::new(), Vec::new());
        for (index, factor) in line.iter().filter(|entry| !self.is_zero(entry.0 as usize)) {
            match &self.entries[*index as usize] {
                Entry::Plain(value) => plain.push(factor * value),
                Entry::Over(numerator, which) => long.push((*which, factor, numerator)),
            }
        }
        long.sort_by_key(|term| term.0);
        let group = |terms: &[(usize, &Rational, &IBig)]| {
            let scale = common_denominator(terms.iter().map(|term| term.1));
            let sum = terms.iter().map(|&(_, factor, numerator)| numerator * (factor * &scale).numerator()).sum();
            Quotient(sum, &self.denominators[terms[0].0] * scale.numerator())
        };
        let plain = in_pairs(plain, |a, b| a + b).unwrap_or_default() - constant;
        let mut parts: Vec<_> = long.chunk_by(|a, b| a.0 == b.0).map(group).collect();
        parts.push(Quotient(plain.numerator(), plain.denominator()));
        in_pairs(parts, Quotient::plus).expect("there is a plain part")
    }

    /// As `excess`, with the right sign and at least three right digits, unless it is beyond the range of doubles.
    pub fn approximate_excess(&self, line: &[(u32, Rational)], constant: &Rational) -> f64 {
        let start = guarded(-constant.to_f64(), constant.is_zero());
        let (mut sum, mut size) = (start, start.abs());
        for (index, factor) in line.iter().filter(|entry| !self.is_zero(entry.0 as usize)) {
            let term = guarded(factor.to_f64(), false) * self.approximations[*index as usize];
            (sum, size) = (sum + term, size + term.abs());
        }
        if sum.abs() >= 1024.0 * f64::EPSILON * (line.len() + 8) as f64 * size {
            return sum;
        }
        let Quotient(numerator, denominator) = self.excess(line, constant);
        ratio_to_f64(&numerator, &denominator)
    }

    /// The work of reading an entry, in machine words.
    pub fn words(&self) -> usize {
        1 + self.denominators.iter().map(|it| it.bit_len() / 64).max().unwrap_or(0)
    }
}

/// Combines neighbours, and then their results, so that long numbers meet only near the end.
fn in_pairs<T>(mut items: Vec<T>, combine: impl Fn(T, T) -> T) -> Option<T> {
    while items.len() > 16 {
        let mut rest = items.into_iter();
        items = std::iter::from_fn(|| rest.by_ref().take(2).reduce(&combine)).collect();
    }
    items.into_iter().reduce(combine)
}
