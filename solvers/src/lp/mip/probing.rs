//! Probing (Savelsbergh 1994): gives each binary column both values in turn, and keeps what propagation shows.

use super::domain::{Bound, Domain};
use super::model::Model;
use crate::lp::Interval;
use crate::lp::cuts::{Implications, Literal};
use crate::{Outcome, Stop, Watchdog};

/// Probing stops after so much work without a reduction.
const PATIENCE: u64 = 3_000_000;

/// A binary column that equals another, or its complement.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equivalence {
    pub columns: [usize; 2],
    pub is_opposite: bool,
}

/// Tightens the domain, which is the root's. Fails if nothing is left.
pub(super) fn probe(
    model: &Model,
    domain: &mut Domain,
    implications: &mut Implications,
    most_work: u64,
    watchdog: &mut Watchdog,
) -> Outcome<Vec<Equivalence>> {
    let is_binary =
        |domain: &Domain, it: usize| model.is_integer()[it] && domain.bounds()[it] == Interval::new(0.0, 1.0);
    let mut columns: Vec<usize> = model.integers().iter().copied().filter(|&it| is_binary(domain, it)).collect();
    columns.sort_by_key(|&column| std::cmp::Reverse(model.locks(column, false) + model.locks(column, true)));
    let (mut equivalences, mut is_merged) = (Vec::new(), vec![false; model.columns()]);
    // The bounds under each value, where they differ from the root's.
    let mut outcomes = [(); 2].map(|()| vec![None; model.columns()]);
    let (start, mut idle, mut room) = (domain.work(), 0, 4 * model.rows().lines().entries().len() + 10_000);
    // By value and literal: the last column at which the rows' own cliques were seen to exclude it.
    let mut excluded_by = [(); 2].map(|()| vec![usize::MAX; 2 * model.columns()]);
    let memberships = implications.cliques().transposed(2 * model.columns());
    for column in columns {
        let (mark, work) = (domain.mark(), domain.work());
        if work - start > most_work || idle > PATIENCE {
            break;
        } else if !is_binary(domain, column) || is_merged[column] {
            continue;
        }
        let (mut touched, mut forced) = (Vec::new(), Vec::new());
        for value in [false, true] {
            let decision = Bound::new(column, !value, f64::from(value));
            if domain.decide(decision) {
                for other in domain.changed_since(mark).filter(|&other| other != column) {
                    touched.extend((outcomes[0][other].is_none() && outcomes[1][other].is_none()).then_some(other));
                    outcomes[usize::from(value)][other] = Some(domain.bounds()[other]);
                }
            } else {
                forced.push(decision.negated());
            }
            domain.undo(mark);
        }
        let (is_open, found) = (forced.is_empty(), equivalences.len());
        for value in [false, true] {
            let literal = Literal::new(column, value);
            for clique in &memberships[literal.index()] {
                let members = &implications.cliques()[clique.0 as usize];
                members.iter().for_each(|member| excluded_by[usize::from(value)][member.0 as usize] = column);
            }
        }
        for other in touched {
            let root = domain.bounds()[other];
            let [off, on] = [0, 1].map(|value| outcomes[value][other].take().unwrap_or(root));
            if !is_open {
                continue;
            }
            let hull = Interval::new(off.lower.min(on.lower), off.upper.max(on.upper));
            forced.extend(
                [Bound::new(other, false, hull.lower), Bound::new(other, true, hull.upper)]
                    .into_iter()
                    .filter(|_| hull != root),
            );
            if !is_binary(domain, other) {
                for (high, ends) in [(false, [off.lower, on.lower]), (true, [off.upper, on.upper])] {
                    if (ends[0] - ends[1]).abs() > 1e-6 {
                        implications.add_variable_bound(other, high, column, ends);
                    }
                }
            } else if off.is_point() && on.is_point() && off != on {
                is_merged[other] = true;
                equivalences.push(Equivalence { columns: [column, other], is_opposite: on.lower == 0.0 });
            } else {
                for (value, bounds) in [(false, off), (true, on)].into_iter().filter(|it| it.1.is_point()) {
                    let pair = [Literal::new(column, value), Literal::new(other, bounds.lower == 0.0)];
                    if room > 0 && excluded_by[usize::from(value)][pair[1].index()] != column {
                        implications.add_clique(pair);
                        room -= 1;
                    }
                }
            }
        }
        if !forced.into_iter().all(|bound| domain.decide(bound)) {
            return Err(Stop::Fail);
        }
        let has_fixed = domain.changed_since(mark).any(|it| model.is_integer()[it]);
        idle = if has_fixed || equivalences.len() > found { 0 } else { idle + domain.work() - work };
        watchdog.spend(1 + (domain.work() - work) / 64)?;
    }
    Ok(equivalences)
}
