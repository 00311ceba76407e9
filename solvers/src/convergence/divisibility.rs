//! Whether linear equations have a whole solution, bounds aside. No simplex can tell that `X = 2Y, X = 2Z + 1` has none.

use std::collections::BTreeMap;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

use crate::{IntLinear, IntVar, Outcome, Watchdog};

/// `terms + constant = 0`, with no zero coefficient.
struct Equation {
    terms: BTreeMap<IntVar, IBig>,
    constant: IBig,
}

impl Equation {
    /// Puts `var - shift` for `var`.
    fn shift(&mut self, var: IntVar, shift: &IntLinear, watchdog: &mut Watchdog) -> Outcome {
        let Some(factor) = self.terms.get(&var).cloned() else { return watchdog.spend(1) };
        for (coefficient, other) in &shift.terms {
            let sum = self.terms.remove(other).unwrap_or_default() - &factor * coefficient;
            watchdog.spend(1 + sum.bit_len() as u64 / 64)?;
            self.terms.extend((!sum.is_zero()).then_some((*other, sum)));
        }
        self.constant -= factor * &shift.constant;
        Ok(())
    }
}

/// Euclid's algorithm on the coefficients of one equation after another, by changes of variable that keep whole
/// numbers whole.
pub(super) fn has_whole_solution<'a>(
    sums: impl Iterator<Item = &'a IntLinear>,
    watchdog: &mut Watchdog,
) -> Outcome<bool> {
    let equation = |sum: &IntLinear| {
        let mut terms: BTreeMap<IntVar, IBig> = BTreeMap::new();
        sum.terms.iter().for_each(|(coefficient, var)| *terms.entry(*var).or_default() += coefficient);
        terms.retain(|_, coefficient| !coefficient.is_zero());
        Equation { terms, constant: sum.constant.clone() }
    };
    let mut equations: Vec<Equation> = sums.map(equation).collect();
    while let Some(last) = equations.last() {
        let Some((&var, least)) = last.terms.iter().min_by_key(|term| term.1.unsigned_abs()) else {
            if !last.constant.is_zero() {
                return Ok(false);
            }
            equations.pop();
            continue;
        };
        let others = last.terms.iter().filter(|term| *term.0 != var);
        let terms = others.map(|(other, coefficient)| (coefficient / least, *other)).collect();
        let shift = IntLinear { terms, constant: &last.constant / least };
        equations.iter_mut().try_for_each(|equation| equation.shift(var, &shift, watchdog))?;
        // Alone in its equation, the variable is now zero or a fraction.
        if shift.terms.is_empty() {
            equations.iter_mut().for_each(|equation| drop(equation.terms.remove(&var)));
        }
    }
    Ok(true)
}
