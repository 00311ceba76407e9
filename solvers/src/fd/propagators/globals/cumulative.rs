//! `cumulative` by time-tabling (Lahrichi, 1982): the profile of the parts that tasks surely cover bounds every variable.
//! Once it finds nothing, tasks too large to run side by side get the rules of `unary`, and all get those of
//! `energy`.

use super::energy::Energy;
use super::sparse_set::SparseSet;
use super::support::{as_terms, require, spend, waking};
use super::tasks::{Load, NEVER, Step, Task, later, span};
use super::unary::Unary;
use crate::Outcome;
use crate::fd::domains::{Domains, Events};
use crate::fd::model::{Constraint, Global, INFINITY, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

#[derive(Clone, Copy)]
struct Job {
    start: IntVar,
    duration: IntVar,
    usage: IntVar,
}

struct Cumulative {
    jobs: Vec<Job>,
    limit: IntVar,
    /// The jobs that are undecided, or may meet one that is.
    open: SparseSet<Job>,
    /// One for each open job.
    loads: Vec<Load>,
    events: Vec<(i64, i64)>,
    profile: Vec<Step>,
    unary: Unary,
    energy: Energy,
}

pub fn install(
    network: &mut Network,
    starts: &[IntTerm],
    durations: &[IntTerm],
    uses: &[IntTerm],
    limit: IntTerm,
) -> Outcome {
    let count = starts.len();
    require(durations.len() == count && uses.len() == count)?;
    let vars = network.variables_for(&[starts, durations, uses, &[limit]].concat())?;
    vars[count..].iter().try_for_each(|&var| network.domains.set_min(var, 0))?;
    let job = |index| Job { start: vars[index], duration: vars[count + index], usage: vars[2 * count + index] };
    let jobs: Vec<Job> = (0..count).map(job).collect();
    let propagator = Cumulative {
        open: SparseSet::new(&mut network.domains, jobs.iter().copied()),
        jobs,
        limit: vars[3 * count],
        loads: Vec::new(),
        events: Vec::new(),
        profile: Vec::new(),
        unary: Unary::default(),
        energy: Energy::default(),
    };
    network.add_propagator(propagator, Cost::High, &waking(&vars, Events::BOUNDS));
    Ok(())
}

impl Job {
    fn is_fixed(&self, domains: &Domains) -> bool {
        domains.is_fixed(self.start) && domains.is_fixed(self.duration) && domains.is_fixed(self.usage)
    }

    fn is_idle(&self, domains: &Domains) -> bool {
        domains.max(self.duration) == 0 || domains.max(self.usage) == 0
    }
}

impl Load {
    /// What the other tasks surely use during a step.
    #[inline(always)]
    fn others_in(&self, step: &Step) -> i64 {
        let is_own = self.task.latest_start <= step.start && step.end <= self.task.earliest_end;
        step.height - if is_own { self.usage } else { 0 }
    }

    /// Moves the start off the steps where the others use more than `room`.
    fn avoid(&self, context: &mut Context, profile: &[Step], room: i64) -> Outcome {
        let (task, mut visits) = (&self.task, 0);
        let mut start = task.earliest_start;
        for step in &profile[profile.partition_point(|step| step.end <= task.earliest_start)..] {
            if step.start >= later(start, task.duration) {
                break;
            }
            (start, visits) = (if self.others_in(step) > room { step.end } else { start }, visits + 1);
        }
        task.start_from(context, start)?;
        let mut end = task.latest_end;
        for step in profile[..profile.partition_point(|step| step.start < task.latest_end)].iter().rev() {
            if step.end <= -later(-end, task.duration) {
                break;
            }
            (end, visits) = (if self.others_in(step) > room { step.start } else { end }, visits + 1);
        }
        spend(context, visits)?;
        task.end_by(context, end)
    }

    /// Bounds the use and duration by the steps that the task must cover, or must stop short of.
    fn shrink(&self, context: &mut Context, job: Job, profile: &[Step], limit: i64) -> Outcome {
        let task = &self.task;
        let ahead = &profile[profile.partition_point(|step| step.end <= task.latest_start)..];
        spend(context, ahead.len())?;
        if task.duration > 0 {
            let is_covered = |step: &&Step| step.start < task.earliest_end && task.latest_start < task.earliest_end;
            let others = ahead.iter().take_while(is_covered).map(|step| self.others_in(step)).max();
            context.set_max(job.usage, limit - others.unwrap_or(0))?;
        }
        if self.usage > limit {
            context.set_max(job.duration, 0)?;
        } else if task.earliest_start != -NEVER
            && let Some(wall) = ahead.iter().find(|step| self.others_in(step) > limit - self.usage)
        {
            context.set_max(job.duration, wall.start.saturating_sub(task.earliest_start).max(0))?;
        }
        Ok(())
    }
}

impl Cumulative {
    /// Builds the profile, raises the limit to its peak, and gives that.
    fn build_profile(&mut self, context: &mut Context) -> Outcome<i64> {
        self.loads.clear();
        self.events.clear();
        for job in self.open.get(context) {
            let (task, usage) = (Task::new(context, job.start, context.min(job.duration)), context.min(job.usage));
            self.loads.push(Load { task, usage });
            if task.duration > 0 && usage > 0 {
                context.set_min(self.limit, usage)?;
                if task.latest_start < task.earliest_end {
                    self.events.extend([(task.latest_start, usage), (task.earliest_end, -usage)]);
                }
            }
        }
        // At one time ends come first, so the height never passes through more than it reaches.
        self.events.sort_unstable();
        self.profile.clear();
        let (mut height, mut peak) = (0, 0);
        for pair in self.events.windows(2) {
            let (start, end) = (pair[0].0, pair[1].0);
            height += pair[0].1;
            if height > peak {
                peak = height;
                context.set_min(self.limit, peak)?;
            }
            if height > 0 && start < end {
                self.profile.push(Step { start, end, height });
            }
        }
        Ok(peak)
    }

    fn follow_time_table(&self, context: &mut Context, peak: i64, limit: i64) -> Outcome {
        for (&job, load) in self.open.get(context).iter().zip(&self.loads) {
            if load.task.duration > 0 && load.usage > limit - peak && load.task.earliest_start < load.task.latest_start
            {
                load.avoid(context, &self.profile, limit - load.usage)?;
            }
            if !context.is_fixed(job.duration) || !context.is_fixed(job.usage) {
                load.shrink(context, job, &self.profile, limit)?;
            }
        }
        Ok(())
    }

    /// Any two of the tasks over half the limit exclude each other, and so may one more and each of those.
    fn separate_large_tasks(&mut self, context: &mut Context, limit: i64) -> Outcome {
        let lasting = || self.loads.iter().filter(|load| load.task.duration > 0);
        let large = || lasting().filter(|load| 2 * load.usage > limit);
        let Some(smallest) = large().map(|load| load.usage).min() else { return Ok(()) };
        let one_more = lasting().filter(|load| 2 * load.usage <= limit && load.usage + smallest > limit);
        self.unary.tasks.clear();
        self.unary.tasks.extend(
            large().chain(one_more.max_by_key(|load| (load.task.duration, load.task.start))).map(|load| load.task),
        );
        self.unary.prune(context)
    }

    /// Closes the jobs that the profile has accounted for, and no undecided one can meet. Tells whether the rest fit
    /// the limit even all at once.
    fn close_settled_jobs(&mut self, context: &mut Context) -> bool {
        let (mut first, mut last) = (NEVER, -NEVER);
        for job in self.open.get(context).iter().filter(|job| !job.is_fixed(context) && !job.is_idle(context)) {
            let (start, end) = span(context, job.start, job.duration);
            (first, last) = (first.min(start), last.max(end));
        }
        let (open, _) = self.open.retain(context, |domains, job| {
            let (start, end) = span(domains, job.start, job.duration);
            !job.is_idle(domains) && first < end && start < last
        });
        open.iter().fold(0i64, |sum, job| sum.saturating_add(context.max(job.usage))) <= context.min(self.limit)
    }
}

impl Propagator for Cumulative {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let prunings = context.prunings();
        let peak = self.build_profile(context)?;
        spend(context, 16 * self.loads.len())?;
        let limit = context.max(self.limit);
        if limit != INFINITY {
            self.follow_time_table(context, peak, limit)?;
        }
        if context.prunings() != prunings {
            return Ok(Status::Unfinished);
        }
        if self.close_settled_jobs(context) {
            return Ok(Status::Subsumed);
        }
        if limit != INFINITY {
            if self.open.get(context).len() < self.loads.len() {
                // Closed jobs must not sway the choice of large tasks, or the fixpoint would depend on the past.
                self.build_profile(context)?;
            }
            self.separate_large_tasks(context, limit)?;
            if context.prunings() == prunings {
                self.energy.prune(context, &self.loads, &self.profile, limit)?;
            }
        }
        Ok(Status::Unfinished)
    }

    fn constraint(&self) -> Option<Constraint> {
        let list = |part: fn(&Job) -> IntVar| as_terms(&self.jobs.iter().map(part).collect::<Vec<_>>());
        let (starts, durations, uses) = (list(|job| job.start), list(|job| job.duration), list(|job| job.usage));
        Some(Constraint::Global(Global::Cumulative { starts, durations, uses, limit: IntTerm::Var(self.limit) }))
    }

    fn heap_bytes(&self) -> usize {
        self.jobs.len() * (2 * size_of::<Job>() + 4 * size_of::<Load>() + 2 * size_of::<Step>() + Unary::BYTES_PER_TASK)
    }
}
