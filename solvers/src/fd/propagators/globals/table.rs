//! `tuples_in` by compact table (Demeulenaere and others, 2016). Domain-consistent, with repeated variables too.
//!
//! The rows that are still possible form a reversible bit set. Each value of a column has the set of rows that hold
//! it, and stays as long as the two meet.

use std::sync::Arc;

use hashbrown::HashMap;

use super::sparse_set::SparseSet;
use super::support::{as_terms, keep_ranges, require, spend, waking};
use crate::fd::domains::{Cell, Domains, Events};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar, MAX_VALUE};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::{Outcome, Stop, Watchdog};

/// A set with bits in fewer than one word of this many lists its words, so memory stays linear in the table.
const SPARSENESS: usize = 8;

/// A word of a set of rows, and its index.
type Word = (u32, u64);

enum RowSet {
    Dense(Box<[u64]>),
    Sparse(Box<[Word]>),
}

struct Entry {
    value: i64,
    rows: RowSet,
    /// The word of `rows` that last met the possible rows.
    residue: std::cell::Cell<Word>,
}

struct Column {
    var: IntVar,
    /// The domain as of the last run.
    entries: SparseSet<Entry>,
}

/// The rows that are still possible.
struct Possible {
    words: Cell,
    /// The indices of the words that are not zero.
    occupied: SparseSet<u32>,
    mask: Vec<u64>,
}

struct Table {
    items: Vec<IntVar>,
    rows: Arc<[Vec<i64>]>,
    columns: Vec<Column>,
    possible: Possible,
    bytes: usize,
}

pub fn install(network: &mut Network, items: &[IntTerm], rows: Arc<[Vec<i64>]>, watchdog: &mut Watchdog) -> Outcome {
    let items = network.variables_for(items)?;
    let domains = &mut network.domains;
    let mut seen = HashMap::new();
    let firsts: Vec<usize> = items.iter().zip(0..).map(|(&var, column)| *seen.entry(var).or_insert(column)).collect();
    let mut fitting = Vec::new();
    for row in rows.iter().filter(|row| row.len() == items.len()) {
        watchdog.spend(1 + row.len() as u64 / 16)?;
        if (0..row.len()).all(|at| row[at] == row[firsts[at]] && domains.contains(items[at], row[at])) {
            if row.iter().any(|value| value.unsigned_abs() > MAX_VALUE as u64) {
                return Err(Stop::OutOfRange);
            }
            fitting.push(&row[..]);
        }
    }
    require(!fitting.is_empty())?;

    let word_count = fitting.len().div_ceil(64);
    let (mut columns, mut bytes) = (Vec::new(), rows.len() * (size_of::<Vec<i64>>() + 8 * items.len()));
    for (column, &var) in items.iter().enumerate().filter(|&(column, _)| firsts[column] == column) {
        watchdog.spend(fitting.len() as u64 / 4)?;
        let entries = entries_of(fitting.iter().map(|row| row[column]), word_count);
        bytes += entries.iter().map(Entry::bytes).sum::<usize>();
        watchdog.allow_bytes(bytes)?;
        keep_ranges(domains, var, entries.iter().map(|entry| (entry.value, entry.value)))?;
        if entries.len() > 1 {
            columns.push(Column { var, entries: SparseSet::new(domains, entries) });
        }
    }
    if columns.len() > 1 {
        let words = domains.new_cells(word_count, !0);
        domains.set(words.at(word_count - 1), (u64::MAX >> (64 * word_count - fitting.len())) as i64);
        let possible =
            Possible { words, occupied: SparseSet::new(domains, 0..word_count as u32), mask: vec![0; word_count] };
        let subscriptions = waking(&items, Events::ANY);
        network.add_propagator(Table { items, rows, columns, possible, bytes }, Cost::Medium, &subscriptions);
    }
    Ok(())
}

/// In ascending order of value.
fn entries_of(column: impl Iterator<Item = i64>, word_count: usize) -> Vec<Entry> {
    let mut cells: Vec<(i64, u32)> = column.zip(0..).collect();
    cells.sort_unstable();
    let entry = |cells: &[(i64, u32)]| {
        let word = |cells: &[(i64, u32)]| (cells[0].1 / 64, cells.iter().map(|cell| 1 << (cell.1 % 64)).sum());
        let words: Box<[Word]> = cells.chunk_by(|a, b| a.1 / 64 == b.1 / 64).map(word).collect();
        let residue = words[0].into();
        let rows = if words.len() * SPARSENESS < word_count {
            RowSet::Sparse(words)
        } else {
            let mut dense = vec![0; word_count];
            words.iter().for_each(|&(index, bits)| dense[index as usize] = bits);
            RowSet::Dense(dense.into())
        };
        Entry { value: cells[0].0, rows, residue }
    };
    cells.chunk_by(|a, b| a.0 == b.0).map(entry).collect()
}

