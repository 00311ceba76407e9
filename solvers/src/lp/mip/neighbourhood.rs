//! Neighbourhoods for a search of their own: RENS (Berthold 2014) around the relaxation's point, and RINS (Danna,
//! Rothberg and Le Pape 2005) between that and the best solution.

use super::domain::Bound;
use super::subproblem::Subproblem;
use crate::lp::Program;
use crate::lp::safe::{LARGEST_WHOLE, floor, round};

const MOST_FIXED: f64 = 0.995;

pub(super) struct Neighbourhoods {
    /// Of the open integers.
    fixed_share: f64,
    /// Until one has been too small, all the columns that agree are fixed, however many they are.
    has_been_too_small: bool,
}

impl Neighbourhoods {
    /// With very many columns to a row, only the cheapest few of them are likely to serve.
    pub fn new(sub: &Subproblem) -> Self {
        let core = sub.parameters.core_columns_per_row * sub.model.rows().sides().len();
        let fixed_share = 1.0 - core as f64 / sub.model.integers().len() as f64;
        Self {
            fixed_share: sub.parameters.first_fixed_share.max(fixed_share).min(MOST_FIXED),
            has_been_too_small: false,
        }
    }

    /// One that was too hard is followed by a smaller one, and one that held nothing by a larger.
    pub fn adapt(&mut self, is_exhausted: bool, has_improved: bool) {
        let is_too_small = is_exhausted && !has_improved;
        let growth = if is_too_small && self.has_been_too_small {
            1.2
        } else if is_exhausted {
            1.0
        } else {
            0.7
        };
        self.fixed_share = (1.0 - (1.0 - self.fixed_share) * growth).clamp(0.3, MOST_FIXED);
        self.has_been_too_small |= is_too_small;
    }

    /// The program with integers fixed, starting with those that agree. `None` if far too few can be.
    pub fn around_point(&self, sub: &mut Subproblem, uses_best: bool) -> Option<Program> {
        let (point, start) = (sub.relaxation.point().to_vec(), sub.domain.mark());
        let best = sub.incumbent.point().filter(|_| uses_best).map(<[f64]>::to_vec);
        let target = |column: usize| round(best.as_ref().map_or(point[column], |best| best[column]));
        let is_open = |&column: &usize| !sub.domain.bounds()[column].is_point() && point[column].abs() < LARGEST_WHOLE;
        // Negative for those that agree. Dear moves are the least likely to pay, so those columns are fixed first.
        let rank = |column: usize| {
            let (cost, distance) =
                (sub.relaxation.simplex().reduced_cost(column), (point[column] - target(column)).abs());
            ((0.3 + sub.rng.f64()) * if distance < 1e-6 { -cost.abs() - 1e-9 } else { distance }, column)
        };
        let mut ranked: Vec<_> = sub.model.integers().iter().copied().filter(is_open).map(rank).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let wanted = (self.fixed_share * ranked.len() as f64) as usize;
        let (mut is_counted, mut fixed) = (vec![false; point.len()], 0);
        for (rank, column) in ranked {
            let (mark, bounds, agrees) = (sub.domain.mark(), sub.domain.bounds()[column], rank < 0.0);
            let range = if fixed < wanted || agrees && !self.has_been_too_small {
                [target(column).clamp(bounds.lower, bounds.upper); 2]
            } else if best.is_none() && !agrees {
                [floor(point[column]), floor(point[column]) + 1.0]
            } else {
                continue;
            };
            if !sub.decide_all([Bound::new(column, false, range[0]), Bound::new(column, true, range[1])]) {
                sub.domain.undo(mark);
                if !agrees {
                    break;
                }
            }
            for other in sub.domain.changed_since(mark) {
                let is_fixed = sub.model.is_integer()[other] && sub.domain.bounds()[other].is_point();
                fixed += usize::from(is_fixed && !std::mem::replace(&mut is_counted[other], true));
            }
        }
        let program = (2 * fixed > wanted).then(|| sub.model.restricted(sub.domain.bounds()));
        sub.domain.undo(start);
        program
    }
}
