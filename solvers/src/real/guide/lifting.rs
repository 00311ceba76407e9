//! Solves a square integer system exactly by Dixon's p-adic lifting: one elimination in machine words, then work in
//! proportion to the length of the solution.

use dashu_base::{Abs, BitTest, DivRem, RemEuclid};
use dashu_int::IBig;

use crate::real::integer::Int;
use crate::real::modular::{PRIME, invert, multiply_add, negate};
use crate::{Outcome, Watchdog};

pub(super) type Equation<'a> = Vec<(usize, &'a Int)>;

/// Numerators over one positive denominator.
pub(super) struct Solution {
    pub numerators: Vec<Int>,
    pub denominator: Int,
}

/// One pivot of the elimination modulo the prime.
struct Pivot {
    row: usize,
    column: usize,
    inverse: u64,
    /// The rest of the row, negated.
    rest: Vec<(usize, u64)>,
    /// The multiples of the row that were added to others.
    added: Vec<(usize, u64)>,
}

/// `None` if the system is singular modulo the prime.
pub(super) fn solve(equations: &[Equation], right: &[Int], watchdog: &mut Watchdog) -> Outcome<Option<Solution>> {
    let Some(pivots) = factorise(equations, watchdog)? else { return Ok(None) };
    let prime = Int::Small(PRIME as i64);
    let work: usize = equations.iter().flatten().map(|(_, coefficient)| 1 + coefficient.words()).sum();
    let (mut residual, mut sum, mut modulus) = (right.to_vec(), vec![Int::ZERO; right.len()], Int::ONE);
    let mut next_attempt = 1;
    for round in 1.. {
        watchdog.spend((1 + work / 8 + right.len() * round / 64) as u64)?;
        let digits = solve_modular(&pivots, residual.iter().map(|value| value.residue(PRIME)).collect());
        for (equation, residual) in equations.iter().zip(&mut residual) {
            *residual = (&*residual + &-&dot(equation, &digits)).divided_by(&prime);
        }
        for (sum, digit) in sum.iter_mut().zip(&digits) {
            sum.add_product(digit, &modulus);
        }
        if residual.iter().all(Int::is_zero) {
            break;
        }
        modulus = &modulus * &prime;
        if round == next_attempt {
            next_attempt += round.div_ceil(2);
            let satisfies = |solution: &Solution| {
                let holds = |(equation, right)| dot(equation, &solution.numerators) == right * &solution.denominator;
                equations.iter().map(Vec::as_slice).zip(right).all(holds)
            };
            if let Some(solution) = reconstruct(&sum, &modulus.big(), watchdog)?.filter(satisfies) {
                return Ok(Some(solution));
            }
        }
    }
    Ok(Some(Solution { numerators: sum, denominator: Int::ONE }))
}

fn dot(equation: &[(usize, &Int)], values: &[Int]) -> Int {
    let mut sum = Int::ZERO;
    for (column, coefficient) in equation {
        sum.add_product(coefficient, &values[*column]);
    }
    sum
}

/// Pivots on the shortest row, in its rarest column.
fn factorise(equations: &[Equation], watchdog: &mut Watchdog) -> Outcome<Option<Vec<Pivot>>> {
    let size = equations.len();
    let mut matrix = vec![0; size * size];
    let (mut lengths, mut users) = (vec![0; size], vec![Vec::new(); size]);
    for (row, equation) in equations.iter().enumerate() {
        for &(column, coefficient) in equation {
            matrix[row * size + column] = coefficient.residue(PRIME);
            users[column].push(row);
        }
        lengths[row] = equation.len();
    }
    let mut pivots = Vec::with_capacity(size);
    let mut active: Vec<usize> = (0..size).collect();
    while let Some(place) = (0..active.len()).min_by_key(|&place| lengths[active[place]]) {
        let row = active.swap_remove(place);
        let cells = matrix[row * size..][..size].iter_mut().enumerate().filter(|(_, cell)| **cell != 0);
        let mut rest: Vec<_> = cells.map(|(column, cell)| (column, negate(std::mem::take(cell)))).collect();
        let Some(place) = (0..rest.len()).min_by_key(|&place| users[rest[place].0].len()) else { return Ok(None) };
        let (column, negated) = rest.swap_remove(place);
        let inverse = invert(negate(negated));
        let mut added = Vec::new();
        for other in std::mem::take(&mut users[column]) {
            let cells = &mut matrix[other * size..][..size];
            let factor = multiply_add(std::mem::take(&mut cells[column]), inverse, 0);
            if factor == 0 {
                continue;
            }
            for &(column, value) in &rest {
                if cells[column] == 0 {
                    users[column].push(other);
                    lengths[other] += 1;
                }
                cells[column] = multiply_add(factor, value, cells[column]);
            }
            lengths[other] -= 1;
            added.push((other, negate(factor)));
        }
        watchdog.spend(1 + (size + added.len() * rest.len()) as u64 / 64)?;
        pivots.push(Pivot { row, column, inverse, rest, added });
    }
    Ok(Some(pivots))
}

/// The solution modulo the prime, with the residues nearest zero so that a whole solution ends.
fn solve_modular(pivots: &[Pivot], mut right: Vec<u64>) -> Vec<Int> {
    for pivot in pivots {
        let value = right[pivot.row];
        for &(other, factor) in &pivot.added {
            right[other] = multiply_add(factor, value, right[other]);
        }
    }
    let mut solution = vec![0; right.len()];
    for pivot in pivots.iter().rev() {
        let add = |sum, &(column, value): &(usize, u64)| multiply_add(value, solution[column], sum);
        solution[pivot.column] = multiply_add(pivot.rest.iter().fold(right[pivot.row], add), pivot.inverse, 0);
    }
    let balanced = |value: u64| Int::Small(value as i64 - if value > PRIME / 2 { PRIME as i64 } else { 0 });
    solution.into_iter().map(balanced).collect()
}

/// Short fractions with these residues, if there are any. Most share the denominator found for the first.
fn reconstruct(residues: &[Int], modulus: &IBig, watchdog: &mut Watchdog) -> Outcome<Option<Solution>> {
    let longest = modulus.bit_len() / 2 - 1;
    let (mut numerators, mut denominator) = (Vec::<IBig>::new(), IBig::ONE);
    for residue in residues {
        let scaled = IBig::from((&*residue.big() * &denominator).rem_euclid(modulus));
        let (mut earlier, mut later) = ((modulus.clone(), IBig::ZERO), (scaled, IBig::ONE));
        while later.0.bit_len() > longest {
            watchdog.spend(1 + longest as u64 / 1024)?;
            let (quotient, remainder) = earlier.0.div_rem(&later.0);
            let next = (remainder, earlier.1 - quotient * &later.1);
            earlier = std::mem::replace(&mut later, next);
        }
        let (numerator, factor) = (later.0 * later.1.signum(), later.1.abs());
        if !factor.is_one() {
            denominator *= &factor;
            if denominator.bit_len() > longest {
                return Ok(None);
            }
            numerators.iter_mut().for_each(|numerator| *numerator *= &factor);
        }
        numerators.push(numerator);
    }
    Ok(Some(Solution { numerators: numerators.into_iter().map(Int::from).collect(), denominator: denominator.into() }))
}
