//! SB and PP from R to FD: the paper's second table of projections.

use dashu_int::IBig;

use crate::fd::Constraint;
use crate::real::Shape;
use crate::store::tables::{LinkKind, Tables, WaitingId};
use crate::store::{Projections, Residual, Rule, Store};
use crate::sums::{as_identity, primitive_factor, round_inward, scaled, simplified};
use crate::{IntLinear, IntOp, IntTerm, IntVar, Linear, Origin, Outcome, Rational, RealLinear, RealVar, Relation};

impl Store {
    pub(super) fn add_real_constraint(&mut self, shape: Shape) -> Outcome {
        if self.projections == Projections::Off || !self.tables.is_cooperating() {
            return self.post_shape(shape, false);
        }
        self.post_shape(shape.clone(), false)?;
        if self.is_live() {
            self.register(&shape, self.origin);
            Ok(())
        } else {
            self.project_to_integers(&shape).map(drop)
        }
    }

    /// Until the first bridge, R is left to itself.
    pub(super) fn register_stored_constraints(&mut self) {
        let visible = self.tables.reals.constraints().filter(|constraint| !constraint.source.hidden);
        let stored: Vec<_> = visible.map(|stored| (stored.shape.clone(), stored.source.origin)).collect();
        for (shape, origin) in stored {
            self.register(&shape, origin);
        }
    }

    /// Has a constraint projected now or when its bridges come.
    fn register(&mut self, shape: &Shape, origin: Origin) {
        let shape = simplified(shape, &self.tables.reals);
        if shape.variables().next().is_some() {
            self.connect(&shape, false);
            let Tables { waiting, links, .. } = self.tables.change();
            self.pending.ready.extend(waiting.add(shape, origin, links));
        }
    }

    /// Tells the constraints that wait for a real that it has a bridge or a value.
    pub(super) fn release_waiting(&mut self, real: RealVar) {
        self.tables.change().waiting.release(real, &mut self.pending.ready);
    }

    pub(super) fn project_waiting(&mut self, id: WaitingId) -> Outcome {
        let Some((shape, origin)) = self.tables.waiting.get(id) else { return Ok(()) };
        let (member, present) = (shape.variables().next(), self.origin);
        let shape = simplified(shape, &self.tables.reals);
        self.set_origin(*origin);
        let outcome = self.project_to_integers(&shape);
        self.set_origin(present);
        if outcome? {
            self.tables.change().waiting.set_projected(id);
            if let Some(member) = member {
                let component = self.tables.change().components.change(member);
                component.unprojected = component.unprojected.saturating_sub(1);
            }
        }
        Ok(())
    }

    /// Tells whether FD now has all that the constraint says.
    fn project_to_integers(&mut self, shape: &Shape) -> Outcome<bool> {
        if self.pending.skips_projection {
            return Ok(false);
        }
        match simplified(shape, &self.tables.reals) {
            Shape::Linear(sum, relation) => self.project_comparison(&sum, relation),
            Shape::Product { factors, result } => self.project_product(&factors, &result),
        }
    }

    pub(super) fn is_bridged(&self, sum: &RealLinear) -> bool {
        sum.terms.iter().all(|term| self.int_of(term.1).is_some())
    }

    /// Of a sum with whole coefficients over bridged variables.
    pub(super) fn over_integers(&self, sum: &RealLinear) -> IntLinear {
        let term = |(coefficient, real): &(Rational, RealVar)| {
            (coefficient.numerator(), self.int_of(*real).expect("it has been given an integer"))
        };
        Linear { terms: sum.terms.iter().map(term).collect(), constant: sum.constant.numerator() }
    }

