//! `assignment`: `j` stays in the domain of `forward[i]` exactly as long as `i` stays in that of `backward[j]`.

use super::support::{as_terms, require, spend, waking};
use crate::fd::domains::{Cell, Events, ones};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::{Outcome, Watchdog};

struct Inverse {
    /// `forward`, then `backward`.
    vars: Vec<IntVar>,
    /// For each variable, the values whose loss has not been passed on, as bits.
    known: Cell,
    changed: Vec<usize>,
    is_changed: Vec<bool>,
}

pub fn install(network: &mut Network, forward: &[IntTerm], backward: &[IntTerm], watchdog: &mut Watchdog) -> Outcome {
    let count = forward.len();
    require(count == backward.len())?;
    let vars = network.variables_for(&[forward, backward].concat())?;
    for &var in &vars {
        network.domains.set_bounds(var, 1, count as i64)?;
    }
    if count < 2 {
        return Ok(());
    }
    for side in vars.chunks(count) {
        let mut sorted = side.to_vec();
        sorted.sort_unstable();
        require(sorted.windows(2).all(|pair| pair[0] != pair[1]))?;
    }
    let words = count.div_ceil(64);
    watchdog.allow_bytes(vars.len() * words * 2 * size_of::<u64>())?;
    let known = network.domains.new_cells(vars.len() * words, !0);
    for position in 1..=vars.len() {
        network.domains.set(known.at(position * words - 1), (u64::MAX >> (64 * words - count)) as i64);
    }
    let subscriptions = waking(&vars, Events::ANY);
    let propagator = Inverse { known, changed: (0..vars.len()).collect(), is_changed: vec![true; vars.len()], vars };
    network.add_propagator(propagator, Cost::Low, &subscriptions);
    Ok(())
}

impl Propagator for Inverse {
    /// Its own narrowings come back through the advisor.
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let count = self.vars.len() / 2;
        let words = count.div_ceil(64);
        while let Some(position) = self.changed.pop() {
            self.is_changed[position] = false;
            let var = self.vars[position];
            let (opposite, own_number) = match position.checked_sub(count) {
                None => (&self.vars[count..], position as i64 + 1),
                Some(index) => (&self.vars[..count], index as i64 + 1),
            };
            if let Some(value) = context.value(var) {
                context.assign(opposite[value as usize - 1], own_number)?;
            }
            spend(context, 16 * words)?;
            for word in 0..words {
                let cell = self.known.at(position * words + word);
                let (known, present) = (context.get(cell) as u64, context.window(var, 64 * word as i64 + 1));
                if known != present {
                    context.set(cell, present as i64);
                    for offset in ones(known & !present) {
                        context.remove(opposite[64 * word + offset as usize], own_number)?;
                    }
                }
            }
        }
        Ok(Status::Unfinished)
    }

    fn has_advisor(&self) -> bool {
        true
    }

    fn advise(&mut self, position: usize) {
        if !std::mem::replace(&mut self.is_changed[position], true) {
            self.changed.push(position);
        }
    }

    fn constraint(&self) -> Option<Constraint> {
        let (forward, backward) = self.vars.split_at(self.vars.len() / 2);
        Some(Constraint::Global(Global::Inverse { forward: as_terms(forward), backward: as_terms(backward) }))
    }

    fn heap_bytes(&self) -> usize {
        self.vars.len() * 13
    }
}
