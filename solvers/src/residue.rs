//! What is still pending, as plain data for an answer.
//!
//! Hidden constraints follow from the others, so they are left out. What they did to domains and values is kept.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use crate::fd::{Constraint, Global, Notation, Posted};
use crate::real::Shape;
use crate::store::{Link, LinkKind};
use crate::store::{Residual, Store, Unknown};
use crate::sums::difference;
use crate::{IntSet, IntTerm, IntVar, Outcome, Rational, RealLinear, RealVar, Relation, Watchdog};

/// The id by which an answer knows each integer, and the order of those ids.
struct Names<'a> {
    store: &'a Store,
    /// By representative: its place in `order`.
    places: HashMap<IntVar, usize>,
    order: Vec<IntVar>,
}

impl Names<'_> {
    fn place(&mut self, int: IntVar) -> usize {
        *self.places.entry(self.store.fd().representative(int)).or_insert_with(|| {
            self.order.push(int);
            self.order.len() - 1
        })
    }

    fn var(&mut self, int: IntVar) -> IntVar {
        let place = self.place(int);
        self.order[place]
    }

    fn term(&mut self, term: IntTerm) -> IntTerm {
        match term {
            IntTerm::Var(int) => self.store.fd().value(int).map_or_else(|| IntTerm::Var(self.var(int)), IntTerm::Value),
            value => value,
        }
    }

    fn notation(&mut self, notation: &mut Notation) {
        match notation {
            Notation::Term(term) => *term = self.term(*term),
            Notation::List(parts) | Notation::Tuple(parts) | Notation::Call(_, parts) => {
                parts.iter_mut().for_each(|part| self.notation(part));
            }
        }
    }

    fn residual(&mut self, mut constraint: Constraint) -> Residual {
        match &mut constraint {
            Constraint::Linear { sum, .. } | Constraint::Reified { sum, .. } => {
                sum.terms.iter_mut().for_each(|term| term.1 = self.var(term.1));
                sum.terms.sort_by_cached_key(|term| self.place(term.1));
            }
            Constraint::Member { var, truth, .. } => (*var, *truth) = (self.var(*var), self.term(*truth)),
            Constraint::Arithmetic { a, b, result, .. } => {
                [a, b, result].into_iter().for_each(|term| *term = self.term(*term));
            }
            Constraint::Global(global) => {
                let mut notation = global.notation();
                self.notation(&mut notation);
                return Residual::Call(notation);
            }
            Constraint::ReifiedGlobal { global, truth } => {
                let mut notation = global.reified_notation(*truth);
                self.notation(&mut notation);
                return Residual::Call(notation);
            }
        }
        if let Constraint::Reified { truth, .. } = &mut constraint {
            *truth = self.var(*truth);
        }
        Residual::Int(constraint)
    }
}

impl Store {
    /// All that is still pending, on variables that are not `shown` too. It names no fixed variable.
    pub fn residue(&mut self, shown: &[Unknown]) -> Outcome<Vec<Residual>> {
        let mut watchdog = self.watchdog.clone();
        let outcome = self.describe(shown, &mut watchdog);
        self.watchdog = watchdog;
        outcome
    }

