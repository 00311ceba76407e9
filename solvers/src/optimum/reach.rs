//! What bears on some unknowns: all that constraints of any store connect them to.

use hashbrown::{HashMap, HashSet};

use crate::fd::ConstraintId;
use crate::real::{Constraint, Extreme, RealRange, Shape};
use crate::store::{Store, Unknown};
use crate::{Outcome, RealLinear, RealVar, Relation};

/// A breadth-first walk, to which the caller can add connections of its own between calls of `Store::spread`.
#[derive(Default)]
pub struct Reach {
    /// Open, and representatives.
    unknowns: Vec<Unknown>,
    visited: usize,
    seen: HashSet<Unknown>,
    seen_constraints: HashSet<ConstraintId>,
    /// The constraints outside FD, which has its own index. Each is emptied when it is reached.
    groups: Vec<Vec<Unknown>>,
    groups_of: Option<HashMap<Unknown, Vec<usize>>>,
}

impl Reach {
    pub fn unknowns(&self) -> &[Unknown] {
        &self.unknowns
    }

    pub fn into_unknowns(self) -> Vec<Unknown> {
        self.unknowns
    }
}

impl Store {
    /// Its representative, unless it is fixed.
    pub fn open_unknown(&self, unknown: Unknown) -> Option<Unknown> {
        match unknown {
            Unknown::Int(int) => self.fd().term(int).var().map(Unknown::Int),
            Unknown::Real(real) => self.reals().value(real).is_none().then_some(unknown),
        }
    }

    /// Adds the seeds to the walk, and all that they lead to.
    pub fn spread(&mut self, reach: &mut Reach, seeds: impl IntoIterator<Item = Unknown>) -> Outcome {
        let mut found: Vec<Unknown> = seeds.into_iter().collect();
        loop {
            self.watchdog.spend(found.len() as u64 / 16)?;
            let open = found.drain(..).filter_map(|unknown| self.open_unknown(unknown));
            reach.unknowns.extend(open.filter(|&unknown| reach.seen.insert(unknown)));
            let Some(&unknown) = reach.unknowns.get(reach.visited) else { return Ok(()) };
            reach.visited += 1;
            if let Unknown::Int(int) = unknown {
                let is_new = |id| reach.seen_constraints.insert(id);
                self.fd().visit_neighbours(int, is_new, |other| found.push(Unknown::Int(other)));
                if !self.is_cooperating() {
                    continue;
                }
            }
            let groups_of = reach.groups_of.get_or_insert_with(|| self.index_groups(&mut reach.groups));
            for group in groups_of.remove(&unknown).into_iter().flatten() {
                found.append(&mut reach.groups[group]);
            }
        }
    }

    fn index_groups(&self, groups: &mut Vec<Vec<Unknown>>) -> HashMap<Unknown, Vec<usize>> {
        groups.extend(self.reals().constraints().map(|it| it.shape.variables().map(Unknown::Real).collect()));
        groups.extend(self.links().all().iter().map(|link| vec![Unknown::Int(link.int), Unknown::Real(link.real)]));
        groups.extend(
            self.open_conditionals()
                .map(|it| it.variables().map(Unknown::Real).chain([Unknown::Int(it.truth)]).collect()),
        );
        let mut groups_of: HashMap<Unknown, Vec<usize>> = HashMap::new();
        for (index, group) in groups.iter().enumerate() {
            let open = group.iter().filter_map(|&unknown| self.open_unknown(unknown));
            open.for_each(|unknown| groups_of.entry(unknown).or_default().push(index));
        }
        groups_of
    }

    /// The constraints of R but for those that only define a variable that nothing else restricts. The `used` reals count
    /// as restricted.
    fn restrictions(&self, used: impl Iterator<Item = RealVar>) -> Vec<&Constraint> {
        let mut constraints: Vec<&Constraint> = self.reals().constraints().collect();
        let mut uses: HashMap<RealVar, usize> = HashMap::new();
        let conditional = self.open_conditionals().flat_map(|conditional| conditional.variables());
        for real in constraints.iter().flat_map(|it| it.shape.variables()).chain(conditional).chain(used) {
            *uses.entry(real).or_default() += 1;
        }
        // A definition mostly comes after those of the variables that it uses.
        constraints.reverse();
        constraints.retain(|Constraint { shape, .. }| {
            let (Shape::Linear(sum, Relation::Equal) | Shape::Product { result: sum, .. }) = shape else { return true };
            let defines =
                sum.terms.iter().any(|(factor, real)| !factor.is_zero() && uses[real] == 1 && self.is_plain(*real));
            if defines {
                shape.variables().for_each(|real| *uses.entry(real).or_default() -= 1);
            }
            !defines
        });
        constraints
    }

    /// Whether nothing outside the constraints of R restricts it.
    fn is_plain(&self, real: RealVar) -> bool {
        !self.links().is_linked(real) && self.reals().value(real).is_none()
    }

    /// A test of whether one of the `results` is restricted by a constraint, or by the `used` unknowns depending on it.
    pub fn restricted(&self, used: &[Unknown], results: &[Unknown]) -> impl Fn(Unknown) -> bool + use<'_> {
        let restrictions = self.restrictions(used.iter().chain(results).filter_map(|unknown| unknown.real()));
        let conditional = self.open_conditionals().flat_map(|conditional| conditional.variables());
        let named = restrictions.iter().flat_map(|it| it.shape.variables()).chain(conditional).map(Unknown::Real);
        let named: HashSet<Unknown> = named.chain(used.iter().copied()).collect();
        move |unknown| named.contains(&unknown) || unknown.real().is_none_or(|real| !self.is_plain(real))
    }

    /// Whether a waiting product restricts any of the reals.
    pub(super) fn product_bears_on(&self, reals: &HashSet<RealVar>, objective: &RealLinear) -> bool {
        let watched = reals.iter().copied().filter(|&real| self.is_watched(real));
        self.restrictions(objective.terms.iter().map(|term| term.1).chain(watched)).into_iter().any(|it| {
            let is_product = !it.source.hidden && matches!(it.shape, Shape::Product { .. });
            is_product && it.shape.variables().any(|real| reals.contains(&real))
        })
    }

    /// Bounds on an unknown, from its own solver and else from across a bridge.
    pub fn range(&mut self, unknown: Unknown) -> Outcome<RealRange> {
        let end = |end: Option<i64>| end.map(|value| Extreme { value: value.into(), strict: false });
        let (int, real) = match unknown {
            Unknown::Int(int) => (Some(int), self.real_of(int).filter(|_| self.fd().size(int).is_none())),
            Unknown::Real(real) => (self.int_of(real), Some(real)),
        };
        let mut range = RealRange::default();
        if let Some(real) = real {
            let (reals, watchdog) = self.reals_mut();
            range = reals.range_of(real, watchdog)?;
        }
        if let Some(int) = int {
            range = RealRange {
                lower: range.lower.or(end(self.fd().min(int))),
                upper: range.upper.or(end(self.fd().max(int))),
            };
        }
        Ok(range)
    }
}
