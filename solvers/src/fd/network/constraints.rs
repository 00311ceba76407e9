//! How posted constraints are stored.

use dashu_int::IBig;

use super::lists::Span;
use crate::fd::domains::Cell;
use crate::fd::model::{Constraint, ConstraintId, Global, IntLinear, IntTerm, IntVar};
use crate::fd::propagator::{Cost, Propagator};
use crate::{Origin, Relation};

/// The frequent kinds are run by a `match`; the rest are boxed propagators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::fd) enum Kind {
    /// `x + y - z = c`, in that order.
    Addition,
    /// A short linear equation of two, three, four or more terms.
    Equation2,
    Equation3,
    Equation4,
    Equation,
    Inequality2,
    Inequality,
    /// Any other short linear constraint: a disequality, or a reified one.
    Linear,
    /// A linear constraint whose bounds are kept up to date in cells.
    LongSum(Cell),
    /// `x ± y = c`.
    Offset,
    /// `x - y ≠ c`.
    Difference,
    /// `x = c` or `x ≠ c`, reified.
    Literal,
    /// Does the work of the literals on 64 consecutive values of a variable.
    LiteralBlock(Cell),
    /// `all_different` by values. It `is_redundant` beside a stronger propagator that stands for both.
    Distinct {
        open: Cell,
        is_redundant: bool,
    },
    /// By its index among the propagators.
    Propagator(u32),
}

impl Kind {
    /// Whether its arguments are `Term`s, rather than bare variables.
    #[inline(always)]
    fn has_terms(self) -> bool {
        !matches!(self, Self::Distinct { .. } | Self::Propagator(_))
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::fd) struct Term {
    pub coefficient: i64,
    pub var: IntVar,
}

/// Who posted a constraint, and whether it only follows from others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::fd) struct Source {
    pub origin: Origin,
    pub hidden: bool,
}

/// One with terms means `truth <=> (terms relation constant)`.
#[derive(Clone, Copy, Debug)]
pub(in crate::fd) struct Record {
    pub kind: Kind,
    pub cost: Cost,
    pub relation: Relation,
    pub constant: i64,
    pub truth: Option<IntVar>,
    arguments: Span,
    origin: Origin,
    hidden: bool,
}

// The engine reads one for each run.
const _: () = assert!(size_of::<Record>() == 40 && size_of::<Term>() == 16);

impl Record {
    pub fn new(kind: Kind, cost: Cost) -> Self {
        let (arguments, origin) = Default::default();
        Self { kind, cost, relation: Relation::Equal, constant: 0, truth: None, arguments, origin, hidden: false }
    }

    pub fn comparing(self, relation: Relation, constant: i64, truth: Option<IntVar>) -> Self {
        Self { relation, constant, truth, ..self }
    }