impl Entry {
    fn bytes(&self) -> usize {
        size_of::<Self>()
            + match &self.rows {
                RowSet::Dense(words) => size_of_val(&words[..]),
                RowSet::Sparse(words) => size_of_val(&words[..]),
            }
    }
}

impl Possible {
    #[inline(always)]
    fn meets(&self, domains: &Domains, (index, bits): Word) -> bool {
        domains.get(self.words.at(index as usize)) as u64 & bits != 0
    }

    #[inline]
    fn supports(&self, domains: &Domains, entry: &Entry) -> bool {
        if self.meets(domains, entry.residue.get()) {
            return true;
        }
        let found = match &entry.rows {
            RowSet::Dense(words) => (self.occupied.get(domains).iter())
                .map(|&index| (index, words[index as usize]))
                .find(|&word| self.meets(domains, word)),
            RowSet::Sparse(words) => words.iter().copied().find(|&word| self.meets(domains, word)),
        };
        found.inspect(|&word| entry.residue.set(word)).is_some()
    }

    /// Keeps only the rows of the entries, or only the others. Tells whether any row went.
    fn narrow(&mut self, context: &mut Context, entries: &[Entry], keep: bool) -> Outcome<bool> {
        let occupied = self.occupied.get(context);
        spend(context, entries.len() * occupied.len())?;
        occupied.iter().for_each(|&index| self.mask[index as usize] = 0);
        for entry in entries {
            match &entry.rows {
                RowSet::Dense(words) => {
                    occupied.iter().for_each(|&index| self.mask[index as usize] |= words[index as usize]);
                }
                RowSet::Sparse(words) => words.iter().for_each(|&(index, bits)| self.mask[index as usize] |= bits),
            }
        }
        let (flip, mut changed, mut emptied) = (if keep { 0 } else { !0 }, false, false);
        for &index in occupied {
            let cell = self.words.at(index as usize);
            let before = context.get(cell);
            let after = before & (self.mask[index as usize] ^ flip) as i64;
            if after != before {
                context.set(cell, after);
                (changed, emptied) = (true, emptied | (after == 0));
            }
        }
        if emptied {
            let words = self.words;
            let (left, _) = self.occupied.retain(context, |domains, &index| domains.get(words.at(index as usize)) != 0);
            require(!left.is_empty())?;
        }
        Ok(changed)
    }
}

impl Propagator for Table {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let (mut culprits, mut culprit) = (0, 0);
        for (position, Column { var, entries }) in self.columns.iter_mut().enumerate() {
            if context.size(*var) != entries.get(context).len() as u64 {
                let (kept, lost) = entries.retain(context, |domains, entry| domains.contains(*var, entry.value));
                let keep = kept.len() <= lost.len();
                if self.possible.narrow(context, if keep { kept } else { lost }, keep)? {
                    (culprits, culprit) = (culprits + 1, position);
                }
            }
        }
        let mut unfixed = 0;
        for (position, Column { var, entries }) in self.columns.iter_mut().enumerate() {
            // The values of the only column that cost rows keep all of theirs.
            if (culprits > 1 || culprits == 1 && culprit != position) && !context.is_fixed(*var) {
                let (kept, lost) = entries.retain(context, |domains, entry| self.possible.supports(domains, entry));
                spend(context, 2 * (kept.len() + lost.len()))?;
                match kept {
                    [only] => context.assign(*var, only.value)?,
                    _ => lost.iter().try_for_each(|entry| context.remove(*var, entry.value))?,
                }
            }
            unfixed += usize::from(!context.is_fixed(*var));
        }
        Ok(if unfixed < 2 { Status::Subsumed } else { Status::Fixpoint })
    }

    fn constraint(&self) -> Option<Constraint> {
        Some(Constraint::Global(Global::Table { items: as_terms(&self.items), rows: self.rows.clone() }))
    }

    fn heap_bytes(&self) -> usize {
        self.bytes
    }
}
