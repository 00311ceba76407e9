//! Domains that are unbounded, or have holes and are wider than a word. Each goes back to a word once it fits.

use super::trail::{Cell, Undo};
use super::{Domain, Domains, Layout, member_from, member_until, ones, slide};
use crate::fd::model::{INFINITY, IntVar, MAX_VALUE, saturate};
use crate::{Outcome, Stop};

const NO_GAPS: u64 = !0;

/// The bits of the values from `min` to `max`, in a window that starts at `base`.
fn span_bits(base: i64, min: i64, max: i64) -> u64 {
    let (first, last) = (min.saturating_sub(base).max(0), max.saturating_sub(base).min(63));
    if first > last { 0 } else { (!0 << first) & (!0 >> (63 - last)) }
}

fn word_cell(domain: &Domain, index: i64) -> Cell {
    Cell(domain.bits.wrapping_add(index as u64) as u32)
}

impl Domains {
    fn word(&self, domain: &Domain, index: i64) -> u64 {
        self.get(word_cell(domain, index)) as u64
    }

    /// The gaps that end at or after `value`.
    fn gaps_from(&self, domain: &Domain, value: i64) -> &[(i64, i64)] {
        if domain.bits == NO_GAPS {
            return &[];
        }
        let gaps = &self.gaps[domain.bits as usize];
        &gaps[gaps.partition_point(|gap| gap.1 < value)..]
    }

    fn gap_around(&self, domain: &Domain, value: i64) -> Option<(i64, i64)> {
        self.gaps_from(domain, value).first().copied().filter(|gap| gap.0 <= value)
    }

    /// `value` lies within the bounds, here and in the next two.
    #[inline]
    pub(super) fn member_from(&self, domain: &Domain, mut value: i64) -> i64 {
        match domain.layout {
            Layout::Word => member_from(domain.bits, value),
            Layout::Words => loop {
                let rest = self.word(domain, value >> 6) >> (value & 63);
                if rest != 0 {
                    return value + i64::from(rest.trailing_zeros());
                }
                value = (value | 63) + 1;
            },
            Layout::Gaps => self.gap_around(domain, value).map_or(value, |gap| gap.1 + 1),
        }
    }

    #[inline]
    pub(super) fn member_until(&self, domain: &Domain, mut value: i64) -> i64 {
        match domain.layout {
            Layout::Word => member_until(domain.bits, value),
            Layout::Words => loop {
                let rest = self.word(domain, value >> 6) << (!value & 63);
                if rest != 0 {
                    return value - i64::from(rest.leading_zeros());
                }
                value = (value & !63) - 1;
            },
            Layout::Gaps => self.gap_around(domain, value).map_or(value, |gap| gap.0 - 1),
        }
    }

    pub(super) fn end_of_run(&self, domain: &Domain, mut value: i64) -> i64 {
        let hole = match domain.layout {
            Layout::Word if domain.bits == !0 => return domain.max,
            Layout::Word => member_from(!domain.bits, value),
            Layout::Words => loop {
                let holes = !self.word(domain, value >> 6) >> (value & 63);
                if holes != 0 {
                    break value + i64::from(holes.trailing_zeros());
                }
                value = (value | 63) + 1;
                if value > domain.max {
                    break value;
                }
            },
            Layout::Gaps => self.gaps_from(domain, value).first().map_or(i64::MAX, |gap| gap.0),
        };
        domain.max.min(hole - 1)
    }

    pub(super) fn contains_wide(&self, domain: &Domain, value: i64) -> bool {
        let value = saturate(value);
        (domain.min..=domain.max).contains(&value)
            && match domain.layout {
                Layout::Words => self.word(domain, value >> 6) >> (value & 63) & 1 != 0,
                _ => self.member_from(domain, value) == value,
            }
    }

    pub(super) fn size_wide(&self, domain: &Domain) -> u64 {
        let &Domain { min, max, .. } = domain;
        let width = (max - min) as u64 + 1;
        match domain.layout {
            Layout::Word => width,
            Layout::Words => (min >> 6..=max >> 6)
                .map(|index| u64::from((self.word(domain, index) & span_bits(index << 6, min, max)).count_ones()))
                .sum(),
            Layout::Gaps if min == -INFINITY || max == INFINITY => u64::MAX,
            Layout::Gaps => {
                let gaps = self.gaps_from(domain, min).iter().take_while(|gap| gap.0 < max);
                width - gaps.map(|gap| (gap.1 - gap.0) as u64 + 1).sum::<u64>()
            }
        }
    }

    pub(super) fn window_wide(&self, domain: &Domain, base: i64) -> u64 {
        let spanned = span_bits(base, domain.min, domain.max);
        if spanned == 0 {
            return 0;
        }
        let (first, last) = (base.max(domain.min), (base + 63).min(domain.max));
        match domain.layout {
            Layout::Word => spanned & domain.bits.rotate_right(base as u32),
            Layout::Words => {
                let part = |value: i64| slide(self.word(domain, value >> 6), (value & !63) - base);
                spanned & (part(first) | part(last))
            }
            Layout::Gaps => {
                let gaps = self.gaps_from(domain, first).iter().take_while(|gap| gap.0 <= last);
                gaps.fold(spanned, |bits, gap| bits & !span_bits(base, gap.0, gap.1))
            }
        }
    }

