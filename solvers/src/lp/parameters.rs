//! The tuning constants. None of them bears on whether a result is right.

#[derive(Clone, Debug)]
pub struct Parameters {
    /// How far a scaled value may lie outside its bounds. Rounding errors of an ordinary basis are well below it.
    pub primal_tolerance: f64,
    /// The same for the sign of a reduced cost. It is tighter, since a safe bound pays for it times the column's width.
    pub dual_tolerance: f64,
    /// A pivot of the factorisation is at least this much of its column's largest entry: less is sparser, more is stabler.
    pub pivot_threshold: f64,
    /// Updates between factorisations, however cheap they are, since their errors add up. Large programs get more.
    pub most_updates: usize,
    /// The relative change to costs that breaks ties: well above the tolerance, yet leaving little to clean up.
    pub perturbation: f64,
    /// Degenerate pivots before a warm solve perturbs the costs. Most such solves end sooner, and save the cleaning up.
    pub stall_limit: u32,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            primal_tolerance: 1e-8,
            dual_tolerance: 1e-9,
            pivot_threshold: 0.1,
            most_updates: 200,
            perturbation: 5e-7,
            stall_limit: 10,
        }
    }
}
