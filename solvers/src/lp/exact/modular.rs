//! Linear equations modulo a prime just below 2^60.

use crate::lp::markowitz::{Elimination, Factors, Field, Thresholds};
use crate::lp::sparse::Lines;

const BITS: u32 = 60;
/// So many products can be added up in 128 bits.
const LAZY_TERMS: usize = 250;

#[derive(Clone, Copy, Debug)]
pub(super) struct Prime(u64);

impl Prime {
    pub const FIRST: Self = Self((1 << BITS) - 93);

    /// The next lower one. Far fewer are ever needed than lie near enough to 2^60 for `reduce`.
    pub fn next(self) -> Self {
        (2..).step_by(2).map(|gap| Self(self.0 - gap)).find(|candidate| candidate.is_prime()).unwrap_or(Self::FIRST)
    }

    /// Miller and Rabin's test, with bases that settle it below 2^64.
    fn is_prime(self) -> bool {
        let twos = (self.0 - 1).trailing_zeros();
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
            let step =
                |power, bit: u32| self.product(self.product(power, power), [1, base][(self.0 >> bit & 1) as usize]);
            let first = (twos..BITS).rev().fold(1, step);
            let squares = std::iter::successors(Some(first), |&power| Some(self.product(power, power)));
            first == 1 || squares.take(twos as usize).any(|power| power == self.0 - 1)
        })
    }

    pub fn get(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn reduce(self, value: u128) -> u64 {
        let (gap, mask) = ((1 << BITS) - self.0, (1u64 << BITS) - 1);
        let folded = (value >> BITS) * u128::from(gap) + u128::from(value as u64 & mask);
        let folded = (folded >> BITS) as u64 * gap + (folded as u64 & mask);
        if folded >= self.0 { folded - self.0 } else { folded }
    }

    #[inline]
    pub fn reduce_signed(self, value: i128) -> u64 {
        let residue = self.reduce(value.unsigned_abs());
        if value < 0 { self.negate(residue) } else { residue }
    }

    #[inline]
    fn negate(self, value: u64) -> u64 {
        if value == 0 { 0 } else { self.0 - value }
    }

    /// The member of the class that is nearest to zero.
    #[inline]
    pub fn balanced(self, value: u64) -> i64 {
        value as i64 - if value > self.0 / 2 { self.0 as i64 } else { 0 }
    }

    /// Multiplying by this, and wrapping, divides a multiple of the prime by it.
    pub fn wrapping_inverse(self) -> i128 {
        let prime = i128::from(self.0);
        (0..6).fold(prime, |inverse, _| inverse.wrapping_mul(2i128.wrapping_sub(prime.wrapping_mul(inverse))))
    }

    #[inline]
    fn subtract_line(self, from: u64, line: &[(u32, u64)], values: &[u64]) -> u64 {
        line.chunks(LAZY_TERMS).fold(from, |from, terms| {
            let products = terms.iter().map(|&(at, value)| u128::from(value) * u128::from(values[at as usize]));
            let sum = self.reduce(products.sum());
            if from >= sum { from - sum } else { from + self.0 - sum }
        })
    }
}

impl Field for Prime {
    type Value = u64;

    fn inverse(&self, value: u64) -> u64 {
        let (mut remainders, mut factors) = ([self.0, value], [0, 1i64]);
        while remainders[1] > 1 {
            factors = [factors[1], factors[0] - (remainders[0] / remainders[1]) as i64 * factors[1]];
            remainders = [remainders[1], remainders[0] % remainders[1]];
        }
        self.reduce_signed(factors[1].into())
    }

    #[inline]
    fn product(&self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    #[inline]
    fn subtract_product(&self, from: u64, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(from) + u128::from(a) * u128::from(self.0 - b))
    }

    #[inline]
    fn magnitude(&self, value: u64) -> f64 {
        f64::from(value != 0)
    }
}

/// The LU factors of a matrix, both by rows.
#[derive(Default)]
pub(super) struct ModularFactor {
    elimination: Elimination<u64>,
    factors: Factors<u64>,
    lower_rows: Lines<u64>,
    by_step: Vec<u64>,
}

impl ModularFactor {
    /// Returns a measure of the work.
    pub fn build(&mut self, prime: Prime, rows: &Lines<u64>, width: usize) -> usize {
        let thresholds = Thresholds { relative: 0.0, absolute: 0.5 };
        let work = self.elimination.run(&prime, (&rows.transposed(width), rows.len()), thresholds, &mut self.factors);
        self.lower_rows.transpose_from(&self.factors.lower, rows.len());
        work
    }

    /// The rows and columns of a largest regular part.
    pub fn pivots(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.factors.pivots.iter().map(|pivot| (pivot.row as usize, pivot.column as usize))
    }

    pub fn non_zeros(&self) -> usize {
        self.lower_rows.entries().len() + self.factors.upper.entries().len() + self.factors.pivots.len()
    }

    /// For a regular matrix.
    pub fn solve(&mut self, prime: Prime, right: &[u64], solution: &mut [u64]) {
        self.by_step.clear();
        for pivot in &self.factors.pivots {
            let row = pivot.row as usize;
            self.by_step.push(prime.subtract_line(right[row], &self.lower_rows[row], &self.by_step));
        }
        for (step, pivot) in self.factors.pivots.iter().enumerate().rev() {
            let value = prime.subtract_line(self.by_step[step], &self.factors.upper[step], solution);
            solution[pivot.column as usize] = prime.product(value, pivot.inverse);
        }
    }
}
