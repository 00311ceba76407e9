//! The counts of a run.

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub answers: u64,
    pub steps: u64,
    pub choices: u64,
    pub failures: u64,
    pub collections: u64,
    pub peak_memory: usize,
    pub solvers: toy_solvers::Statistics,
}

impl Statistics {
    /// Applies `operation` to each pair of counts.
    pub fn combined(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let (mut result, mut other) = (self.clone(), other.clone());
        result.peak_memory = result.peak_memory.max(other.peak_memory);
        for (count, other) in result.counts().into_iter().zip(other.counts()) {
            *count = operation(*count, *other);
        }
        result
    }

    pub fn counts(&mut self) -> [&mut u64; 11] {
        let Self { answers, steps, choices, failures, collections, solvers, .. } = self;
        let toy_solvers::Statistics { propagations, prunings, entailments, pivots, bridges, projections, .. } = solvers;
        [
            answers,
            steps,
            choices,
            failures,
            collections,
            propagations,
            prunings,
            entailments,
            pivots,
            bridges,
            projections,
        ]
    }
}
