//! A reversible sparse set (Briggs and Torczon, 1993): the members of a list that still matter to a propagator.

use crate::fd::domains::{Cell, Domains};

/// The open members are kept at the front, so restoring their number restores the set.
pub struct SparseSet<T> {
    members: Vec<T>,
    count: Cell,
}

impl<T> SparseSet<T> {
    pub fn new(domains: &mut Domains, members: impl IntoIterator<Item = T>) -> Self {
        let members: Vec<T> = members.into_iter().collect();
        Self { count: domains.new_cell(members.len() as i64), members }
    }

    /// In no particular order.
    #[inline]
    pub fn get(&self, domains: &Domains) -> &[T] {
        &self.members[..domains.get(self.count) as usize]
    }

    /// Closes the members that `keep` rejects. Gives those that stay open, and those that it closed.
    #[inline]
    pub fn retain(&mut self, domains: &mut Domains, mut keep: impl FnMut(&Domains, &T) -> bool) -> (&[T], &[T]) {
        let before = domains.get(self.count) as usize;
        let members = &mut self.members[..before];
        let mut count = before;
        for position in (0..before).rev() {
            if !keep(domains, &members[position]) {
                count -= 1;
                members.swap(position, count);
            }
        }
        if count < before {
            domains.set(self.count, count as i64);
        }
        members.split_at(count)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.members[..])
    }
}
