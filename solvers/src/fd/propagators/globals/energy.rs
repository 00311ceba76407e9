//! Time-table edge finding (Vilím, 2011; Schutt and Wolf, 2010), with overload checking.
//!
//! Energy is use times time. A window from an earliest start to a latest end offers what the time table leaves of the
//! limit, and the tasks within it need whatever they have outside the time table. A Θ-tree finds the tightest window
//! for each end, so only ends with little to spare are looked at start by start.

use super::support::{require, spend};
use super::tasks::{Load, NEVER, Step, Task, Tree, Work, sort_by_time};
use crate::Outcome;
use crate::fd::propagator::Context;

/// Where the limit times the horizon is greater, energies might overflow, and the time table has to do alone.
const MOST_ENERGY: i64 = 1 << 60;

struct Demand {
    task: Task,
    usage: i64,
    /// Its energy outside the time table.
    need: i64,
    /// The energy on offer up to its earliest start, and up to its latest end.
    offer_before: i64,
    offer_through: i64,
}

#[derive(Default)]
pub struct Energy {
    demands: Vec<Demand>,
    /// The energy of the time table before each step.
    areas: Vec<i64>,
    by_latest_end: Vec<(i64, usize)>,
    tree: Tree<Work>,
}

impl Energy {
    /// No use and no step is above `limit`.
    pub fn prune(&mut self, context: &mut Context, loads: &[Load], profile: &[Step], limit: i64) -> Outcome {
        let is_bounded = |task: &Task| task.earliest_start != -NEVER && task.latest_end != NEVER;
        let loads = || loads.iter().filter(|load| load.usage > 0 && load.task.duration > 0 && is_bounded(&load.task));
        let origin = loads().map(|load| load.task.earliest_start).min().unwrap_or(0);
        let horizon = loads().map(|load| load.task.latest_end).max().unwrap_or(0).saturating_sub(origin);
        if horizon.saturating_mul(limit) > MOST_ENERGY {
            return Ok(());
        }
        self.areas.clear();
        self.areas.push(0);
        for (index, step) in profile.iter().enumerate() {
            self.areas.push(self.areas[index] + step.height * (step.end - step.start));
        }
        let offer_until = |time: i64| {
            let past = profile.partition_point(|step| step.end <= time);
            let begun = profile.get(past).map_or(0, |step| step.height * (time - step.start).max(0));
            limit * (time - origin) - self.areas[past] - begun
        };
        self.demands.clear();
        for &Load { task, usage } in loads().filter(|load| load.task.earliest_start < load.task.latest_start) {
            let need = usage * task.duration.min(task.latest_start - task.earliest_start);
            let (offer_before, offer_through) = (offer_until(task.earliest_start), offer_until(task.latest_end));
            self.demands.push(Demand { task, usage, need, offer_before, offer_through });
        }
        if self.demands.len() < 2 || !self.move_later(context)? {
            return Ok(());
        }
        for demand in &mut self.demands {
            demand.task.mirror();
            (demand.offer_before, demand.offer_through) = (-demand.offer_through, -demand.offer_before);
        }
        self.move_later(context).map(drop)
    }

    /// Tells whether any window was tight enough to matter.
    fn move_later(&mut self, context: &mut Context) -> Outcome<bool> {
        self.demands.sort_unstable_by_key(|demand| demand.task.earliest_start);
        sort_by_time(&mut self.by_latest_end, self.demands.iter().map(|demand| demand.task.latest_end));
        self.tree.clear(self.demands.len());
        let greatest_need = self.demands.iter().map(|demand| demand.need).max().unwrap_or(0);
        let mut is_tight = false;
        for (turn, &(end, position)) in self.by_latest_end.iter().enumerate() {
            let Demand { need, offer_before, offer_through, .. } = self.demands[position];
            self.tree.set(position, Work { length: need, end: offer_before + need });
            let spare = offer_through - self.tree.root().end;
            require(spare >= 0)?;
            if spare < greatest_need {
                is_tight = true;
                if self.by_latest_end.get(turn + 1).is_some_and(|next| next.0 > end) {
                    self.push_out(context, end, offer_through)?;
                }
            }
        }
        Ok(is_tight)
    }

    /// For each window up to `end`, moves the task that would put most into it, if that is too much.
    fn push_out(&self, context: &mut Context, end: i64, offer_through: i64) -> Outcome {
        let begun = &self.demands[..self.demands.partition_point(|demand| demand.task.earliest_start < end)];
        spend(context, begun.len())?;
        let (mut needed, mut most, mut greediest) = (0, 0, None);
        for demand in begun.iter().rev() {
            if demand.task.latest_end <= end {
                needed += demand.need;
            } else {
                let share = demand.need.min(demand.usage * (end - demand.task.earliest_start));
                if share > most {
                    (most, greediest) = (share, Some(demand));
                }
            }
            let spare = offer_through - demand.offer_before - needed;
            if most > spare
                && let Some(Demand { task, usage, .. }) = greediest
            {
                let in_time_table = (end.min(task.earliest_end) - task.latest_start).max(0);
                task.start_from(context, end - in_time_table - spare / usage)?;
            }
        }
        Ok(())
    }
}
