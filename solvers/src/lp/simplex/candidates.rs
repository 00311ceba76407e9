//! Finds the infeasibility with the best merit without reading them all (Hall and McKinnon 2005).
//!
//! Every item whose merit is above the threshold is listed, provided that changes are reported.

/// With more candidates than this, only the better ones are listed.
const SHORT_LIST: usize = 400;

#[derive(Clone, Debug, Default)]
pub(super) struct Candidates {
    listed: Vec<u32>,
    is_listed: Vec<bool>,
    threshold: f64,
    /// The list is thinned when it has grown to this.
    longest: usize,
}

impl Candidates {
    /// A merit of zero marks what is no candidate.
    pub fn rebuild(&mut self, count: usize, merit: impl Fn(usize) -> f64) {
        self.listed.clear();
        self.listed.extend((0..count as u32).filter(|&item| merit(item as usize) > 0.0));
        self.threshold = 0.0;
        let kept = SHORT_LIST.max(2 * count.isqrt());
        if self.listed.len() > 2 * kept {
            let by_merit = |a: &u32, b: &u32| merit(*b as usize).total_cmp(&merit(*a as usize));
            self.threshold = merit(*self.listed.select_nth_unstable_by(kept, by_merit).1 as usize);
            self.listed.truncate(kept);
        }
        self.longest = (8 * kept).max(count / 8);
        self.is_listed.clear();
        self.is_listed.resize(count, false);
        self.listed.iter().for_each(|&item| self.is_listed[item as usize] = true);
    }

    #[inline]
    pub fn report(&mut self, item: usize, merit: f64) {
        if (merit > self.threshold) & !self.is_listed[item] {
            self.is_listed[item] = true;
            self.listed.push(item as u32);
        }
    }

    pub fn best(&mut self, merit: impl Fn(usize) -> f64) -> Option<usize> {
        let (mut best, mut most) = (None, 0.0);
        self.listed.retain(|&item| {
            let merit = merit(item as usize);
            if merit > most {
                (best, most) = (Some(item as usize), merit);
            }
            self.is_listed[item as usize] = merit > 0.0;
            merit > 0.0
        });
        if most < self.threshold || self.listed.len() > self.longest {
            self.rebuild(self.is_listed.len(), &merit);
            return self.listed.iter().map(|&item| item as usize).max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
        }
        best
    }
}
