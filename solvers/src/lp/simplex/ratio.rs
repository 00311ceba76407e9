//! The dual ratio test with bound flipping and Harris's tolerance (Koberstein 2005, section 6.2).

use super::state::{FALL, RISE, State};

/// A variable whose reduced cost the dual step drives toward zero.
#[derive(Clone, Copy, Debug, Default)]
struct Breakpoint {
    variable: u32,
    /// Its entry in the pivot row, which is never zero.
    entry: f64,
    /// How far its reduced cost is from zero.
    room: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    breakpoints: Vec<Breakpoint>,
    /// Where each group of near ties ends.
    groups: Vec<usize>,
    flips: usize,
}

impl RatioTest {
    /// The entering variable with its entry, or `None` if no move can make up the violation. That is positive above
    /// the upper bound.
    pub fn choose(&mut self, state: &State, violation: f64, least_pivot: f64) -> Option<(usize, f64)> {
        let tolerance = state.parameters.dual_tolerance;
        let (sign, moves, reduced_costs) = (violation.signum(), &state.now.moves[..], &state.now.reduced_costs[..]);
        let points = &mut self.breakpoints;
        if points.len() < state.pivot_row.len() {
            points.resize(state.pivot_row.len(), Breakpoint::default());
        }
        let mut count = 0;
        for &(variable, entry) in &state.pivot_row {
            let rate = entry * sign;
            let needed = (u8::from(rate > least_pivot) * RISE) | (u8::from(rate < -least_pivot) * FALL);
            let room = reduced_costs[variable as usize] * 1f64.copysign(rate);
            points[count] = Breakpoint { variable, entry, room };
            count += usize::from(moves[variable as usize] & needed != 0);
        }
        let points = &mut points[..count];
        let harris_bound = |points: &[Breakpoint]| {
            let bounds = points.iter().map(|point| (point.room + tolerance) / point.entry.abs());
            bounds.fold(f64::INFINITY, |least, bound| if bound < least { bound } else { least })
        };
        // Moves the points that a step passes to the front, and says how many there are and what flipping them gains.
        let pass = |points: &mut [Breakpoint], step: f64| {
            let (mut passed, mut gain) = (0, 0.0);
            for index in 0..points.len() {
                let point = points[index];
                if point.room <= step * point.entry.abs() {
                    gain += point.entry.abs() * state.bounds[point.variable as usize].width();
                    points.swap(passed, index);
                    passed += 1;
                }
            }
            (passed, gain)
        };
        let needed = violation.abs() - state.parameters.primal_tolerance;

        // Long strides first, so that the fine grouping reads few points. What an earlier stride passed is one group.
        self.groups.clear();
        let (mut start, mut end, mut gained) = (0, 0, 0.0);
        let mut step = harris_bound(points).max(0.0);
        let first_step = step;
        loop {
            let (passed, gain) = pass(&mut points[start..], step);
            end += passed;
            if gained + gain >= needed {
                break;
            }
            if end == count || !step.is_finite() {
                return None;
            }
            (start, gained) = (end, gained + gain);
            self.groups.extend((passed > 0).then_some(end));
            step = (step * 4.0).max(harris_bound(&points[start..])).max(1e-12);
        }
        if step > first_step && end - start > 1 {
            let ratio = |point: &Breakpoint| point.room / point.entry.abs();
            points[start..end].sort_unstable_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            while start < end && gained < needed {
                let mut bound = f64::INFINITY;
                while start < end && ratio(&points[start]) <= bound {
                    let point = points[start];
                    bound = bound.min((point.room + tolerance) / point.entry.abs());
                    gained += point.entry.abs() * state.bounds[point.variable as usize].width();
                    start += 1;
                }
                self.groups.push(start);
            }
        } else {
            self.groups.push(end);
        }

        // The last group, unless its pivots are much smaller than an earlier one's.
        let passed = &points[..*self.groups.last()?];
        let enough = (0.1 * passed.iter().map(|point| point.entry.abs()).fold(0.0, f64::max)).min(1.0);
        while let Some(end) = self.groups.pop() {
            self.flips = self.groups.last().copied().unwrap_or(0);
            let best = points[self.flips..end].iter().max_by(|a, b| a.entry.abs().total_cmp(&b.entry.abs()))?;
            if best.entry.abs() >= enough {
                // The groups that strides passed are not ties, so their members before the chosen one flip too.
                let best = *best;
                let step = best.room / best.entry.abs();
                for index in self.flips..end {
                    if points[index].room + tolerance < step * points[index].entry.abs() {
                        points.swap(self.flips, index);
                        self.flips += 1;
                    }
                }
                return Some((best.variable as usize, best.entry));
            }
        }
        None
    }

    /// The variables that the chosen step passes, and that must go to their other bound.
    pub fn flips(&self) -> impl Iterator<Item = usize> {
        self.breakpoints[..self.flips].iter().map(|point| point.variable as usize)
    }
}
