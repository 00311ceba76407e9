//! `primPost`: hands each constraint of a model to its solver.

use dashu_int::IBig;
use toy_bytecode::{Form, Primitive};
use toy_solvers::fd::{Consistency, Constraint};
use toy_solvers::{Global, IntOp, IntSet, IntTerm, Linear, Rational, Relation};

use super::Table;
use crate::fault::{Halt, Outcome, fail_unless};
use crate::machine::Machine;
use crate::memory::Word;
use crate::native::{Pending, Shape};

/// What came of a constraint.
enum Progress {
    Posted,
    /// It can be posted only once this variable is fixed.
    WaitsFor(Word),
}

impl Machine {
    pub(super) fn post_model(&mut self, variables: Word, constraints: Word) -> Outcome {
        let table = self.table(variables)?;
        self.solvers();
        for constraint in self.list(constraints)? {
            self.spend()?;
            let constraint = self.heap.follow(constraint);
            if let Progress::WaitsFor(variable) = self.post_item(table, constraint)? {
                let alone = self.heap.list(&[constraint]);
                let goal = self.suspend_primitive(Primitive::Post, &[variables, alone])?;
                self.store.catch_up()?;
                self.suspend_on(&[variable], Pending::Freeze { variable, goal });
            }
        }
        self.finish_posting()
    }

    fn post_item(&mut self, table: Table, constraint: Word) -> Outcome<Progress> {
        let form = constraint.is_term().then(|| Form::named(&self.program.module().symbol(constraint.symbol()).name));
        let form = form.flatten().filter(|form| form.arity() == constraint.count());
        let form = form.ok_or_else(|| Halt::ill_typed("a constraint of a model"))?;
        let mut fields = [Word::ZERO; 4];
        for (field, &word) in fields.iter_mut().zip(self.heap.fields(constraint)) {
            *field = self.look_up(table, word)?;
        }
        let [a, b, c, _] = fields;
        match form {
            Form::RealEqual => return self.post_real_sum(table, Relation::Equal, fields),
            Form::RealNotEqual => return self.post_real_sum(table, Relation::NotEqual, fields),
            Form::RealAtMost => return self.post_real_sum(table, Relation::LessOrEqual, fields),
            Form::RealLess => return self.post_real_sum(table, Relation::Less, fields),
            Form::RealTimes => self.store.catch_up().map_err(Halt::from).and_then(|()| self.post_product([a, b, c])),
            Form::Power => return self.post_power(a, b, c),
            Form::IntEqual => self.post_int_sum(table, Relation::Equal, fields),
            Form::IntNotEqual => self.post_int_sum(table, Relation::NotEqual, fields),
            Form::IntAtMost => self.post_int_sum(table, Relation::LessOrEqual, fields),
            Form::IntLess => self.post_int_sum(table, Relation::Less, fields),
            Form::Same => {
                self.store.catch_up()?;
                let (left, right) = (self.int_unknown(a)?, self.int_unknown(b)?);
                Ok(self.store.unify_ints(left, right)?)
            }
            Form::Bridge => {
                self.store.catch_up()?;
                self.post_bridge(a, b, true)
            }
            Form::Member => {
                let (set, truth) = (Self::int_set(&self.bounds(b)?), self.int_term(c)?);
                match self.int_term(a)? {
                    IntTerm::Var(var) => Ok(self.store.post_lazily(Constraint::Member { var, set, truth })?),
                    IntTerm::Value(value) => self.assign(truth, set.contains(value).into()),
                }
            }
            Form::Times => self.post_operation(IntOp::Times, [a, b, c]),
            Form::Quotient => self.post_operation(IntOp::Quotient, [a, b, c]),
            Form::Remainder => self.post_operation(IntOp::Remainder, [a, b, c]),
            Form::Min => self.post_operation(IntOp::Min, [a, b, c]),
            Form::Max => self.post_operation(IntOp::Max, [a, b, c]),
            Form::Abs => self.post_operation(IntOp::Abs, [a, a, b]),
            _ => {
                let global = self.read_global(table, form, fields)?;
                Ok(self.store.post_lazily(Constraint::Global(global))?)
            }
        }?;
        Ok(Progress::Posted)
    }