    pub fn source(&self) -> Source {
        Source { origin: self.origin, hidden: self.hidden }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct ConstraintsMark {
    pub records: u32,
    terms: u32,
    variables: u32,
    propagators: u32,
    renamed: u32,
}

#[derive(Default)]
pub(in crate::fd) struct Constraints {
    records: Vec<Record>,
    terms: Vec<Term>,
    /// Those of a `Distinct` are here twice: as they were written, and then in the order that propagation leaves.
    variables: Vec<IntVar>,
    /// Each with the bytes that it holds.
    propagators: Vec<(Box<dyn Propagator>, usize)>,
    propagator_bytes: usize,
    /// The terms that unification has given another variable, with the one that they had.
    renamed: Vec<(u32, IntVar)>,
    /// The `Distinct` constraints that are not redundant.
    distincts: Vec<ConstraintId>,
}

impl Constraints {
    #[inline]
    pub fn count(&self) -> usize {
        self.records.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ConstraintId> + use<> {
        (0..self.records.len() as u32).map(ConstraintId)
    }

    #[inline(always)]
    pub fn record(&self, id: ConstraintId) -> &Record {
        &self.records[id.0 as usize]
    }

    #[inline(always)]
    pub fn terms(&self, record: &Record) -> &[Term] {
        &self.terms[record.arguments.range()]
    }

    /// The variables of a `Distinct`, for propagation to reorder.
    #[inline(always)]
    pub fn distinct_variables(&mut self, id: ConstraintId) -> &mut [IntVar] {
        let written = self.records[id.0 as usize].arguments.range();
        &mut self.variables[written.end..written.end + written.len()]
    }

    pub fn distincts(&self) -> &[ConstraintId] {
        &self.distincts
    }

    #[inline(always)]
    pub fn propagator(&mut self, index: u32) -> &mut dyn Propagator {
        &mut *self.propagators[index as usize].0
    }

    /// The variables of a constraint, perhaps with repeats.
    pub fn scope(&self, id: ConstraintId) -> impl Iterator<Item = IntVar> + '_ {
        let record = self.record(id);
        let (terms, vars): (&[Term], &[IntVar]) = match record.kind.has_terms() {
            true => (self.terms(record), &[]),
            false => (&[], &self.variables[record.arguments.range()]),
        };
        terms.iter().map(|term| term.var).chain(vars.iter().copied()).chain(record.truth)
    }

    /// A constraint as it was posted, or `None` for one that only aids others.
    pub fn describe(&self, id: ConstraintId) -> Option<Constraint> {
        let record = self.record(id);
        match record.kind {
            Kind::LiteralBlock(_) | Kind::Distinct { is_redundant: true, .. } => None,
            Kind::Propagator(index) => self.propagators[index as usize].0.constraint(),
            Kind::Distinct { .. } => {
                Some(Constraint::Global(Global::all_different(self.scope(id).map(IntTerm::Var).collect())))
            }
            _ => {
                let terms = self.terms(record).iter().map(|term| (IBig::from(term.coefficient), term.var)).collect();
                let sum = IntLinear { terms, constant: -IBig::from(record.constant) };
                Some(Constraint::linear(sum, record.relation, record.truth))
            }
        }
    }

    pub(super) fn add_sum(
        &mut self,
        record: Record,
        terms: impl Iterator<Item = Term>,
        source: Source,
    ) -> ConstraintId {
        let start = self.terms.len();
        self.terms.extend(terms);
        self.add(Record { arguments: Span::of(start..self.terms.len()), ..record }, source)
    }

    pub(super) fn add_over(
        &mut self,
        record: Record,
        vars: impl Iterator<Item = IntVar>,
        source: Source,
    ) -> ConstraintId {
        let start = self.variables.len();
        self.variables.extend(vars);
        let written = start..self.variables.len();
        let id = self.add(Record { arguments: Span::of(written.clone()), ..record }, source);
        if let Kind::Distinct { is_redundant, .. } = record.kind {
            self.variables.extend_from_within(written);
            self.distincts.extend((!is_redundant).then_some(id));
        }
        id
    }

    fn add(&mut self, record: Record, Source { origin, hidden }: Source) -> ConstraintId {
        self.records.push(Record { origin, hidden, ..record });
        ConstraintId(self.records.len() as u32 - 1)
    }

    pub(super) fn add_propagator(&mut self, propagator: impl Propagator + 'static) -> Kind {
        let bytes = size_of_val(&propagator) + propagator.heap_bytes();
        self.propagator_bytes += bytes;
        self.propagators.push((Box::new(propagator), bytes));
        Kind::Propagator(self.propagators.len() as u32 - 1)
    }

    pub(super) fn rename(&mut self, id: ConstraintId, position: u32, var: IntVar) {
        let index = self.record(id).arguments.range().start + position as usize;
        self.renamed.push((index as u32, std::mem::replace(&mut self.terms[index].var, var)));
    }

    pub(super) fn mark(&self) -> ConstraintsMark {
        ConstraintsMark {
            records: self.records.len() as u32,
            terms: self.terms.len() as u32,
            variables: self.variables.len() as u32,
            propagators: self.propagators.len() as u32,
            renamed: self.renamed.len() as u32,
        }
    }

    pub(super) fn undo(&mut self, mark: ConstraintsMark) {
        for (index, var) in self.renamed.drain(mark.renamed as usize..).rev() {
            self.terms[index as usize].var = var;
        }
        self.records.truncate(mark.records as usize);
        while self.distincts.pop_if(|id| id.0 >= mark.records).is_some() {}
        self.terms.truncate(mark.terms as usize);
        self.variables.truncate(mark.variables as usize);
        self.propagator_bytes -= self.propagators.drain(mark.propagators as usize..).map(|it| it.1).sum::<usize>();
    }

    pub(super) fn bytes(&self) -> usize {
        let arguments = size_of_val(&self.terms[..]) + size_of_val(&self.variables[..]);
        size_of_val(&self.records[..]) + arguments + self.propagator_bytes
    }
}
