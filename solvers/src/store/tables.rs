//! What the store knows of each variable, and the trail that restores it.

use super::conditionals::Comparison;
use crate::real::{RealMark, Shape};
use crate::{IntVar, Origin, Rational, RealVar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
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

impl Kind {
    /// Whether it makes its ends equal.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Bridge | Self::Mirror | Self::Integral)
    }

    pub fn is_hidden(self) -> bool {
        matches!(self, Self::Mirror | Self::Integral)
    }
}

/// The comparisons of `cases[truth]` hold.
#[derive(Clone, Debug)]
pub(super) struct Conditional {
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

    fn bytes(&self) -> usize {
        size_of::<Self>() + 4 * size_of::<Comparison>() + self.variables().count() * size_of::<(Rational, RealVar)>()
    }
}

/// A constraint of the store M. Each is on two lists: that of its integer and that of its real.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub kind: Kind,
    pub int: IntVar,
    pub real: RealVar,
    pub origin: Origin,
    pub next_of_int: Option<u32>,
    pub next_of_real: Option<u32>,
}

/// A constraint of R that is to be projected once its variables have bridges.
#[derive(Clone, Debug)]
pub(super) struct Waiting {
    pub shape: Shape,
    pub origin: Origin,
    pub progress: Progress,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    /// How many of its variables have neither a bridge nor a value.
    pub missing: u32,
    pub is_projected: bool,
}

