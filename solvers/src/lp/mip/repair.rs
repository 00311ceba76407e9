//! Repairs duals for columns that have no bound to pay for a rounding error.
//!
//! The reduced cost of such a column must have its right sign exactly. A small exact system moves the duals until the
//! doubtful ones are zero, which is the projection of Steffy and Wolter (2013) without the shift.

use super::model::Model;
use crate::lp::exact::solve_regular_part;
use crate::lp::safe::{Combination, Rows};
use crate::lp::sparse::{Interval, Lines, NONE};
use crate::{Outcome, Rational, Watchdog};

/// A dual below this, against the largest, is taken for zero, since its sign is chance.
const NOISE: f64 = 1e-12;
/// A reduced cost within this many times its rounding error of the wrong sign is doubtful.
const DOUBT: f64 = 1e4;

/// Makes `proof` from the duals, and the objective if `has_costs` is set. Returns bounds in which each doubtful column is
/// held at the end that its exact entry favours, for `least_excess`.
pub(super) fn repair(
    (model, rows): (&Model, &Rows),
    (mut duals, has_costs): (Vec<(u32, f64)>, bool),
    bounds: &[Interval],
    proof: &mut Combination,
    watchdog: &mut Watchdog,
) -> Outcome<Option<Vec<Interval>>> {
    let largest = duals.iter().map(|dual| dual.1.abs()).fold(0.0, f64::max);
    duals.retain(|&(row, dual)| dual.abs() > NOISE * largest && rows.counts(row as usize, dual));
    let build = |proof: &mut Combination, duals: &[(u32, f64)]| {
        proof.reset(bounds.len());
        proof.add_terms(if has_costs { model.costs() } else { &[] }, 1.0);
        proof.subtract_rows(rows, duals);
    };
    build(proof, &duals);
    let (mut places, mut doubtful) = (vec![NONE; bounds.len()], Vec::new());
    for (column, entry) in proof.terms() {
        let (bounds, doubt) = (bounds[column as usize], DOUBT * entry.error());
        if bounds.upper.is_infinite() && entry.value() < doubt || bounds.lower.is_infinite() && entry.value() > -doubt {
            places[column as usize] = doubtful.len() as u32;
            doubtful.push(column as usize);
        }
    }
    let Some(old) = duals.iter().map(|dual| Rational::from_f64(dual.1)).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let doubtful_part = |&(row, _): &(u32, f64)| {
        let entries =
            rows.lines()[row as usize].iter().enumerate().filter(|(_, entry)| places[entry.0 as usize] != NONE);
        let (places, exact) =
            (&places, move |place, entry| model.exact_entry(row as usize, place).or(Rational::from_f64(entry)));
        entries.filter_map(move |(place, &(column, entry))| Some((places[column as usize], exact(place, entry)?)))
    };
    let equations = duals.iter().map(doubtful_part).collect::<Lines<Rational>>().transposed(doubtful.len());
    let cost =
        |column: usize| if has_costs { &model.program().costs()[column] / model.cost_unit() } else { Rational::ZERO };
    let residual = |(&column, entries): (&usize, &[(u32, Rational)])| {
        entries.iter().fold(cost(column), |sum, (dual, entry)| sum - entry * &old[*dual as usize])
    };
    let residuals: Vec<Rational> = doubtful.iter().zip(equations.iter()).map(residual).collect();
    let Some(changes) = solve_regular_part(&equations, &residuals, duals.len(), watchdog)? else { return Ok(None) };

    let mut held = bounds.to_vec();
    for ((&column, entries), residual) in doubtful.iter().zip(equations.iter()).zip(&residuals) {
        let Interval { lower, upper } = bounds[column];
        held[column] = Interval::point(match changes.compare(entries, residual) {
            std::cmp::Ordering::Less => lower,
            std::cmp::Ordering::Greater => upper,
            std::cmp::Ordering::Equal => 0f64.clamp(lower, upper),
        });
    }
    for (place, (row, dual)) in duals.iter_mut().enumerate().filter(|(place, _)| !changes.is_zero(*place)) {
        let new = &old[place] + changes.get(place);
        *dual = new.to_f64();
        if !new.is_zero() && !rows.counts(*row as usize, *dual) {
            return Ok(None);
        }
    }
    build(proof, &duals);
    Ok(doubtful.iter().all(|&column| held[column].lower.is_finite()).then_some(held))
}
