//! Explores a node in exact arithmetic, where safe bounds cannot decide: at a tie with the best solution, with numbers
//! that doubles cannot hold, or with columns that have no bounds to pay for rounding errors.

use super::callback::Callback;
use super::subproblem::Subproblem;
use super::tree::Node;
use crate::lp::safe::fractionality;
use crate::lp::{Budget, Program, Simplex, Status, Verdict, solve_from};
use crate::{Outcome, Rational, Stop};

/// The column is at most `last`, or else above it.
pub(super) struct Split {
    pub column: usize,
    pub last: Rational,
    pub is_up_first: bool,
}

#[derive(Default)]
pub(super) struct ExactExplorer {
    /// The relaxation without the cuts, whose rounding keeps them from ever proving a tie.
    plain: Option<Simplex>,
}

fn program_of(sub: &Subproblem, node: &Node) -> Program {
    let mut program = sub.model.restricted(sub.domain.bounds());
    for (column, range) in &node.exact_ranges {
        program.set_bounds(*column, program.bounds()[*column].intersection(range));
    }
    program
}

impl ExactExplorer {
    /// `None` once nothing wanted is left in the node.
    pub fn explore(
        &mut self,
        sub: &mut Subproblem,
        node: &mut Node,
        callback: &mut dyn Callback,
    ) -> Outcome<Option<Split>> {
        let plain = self.plain.get_or_insert_with(|| sub.model.simplex(&sub.parameters));
        sub.model.integers().iter().for_each(|&column| plain.set_bounds(column, sub.domain.bounds()[column]));
        if plain.solve(Budget::UNLIMITED, callback.watchdog())? == Status::Optimal
            && node.exact_ranges.is_empty()
            && plain.objective() < sub.incumbent.cutoff() - sub.margin().min(1e300)
        {
            let is_inside = |&column: &usize| sub.domain.bounds()[column].violation(plain.value(column)) < 0.0;
            let fractions =
                sub.model.integers().iter().copied().filter(is_inside).map(|it| (fractionality(plain.value(it)), it));
            if let Some((_, column)) = fractions.filter(|it| it.0 > 1e-4).max_by(|a, b| a.0.total_cmp(&b.0)) {
                let last = Rational::from(plain.value(column).floor() as i64);
                return Ok(Some(Split { column, last, is_up_first: false }));
            }
        }
        let program = program_of(sub, node);
        let (least, point) = match solve_from(&program, Some(&plain.basis()), &sub.parameters, callback.watchdog())? {
            Verdict::Optimal(optimum) => (Some(optimum.cost), optimum.point),
            Verdict::Infeasible(_) => return Ok(None),
            Verdict::Unbounded(point) => (None, point),
        };
        let is_closed = |sub: &Subproblem| {
            least.iter().zip(sub.incumbent.cost()).any(|(it, best)| sub.model.is_no_better(it, best))
        };
        if is_closed(sub) {
            return Ok(None);
        }
        node.bound = least.iter().fold(node.bound, |bound, least| bound.max(sub.model.bound_for(least)));
        (node.objective, node.estimate) = (node.bound, node.bound);
        let integers = sub.model.integers().to_vec();
        let values: Vec<Rational> = integers.iter().map(|&column| point.get(column)).collect();
        let fractional = integers.iter().zip(&values).filter(|(_, value)| !value.is_integer());
        if let Some((&column, value)) =
            fractional.max_by_key(|(_, value)| (*value - Rational::from(value.round())).abs())
        {
            return Ok(Some(Split { column, last: value.floor().into(), is_up_first: value.round() != value.floor() }));
        }
        sub.offer_exactly(values.clone(), callback)?;
        // With rational data, one solution and an unbounded relaxation make an unbounded program.
        if least.is_none()
            && sub.incumbent.point().is_some()
            && !integers.iter().all(|&it| program.bounds()[it].is_finite())
        {
            return Err(Stop::UnboundedObjective);
        }
        let mut open = integers.iter().zip(&values).filter(|(column, _)| program.bounds()[**column].fixed().is_none());
        Ok(open.next().filter(|_| !is_closed(sub)).map(|(&column, value)| {
            let is_at_top = program.bounds()[column].upper.as_ref() == Some(value);
            Split { column, last: value - Rational::from(i64::from(is_at_top)), is_up_first: is_at_top }
        }))
    }
}
