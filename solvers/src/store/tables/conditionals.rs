//! Real comparisons that depend on a truth value of FD.

use super::slots::Slots;
use crate::sums::Comparison;
use crate::{Fd, IntVar, Origin, Rational, RealVar, Reals};

/// The comparisons of `cases[truth]` hold.
#[derive(Clone, Debug)]
pub(crate) struct Conditional {
    pub truth: IntVar,
    pub cases: [Vec<Comparison>; 2],
    /// For a reified comparison, which answers show, a variable that equals its sum.
    pub value: Option<RealVar>,
    pub origin: Origin,
}

impl Conditional {
    /// With repeats.
    pub fn variables(&self) -> impl Iterator<Item = RealVar> + '_ {
        self.cases.iter().flatten().flat_map(|comparison| comparison.sum.terms.iter().map(|term| term.1))
    }

    /// Only a search fixes the truth value of a hidden one, so that one is also settled by a case that holds.
    pub fn is_open(&self, fd: &Fd, reals: &Reals) -> bool {
        let holds = |Comparison { sum, relation }: &Comparison| {
            let add = |total, (factor, real): &(Rational, RealVar)| Some(total + factor * reals.value(*real)?);
            sum.terms.iter().try_fold(sum.constant.clone(), add).is_some_and(|total| relation.holds(total.sign()))
        };
        fd.value(self.truth).is_none() && !self.cases.iter().any(|case| case.iter().all(holds))
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + 4 * size_of::<Comparison>() + self.variables().count() * size_of::<(Rational, RealVar)>()
    }
}

#[derive(Default)]
pub(crate) struct Conditionals {
    list: Vec<Conditional>,
    by_truth: Slots<Option<u32>>,
    by_value: Slots<Option<u32>>,
    heap_bytes: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ConditionalsMark {
    list: u32,
    by_value: u32,
}

impl Conditionals {
    #[inline]
    pub fn all(&self) -> &[Conditional] {
        &self.list
    }

    #[inline]
    pub fn with_truth(&self, int: IntVar) -> Option<&Conditional> {
        self.by_truth.get(int.0).map(|index| &self.list[index as usize])
    }

    #[inline]
    pub fn with_value(&self, real: RealVar) -> Option<&Conditional> {
        self.by_value.get(real.0).map(|index| &self.list[index as usize])
    }

    pub fn add(&mut self, conditional: Conditional) {
        let index = Some(self.list.len() as u32);
        *self.by_truth.change(conditional.truth.0) = index;
        if let Some(value) = conditional.value {
            *self.by_value.change(value.0) = index;
        }
        self.heap_bytes += conditional.bytes();
        self.list.push(conditional);
    }

    pub(super) fn mark(&self) -> ConditionalsMark {
        ConditionalsMark { list: self.list.len() as u32, by_value: self.by_value.mark() }
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: ConditionalsMark) {
        if self.list.len() > mark.list as usize {
            self.remove_since(mark);
        }
    }

    fn remove_since(&mut self, mark: ConditionalsMark) -> Vec<Conditional> {
        // Each conditional changes `by_truth` once.
        self.by_truth.undo(mark.list);
        self.by_value.undo(mark.by_value);
        let removed = self.list.split_off(mark.list as usize);
        self.heap_bytes -= removed.iter().map(Conditional::bytes).sum::<usize>();
        removed
    }

    /// Drops those that are settled and newer than the mark, and gives the other new ones.
    pub(super) fn collect(&mut self, mark: ConditionalsMark, fd: &Fd, reals: &Reals) -> &[Conditional] {
        self.remove_since(mark).into_iter().filter(|it| it.is_open(fd, reals)).for_each(|it| self.add(it));
        &self.list[mark.list as usize..]
    }

    pub(super) fn bytes(&self) -> usize {
        self.heap_bytes + self.by_truth.bytes() + self.by_value.bytes()
    }
}
