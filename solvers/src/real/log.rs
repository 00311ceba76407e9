//! The constraints as they were posted, which answers and the stepper show and waiting products return to.

use super::row::Id;
use super::tableau::{Change, Tableau};
use super::{RealLinear, RealVar, Reals};
use crate::{Origin, Rational, Relation};

/// Who posted a constraint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Source {
    pub origin: Origin,
    /// Made by projection from another store, so it says nothing new and answers leave it out.
    pub hidden: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A sum compared with zero.
    Linear(RealLinear, Relation),
    /// `factors[0] * factors[1] = result`, waiting until a factor is constant.
    Product { factors: [RealLinear; 2], result: RealLinear },
}

impl Shape {
    pub fn sums(&self) -> impl Iterator<Item = &RealLinear> {
        let (factors, last) = match self {
            Self::Linear(sum, _) => (&[][..], sum),
            Self::Product { factors, result } => (&factors[..], result),
        };
        factors.iter().chain([last])
    }

    pub(super) fn sums_mut(&mut self) -> impl Iterator<Item = &mut RealLinear> {
        let (factors, last) = match self {
            Self::Linear(sum, _) => (&mut [][..], sum),
            Self::Product { factors, result } => (&mut factors[..], result),
        };
        factors.iter_mut().chain([last])
    }

    /// With repeats.
    pub fn variables(&self) -> impl Iterator<Item = RealVar> {
        self.sums().flat_map(|sum| sum.terms.iter().map(|(_, variable)| *variable))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub shape: Shape,
    pub source: Source,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub constraint: Constraint,
    /// The variables that stand for the sum of a disequality, or for the factors of a product.
    pub helpers: [Option<Id>; 2],
}

impl Entry {
    pub fn is_live(&self, tableau: &Tableau) -> bool {
        self.helpers.iter().flatten().all(|&id| tableau.fixed(id).is_none())
            && self.constraint.shape.variables().any(|variable| tableau.fixed(variable.0).is_none())
    }

    fn bytes(&self) -> usize {
        let term = |(coefficient, _): &(Rational, RealVar)| size_of::<(Rational, RealVar)>() + coefficient.heap_bytes();
        let sum = |sum: &RealLinear| sum.constant.heap_bytes() + sum.terms.iter().map(term).sum::<usize>();
        size_of::<Self>() + self.constraint.shape.sums().map(sum).sum::<usize>()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    entries: Vec<Entry>,
    pub bytes: usize,
    /// How many entries are disequalities or products, settled or not.
    pub non_convex: usize,
}

impl Log {
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn next_index(&self) -> u32 {
        self.entries.len() as u32
    }

    pub fn origin(&self, index: u32) -> Origin {
        self.entries[index as usize].constraint.source.origin
    }

    pub fn push(&mut self, entry: Entry) {
        self.bytes += entry.bytes();
        self.non_convex += usize::from(entry.helpers[0].is_some());
        self.entries.push(entry);
    }

    pub fn pop(&mut self) -> Option<Entry> {
        let entry = self.entries.pop()?;
        self.bytes -= entry.bytes();
        self.non_convex -= usize::from(entry.helpers[0].is_some());
        Some(entry)
    }

    /// The equation that a product comes to, now that the helper `factor` is fixed.
    pub fn linear_form(&self, index: u32, factor: Id, tableau: &Tableau) -> Option<Constraint> {
        let Entry { constraint, helpers } = &self.entries[index as usize];
        let Shape::Product { factors, result } = &constraint.shape else { return None };
        let (scale, other) = (-tableau.fixed(factor)?, &factors[usize::from(helpers[0] == Some(factor))]);
        let mut sum = result.clone();
        sum.terms.extend(other.terms.iter().map(|(coefficient, variable)| (coefficient * &scale, *variable)));
        sum.constant += &other.constant * scale;
        Some(Constraint { shape: Shape::Linear(sum, Relation::Equal), source: constraint.source })
    }
}

impl Reals {
    pub(super) fn record(&mut self, entry: Entry) {
        self.log.push(entry);
        self.tableau.trail.push(Change::Logged);
    }

    /// The constraints that still name an unknown, oldest first and as they were posted. A product that has woken
    /// appears as its equation. Bounds given to [`Reals::tighten`] are not listed.
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.log.entries.iter().filter(|entry| entry.is_live(&self.tableau)).map(|entry| &entry.constraint)
    }

    /// The sum with values in place of fixed variables, each other variable once and in order, and no zero terms.
    pub fn simplified(&self, sum: &RealLinear) -> RealLinear {
        let mut row = super::row::Row::from(sum);
        row.substitute_values(|id| self.tableau.fixed(id));
        (&row).into()
    }
}