    fn assign(&mut self, term: IntTerm, value: i64) -> Outcome {
        let IntTerm::Var(var) = term else { return fail_unless(term == IntTerm::Value(value)) };
        let set = IntSet::range(value, value);
        Ok(self.store.post_lazily(Constraint::Member { var, set, truth: IntTerm::Value(1) })?)
    }

    /// The terms of `factors · items - bound`.
    fn terms_of_sum(&mut self, table: Table, [factors, items, bound, _]: [Word; 4]) -> Outcome<Vec<(Word, Word)>> {
        let (mut factors, mut terms) = (self.heap.items(factors), Vec::with_capacity(4));
        for item in self.heap.items(items) {
            let factor = factors.next().ok_or_else(|| Halt::ill_typed("a factor for each term"))?;
            terms.push((self.heap.follow(factor), self.look_up(table, item)?));
        }
        drop(factors);
        terms.push((self.heap.int(-1), bound));
        Ok(terms)
    }

    fn post_int_sum(&mut self, table: Table, relation: Relation, fields: [Word; 4]) -> Outcome {
        let terms = self.terms_of_sum(table, fields)?;
        let mut sum = Linear { terms: Vec::with_capacity(terms.len() - 1), constant: IBig::ZERO };
        for (factor, item) in terms {
            let whole =
                |machine: &Self, word| machine.heap.read_integer(word).ok_or_else(|| Halt::ill_typed("an integer"));
            let factor = whole(self, factor)?;
            match self.shape(item) {
                Shape::Free(variable) => sum.terms.push((factor, self.int_variable(variable)?)),
                known => sum.constant += factor * whole(self, known.word())?,
            }
        }
        let constraint = match self.int_term(fields[3])? {
            IntTerm::Var(truth) => Constraint::Reified { sum, relation, truth },
            IntTerm::Value(0) => Constraint::Linear { sum, relation: relation.negated() },
            IntTerm::Value(1) => Constraint::Linear { sum, relation },
            IntTerm::Value(_) => return Err(Halt::FAIL),
        };
        Ok(self.store.post_lazily(constraint)?)
    }

    fn post_real_sum(&mut self, table: Table, relation: Relation, fields: [Word; 4]) -> Outcome<Progress> {
        self.store.catch_up()?;
        let mut sum = Linear { terms: Vec::new(), constant: Rational::ZERO };
        for (factor, item) in self.terms_of_sum(table, fields)? {
            let factor = self.exact(factor)?;
            match self.shape(item) {
                Shape::Free(variable) => sum.terms.push((factor, self.real_variable(variable)?)),
                known => sum.constant = &sum.constant + &(&factor * &self.exact(known.word())?),
            }
        }
        match self.int_term(fields[3])? {
            truth if sum.terms.is_empty() => self.assign(truth, relation.holds(sum.constant.sign()).into())?,
            IntTerm::Var(truth) => match self.store.reify_real(sum, relation)? {
                IntTerm::Var(other) => self.store.unify_ints(truth, other)?,
                IntTerm::Value(value) => self.assign(IntTerm::Var(truth), value)?,
            },
            IntTerm::Value(0) => self.store.post_real(sum, relation.negated())?,
            IntTerm::Value(1) => self.store.post_real(sum, relation)?,
            IntTerm::Value(_) => return Err(Halt::FAIL),
        }
        Ok(Progress::Posted)
    }

    fn post_operation(&mut self, op: IntOp, [a, b, result]: [Word; 3]) -> Outcome {
        let (a, b, result) = (self.int_term(a)?, self.int_term(b)?, self.int_term(result)?);
        Ok(self.store.post_lazily(Constraint::Arithmetic { op, a, b, result })?)
    }

    /// A new variable for the result.
    fn operation(&mut self, op: IntOp, a: IntTerm, b: IntTerm) -> Outcome<IntTerm> {
        let result = IntTerm::Var(self.store.new_int());
        self.store.post_lazily(Constraint::Arithmetic { op, a, b, result })?;
        Ok(result)
    }

