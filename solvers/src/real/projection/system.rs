//! A set of constraints that can be rewritten freely, indexed by variable.

use std::collections::BTreeSet;

use crate::Relation;
use crate::real::integer::Int;
use crate::real::row::{Id, Row};

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub row: Row,
    /// How it compares with zero, never as greater. `None` for a factor or the result of a product.
    pub relation: Option<Relation>,
}

pub(super) struct System {
    /// The variables below this are shown.
    shown: usize,
    pub lines: Vec<Option<Line>>,
    /// For each variable, the lines that name it.
    pub users: Vec<BTreeSet<usize>>,
    /// The first of the three lines of each product.
    products: Vec<usize>,
}

impl System {
    pub fn new(shown: usize) -> Self {
        Self { shown, lines: Vec::new(), users: vec![BTreeSet::new(); shown], products: Vec::new() }
    }

    pub fn is_hidden(&self, id: Id) -> bool {
        id as usize >= self.shown
    }

    pub fn line(&self, index: usize) -> &Line {
        self.lines[index].as_ref().expect("the line has not been removed")
    }

    pub fn add(&mut self, row: Row, relation: Relation) {
        match relation {
            Relation::Greater | Relation::GreaterOrEqual => self.add(row.negated(), relation.mirrored()),
            _ => self.push(Line { row, relation: Some(relation) }),
        }
    }

    pub fn add_product(&mut self, rows: [Row; 3]) {
        self.products.push(self.lines.len());
        for row in rows {
            self.push(Line { row, relation: None });
        }
    }

    pub fn push(&mut self, line: Line) {
        let width = line.row.terms.last().map_or(0, |term| term.variable as usize + 1);
        self.users.resize(self.users.len().max(width), BTreeSet::new());
        self.lines.push(None);
        self.replace(self.lines.len() - 1, Some(line));
    }

    /// A comparison without variables is dropped: it follows from a system that has solutions, so it is true.
    pub fn replace(&mut self, index: usize, line: Option<Line>) -> Option<Line> {
        let mut line = line.filter(|line| line.relation.is_none() || !line.row.terms.is_empty());
        if let Some(Line { row, relation: Some(_) }) = &mut line {
            row.denominator = row.content().gcd(&row.constant);
            row.reduce();
            debug_assert_eq!(row.denominator, Int::ONE);
        }
        let old = std::mem::replace(&mut self.lines[index], line);
        let new = &self.lines[index];
        let only_in = |line: &Option<Line>, other: &Option<Line>| -> Vec<Id> {
            let variables = line.iter().flat_map(|line| line.row.variables());
            variables.filter(|&id| other.as_ref().is_none_or(|other| other.row.position(id).is_none())).collect()
        };
        for id in only_in(&old, new) {
            self.users[id as usize].remove(&index);
        }
        for id in only_in(new, &old) {
            self.users[id as usize].insert(index);
        }
        old
    }

    pub fn comparisons(&self) -> impl Iterator<Item = (usize, &Row, Relation)> {
        let lines = self.lines.iter().enumerate();
        lines.filter_map(|(index, line)| line.as_ref().and_then(|line| Some((index, &line.row, line.relation?))))
    }

    pub fn products(&self) -> impl Iterator<Item = [&Row; 3]> {
        self.products.iter().map(|&first| [0, 1, 2].map(|offset| &self.line(first + offset).row))
    }

    /// Removes the products that only give a name to their value, and those that are repeated.
    pub fn drop_idle_products(&mut self) {
        let mut seen = hashbrown::HashSet::new();
        for first in std::mem::take(&mut self.products).into_iter().rev() {
            let rows = [0, 1, 2].map(|offset| self.line(first + offset).row.clone());
            let idle = rows[2].variables().any(|id| self.is_hidden(id) && self.users[id as usize].len() == 1);
            if idle || !seen.insert(rows) {
                (first..first + 3).for_each(|index| drop(self.replace(index, None)));
            } else {
                self.products.push(first);
            }
        }
        self.products.reverse();
    }

    /// The variables in groups that share no line, each sorted.
    pub fn components(&self) -> Vec<Vec<Id>> {
        let (mut placed, mut read) = (vec![false; self.users.len()], vec![false; self.lines.len()]);
        let mut components = Vec::new();
        for start in 0..self.users.len() {
            if self.users[start].is_empty() || std::mem::replace(&mut placed[start], true) {
                continue;
            }
            let (mut component, mut next) = (vec![start as Id], 0);
            while let Some(&id) = component.get(next) {
                next += 1;
                for &index in
                    self.users[id as usize].iter().filter(|&&index| !std::mem::replace(&mut read[index], true))
                {
                    let variables = self.line(index).row.variables();
                    component.extend(variables.filter(|&id| !std::mem::replace(&mut placed[id as usize], true)));
                }
            }
            component.sort_unstable();
            components.push(component);
        }
        components
    }

    /// The lines that name any of the variables, in order.
    pub fn lines_of(&self, variables: &[Id]) -> Vec<usize> {
        let mut lines: Vec<usize> = variables.iter().flat_map(|&id| &self.users[id as usize]).copied().collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }
}
