//! The variables and constraints that have been read so far.

use std::rc::Rc;

use dashu_ratio::RBig;
use toy_bytecode::{Form, Value};

use super::computed_bounds::{self, Equation};
use super::expression::{Expression, Ranges};
use super::pool::Pool;
use super::{Outcome, Output, Sort, error};
use crate::source::Span;

/// The greatest value that a finite domain holds. A bound from here on leaves its end open.
const LIMIT: i64 = (1 << 62) - 2;
pub const HOLDS: Value = Value::Integer(1);

#[derive(Clone)]
pub enum Domain {
    Any,
    Ints(Rc<Ranges>),
    Floats(Rc<[RBig; 2]>),
}

pub struct Variable {
    pub sort: Sort,
    pub domain: Domain,
    /// MiniZinc made it, or a constraint defines it.
    pub is_auxiliary: bool,
}

pub struct Model<'a> {
    pub pool: Pool,
    pub variables: Vec<Variable>,
    /// Posted first, while making two variables one costs nothing.
    pub identities: Vec<(Value, Span)>,
    pub constraints: Vec<(Value, Span)>,
    pub outputs: Vec<(Output, Expression<'a>)>,
    /// The reals that stand for integers.
    pub bridged: Vec<u32>,
    /// The integers and Booleans that constraints on reals name.
    pub steering: Vec<u32>,
    pub equations: Vec<Equation<'a>>,
    /// The floats whose bounds are posted once all equations are known.
    bounded_floats: Vec<(u32, Span)>,
    pub has_products: bool,
    /// Whether the simplex sees every constraint on reals before the search begins.
    pub is_linear: bool,
    /// The item being read.
    pub span: Span,
}

impl<'a> Model<'a> {
    pub fn new() -> Self {
        Self {
            pool: Pool::new(),
            variables: Vec::new(),
            identities: Vec::new(),
            constraints: Vec::new(),
            outputs: Vec::new(),
            bridged: Vec::new(),
            steering: Vec::new(),
            equations: Vec::new(),
            bounded_floats: Vec::new(),
            has_products: false,
            is_linear: true,
            span: Span::NOWHERE,
        }
    }

    pub fn declare(&mut self, sort: Sort, domain: &Domain, is_auxiliary: bool) -> Outcome<Expression<'a>> {
        let variable = Expression::Variable(self.variables.len() as u32, sort);
        self.variables.push(Variable { sort, domain: domain.clone(), is_auxiliary });
        self.pool.add_variable();
        match domain {
            Domain::Ints(ranges) => self.check_range(ranges)?,
            Domain::Floats(_) => self.bounded_floats.extend(variable.position().zip(Some(self.span))),
            Domain::Any => {}
        }
        Ok(variable)
    }

    /// Posts the bounds of the floats, ahead of the other constraints.
    pub fn bound_floats(&mut self) -> Outcome {
        computed_bounds::widen(&mut self.variables, &std::mem::take(&mut self.equations));
        let others = std::mem::take(&mut self.constraints);
        for (position, span) in std::mem::take(&mut self.bounded_floats) {
            self.span = span;
            self.restrict(
                &Expression::Variable(position, Sort::Float),
                &self.variables[position as usize].domain.clone(),
            )?;
        }
        self.constraints.extend(others);
        Ok(())
    }

    pub fn check_range(&self, ranges: &Ranges) -> Outcome {
        if ranges.last().is_some_and(|last| last.0 >= LIMIT) || ranges.first().is_some_and(|first| first.1 <= -LIMIT) {
            return error(self.span, "this set is out of the range of finite domains, which is about ±2^62");
        }
        Ok(())
    }

    pub fn restrict(&mut self, item: &Expression, domain: &Domain) -> Outcome {
        match domain {
            Domain::Any => {}
            Domain::Ints(ranges) => {
                self.check_range(ranges)?;
                let fields = vec![self.pool.value(item), self.pool.ranges(ranges), HOLDS];
                self.post(Form::Member, fields);
            }
            Domain::Floats(ends) => {
                let items = self.pool.values(std::slice::from_ref(item));
                for (sign, end) in [(-1, &-&ends[0]), (1, &ends[1])] {
                    let fields = vec![self.pool.integers(&[sign]), items, self.pool.fraction(end), HOLDS];
                    self.post(Form::RealAtMost, fields);
                }
            }
        }
        Ok(())
    }

    pub fn post(&mut self, form: Form, fields: Vec<Value>) {
        let is_real = matches!(form, Form::RealEqual | Form::RealAtMost | Form::RealLess);
        let may_wait = match form {
            Form::Power => !matches!(fields[1], Value::Integer(_)),
            _ => is_real && fields[3] != HOLDS,
        };
        self.is_linear &= !may_wait && !matches!(form, Form::RealNotEqual | Form::RealTimes);
        self.has_products |= form == Form::RealTimes;
        let constraint = (self.pool.constraint(form, fields), self.span);
        if form == Form::Same { self.identities.push(constraint) } else { self.constraints.push(constraint) }
    }

    /// What `primVariables` is given.
    pub fn domains(&mut self) -> Value {
        let domains = self.variables.iter().map(|variable| match (variable.sort, &variable.domain) {
            (Sort::Float, _) => Value::Integer(0),
            (Sort::Bool, _) => self.pool.ranges(&[(0, 1)]),
            (Sort::Int, Domain::Ints(ranges)) => self.pool.ranges(ranges),
            (Sort::Int, _) => self.pool.ranges(&[(-LIMIT, LIMIT)]),
        });
        let domains = domains.collect();
        self.pool.list(domains)
    }
}