    /// With a negative exponent the result is `1 div base ^ -exponent`.
    fn post_power(&mut self, base: Word, exponent: Word, result: Word) -> Outcome<Progress> {
        self.store.catch_up()?;
        let IntTerm::Value(exponent) = self.int_term(exponent)? else {
            return Ok(Progress::WaitsFor(self.heap.follow(exponent)));
        };
        let (base, result) = (self.int_term(base)?, self.int_term(result)?);
        let (op, a, b) = match exponent {
            0 => return self.assign(result, 1).map(|()| Progress::Posted),
            1 => (IntOp::Times, base, IntTerm::Value(1)),
            ..0 if exponent % 2 == 0 => (IntOp::Quotient, IntTerm::Value(1), self.operation(IntOp::Abs, base, base)?),
            ..0 => (IntOp::Quotient, IntTerm::Value(1), base),
            _ => return self.post_products(base, exponent, result).map(|()| Progress::Posted),
        };
        self.store.post_lazily(Constraint::Arithmetic { op, a, b, result })?;
        Ok(Progress::Posted)
    }

    /// By squaring, from the result down, so that its bounds reach each factor before that can overflow.
    fn post_products(&mut self, base: IntTerm, mut exponent: i64, mut result: IntTerm) -> Outcome {
        let ends = |term: IntTerm| match term {
            IntTerm::Var(var) => Some(self.store.fd().min(var)?.abs().max(self.store.fd().max(var)?.abs())),
            IntTerm::Value(value) => Some(value.abs()),
        };
        let limit = ends(result).map(|most| IntSet::range(-most.max(1), most.max(1)));
        while exponent > 1 {
            let is_even = exponent % 2 == 0;
            exponent = if is_even { exponent / 2 } else { exponent - 1 };
            let a = if exponent == 1 { base } else { IntTerm::Var(self.store.new_int()) };
            if let (IntTerm::Var(var), Some(set)) = (a, limit.clone()) {
                self.store.post_lazily(Constraint::Member { var, set, truth: IntTerm::Value(1) })?;
            }
            let b = if is_even { a } else { base };
            self.store.post_lazily(Constraint::Arithmetic { op: IntOp::Times, a, b, result })?;
            result = a;
        }
        Ok(())
    }

    fn read_global(&mut self, table: Table, form: Form, [a, b, c, d]: [Word; 4]) -> Outcome<Global> {
        let terms = |machine: &mut Self, list| {
            machine.map_list(list, |machine, item| machine.look_up(table, item).and_then(|it| machine.int_term(it)))
        };
        Ok(match form {
            Form::AllDifferent => {
                let consistency = match self.known_int(a)? {
                    0 => Consistency::Value,
                    1 => Consistency::Bounds,
                    _ => Consistency::Domain,
                };
                Global::AllDifferent { items: terms(self, b)?, consistency }
            }
            Form::Element => {
                Global::Element { index: self.int_term(a)?, items: terms(self, b)?, value: self.int_term(c)? }
            }
            Form::Count => Global::Count { value: self.int_term(a)?, items: terms(self, b)?, times: self.int_term(c)? },
            Form::Table => {
                let items = terms(self, a)?;
                let cells = self.map_list(b, |machine, cell| machine.domain_value(machine.heap.follow(cell)))?;
                if items.is_empty() || cells.len() % items.len() != 0 {
                    return Err(Halt::ill_typed("whole rows"));
                }
                Global::Table { rows: cells.chunks(items.len()).map(<[i64]>::to_vec).collect(), items }
            }
            Form::Circuit => Global::Circuit { successors: terms(self, a)? },
            Form::Inverse => Global::Inverse { forward: terms(self, a)?, backward: terms(self, b)? },
            Form::Serialized => Global::Serialized { starts: terms(self, a)?, durations: terms(self, b)? },
            Form::Cumulative => Global::Cumulative {
                starts: terms(self, a)?,
                durations: terms(self, b)?,
                uses: terms(self, c)?,
                limit: self.int_term(d)?,
            },
            Form::Cardinality => {
                Global::Cardinality { items: terms(self, a)?, values: terms(self, b)?, counts: terms(self, c)? }
            }
            Form::Lex => Global::Lex { strict: self.known_int(a)? != 0, left: terms(self, b)?, right: terms(self, c)? },
            Form::Maximum => Global::Maximum { items: terms(self, a)?, result: self.int_term(b)? },
            _ => Global::Minimum { items: terms(self, a)?, result: self.int_term(b)? },
        })
    }
}
