//! The solver M: bridges and antibridges, by the rules M3 to M9, IE and ID. M1 and M2 are choices, so the machine's.

use dashu_int::IBig;

use crate::Stop;
use crate::fd::{Constraint, INFINITY, MAX_VALUE};
use crate::real::Shape;
use crate::store::tables::{Link, LinkKind};
use crate::store::{Conflict, Residual, Rule, Store};
use crate::sums::saturate;
use crate::sums::{difference, offset};
use crate::{IntSet, IntTerm, IntVar, Outcome, Rational, RealVar, Relation};

impl Store {
    pub(super) fn add_bridge(&mut self, int: IntVar, real: RealVar) -> Outcome {
        if !self.tolerance.is_zero() {
            return self.add_near_bridge(int, real);
        }
        if self.apply_if_known(LinkKind::Bridge, int, real)? {
            return Ok(());
        }
        self.join(LinkKind::Bridge, int, real)
    }

    pub(super) fn add_antibridge(&mut self, int: IntVar, real: RealVar) -> Outcome {
        // Under a tolerance, a real that avoids an integer is not a convex constraint, and it waits for the real.
        let must_wait = !self.tolerance.is_zero() && self.tables.reals.value(real).is_none();
        if !must_wait && self.apply_if_known(LinkKind::Apart, int, real)? {
            return Ok(());
        }
        let link = self.link(LinkKind::Apart, int, real);
        self.infer_from_antibridge(link)
    }

