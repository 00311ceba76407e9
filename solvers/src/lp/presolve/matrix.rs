//! A sparse matrix whose entries come and go in constant time: each is linked into its row and its column.

use crate::Rational;
use crate::lp::sparse::{Lines, NONE};

const ROW: usize = 0;
const COLUMN: usize = 1;

#[derive(Clone, Debug)]
struct Entry {
    value: Rational,
    /// Each of these is for the row and for the column.
    line: [u32; 2],
    previous: [u32; 2],
    next: [u32; 2],
}

#[derive(Clone, Copy, Debug)]
struct Head {
    first: u32,
    length: u32,
}

pub(super) struct LinkedMatrix {
    entries: Vec<Entry>,
    heads: [Vec<Head>; 2],
}

impl LinkedMatrix {
    pub fn new(rows: &Lines<Rational>, width: usize) -> Self {
        let heads = [rows.len(), width].map(|count| vec![Head { first: NONE, length: 0 }; count]);
        let mut matrix = Self { entries: Vec::with_capacity(rows.entries().len() * 9 / 8), heads };
        for row in (0..rows.len()).rev() {
            rows[row].iter().rev().for_each(|(column, value)| matrix.insert(row, *column as usize, value.clone()));
        }
        matrix
    }

    /// There must be no entry there yet.
    pub fn insert(&mut self, row: usize, column: usize, value: Rational) {
        let (id, line) = (self.entries.len() as u32, [row as u32, column as u32]);
        let next = [ROW, COLUMN].map(|way| {
            let head = &mut self.heads[way][line[way] as usize];
            head.length += 1;
            let next = std::mem::replace(&mut head.first, id);
            self.entries.get_mut(next as usize).into_iter().for_each(|entry| entry.previous[way] = id);
            next
        });
        self.entries.push(Entry { value, line, previous: [NONE; 2], next });
    }

    fn unlink(&mut self, id: usize) -> Rational {
        let Entry { line, previous, next, .. } = self.entries[id];
        for way in [ROW, COLUMN] {
            let head = &mut self.heads[way][line[way] as usize];
            head.length -= 1;
            *self.entries.get_mut(previous[way] as usize).map_or(&mut head.first, |it| &mut it.next[way]) = next[way];
            self.entries.get_mut(next[way] as usize).into_iter().for_each(|it| it.previous[way] = previous[way]);
        }
        std::mem::take(&mut self.entries[id].value)
    }

    fn ids(&self, way: usize, line: usize) -> impl Iterator<Item = usize> {
        let listed = |id: u32| (id != NONE).then_some(id as usize);
        std::iter::successors(listed(self.heads[way][line].first), move |&id| listed(self.entries[id].next[way]))
    }

    fn line(&self, way: usize, line: usize) -> impl Iterator<Item = (usize, &Rational)> {
        self.ids(way, line).map(move |id| (self.entries[id].line[1 - way] as usize, &self.entries[id].value))
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, &Rational)> {
        self.line(ROW, row)
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, &Rational)> {
        self.line(COLUMN, column)
    }

    pub fn row_length(&self, row: usize) -> usize {
        self.heads[ROW][row].length as usize
    }

    pub fn column_length(&self, column: usize) -> usize {
        self.heads[COLUMN][column].length as usize
    }

    fn find(&self, row: usize, column: usize) -> Option<usize> {
        let (way, line) = (usize::from(self.column_length(column) < self.row_length(row)), [row, column]);
        self.ids(way, line[way]).find(|&id| self.entries[id].line[1 - way] as usize == line[1 - way])
    }

    pub fn get(&self, row: usize, column: usize) -> Option<&Rational> {
        self.find(row, column).map(|id| &self.entries[id].value)
    }

    /// Removes the entry, if there is one.
    pub fn take(&mut self, row: usize, column: usize) -> Option<Rational> {
        self.find(row, column).map(|id| self.unlink(id))
    }

    fn pop(&mut self, way: usize, line: usize) -> Option<(usize, Rational)> {
        let id = self.ids(way, line).next()?;
        Some((self.entries[id].line[1 - way] as usize, self.unlink(id)))
    }

    pub fn pop_from_row(&mut self, row: usize) -> Option<(usize, Rational)> {
        self.pop(ROW, row)
    }

    pub fn pop_from_column(&mut self, column: usize) -> Option<(usize, Rational)> {
        self.pop(COLUMN, column)
    }
}
