//! Geometric restarts (Walsh, 1999). The cutoff grows without limit, so the search stays complete.

const FIRST_CUTOFF: u64 = 128;

#[derive(Clone, Copy, Debug)]
pub(super) struct Geometric {
    failures: u64,
    cutoff: u64,
}

impl Geometric {
    pub fn new() -> Self {
        Self { failures: 0, cutoff: FIRST_CUTOFF }
    }

    pub fn count_failure(&mut self) {
        self.failures += 1;
    }

    pub fn is_due(&self) -> bool {
        self.failures > self.cutoff
    }

    pub fn restart(&mut self) {
        *self = Self { failures: 0, cutoff: self.cutoff + self.cutoff / 2 };
    }
}