    /// Whether anything between the bounds may be missing.
    pub fn may_have_holes(&self, var: IntVar) -> bool {
        let domain = self.of(var);
        domain.layout == Layout::Words || domain.bits != !0
    }

    #[inline(never)]
    pub(super) fn tighten_wide(&mut self, var: IntVar, min: i64, max: i64) -> Outcome {
        let domain = *self.of(var);
        let (min, max) = (saturate(min), saturate(max));
        if min > max {
            return Err(Stop::Fail);
        }
        let (min, max) = (self.member_from(&domain, min), self.member_until(&domain, max));
        if min > max {
            return Err(Stop::Fail);
        }
        if min == INFINITY || max == -INFINITY {
            return Err(Stop::OutOfRange);
        }
        let bounded = min != -INFINITY && max != INFINITY;
        let (layout, bits) = if bounded && domain.layout == Layout::Gaps && domain.bits == NO_GAPS {
            (Layout::Word, !0)
        } else if bounded && max - min < 64 {
            (Layout::Word, self.window_wide(&domain, min).rotate_left(min as u32))
        } else {
            (domain.layout, domain.bits)
        };
        self.update(var, min, max, bits);
        self.table[var.index()].layout = layout;
        Ok(())
    }

    #[inline(never)]
    pub(super) fn remove_wide(&mut self, var: IntVar, value: i64) -> Outcome {
        let domain = *self.of(var);
        if domain.layout != Layout::Words || value == domain.min || value == domain.max {
            return self.remove_range(var, value, value);
        }
        let (word, bit) = (self.word(&domain, value >> 6), 1 << (value & 63));
        if word & bit != 0 {
            self.set(word_cell(&domain, value >> 6), (word ^ bit) as i64);
            self.update(var, domain.min, domain.max, domain.bits);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn remove_window_wide(&mut self, var: IntVar, base: i64, bits: u64) -> Outcome {
        ones(bits).try_for_each(|offset| self.remove(var, base.saturating_add(offset)))
    }

    /// Removes the values from `first` to `last` inclusive. An unbounded end goes only with a range that reaches from
    /// a proper value to it.
    pub fn remove_range(&mut self, var: IntVar, first: i64, last: i64) -> Outcome {
        let domain = *self.of(var);
        if first > MAX_VALUE || last < -MAX_VALUE {
            return Ok(());
        }
        let (first, last) = (first.max(domain.min), last.min(domain.max));
        if first > last || self.member_from(&domain, first) > last {
            return Ok(());
        }
        match (first == domain.min, last == domain.max) {
            (true, true) => return Err(Stop::Fail),
            (true, false) => return self.tighten(var, last + 1, domain.max),
            (false, true) => return self.tighten(var, domain.min, first - 1),
            (false, false) => {}
        }
        if domain.fits_word() {
            return self.set_members(var, domain.members() & !span_bits(domain.min, first, last));
        }
        let domain = self.make_room_for_holes(var);
        if domain.layout == Layout::Words {
            for index in first >> 6..=last >> 6 {
                let word = self.word(&domain, index) & !span_bits(index << 6, first, last);
                self.set(word_cell(&domain, index), word as i64);
            }
        } else {
            self.insert_gap(domain.bits as u32, first, last);
        }
        self.update(var, domain.min, domain.max, domain.bits);
        Ok(())
    }

    fn make_room_for_holes(&mut self, var: IntVar) -> Domain {
        let Domain { min, max, layout, .. } = *self.of(var);
        if !self.may_have_holes(var) {
            let (layout, bits) = if layout == Layout::Word && max - min < self.widest_bit_set {
                let first = self.new_cells(((max >> 6) - (min >> 6) + 1) as usize, !0);
                (Layout::Words, u64::from(first.0).wrapping_sub((min >> 6) as u64))
            } else {
                self.trail.push(Undo::GapListAdded);
                self.gaps.push(Vec::new());
                (Layout::Gaps, self.gaps.len() as u64 - 1)
            };
            let domain = self.save(var);
            (domain.layout, domain.bits) = (layout, bits);
        }
        *self.of(var)
    }

    /// The new gap swallows those that it touches.
    fn insert_gap(&mut self, list: u32, first: i64, last: i64) {
        let gaps = &mut self.gaps[list as usize];
        let touched = gaps.partition_point(|gap| gap.1 < first - 1)..gaps.partition_point(|gap| gap.0 <= last + 1);
        let mut merged = (first, last);
        for position in touched.clone().rev() {
            let gap = gaps[position];
            merged = (merged.0.min(gap.0), merged.1.max(gap.1));
            self.trail.push(Undo::GapRemoved { list, position: position as u32, gap });
        }
        self.trail.push(Undo::GapInserted { list, position: touched.start as u32 });
        gaps.splice(touched, [merged]);
    }
}
