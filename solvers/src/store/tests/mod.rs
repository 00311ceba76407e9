//! Tests of the store, and a short notation for them.

mod answers;
mod live;
mod property;
mod rules;
mod tables;

use crate::Relation::*;
use crate::fd::Constraint;
use crate::real::Shape;
use crate::*;

const MODES: [Projections; 3] = [Projections::Off, Projections::Posted, Projections::Live];
const FAIL: Outcome = Err(Stop::Fail);

fn number(text: &str) -> Rational {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let part = |part: &str| match part.strip_prefix('-') {
        Some(size) => -size.parse::<Rational>().unwrap(),
        None => part.parse().unwrap(),
    };
    part(numerator) / part(denominator)
}

/// A step limit turns a search that should be short, and is not, into a failure of the test.
fn store(mode: Projections) -> Store {
    let mut store = Store::new(mode, Rational::ZERO);
    store.watchdog.max_steps = 2_000_000;
    store
}

fn ints(terms: &[(i64, IntVar)], right: i64) -> IntLinear {
    Linear {
        terms: terms.iter().map(|&(coefficient, var)| (coefficient.into(), var)).collect(),
        constant: (-right).into(),
    }
}

fn reals(terms: &[(i64, RealVar)], right: &str) -> RealLinear {
    let terms = terms.iter().map(|&(coefficient, var)| (coefficient.into(), var)).collect();
    Linear { terms, constant: -number(right) }
}

fn real(var: RealVar) -> RealLinear {
    reals(&[(1, var)], "0")
}

impl Store {
    fn pair(&mut self) -> (IntVar, RealVar) {
        let (int, real) = (self.new_int(), self.new_real());
        self.bridge(int, real).unwrap();
        (int, real)
    }

    fn int_in(&mut self, min: i64, max: i64) -> IntVar {
        let int = self.new_int();
        self.within(int, min, max).unwrap();
        int
    }

    fn within(&mut self, int: IntVar, min: i64, max: i64) -> Outcome {
        self.restrict(int, &IntSet::range(min, max))
    }

    fn int_is(&mut self, terms: &[(i64, IntVar)], relation: Relation, right: i64) -> Outcome {
        self.post_int(ints(terms, right), relation)
    }

    fn real_is(&mut self, terms: &[(i64, RealVar)], relation: Relation, right: &str) -> Outcome {
        self.post_real(reals(terms, right), relation)
    }

    fn bounds(&self, int: IntVar) -> (Option<i64>, Option<i64>) {
        (self.fd.min(int), self.fd.max(int))
    }

    /// All solutions in ascending order, and how many choices they took.
    fn label(&mut self, vars: &[IntVar]) -> (Vec<Vec<i64>>, usize) {
        crate::fd::tests::harness::solutions_of(self, vars, Default::default())
    }

    /// The facts of the recorded events of one rule.
    fn applications(&mut self) -> impl Fn(Rule) -> Vec<Residual> + use<> {
        let events = self.take_events();
        move |wanted| {
            let fact = |event: &Event| match event {
                Event::Applied { rule, fact, .. } if *rule == wanted => Some(fact.clone()),
                _ => None,
            };
            events.iter().filter_map(fact).collect()
        }
    }
}

fn int_fact(terms: &[(i64, IntVar)], relation: Relation, right: i64) -> Residual {
    Residual::Int(Constraint::Linear { sum: ints(terms, right), relation })
}

fn real_fact(terms: &[(i64, RealVar)], relation: Relation, right: &str) -> Residual {
    Residual::Real(Shape::Linear(reals(terms, right), relation))
}
