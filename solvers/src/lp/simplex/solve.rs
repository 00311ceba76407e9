//! Chooses between the dual and the primal method, until a basis is feasible for the true costs and bounds.

use super::Status;
use super::dual::{self, Dual};
use super::primal::Primal;
use super::state::{Stale, State};
use crate::{Outcome, Watchdog};

/// Each method may undo a little of the other's work. After so many turns they are going round in circles.
const MOST_TURNS: usize = 12;
/// The arithmetic operations that count as one step of the watchdog.
const OPERATIONS_PER_STEP: usize = 64;
/// Pivots that may be refused on fresh factors in one solve.
const MOST_TROUBLE: u32 = 50;

/// What one solve may spend.
pub(super) struct Meter<'w> {
    watchdog: &'w mut Watchdog,
    last_iteration: u64,
    /// A short solve may be a trial, and factorising would make it costly to take back.
    first_factorising: u64,
    operations: u64,
    trouble: u32,
}

impl<'w> Meter<'w> {
    pub fn new(state: &State, iterations: u64, watchdog: &'w mut Watchdog) -> Self {
        // No solve that is getting anywhere needs as many.
        let hopeless = 10_000 + 50 * state.variables() as u64;
        Self {
            watchdog,
            last_iteration: state.iterations + iterations.min(hopeless),
            first_factorising: state.iterations + if iterations <= 100 { iterations } else { 0 },
            operations: 0,
            trouble: 0,
        }
    }

    pub fn operations(&self) -> u64 {
        self.operations
    }

    /// Charges for the work so far, and says whether another iteration is allowed.
    pub fn spend(&mut self, state: &mut State) -> Outcome<bool> {
        let operations = std::mem::take(&mut state.operations) + state.factor.take_operations();
        self.operations += operations as u64;
        self.watchdog.spend(1 + (operations / OPERATIONS_PER_STEP) as u64)?;
        Ok(state.iterations < self.last_iteration)
    }

    pub fn is_due_for_factorising(&self, state: &State) -> bool {
        let most = state.parameters.most_updates.max(state.matrix.height() / 20);
        state.factor.updates() >= most || state.iterations > self.first_factorising && state.factor.is_worn()
    }

    pub fn tolerates_trouble(&mut self) -> bool {
        self.trouble += 1;
        self.trouble <= MOST_TROUBLE
    }
}

pub(super) fn solve(
    state: &mut State,
    dual: &mut Dual,
    primal: &mut Primal,
    cutoff: f64,
    meter: &mut Meter,
) -> Outcome<Status> {
    let is_cold = std::mem::take(&mut state.is_cold);
    if state.now.cost_error > state.parameters.dual_tolerance {
        state.restore_costs();
    }
    state.stale.primal |= state.drift > state.parameters.most_updates;
    if !state.stale.primal {
        state.list_infeasible();
    }
    state.operations += state.matrix.height();
    for turn in 0..MOST_TURNS {
        state.refresh();
        if turn == 0 && state.iterations >= meter.first_factorising {
            state.review_open(0.5);
        }
        let start = state.iterations;
        let is_first = is_cold && turn == 0;
        let status = if !is_first && state.stale.signs && prefers_primal(state) {
            primal.run(state, meter)?
        } else {
            if is_first {
                dual::perturb(state);
            }
            if state.stale.signs && dual::flip_to_feasibility(state) && turn == 0 {
                dual.first_phase(state, meter)?;
            }
            dual.run(state, cutoff, meter)?
        };
        if status == Status::Optimal {
            if state.now.cost_error > state.parameters.dual_tolerance {
                state.restore_costs();
            }
            if state.iterations > start + 30 && state.factor.updates() > 0 {
                state.refresh();
                if state.primal_residual() > 0.1 * state.parameters.primal_tolerance {
                    state.stale = Stale::ALL;
                }
            }
            state.refresh();
            state.stale.signs = state.stale.signs && !is_dual_feasible(state);
            if state.stale.signs || !is_primal_feasible(state) {
                continue;
            }
        }
        meter.spend(state)?;
        state.refresh();
        let is_broken = !state.now.objective.is_finite();
        return Ok(if is_broken { Status::Unfinished } else { status });
    }
    Ok(Status::Unfinished)
}

fn is_primal_feasible(state: &mut State) -> bool {
    let (slots, tolerance) = (&state.now.slots, state.parameters.primal_tolerance);
    state.infeasible.best(|slot| slots[slot].merit(tolerance)).is_none()
}

fn is_dual_feasible(state: &State) -> bool {
    (0..state.variables()).all(|variable| state.dual_violation(variable) <= state.parameters.dual_tolerance)
}

fn prefers_primal(state: &mut State) -> bool {
    is_primal_feasible(state) && !is_dual_feasible(state)
}
