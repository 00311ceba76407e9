//! The rules of a unary resource (Vilím, 2004), each in time `n log n`: detectable precedences, overload checking
//! with edge finding, and not-last. Mirrored, the last is not-first.

use super::support::{require, spend};
use super::tasks::{NEVER, Summary, Task, Tree, Work, later, sort_by_time};
use crate::Outcome;
use crate::fd::propagator::Context;

/// The Θ-Λ-tree's node: the work of the tasks in Θ, and the most that one task from Λ can make of it.
#[derive(Clone, Copy)]
struct WorkWithOne {
    plain: Work,
    with_one: Work,
}

impl Summary for WorkWithOne {
    const NOTHING: Self = Self { plain: Work::NOTHING, with_one: Work::NOTHING };

    #[inline(always)]
    fn then(self, right: Self) -> Self {
        let (on_left, on_right) = (self.with_one.then(right.plain), self.plain.then(right.with_one));
        let with_one = Work { length: on_left.length.max(on_right.length), end: on_left.end.max(on_right.end) };
        Self { plain: self.plain.then(right.plain), with_one }
    }
}

impl Tree<WorkWithOne> {
    /// The task from Λ that makes the root end later.
    fn culprit(&self) -> usize {
        let (mut node, mut by_length) = (1, false);
        while node < self.first_leaf {
            let (whole, left, right) = (self.nodes[node].with_one, self.nodes[2 * node], self.nodes[2 * node + 1]);
            let goes_right = if by_length {
                whole.length == left.plain.length.saturating_add(right.with_one.length)
            } else if whole.end == right.with_one.end {
                true
            } else {
                by_length = whole.end == later(left.plain.end, right.with_one.length);
                by_length
            };
            node = 2 * node + usize::from(goes_right);
        }
        node - self.first_leaf
    }
}

fn work_of(task: &Task) -> Work {
    Work { length: task.duration, end: task.earliest_end }
}

/// Scratch space for the rules.
#[derive(Default)]
pub struct Unary {
    pub tasks: Vec<Task>,
    rules: Rules,
}

#[derive(Default)]
struct Rules {
    by_earliest_end: Vec<(i64, usize)>,
    by_latest_start: Vec<(i64, usize)>,
    by_latest_end: Vec<(i64, usize)>,
    theta: Tree<Work>,
    theta_lambda: Tree<WorkWithOne>,
}

impl Unary {
    pub const BYTES_PER_TASK: usize = size_of::<Task>() + 48 + 4 * (size_of::<Work>() + size_of::<WorkWithOne>());

    /// Applies the rules once to `tasks`, whose durations are positive. Groups that cannot meet are taken one by one.
    pub fn prune(&mut self, context: &mut Context) -> Outcome {
        spend(context, 32 * self.tasks.len())?;
        self.tasks.sort_unstable_by_key(|task| task.earliest_start);
        let (mut first, mut reach) = (0, -NEVER);
        for position in 0..self.tasks.len() {
            reach = reach.max(self.tasks[position].latest_end);
            if self.tasks.get(position + 1).is_none_or(|next| next.earliest_start >= reach) {
                if position > first {
                    self.rules.prune_group(context, &mut self.tasks[first..=position])?;
                }
                first = position + 1;
            }
        }
        Ok(())
    }
}

/// Each rule takes the tasks in the order of their earliest starts.
impl Rules {
    fn prune_group(&mut self, context: &mut Context, tasks: &mut [Task]) -> Outcome {
        let prunings = context.prunings();
        for is_mirrored in [false, true] {
            if is_mirrored {
                tasks.iter_mut().for_each(Task::mirror);
                tasks.reverse();
                tasks.sort_unstable_by_key(|task| task.earliest_start);
            }
            sort_by_time(&mut self.by_earliest_end, tasks.iter().map(|task| task.earliest_end));
            sort_by_time(&mut self.by_latest_start, tasks.iter().map(|task| task.latest_start));
            self.detect_precedences(context, tasks)?;
            // The dearer rules wait until the cheap one finds nothing.
            if context.prunings() == prunings {
                sort_by_time(&mut self.by_latest_end, tasks.iter().map(|task| task.latest_end));
                self.find_edges(context, tasks)?;
                self.rule_out_last(context, tasks)?;
            }
        }
        Ok(())
    }

    /// A task comes after all those that must start before it can end.
    fn detect_precedences(&mut self, context: &mut Context, tasks: &[Task]) -> Outcome {
        self.theta.clear(tasks.len());
        let mut waiting = self.by_latest_start.iter().peekable();
        for &(earliest_end, position) in &self.by_earliest_end {
            while let Some(&(_, other)) = waiting.next_if(|pair| pair.0 < earliest_end) {
                self.theta.set(other, work_of(&tasks[other]));
            }
            let task = &tasks[position];
            if self.theta.root().end > task.earliest_start {
                let is_among_them = task.latest_start < earliest_end;
                let before = if is_among_them { self.theta.root_without(position) } else { self.theta.root() };
                task.start_from(context, before.end)?;
            }
        }
        Ok(())
    }

    /// A task that cannot be done together with a set by the set's deadline comes after all of it.
    fn find_edges(&mut self, context: &mut Context, tasks: &[Task]) -> Outcome {
        let tree = &mut self.theta_lambda;
        tree.fill(tasks.iter().map(|task| WorkWithOne { plain: work_of(task), with_one: work_of(task) }));
        for &(deadline, position) in self.by_latest_end.iter().rev() {
            let end = tree.root().plain.end;
            require(end <= deadline)?;
            while tree.root().with_one.end > deadline {
                let culprit = tree.culprit();
                tasks[culprit].start_from(context, end)?;
                tree.set(culprit, WorkWithOne::NOTHING);
            }
            tree.set(position, WorkWithOne { plain: Work::NOTHING, with_one: work_of(&tasks[position]) });
        }
        Ok(())
    }

    /// A task that must start before a set can be done ends before some member starts.
    fn rule_out_last(&mut self, context: &mut Context, tasks: &[Task]) -> Outcome {
        self.theta.clear(tasks.len());
        let mut count = 0;
        for &(latest_end, position) in &self.by_latest_end {
            while let Some(&(_, other)) = self.by_latest_start.get(count).filter(|pair| pair.0 < latest_end) {
                self.theta.set(other, work_of(&tasks[other]));
                count += 1;
            }
            let task = &tasks[position];
            if self.theta.root().end > task.latest_start
                && self.theta.root_without(position).end > task.latest_start
                && let Some(last) = self.by_latest_start[..count].iter().rfind(|pair| pair.1 != position)
            {
                task.end_by(context, last.0)?;
            }
        }
        Ok(())
    }
}
