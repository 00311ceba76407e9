//! Square systems of sparse linear equations, solved exactly.
//!
//! Equations with one unknown are solved as they appear. The rest falls into connected parts, each lifted with a
//! denominator of its own.

use dashu_base::UnsignedAbs;

use super::lifting::Lifting;
use super::modular::{ModularFactor, Prime};
use super::vector::Vector;
use crate::lp::program::common_denominator;
use crate::lp::sparse::{Lines, NONE};
use crate::{Outcome, Rational, Watchdog};

/// Longer values are left to the lifting, which needs no greatest common divisors.
const SHORT_BITS: usize = 256;
/// A regular matrix is not singular modulo so many primes, unless it was built to be.
const PRIMES_TRIED: usize = 3;

pub(super) struct SystemSolver {
    prime: Prime,
    factor: ModularFactor,
}

impl Default for SystemSolver {
    fn default() -> Self {
        Self { prime: Prime::FIRST, factor: ModularFactor::default() }
    }
}

impl SystemSolver {
    /// Writes the unknowns that the equations name into `solution`. `false` if the system is singular.
    pub fn solve(
        &mut self,
        equations: &Lines<Rational>,
        mut sides: Vec<Rational>,
        solution: &mut Vector,
        watchdog: &mut Watchdog,
    ) -> Outcome<bool> {
        let width = equations.entries().iter().map(|entry| entry.0 as usize + 1).max().unwrap_or(0);
        let columns = equations.transposed(width);
        if columns.iter().filter(|column| !column.is_empty()).count() != equations.len() {
            return Ok(false);
        }
        watchdog.spend(1 + columns.entries().len() as u64 / 8)?;
        let mut counts: Vec<usize> = equations.iter().map(<[_]>::len).collect();
        let (mut is_done, mut is_known) = (vec![false; equations.len()], vec![false; width]);
        let mut singletons: Vec<usize> = (0..equations.len()).filter(|&row| counts[row] == 1).collect();
        while let Some(row) = singletons.pop() {
            let Some((unknown, entry)) = equations[row].iter().find(|entry| !is_known[entry.0 as usize]) else {
                return Ok(false);
            };
            let value = &sides[row] / entry;
            if value.bit_size() > SHORT_BITS {
                continue;
            }
            (is_done[row], is_known[*unknown as usize]) = (true, true);
            for (other, entry) in columns[*unknown as usize].iter().filter(|entry| entry.0 as usize != row) {
                if !value.is_zero() {
                    sides[*other as usize] -= entry * &value;
                }
                counts[*other as usize] -= 1;
                singletons.extend((counts[*other as usize] == 1).then_some(*other as usize));
            }
            solution.set(*unknown as usize, value);
        }

        let mut places = vec![NONE; width];
        for first in 0..equations.len() {
            if std::mem::replace(&mut is_done[first], true) {
                continue;
            }
            let (mut rows, mut unknowns, mut next) = (vec![first], Vec::new(), 0);
            while let Some(&row) = rows.get(next) {
                next += 1;
                for unknown in equations[row].iter().map(|entry| entry.0 as usize) {
                    if !is_known[unknown] && places[unknown] == NONE {
                        places[unknown] = unknowns.len() as u32;
                        unknowns.push(unknown);
                        let users = columns[unknown].iter().map(|entry| entry.0 as usize);
                        rows.extend(users.filter(|&user| !std::mem::replace(&mut is_done[user], true)));
                    }
                }
            }
            let (mut part, mut right) = (Lines::default(), Vec::new());
            for &row in &rows {
                let open = || equations[row].iter().filter(|entry| !is_known[entry.0 as usize]);
                let scale = common_denominator(open().map(|entry| &entry.1));
                part.push(open().map(|(unknown, entry)| (places[*unknown as usize], entry * &scale)));
                right.push(&sides[row] * scale);
            }
            if rows.len() != unknowns.len() || !self.factorise(&part, watchdog)? {
                return Ok(false);
            }
            let scale = common_denominator(right.iter());
            let right: Vec<_> = right.iter().map(|side| (side * &scale).numerator()).collect();
            let (numerators, denominator) =
                Lifting::new(self.prime, &mut self.factor, &part, &right).solve(watchdog)?;
            solution.set_all(unknowns.into_iter().zip(numerators), denominator * scale.numerator().unsigned_abs());
        }
        Ok(true)
    }

    fn factorise(&mut self, rows: &Lines<Rational>, watchdog: &mut Watchdog) -> Outcome<bool> {
        for _ in 0..PRIMES_TRIED {
            self.eliminate(rows, rows.len(), watchdog)?;
            if self.factor.pivots().len() == rows.len() {
                return Ok(true);
            }
            self.prime = self.prime.next();
        }
        Ok(false)
    }

    /// The entries are whole.
    fn eliminate(&mut self, rows: &Lines<Rational>, width: usize, watchdog: &mut Watchdog) -> Outcome {
        let prime = self.prime;
        let residue = |(at, value): &(u32, Rational)| {
            let short = value.to_i64().unwrap_or_else(|| value.numerator() % prime.get() as i64);
            Some((*at, prime.reduce_signed(short.into()))).filter(|entry| entry.1 != 0)
        };
        let residues = rows.iter().map(|row| row.iter().filter_map(residue)).collect();
        watchdog.spend(1 + self.factor.build(prime, &residues, width) as u64 / 64)?;
        watchdog.allow_bytes(48 * self.factor.non_zeros())
    }

    /// The equations and the unknowns of a regular part, which is nearly always a largest one.
    pub fn regular_part(
        &mut self,
        equations: &Lines<Rational>,
        width: usize,
        watchdog: &mut Watchdog,
    ) -> Outcome<Vec<(usize, usize)>> {
        let whole = |row: &[(u32, Rational)]| {
            let scale = common_denominator(row.iter().map(|entry| &entry.1));
            row.iter().map(|(at, value)| (*at, value * &scale)).collect::<Vec<_>>()
        };
        self.eliminate(&equations.iter().map(whole).collect(), width, watchdog)?;
        Ok(self.factor.pivots().collect())
    }
}