/// An entry in a real's list of the constraints that wait for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Note {
    pub waiting: u32,
    pub next: Option<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct IntSlot {
    pub links: Option<u32>,
    /// A real that equals it. Valid on representatives.
    pub real: Option<RealVar>,
    /// The one whose truth value it is.
    pub conditional: Option<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RealSlot {
    pub links: Option<u32>,
    /// An integer that equals it.
    pub int: Option<IntVar>,
    pub notes: Option<u32>,
    /// The one whose sum it equals.
    pub conditional: Option<u32>,
    pub watched: bool,
    /// Toward the root of its component.
    pub parent: Option<RealVar>,
    /// The next in the ring of its component; `None` is itself.
    pub next: Option<RealVar>,
    /// Valid on roots.
    pub component: Component,
}

/// Reals that constraints connect.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Component {
    /// The terms of the constraints that connect them.
    pub weight: u32,
    /// The weight when the ranges of its members were last taken.
    pub surveyed_weight: u32,
    pub bridges: u32,
    /// How many of its constraints FD has not been given.
    pub unprojected: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Undo {
    Reals(RealMark),
    Int(IntVar, IntSlot),
    Real(RealVar, RealSlot),
    Progress(u32, Progress),
    Focus(Option<IntVar>),
    Linked,
    Conditioned,
    Waited,
    Noted,
}

#[derive(Default)]
pub(super) struct Tables {
    ints: Vec<IntSlot>,
    reals: Vec<RealSlot>,
    pub links: Vec<Link>,
    /// How many of the links are `Integral`.
    pub integral_links: usize,
    pub waiting: Vec<Waiting>,
    pub conditionals: Vec<Conditional>,
    /// Of the waiting constraints and the conditionals.
    waiting_bytes: usize,
    pub notes: Vec<Note>,
    /// The variable whose range labeling took last.
    pub focus: Option<IntVar>,
    pub trail: Vec<Undo>,
    /// Whether the trail has a mark of `Reals` above the newest mark of the store.
    pub reals_are_saved: bool,
}

fn slot_mut<Slot: Default>(slots: &mut Vec<Slot>, id: u32) -> &mut Slot {
    if slots.len() <= id as usize {
        slots.resize_with(id as usize + 1, Slot::default);
    }
    &mut slots[id as usize]
}

fn bytes_of(shape: &Shape) -> usize {
    let terms = shape.sums().flat_map(|sum| &sum.terms);
    terms.map(|term| size_of::<(Rational, RealVar)>() + term.0.heap_bytes()).sum()
}

impl Tables {
    #[inline]
    pub fn int(&self, int: IntVar) -> IntSlot {
        self.ints.get(int.0 as usize).copied().unwrap_or_default()
    }

    #[inline]
    pub fn real(&self, real: RealVar) -> RealSlot {
        self.reals.get(real.0 as usize).copied().unwrap_or_default()
    }

    pub fn int_mut(&mut self, int: IntVar) -> &mut IntSlot {
        let slot = slot_mut(&mut self.ints, int.0);
        self.trail.push(Undo::Int(int, *slot));
        slot
    }

    pub fn real_mut(&mut self, real: RealVar) -> &mut RealSlot {
        let slot = slot_mut(&mut self.reals, real.0);
        self.trail.push(Undo::Real(real, *slot));
        slot
    }

    pub fn progress_mut(&mut self, index: u32) -> &mut Progress {
        let progress = &mut self.waiting[index as usize].progress;
        self.trail.push(Undo::Progress(index, *progress));
        progress
    }

    pub fn set_focus(&mut self, int: IntVar) {
        self.trail.push(Undo::Focus(self.focus.replace(int)));
    }

    #[inline]
    pub fn save_reals(&mut self, mark: RealMark) {
        self.trail.push(Undo::Reals(mark));
        self.reals_are_saved = true;
    }

    pub fn add_link(&mut self, kind: Kind, int: IntVar, real: RealVar, origin: Origin) -> Link {
        let index = self.links.len() as u32;
        let next_of_int = self.int_mut(int).links.replace(index);
        let next_of_real = self.real_mut(real).links.replace(index);
        let link = Link { kind, int, real, origin, next_of_int, next_of_real };
        self.links.push(link);
        self.integral_links += usize::from(kind == Kind::Integral);
        self.trail.push(Undo::Linked);
        link
    }

    pub fn add_conditional(&mut self, conditional: Conditional) {
        let index = Some(self.conditionals.len() as u32);
        self.int_mut(conditional.truth).conditional = index;
        if let Some(value) = conditional.value {
            self.real_mut(value).conditional = index;
        }
        self.waiting_bytes += conditional.bytes();
        self.conditionals.push(conditional);
        self.trail.push(Undo::Conditioned);
    }

    /// Makes a constraint wait for each of the `missing` reals.
    pub fn add_waiting(&mut self, shape: Shape, origin: Origin, missing: &[RealVar]) -> u32 {
        let waiting = self.waiting.len() as u32;
        let progress = Progress { missing: missing.len() as u32, is_projected: false };
        self.waiting_bytes += bytes_of(&shape);
        self.waiting.push(Waiting { shape, origin, progress });
        self.trail.push(Undo::Waited);
        for &real in missing {
            let index = self.notes.len() as u32;
            let next = self.real_mut(real).notes.replace(index);
            self.notes.push(Note { waiting, next });
            self.trail.push(Undo::Noted);
        }
        waiting
    }

    /// Gives the oldest mark of `Reals` that it passes.
    pub fn unwind(&mut self, length: usize) -> Option<RealMark> {
        let mut oldest = None;
        for undo in self.trail.drain(length..).rev() {
            match undo {
                Undo::Reals(mark) => oldest = Some(mark),
                Undo::Int(int, slot) => self.ints[int.0 as usize] = slot,
                Undo::Real(real, slot) => self.reals[real.0 as usize] = slot,
                Undo::Progress(index, progress) => self.waiting[index as usize].progress = progress,
                Undo::Focus(focus) => self.focus = focus,
                Undo::Linked => {
                    self.integral_links -= usize::from(self.links.pop().is_some_and(|it| it.kind == Kind::Integral))
                }
                Undo::Waited => self.waiting_bytes -= self.waiting.pop().map_or(0, |waiting| bytes_of(&waiting.shape)),
                Undo::Conditioned => self.waiting_bytes -= self.conditionals.pop().map_or(0, |it| it.bytes()),
                Undo::Noted => drop(self.notes.pop()),
            }
        }
        self.reals_are_saved = false;
        oldest
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.ints[..])
            + size_of_val(&self.reals[..])
            + size_of_val(&self.links[..])
            + size_of_val(&self.waiting[..])
            + size_of_val(&self.notes[..])
            + size_of_val(&self.trail[..])
            + self.waiting_bytes
    }
}