    fn describe(&self, shown: &[Unknown], watchdog: &mut Watchdog) -> Outcome<Vec<Residual>> {
        let mut names = Names { store: self, places: HashMap::new(), order: Vec::new() };
        let (mut equations, mut reals, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for &unknown in shown.iter().filter(|&&unknown| seen.insert(unknown)) {
            match unknown {
                Unknown::Int(int) if self.fd().value(int).is_none() => {
                    let name = names.var(int);
                    equations.extend((name != int).then_some(Residual::SameInts(name, int)));
                }
                Unknown::Real(real) if self.reals().value(real).is_none() => reals.push(real),
                _ => {}
            }
        }
        let (mut constraints, mut truths) = (Vec::new(), HashSet::new());
        let visible = self.fd().constraints().filter(|posted| !posted.hidden).collect();
        for posted in self.without_loose_tables(visible, &names.order) {
            watchdog.spend(1)?;
            if let Constraint::Reified { truth, .. }
            | Constraint::Member { truth: IntTerm::Var(truth), .. }
            | Constraint::ReifiedGlobal { truth: IntTerm::Var(truth), .. } = posted.constraint
            {
                truths.insert(self.fd().representative(truth));
            }
            let residual = names.residual(posted.constraint);
            if constraints.last() != Some(&residual) {
                constraints.push(residual);
            }
        }

        for conditional in self.open_conditionals().filter(|conditional| conditional.value.is_some()) {
            let (sum, relation) =
                (self.reals().simplified(&conditional.cases[1][0].sum), conditional.cases[1][0].relation);
            reals.extend(sum.terms.iter().map(|term| term.1).filter(|&real| seen.insert(Unknown::Real(real))));
            truths.insert(self.fd().representative(conditional.truth));
            constraints.push(Residual::ReifiedReal(sum, relation, names.var(conditional.truth)));
        }
        let links = self.pending_links();
        let shown_reals = reals.len();
        reals.extend(links.iter().map(|link| link.real).filter(|&real| seen.insert(Unknown::Real(real))));
        let mut shapes = if self.reals().constraints().next().is_some() {
            self.reals().project(&reals, watchdog)?
        } else {
            Vec::new()
        };
        let bridged: HashMap<RealVar, IntVar> =
            links.iter().filter(|link| link.kind == LinkKind::Bridge).map(|link| (link.real, link.int)).collect();
        shapes.retain(|shape| !self.follows_from_domains(shape, &bridged));
        let mut named: HashSet<RealVar> = reals[..shown_reals].iter().copied().collect();
        named.extend(shapes.iter().flat_map(Shape::variables));
        let links = self.describe_links(&links, &named, &mut names);

        let mut residue = equations;
        residue.extend(self.describe_domains(&names.order, &truths));
        residue.extend(constraints.into_iter().chain(links).chain(shapes.into_iter().map(Residual::Real)));
        Ok(residue)
    }

    /// A table is domain-consistent, so it says nothing if all its open variables but one are anonymous and in no other
    /// constraint. That is how the states of an automaton go, once its word is known.
    fn without_loose_tables(&self, constraints: Vec<Posted>, shown: &[IntVar]) -> Vec<Posted> {
        let is_table = |posted: &Posted| matches!(posted.constraint, Constraint::Global(Global::Table { .. }));
        if !constraints.iter().any(is_table) {
            return constraints;
        }
        let open = |posted: &Posted| -> Vec<IntVar> {
            posted.constraint.variables().into_iter().filter_map(|int| self.fd().term(int).var()).collect()
        };
        let linked = self.links().all().iter().filter(|link| link.kind != LinkKind::Mirror).map(|link| link.int);
        let outside = linked.chain(self.open_conditionals().map(|it| it.truth)).chain(shown.iter().copied());
        let mut uses: HashMap<IntVar, usize> = HashMap::new();
        for int in constraints.iter().flat_map(open).chain(outside) {
            *uses.entry(self.fd().representative(int)).or_default() += 1;
        }
        let mut stays = |posted: &Posted| {
            let stays = !is_table(posted) || open(posted).iter().filter(|int| uses[*int] > 1).count() > 1;
            if !stays {
                open(posted).into_iter().for_each(|int| *uses.entry(int).or_default() -= 1);
            }
            stays
        };
        let mut kept: Vec<Posted> = constraints.into_iter().rev().filter(&mut stays).collect();
        kept.reverse();
        kept.retain(stays);
        kept
    }

    /// The program's, each once.
    fn pending_links(&self) -> Vec<Link> {
        let mut seen = BTreeSet::new();
        let is_pending = |link: &Link| {
            let needs_real = link.kind == LinkKind::Near || (link.kind == LinkKind::Apart && self.has_tolerance());
            !link.kind.is_hidden()
                && self.reals().value(link.real).is_none()
                && (needs_real || self.fd().value(link.int).is_none())
        };
        let pending = self.links().all().iter().copied().filter(is_pending);
        pending.filter(|link| seen.insert((self.fd().representative(link.int), link.real, link.kind as u8))).collect()
    }

    /// A link says nothing if it is all that is known of its real, and then that real is nobody's concern.
    fn describe_links(&self, links: &[Link], named: &HashSet<RealVar>, names: &mut Names) -> Vec<Residual> {
        let mut uses: HashMap<RealVar, usize> = HashMap::new();
        links.iter().for_each(|link| *uses.entry(link.real).or_default() += 1);
        let mut first_reals: HashMap<IntVar, RealVar> = HashMap::new();
        let mut residue = Vec::new();
        for &link in links.iter().filter(|link| named.contains(&link.real) || uses[&link.real] > 1) {
            let int = self.fd().representative(link.int);
            if link.kind == LinkKind::Bridge
                && let Some(&first) = first_reals.get(&int)
            {
                residue.push(Residual::Real(Shape::Linear(difference(first, link.real), Relation::Equal)));
                continue;
            }
            if link.kind == LinkKind::Bridge {
                first_reals.insert(int, link.real);
            }
            residue.push(Residual::of_link(link, names.term(IntTerm::Var(link.int))));
        }
        residue
    }

    /// Neighbours with the same interval share one residual. Being a truth value says that a variable is 0 or 1.
    fn describe_domains(&self, ints: &[IntVar], truths: &HashSet<IntVar>) -> Vec<Residual> {
        let mut domains = Vec::new();
        for &int in ints {
            let set = self.fd().domain(int);
            if set == IntSet::all() || (set == IntSet::range(0, 1) && truths.contains(&self.fd().representative(int))) {
                continue;
            }
            match domains.last_mut() {
                Some(Residual::Domain(ints, same)) if *same == set => ints.push(int),
                _ => domains.push(Residual::Domain(vec![int], set)),
            }
        }
        domains
    }

    /// Whether a constraint over bridged reals holds for all values of their integers.
    fn follows_from_domains(&self, shape: &Shape, bridged: &HashMap<RealVar, IntVar>) -> bool {
        let Shape::Linear(sum, relation) = shape else { return false };
        if !sum.terms.iter().all(|term| bridged.contains_key(&term.1)) {
            return false;
        }
        match (&sum.terms[..], relation) {
            ([(coefficient, real)], Relation::NotEqual) => {
                let value = -&sum.constant / coefficient;
                !value.is_integer() || value.to_i64().is_some_and(|value| !self.fd().contains(bridged[real], value))
            }
            ([(p, a), (q, b)], Relation::Equal) => {
                let [a, b] = [a, b].map(|real| self.fd().representative(bridged[real]));
                a == b && *p == -q && sum.constant.is_zero()
            }
            (_, Relation::Equal | Relation::NotEqual) => false,
            _ => {
                let is_upper = matches!(relation, Relation::Less | Relation::LessOrEqual);
                self.extreme_in_domains(sum, is_upper, bridged).is_some_and(|worst| relation.holds(worst.sign()))
            }
        }
    }

    fn extreme_in_domains(
        &self,
        sum: &RealLinear,
        is_upper: bool,
        bridged: &HashMap<RealVar, IntVar>,
    ) -> Option<Rational> {
        sum.terms.iter().try_fold(sum.constant.clone(), |total, (coefficient, real)| {
            let int = bridged[real];
            let end = if coefficient.is_positive() == is_upper { self.fd().max(int) } else { self.fd().min(int) }?;
            Some(total + coefficient * Rational::from(end))
        })
    }
}
