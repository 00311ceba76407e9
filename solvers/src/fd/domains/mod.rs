//! The domains of all variables: reading them and narrowing them.
//!
//! A domain is its bounds and one word of bits, which is handled here without a loop. `wide` has the other layouts.

mod changes;
mod events;
mod stack;
mod trail;
mod wide;

use std::hint::select_unpredictable;

pub(super) use changes::Change;
pub use events::Events;
pub use trail::{Cell, FdMark};

use super::model::{INFINITY, IntSet, IntVar};
use crate::{Outcome, Stop};
use stack::Stack;
use trail::{Slot, Undo};

/// How the values between the bounds are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Layout {
    /// Bounded, and `v` is present if bit `v mod 64` is set. All bits set make an interval of any width; holes need a
    /// width of at most 64.
    Word,
    /// Bounded, and `v` is present if its bit is set in the cell `bits + (v >> 6)`.
    Words,
    /// `bits` is the index of a sorted list of gaps, or all ones if there are none. The only layout that can be unbounded.
    Gaps,
}

/// The bounds are always members. What the layout says about values beyond them is stale.
#[derive(Clone, Copy, Debug)]
pub(in crate::fd) struct Domain {
    pub min: i64,
    pub max: i64,
    bits: u64,
    saved_at: u32,
    layout: Layout,
    /// The events that something waits for.
    interest: Events,
    /// Those of them that have happened, and not yet been passed on.
    pending: Events,
    /// Whether another variable has taken this one's place.
    aliased: bool,
}

impl Domain {
    fn unbounded(saved_at: u32) -> Self {
        let (min, max) = (-INFINITY, INFINITY);
        Self {
            min,
            max,
            bits: !0,
            saved_at,
            layout: Layout::Gaps,
            interest: Events::NONE,
            pending: Events::NONE,
            aliased: false,
        }
    }

    #[inline(always)]
    pub fn fits_word(&self) -> bool {
        self.layout == Layout::Word && self.max - self.min < 64
    }

    /// The members as bits, the lowest for `min`. Needs `fits_word`.
    #[inline(always)]
    pub fn members(&self) -> u64 {
        self.bits.rotate_right(self.min as u32) & (!0 >> (63 - (self.max - self.min)))
    }

    /// Exact for a word, and takes no branch.
    #[inline(always)]
    pub fn may_contain(&self, value: i64) -> bool {
        self.spans(value) & ((self.bits >> (value & 63) & 1 != 0) | (self.layout != Layout::Word))
    }

    #[inline(always)]
    fn spans(&self, value: i64) -> bool {
        value.wrapping_sub(self.min) as u64 <= (self.max - self.min) as u64
    }
}

/// Moves bits up by `distance`, or down if it is negative; those that leave the word are lost. A distance to or from a
/// proper value may be taken with wrapping, since it wraps only to something large.
#[inline(always)]
pub(in crate::fd) fn slide(bits: u64, distance: i64) -> u64 {
    let moved = select_unpredictable(distance >= 0, bits << (distance & 63), bits >> (distance.wrapping_neg() & 63));
    select_unpredictable(distance.unsigned_abs() < 64, moved, 0)
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(in crate::fd) fn ones(mut bits: u64) -> impl Iterator<Item = i64> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| i64::from(bits.trailing_zeros()));
        bits &= bits.wrapping_sub(1);
        position
    })
}

/// All that a propagator may read and write. An unbounded end reads as `±INFINITY`.
///
/// Narrowing gives `Stop::Fail` if no value is left, and `Stop::OutOfRange` if only values beyond `MAX_VALUE` are.
/// Any `i64` may be passed as a bound or a value.
#[derive(Default)]
pub struct Domains {
    table: Vec<Domain>,
    cells: Vec<Slot>,
    gaps: Vec<Vec<(i64, i64)>>,
    trail: Stack<Undo>,
    /// The length of the trail at the newest mark.
    floor: u32,
    changed: Stack<Change>,
    /// Variables whose immediate constraints have yet to run.
    fixed: Stack<IntVar>,
    prunings: u64,
    widest_bit_set: i64,
}

impl Domains {
    /// What a variable costs, with a share of the trail.
    pub(super) const BYTES_PER_VARIABLE: usize = size_of::<Domain>() + size_of::<Undo>();

    pub(super) fn new(widest_bit_set: i64) -> Self {
        Self { widest_bit_set, ..Self::default() }
    }

    pub(super) fn truncate(&mut self, variables: usize) {
        self.table.truncate(variables);
    }

