//! The store M: bridges and antibridges, and which integer equals which real.

use super::slots::Slots;
use crate::{Fd, IntVar, Origin, RealVar, Reals};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkKind {
    /// The program's `#==`.
    Bridge,
    /// A bridge made by SB, which answers leave out.
    Mirror,
    /// A bridge that answers leave out, but which alone says that its real is whole.
    Integral,
    /// The program's `#==` under a tolerance.
    Near,
    /// The program's `#/==`.
    Apart,
}

impl LinkKind {
    /// Whether it makes its ends equal.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Bridge | Self::Mirror | Self::Integral)
    }

    pub fn is_hidden(self) -> bool {
        matches!(self, Self::Mirror | Self::Integral)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub kind: LinkKind,
    pub int: IntVar,
    pub real: RealVar,
    pub origin: Origin,
}

/// A place in the list of one variable's links, newest first. It stays valid while links are added.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LinkCursor(Option<u32>);

#[derive(Clone, Copy, Default)]
pub(super) struct LinksMark {
    links: u32,
    of_int: u32,
    of_real: u32,
    equal_reals: u32,
    equal_ints: u32,
}

#[derive(Default)]
pub(crate) struct Links {
    links: Vec<Link>,
    /// For each link, the next of its integer and the next of its real.
    next: Vec<[LinkCursor; 2]>,
    of_int: Slots<LinkCursor>,
    of_real: Slots<LinkCursor>,
    /// By representative.
    equal_reals: Slots<Option<RealVar>>,
    equal_ints: Slots<Option<IntVar>>,
    integral: usize,
}

impl Links {
    #[inline]
    pub fn all(&self) -> &[Link] {
        &self.links
    }

    pub fn has_integral(&self) -> bool {
        self.integral > 0
    }

    #[inline]
    pub fn of_int(&self, int: IntVar) -> LinkCursor {
        self.of_int.get(int.0)
    }

    #[inline]
    pub fn of_real(&self, real: RealVar) -> LinkCursor {
        self.of_real.get(real.0)
    }

    pub fn is_linked(&self, real: RealVar) -> bool {
        self.of_real(real).0.is_some()
    }

    #[inline]
    pub fn next_of_int(&self, cursor: &mut LinkCursor) -> Option<Link> {
        self.advance(cursor, 0)
    }

    #[inline]
    pub fn next_of_real(&self, cursor: &mut LinkCursor) -> Option<Link> {
        self.advance(cursor, 1)
    }

    #[inline]
    fn advance(&self, cursor: &mut LinkCursor, side: usize) -> Option<Link> {
        let index = cursor.0? as usize;
        *cursor = self.next[index][side];
        Some(self.links[index])
    }

    pub fn add(&mut self, link: Link) {
        let this = LinkCursor(Some(self.links.len() as u32));
        let heads = [self.of_int.change(link.int.0), self.of_real.change(link.real.0)];
        self.next.push(heads.map(|head| std::mem::replace(head, this)));
        self.links.push(link);
        self.integral += usize::from(link.kind == LinkKind::Integral);
    }

    #[inline]
    pub fn real_equal_to(&self, representative: IntVar) -> Option<RealVar> {
        self.equal_reals.get(representative.0)
    }

    #[inline]
    pub fn int_equal_to(&self, real: RealVar) -> Option<IntVar> {
        self.equal_ints.get(real.0)
    }

    pub fn set_real(&mut self, representative: IntVar, real: RealVar) {
        self.equal_reals.set(representative.0, Some(real));
    }

    pub fn set_int(&mut self, real: RealVar, int: IntVar) {
        self.equal_ints.set(real.0, Some(int));
    }

    pub(super) fn mark(&self) -> LinksMark {
        LinksMark {
            links: self.links.len() as u32,
            of_int: self.of_int.mark(),
            of_real: self.of_real.mark(),
            equal_reals: self.equal_reals.mark(),
            equal_ints: self.equal_ints.mark(),
        }
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: LinksMark) {
        if self.links.len() > mark.links as usize {
            self.remove_since(mark);
        }
        self.equal_reals.undo(mark.equal_reals);
        self.equal_ints.undo(mark.equal_ints);
    }

    fn remove_since(&mut self, mark: LinksMark) -> Vec<Link> {
        let removed = self.links.split_off(mark.links as usize);
        self.integral -= removed.iter().filter(|link| link.kind == LinkKind::Integral).count();
        self.next.truncate(mark.links as usize);
        self.of_int.undo(mark.of_int);
        self.of_real.undo(mark.of_real);
        removed
    }

    /// Drops what is settled and newer than the mark. Gives the pairs of variables that the rest names.
    pub(super) fn collect(
        &mut self,
        mark: LinksMark,
        fd: &Fd,
        reals: &Reals,
        is_exact: bool,
    ) -> Vec<(IntVar, RealVar)> {
        let is_open = |real| reals.value(real).is_none();
        let mut named = Vec::new();
        for link in self.remove_since(mark) {
            let is_passed_on = link.kind == LinkKind::Apart && is_exact && fd.value(link.int).is_some();
            if is_open(link.real) && !is_passed_on {
                self.add(link);
                named.push((link.int, link.real));
            }
        }
        self.equal_reals.retain_since(mark.equal_reals, |id, _| fd.term(IntVar(id)).var() == Some(IntVar(id)));
        self.equal_ints.retain_since(mark.equal_ints, |id, _| is_open(RealVar(id)));
        let ints = self.equal_reals.changed_since(mark.equal_reals).into_iter().map(IntVar);
        named.extend(ints.filter_map(|int| Some((int, self.real_equal_to(int)?))));
        let reals = self.equal_ints.changed_since(mark.equal_ints).into_iter().map(RealVar);
        named.extend(reals.filter_map(|real| Some((self.int_equal_to(real)?, real))));
        named
    }

    pub(super) fn bytes(&self) -> usize {
        let slots = self.of_int.bytes() + self.of_real.bytes() + self.equal_reals.bytes() + self.equal_ints.bytes();
        slots + size_of_val(&self.links[..]) + size_of_val(&self.next[..])
    }
}