    fn project_comparison(&mut self, sum: &RealLinear, relation: Relation) -> Outcome<bool> {
        if sum.terms.is_empty() {
            return Ok(true);
        }
        if !(self.is_bridged(sum) || (relation == Relation::Equal && self.bridge_subject(sum)?)) {
            return Ok(false);
        }
        let rounded = round_inward(sum, relation, &mut self.watchdog)?;
        let image = self.over_integers(&rounded.sum);
        match as_identity(&image, rounded.relation) {
            Some((a, b)) => {
                self.counted.projections += 1;
                self.record(Rule::PP, || Residual::SameInts(a, b));
                self.merge_ints(a, b)?;
            }
            None => self.project_int(Constraint::Linear { sum: image, relation: rounded.relation })?,
        }
        // What rounding cut off is news to R as well.
        if self.is_live() && rounded.is_tighter && rounded.sum.terms.len() > 1 {
            self.project_to_reals(Shape::Linear(rounded.sum, rounded.relation))?;
        }
        Ok(true)
    }

    /// SB: a real that equals a sum of whole multiples of bridged ones is whole. Tells whether the equation has one.
    fn bridge_subject(&mut self, sum: &RealLinear) -> Outcome<bool> {
        let mut unbridged = sum.terms.iter().filter(|term| self.int_of(term.1).is_none());
        let (Some((unit, subject)), None) = (unbridged.next(), unbridged.next()) else { return Ok(false) };
        let numbers = sum.terms.iter().map(|term| &term.0).chain([&sum.constant]);
        if !numbers.into_iter().all(|number| (number / unit).is_integer()) {
            return Ok(false);
        }
        let int = self.fd.new_int();
        self.join(LinkKind::Mirror, int, *subject)?;
        Ok(true)
    }

    fn project_product(&mut self, factors: &[RealLinear; 2], result: &RealLinear) -> Outcome<bool> {
        if !factors.iter().all(|factor| self.is_bridged(factor)) {
            return Ok(false);
        }
        let (a, scale_a) = self.whole_multiple(&factors[0])?;
        let (b, scale_b) =
            if factors[0] == factors[1] { (a, scale_a.clone()) } else { self.whole_multiple(&factors[1])? };
        let mut result = scaled(result, &(scale_a * scale_b));
        let product = self.fd.new_int();
        let [a, b, named] = [a, b, product].map(IntTerm::Var);
        // Bridged while it is still unfixed; then `result = product` is a linear constraint like any other.
        self.set_mirrors(&[product])?;
        result.terms.extend(self.real_of(product).map(|real| (-Rational::ONE, real)));
        let equation = Shape::Linear(result, Relation::Equal);
        self.post_shape(equation.clone(), true)?;
        if self.is_live() {
            self.register(&equation, self.origin);
        } else {
            self.project_to_integers(&equation)?;
        }
        self.project_int(Constraint::Arithmetic { op: IntOp::Times, a, b, result: named })?;
        Ok(true)
    }

    /// An integer that is a multiple of a sum over bridged variables, and the factor between them.
    fn whole_multiple(&mut self, sum: &RealLinear) -> Outcome<(IntVar, Rational)> {
        let numbers = sum.terms.iter().map(|term| &term.0).chain([&sum.constant]);
        let factor = primitive_factor(numbers, &mut self.watchdog)?;
        // Whole coefficients stay as they are, so that a product of whole sums is seen to be whole.
        let factor = Rational::from(factor.numerator());
        let mut image = self.over_integers(&scaled(sum, &factor));
        if let [(coefficient, int)] = &image.terms[..]
            && coefficient.is_one()
            && image.constant.is_zero()
        {
            return Ok((*int, factor));
        }
        let int = self.fd.new_int();
        image.terms.push((IBig::NEG_ONE, int));
        self.project_int(Constraint::Linear { sum: image, relation: Relation::Equal })?;
        Ok((int, factor))
    }

    pub(super) fn project_int(&mut self, constraint: Constraint) -> Outcome {
        self.counted.projections += 1;
        self.record(Rule::PP, || Residual::Int(constraint.clone()));
        self.post_hidden_int(constraint)
    }
}