    /// A gap is counted by its entry on the trail.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.table[..]) + size_of_val(&self.cells[..]) + size_of_val(&self.trail[..])
    }
    #[inline(always)]
    pub(in crate::fd) fn of(&self, var: IntVar) -> &Domain {
        &self.table[var.index()]
    }

    #[inline(always)]
    pub fn min(&self, var: IntVar) -> i64 {
        self.of(var).min
    }

    #[inline(always)]
    pub fn max(&self, var: IntVar) -> i64 {
        self.of(var).max
    }

    #[inline(always)]
    pub fn bounds(&self, var: IntVar) -> (i64, i64) {
        let domain = self.of(var);
        (domain.min, domain.max)
    }

    #[inline(always)]
    pub fn is_fixed(&self, var: IntVar) -> bool {
        let (min, max) = self.bounds(var);
        min == max
    }

    #[inline(always)]
    pub fn is_bounded(&self, var: IntVar) -> bool {
        let (min, max) = self.bounds(var);
        min != -INFINITY && max != INFINITY
    }

    #[inline(always)]
    pub fn value(&self, var: IntVar) -> Option<i64> {
        let (min, max) = self.bounds(var);
        (min == max).then_some(min)
    }

    #[inline(always)]
    pub fn contains(&self, var: IntVar, value: i64) -> bool {
        let domain = self.of(var);
        match domain.layout {
            Layout::Word => domain.spans(value) && domain.bits >> (value & 63) & 1 != 0,
            _ => self.contains_wide(domain, value),
        }
    }

    /// `u64::MAX` if the domain is unbounded.
    #[inline(always)]
    pub fn size(&self, var: IntVar) -> u64 {
        let domain = self.of(var);
        if domain.fits_word() { u64::from(domain.members().count_ones()) } else { self.size_wide(domain) }
    }

    /// The members from `base` to `base + 63` as bits, the lowest for `base`.
    #[inline(always)]
    pub fn window(&self, var: IntVar, base: i64) -> u64 {
        let domain = self.of(var);
        if domain.fits_word() {
            slide(domain.members(), domain.min.wrapping_sub(base))
        } else {
            self.window_wide(domain, base)
        }
    }

    /// The least member that is at least `value`.
    #[inline]
    pub fn next_value(&self, var: IntVar, value: i64) -> Option<i64> {
        let domain = self.of(var);
        (value <= domain.max).then(|| self.member_from(domain, value.max(domain.min)))
    }

    /// The greatest member that is at most `value`.
    #[inline]
    pub fn previous_value(&self, var: IntVar, value: i64) -> Option<i64> {
        let domain = self.of(var);
        (value >= domain.min).then(|| self.member_until(domain, value.min(domain.max)))
    }

    /// In ascending order. Meant for bounded domains.
    pub fn values(&self, var: IntVar) -> impl Iterator<Item = i64> + '_ {
        std::iter::successors(Some(self.min(var)), move |&value| self.next_value(var, value + 1))
    }

    /// The runs of consecutive members, in ascending order.
    pub fn ranges(&self, var: IntVar) -> impl Iterator<Item = (i64, i64)> + '_ {
        let run = move |start| (start, self.end_of_run(self.of(var), start));
        std::iter::successors(Some(run(self.min(var))), move |&(_, end)| self.next_value(var, end + 1).map(run))
    }

    pub fn domain(&self, var: IntVar) -> IntSet {
        let mut set = IntSet::empty();
        for (min, max) in self.ranges(var) {
            set.append(min, max);
        }
        set
    }

    /// Rises with every narrowing, so a propagator can tell whether a pass changed anything.
    #[inline(always)]
    pub fn prunings(&self) -> u64 {
        self.prunings
    }

    #[inline(always)]
    pub fn set_min(&mut self, var: IntVar, min: i64) -> Outcome {
        if min > self.min(var) { self.tighten(var, min, self.max(var)) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn set_max(&mut self, var: IntVar, max: i64) -> Outcome {
        if max < self.max(var) { self.tighten(var, self.min(var), max) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn set_bounds(&mut self, var: IntVar, min: i64, max: i64) -> Outcome {
        let (old_min, old_max) = self.bounds(var);
        if min > old_min || max < old_max { self.tighten(var, min.max(old_min), max.min(old_max)) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn assign(&mut self, var: IntVar, value: i64) -> Outcome {
        self.set_bounds(var, value, value)
    }

    /// Neither bound is looser than the present one, and one is tighter.
    #[inline(never)]
    fn tighten(&mut self, var: IntVar, min: i64, max: i64) -> Outcome {
        self.tighten_in_line(var, min.min(INFINITY), max.max(-INFINITY))
    }

    /// As `tighten`, for bounds that are at least 64 away from overflowing.
    #[inline(always)]
    pub(in crate::fd) fn tighten_in_line(&mut self, var: IntVar, min: i64, max: i64) -> Outcome {
        let &Domain { bits, layout, .. } = self.of(var);
        if layout != Layout::Word {
            return self.tighten_wide(var, min, max);
        }
        let (min, max) = (member_from(bits, min), member_until(bits, max));
        if min > max {
            return Err(Stop::Fail);
        }
        self.update(var, min, max, bits);
        Ok(())
    }

    #[inline(always)]
    pub fn remove(&mut self, var: IntVar, value: i64) -> Outcome {
        if self.of(var).may_contain(value) { self.remove_spanned(var, value) } else { Ok(()) }
    }

    #[inline(never)]
    fn remove_spanned(&mut self, var: IntVar, value: i64) -> Outcome {
        self.remove_likely(var, value)
    }

    /// Needs `Domain::may_contain`.
    #[inline(always)]
    pub(in crate::fd) fn remove_likely(&mut self, var: IntVar, value: i64) -> Outcome {
        let domain = self.of(var);
        if !domain.fits_word() {
            return self.remove_wide(var, value);
        }
        let (Domain { min, max, .. }, bits) = (*domain, domain.bits & !(1 << (value & 63)));
        match (value == min, value == max) {
            (true, true) => return Err(Stop::Fail),
            (false, false) => self.update_with(var, min, max, bits, Events::ANY),
            _ => self.update(var, member_from(bits, min), member_until(bits, max), bits),
        }
        Ok(())
    }

    /// Removes `base + i` for each bit `i` of `bits`.
    #[inline(always)]
    pub fn remove_window(&mut self, var: IntVar, base: i64, bits: u64) -> Outcome {
        let domain = self.of(var);
        if !domain.fits_word() {
            return self.remove_window_wide(var, base, bits);
        }
        let members = domain.members();
        let doomed = members & slide(bits, base.wrapping_sub(domain.min));
        if doomed == 0 { Ok(()) } else { self.set_members(var, members ^ doomed) }
    }

    /// Keeps only the members of `set`.
    pub fn restrict(&mut self, var: IntVar, set: &IntSet) -> Outcome {
        let ranges = set.ranges();
        let (Some(first), Some(last)) = (ranges.first(), ranges.last()) else { return Err(Stop::Fail) };
        self.set_bounds(var, first.0, last.1)?;
        let skipped = ranges.partition_point(|range| range.1 < self.min(var));
        for pair in ranges[skipped.saturating_sub(1)..].windows(2) {
            if pair[0].1 >= self.max(var) {
                break;
            }
            self.remove_range(var, pair[0].1 + 1, pair[1].0 - 1)?;
        }
        Ok(())
    }

    /// Leaves both with the values that they have in common.
    pub fn share(&mut self, a: IntVar, b: IntVar) -> Outcome {
        self.restrict(a, &self.domain(b))?;
        self.restrict(b, &self.domain(a))
    }

    /// Replaces `Domain::members` by a proper subset.
    #[inline(always)]
    pub(in crate::fd) fn set_members(&mut self, var: IntVar, members: u64) -> Outcome {
        if members == 0 {
            return Err(Stop::Fail);
        }
        let base = self.min(var);
        let (min, max) = (base + i64::from(members.trailing_zeros()), base + i64::from(members.ilog2()));
        self.update(var, min, max, members.rotate_left(base as u32));
        Ok(())
    }

    /// Gives a domain that may be written to.
    #[inline(always)]
    fn save(&mut self, var: IntVar) -> &mut Domain {
        let domain = &mut self.table[var.index()];
        if domain.saved_at <= self.floor {
            self.trail.push(Undo::Domain(var, *domain));
            domain.saved_at = self.trail.len() as u32;
        }
        domain
    }

    /// Every narrowing ends here.
    #[inline(always)]
    fn update(&mut self, var: IntVar, min: i64, max: i64, bits: u64) {
        let (old_min, old_max) = self.bounds(var);
        let events = Events::ANY | Events::MIN.only_if(min != old_min) | Events::MAX.only_if(max != old_max);
        self.update_with(var, min, max, bits, events | Events::FIXED.only_if(min == max));
    }

    #[inline(always)]
    fn update_with(&mut self, var: IntVar, min: i64, max: i64, bits: u64, events: Events) {
        let domain = &mut self.table[var.index()];
        if domain.saved_at <= self.floor {
            self.trail.push(Undo::Domain(var, *domain));
            domain.saved_at = self.trail.len() as u32;
        }
        let (interest, pending) = (domain.interest, domain.pending);
        if events.meets(interest) {
            self.changed.push_if(Change { var, min: domain.min, max: domain.max }, pending == Events::NONE);
            domain.pending = pending | (events & interest);
        }
        (domain.min, domain.max, domain.bits) = (min, max, bits);
        if events.meets(Events::FIXED) && interest.meets(Events::IMMEDIATE) {
            self.fixed.push(var);
        }
        self.prunings += 1;
    }
}

/// The least value from `value` on whose bit is set, in a `Layout::Word`.
#[inline(always)]
fn member_from(bits: u64, value: i64) -> i64 {
    value + i64::from(bits.rotate_right(value as u32).trailing_zeros())
}

#[inline(always)]
fn member_until(bits: u64, value: i64) -> i64 {
    value - i64::from(bits.rotate_left(!value as u32).leading_zeros())
}
