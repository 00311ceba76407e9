//! A reversible list for each variable. They all live in one pool, so making one allocates nothing.

use crate::fd::model::IntVar;

/// A list's place in the pool. Its room is its length rounded up to a power of two.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fd) struct Span {
    start: u32,
    length: u32,
}

impl Span {
    pub fn of(range: std::ops::Range<usize>) -> Self {
        Self { start: range.start as u32, length: range.len() as u32 }
    }

    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

enum Undo<T> {
    Span(IntVar, Span),
    Item(u32, T),
}

#[derive(Clone, Copy, Default)]
pub(super) struct ListsMark {
    pool: u32,
    log: u32,
}

pub(in crate::fd) struct Lists<T> {
    /// Ends at the last variable that has a list.
    spans: Vec<Span>,
    pool: Vec<T>,
    log: Vec<Undo<T>>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { spans: Vec::new(), pool: Vec::new(), log: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    #[inline(always)]
    pub fn of(&self, var: IntVar) -> &[T] {
        self.spans.get(var.index()).map_or(&[], |span| &self.pool[span.range()])
    }

    /// An undo removes the variables from `young` on, so their lists need no log.
    pub(super) fn push(&mut self, var: IntVar, item: T, young: usize) {
        if self.spans.len() <= var.index() {
            self.spans.resize(var.index() + 1, Span::default());
        }
        let span = &mut self.spans[var.index()];
        if var.index() < young {
            self.log.push(Undo::Span(var, *span));
        }
        if span.length == 0 || span.length.is_power_of_two() {
            let start = self.pool.len();
            self.pool.extend_from_within(span.range());
            self.pool.resize(start + (2 * span.length as usize).max(1), item);
            span.start = start as u32;
        }
        self.pool[span.range().end] = item;
        span.length += 1;
    }

    pub(super) fn replace_last(&mut self, var: IntVar, item: T) {
        let index = self.spans[var.index()].range().end - 1;
        self.log.push(Undo::Item(index as u32, std::mem::replace(&mut self.pool[index], item)));
    }

    /// The old variables whose lists have grown, with repeats.
    pub(super) fn grown_since(&self, mark: ListsMark) -> impl Iterator<Item = IntVar> + '_ {
        let entries = self.log[mark.log as usize..].iter();
        entries.filter_map(|entry| if let Undo::Span(var, _) = entry { Some(*var) } else { None })
    }

    pub(super) fn mark(&self) -> ListsMark {
        ListsMark { pool: self.pool.len() as u32, log: self.log.len() as u32 }
    }

    pub(super) fn undo(&mut self, mark: ListsMark, variables: usize) {
        while self.log.len() > mark.log as usize {
            match self.log.pop() {
                Some(Undo::Span(var, span)) => self.spans[var.index()] = span,
                Some(Undo::Item(index, item)) => self.pool[index as usize] = item,
                None => {}
            }
        }
        self.spans.truncate(variables);
        self.pool.truncate(mark.pool as usize);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.spans[..]) + size_of_val(&self.pool[..]) + size_of_val(&self.log[..])
    }
}