    /// Settles at once a constraint of which a side is known, and tells whether it did.
    pub(super) fn apply_if_known(&mut self, kind: LinkKind, int: IntVar, real: RealVar) -> Outcome<bool> {
        let link = Link { kind, int, real, origin: self.origin };
        match (self.fd.value(int), self.tables.reals.value(real)) {
            (_, Some(_)) => self.real_is_fixed(link)?,
            (Some(value), None) => self.int_is_fixed(link, value)?,
            (None, None) => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn link(&mut self, kind: LinkKind, int: IntVar, real: RealVar) -> Link {
        let is_first = !self.tables.is_cooperating();
        self.fd.track(int);
        let link = Link { kind, int, real, origin: self.origin };
        self.tables.change().links.add(link);
        if is_first && self.is_live() {
            self.register_stored_constraints();
        }
        link
    }

    /// Makes an unfixed integer equal to a real. IE: two on one side of a bridge are equal to each other.
    pub(super) fn join(&mut self, kind: LinkKind, int: IntVar, real: RealVar) -> Outcome {
        if let Some(other) = self.int_of(real) {
            if kind != LinkKind::Mirror {
                self.link(kind, int, real);
            }
            if self.fd.representative(int) != self.fd.representative(other) {
                self.record(Rule::IE, || Residual::SameInts(int, other));
            }
            return self.merge_ints(int, other);
        }
        self.attach(kind, int, real)?;
        match self.real_of(int) {
            Some(other) => self.infer_equal_reals(real, other),
            None => self.adopt(int, real),
        }
    }

    /// Links a real that has no integer yet.
    pub(super) fn attach(&mut self, kind: LinkKind, int: IntVar, real: RealVar) -> Outcome {
        let mut older = self.tables.links.of_real(real);
        self.link(kind, int, real);
        self.tables.change().links.set_int(real, int);
        if kind == LinkKind::Mirror {
            self.counted.bridges += 1;
            self.record(Rule::SB, || Residual::Bridge(IntTerm::Var(int), real));
        }
        if self.is_live() {
            self.count_bridge(real);
            self.release_waiting(real);
            self.send_bounds(int, real)?;
        }
        while let Some(link) = self.tables.links.next_of_real(&mut older) {
            if link.kind == LinkKind::Apart {
                self.infer_from_antibridge(link)?;
            }
        }
        Ok(())
    }

    /// Gives an integer its first real.
    fn adopt(&mut self, int: IntVar, real: RealVar) -> Outcome {
        let int = self.fd.representative(int);
        self.tables.change().links.set_real(int, real);
        if self.is_live() { self.mirror_stored_constraints(vec![int]) } else { Ok(()) }
    }

    pub(super) fn merge_ints(&mut self, a: IntVar, b: IntVar) -> Outcome {
        if self.tables.is_cooperating() {
            match (self.real_of(a), self.real_of(b)) {
                (Some(r), Some(s)) => self.infer_equal_reals(r, s)?,
                (Some(real), None) => self.adopt(b, real)?,
                (None, Some(real)) => self.adopt(a, real)?,
                (None, None) => {}
            }
        }
        self.fd.unify_ints(a, b, &mut self.watchdog)
    }

    pub(super) fn merge_reals(&mut self, a: RealVar, b: RealVar) -> Outcome {
        self.add_real_constraint(Shape::Linear(difference(a, b), Relation::Equal))?;
        match (self.int_of(a), self.int_of(b)) {
            (Some(int), _) if self.fd.value(int).is_none() => self.join(LinkKind::Mirror, int, b),
            (None, Some(int)) if self.fd.value(int).is_none() => self.join(LinkKind::Mirror, int, a),
            _ => Ok(()),
        }
    }

    fn infer_equal_reals(&mut self, a: RealVar, b: RealVar) -> Outcome {
        if a == b {
            return Ok(());
        }
        let equation = Shape::Linear(difference(a, b), Relation::Equal);
        self.record(Rule::IE, || Residual::Real(equation.clone()));
        self.connect(&equation, true);
        self.post_shape(equation, true)
    }

    /// What avoids a real differs from the real's integer.
    fn infer_from_antibridge(&mut self, link: Link) -> Outcome {
        let Some(other) = self.int_of(link.real) else { return Ok(()) };
        let unequal = Constraint::Linear { sum: difference(link.int, other), relation: Relation::NotEqual };
        self.record(Rule::ID, || Residual::Int(unequal.clone()));
        self.post_hidden_int(unequal)
    }

    pub(super) fn int_is_fixed(&mut self, link: Link, value: i64) -> Outcome {
        if let Some(known) = self.tables.reals.value(link.real) {
            let is_settled = link.kind != LinkKind::Apart && known.to_i64() == Some(value);
            return if is_settled { Ok(()) } else { self.real_is_fixed(link) };
        }
        match link.kind {
            LinkKind::Bridge | LinkKind::Mirror | LinkKind::Integral => {
                self.record(Rule::M5, || Residual::real_bound(link.real, Relation::Equal, value.into()));
                self.note_narrowed(link.real);
                self.tighten(link.real, Relation::Equal, &value.into())
            }
            LinkKind::Apart if self.tolerance.is_zero() => {
                let unequal = Shape::Linear(offset(link.real, value.into()), Relation::NotEqual);
                self.record(Rule::ID, || Residual::Real(unequal.clone()));
                self.post_shape(unequal, false)
            }
            LinkKind::Apart | LinkKind::Near => Ok(()),
        }
    }

    pub(super) fn real_is_fixed(&mut self, link: Link) -> Outcome {
        let Some(value) = self.tables.reals.value(link.real) else { return Ok(()) };
        let known = self.fd.value(link.int);
        let slack = if link.kind.is_exact() { &Rational::ZERO } else { &self.tolerance };
        let (first, last) = ((value - slack).ceil(), (value + slack).floor());
        let is_apart = link.kind == LinkKind::Apart;
        let accepts = first <= last && known.is_none_or(|known| first <= known.into() && last >= known.into());
        let rule = match (known.is_some(), is_apart, accepts) {
            (false, false, true) => Rule::M3,
            (false, false, false) => Rule::M4,
            (false, true, _) => Rule::ID,
            (true, false, true) => Rule::M6,
            (true, false, false) => Rule::M7,
            (true, true, false) => Rule::M8,
            (true, true, true) => Rule::M9,
        };
        self.record(rule, || Residual::of_link(link, IntTerm::Var(link.int)));
        match rule {
            Rule::M3 => self.confine(link, first, last),
            Rule::ID if accepts => self.exclude(link.int, first, last),
            Rule::M4 | Rule::M7 | Rule::M9 => self.blame_link(link),
            _ => Ok(()),
        }
    }

    fn blame_link(&mut self, link: Link) -> Outcome {
        if self.journal.is_on() {
            let mut facts = vec![Residual::Domain(vec![link.int], self.fd.domain(link.int))];
            let value = self.real_value(link.real);
            facts.extend(value.map(|value| Residual::real_bound(link.real, Relation::Equal, value)));
            let constraint = Residual::of_link(link, IntTerm::Var(link.int));
            self.journal.blame(Some(Conflict { constraint, origin: link.origin, facts }));
        }
        Err(Stop::Fail)
    }

    fn confine(&mut self, link: Link, first: IBig, last: IBig) -> Outcome {
        let (min, max) = (saturate(&first), saturate(&last));
        if min.abs() < INFINITY && max.abs() < INFINITY {
            return self.fd.restrict(link.int, &IntSet::range(min, max), &mut self.watchdog);
        }
        if link.kind == LinkKind::Mirror || (link.kind == LinkKind::Integral && self.can_leave_range(link.int, min > 0))
        {
            return Ok(());
        }
        self.fd.post_int(offset(link.int, first), Relation::GreaterOrEqual, &mut self.watchdog)?;
        self.fd.post_int(offset(link.int, last), Relation::LessOrEqual, &mut self.watchdog)
    }

    /// Whether the integer is only the result of a rounding, so that its value may lie above, or below, the range of
    /// domains.
    pub fn can_leave_range(&self, int: IntVar, is_above: bool) -> bool {
        let bound = if is_above { self.fd.max(int) } else { self.fd.min(int) };
        let mut cursor = self.tables.links.of_int(int);
        let mut links = std::iter::from_fn(move || self.tables.links.next_of_int(&mut cursor));
        let is_rounding = links.clone().next().is_some() && links.all(|link| link.kind == LinkKind::Integral);
        is_rounding && bound.is_none() && self.fd.constraints_on(int).all(|posted| posted.hidden)
    }

    fn exclude(&mut self, int: IntVar, first: IBig, last: IBig) -> Outcome {
        if first == last {
            return self.fd.post_int(offset(int, first), Relation::NotEqual, &mut self.watchdog);
        }
        let near = IntSet::range(saturate(&first).max(-MAX_VALUE), saturate(&last).min(MAX_VALUE));
        self.fd.restrict(int, &near.complement(), &mut self.watchdog)
    }
}
