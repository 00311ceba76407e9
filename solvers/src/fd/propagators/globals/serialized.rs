//! `serialized`: the rules of `unary` on the tasks at their least durations, and upper bounds for the durations.

use super::sparse_set::SparseSet;
use super::support::{as_terms, require, spend, waking};
use super::tasks::{NEVER, Task, span};
use super::unary::Unary;
use crate::Outcome;
use crate::fd::domains::{Domains, Events};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

struct Serialized {
    starts: Vec<IntVar>,
    durations: Vec<IntVar>,
    /// The durations of tasks that have one variable as their start. Bounds alone would not tell that they collide.
    same_start: Vec<Vec<IntVar>>,
    /// The start and duration of each task that may still meet another.
    open: SparseSet<(IntVar, IntVar)>,
    /// The spans that the open tasks may cover, in ascending order, and the starts of the spans that meet no other.
    spans: Vec<(i64, i64)>,
    isolated: Vec<i64>,
    unary: Unary,
}

pub fn install(network: &mut Network, starts: &[IntTerm], durations: &[IntTerm]) -> Outcome {
    require(starts.len() == durations.len())?;
    let (starts, durations) = (network.variables_for(starts)?, network.variables_for(durations)?);
    durations.iter().try_for_each(|&duration| network.domains.set_min(duration, 0))?;
    let pairs = || starts.iter().copied().zip(durations.iter().copied());
    let mut by_start: Vec<_> = pairs().collect();
    by_start.sort_unstable();
    let groups = by_start.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
    let same_start = groups.map(|group| group.iter().map(|pair| pair.1).collect()).collect();

    let open = SparseSet::new(&mut network.domains, pairs());
    let subscriptions = waking(&[&starts[..], &durations].concat(), Events::BOUNDS);
    let propagator = Serialized {
        starts,
        durations,
        same_start,
        open,
        spans: Vec::new(),
        isolated: Vec::new(),
        unary: Unary::default(),
    };
    network.add_propagator(propagator, Cost::High, &subscriptions);
    Ok(())
}

impl Serialized {
    fn close_isolated_tasks(&mut self, context: &mut Context) {
        let lasts = |domains: &Domains, duration| domains.max(duration) > 0;
        let open = self.open.get(context).iter().filter(|pair| lasts(context, pair.1));
        self.spans.clear();
        self.spans.extend(open.map(|&(start, duration)| span(context, start, duration)));
        self.spans.sort_unstable_by_key(|span| span.0);
        self.isolated.clear();
        let mut reach = -NEVER;
        for (position, &(start, end)) in self.spans.iter().enumerate() {
            if reach <= start && self.spans.get(position + 1).is_none_or(|next| end <= next.0) {
                self.isolated.push(start);
            }
            reach = reach.max(end);
        }
        self.open.retain(context, |domains, &(start, duration)| {
            lasts(domains, duration) && self.isolated.binary_search(&span(domains, start, duration).0).is_err()
        });
    }
}

impl Propagator for Serialized {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        for group in &self.same_start {
            if let Some(lasting) = group.iter().position(|&duration| context.min(duration) > 0) {
                group[..lasting]
                    .iter()
                    .chain(&group[lasting + 1..])
                    .try_for_each(|&other| context.set_max(other, 0))?;
            }
        }
        self.close_isolated_tasks(context);
        let (open, tasks) = (self.open.get(context), &mut self.unary.tasks);
        if open.is_empty() {
            return Ok(Status::Subsumed);
        }
        tasks.clear();
        tasks.extend(open.iter().map(|&(start, duration)| Task::new(context, start, context.min(duration))));
        tasks.retain(|task| task.duration > 0);
        for &(start, duration) in open {
            if context.is_fixed(duration) {
                continue;
            }
            // If it lasts at all, it ends before the start of each task that cannot precede it.
            spend(context, tasks.len())?;
            let own = Task::new(context, start, 0);
            let followers = tasks.iter().filter(|other| other.start != start && other.earliest_end > own.latest_start);
            let deadline = followers.map(|other| other.latest_start).min().unwrap_or(NEVER);
            if deadline != NEVER && own.earliest_start != -NEVER {
                context.set_max(duration, (deadline - own.earliest_start).max(0))?;
            }
        }
        self.unary.prune(context)?;
        Ok(Status::Unfinished)
    }

    fn constraint(&self) -> Option<Constraint> {
        let (starts, durations) = (as_terms(&self.starts), as_terms(&self.durations));
        Some(Constraint::Global(Global::Serialized { starts, durations }))
    }

    fn heap_bytes(&self) -> usize {
        self.starts.len() * (40 + Unary::BYTES_PER_TASK)
    }
}
