//! The tuning constants. None of them bears on whether a result is right.
//!
//! Work is counted in arithmetic operations, of which about a million take a millisecond.

/// A limit that grows with a size, between two others.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    least: u64,
    rate: f64,
    most: u64,
}

impl Allowance {
    pub const fn new(least: u64, rate: f64, most: u64) -> Self {
        Self { least, rate, most }
    }

    pub(super) fn of(self, size: u64) -> u64 {
        self.least.saturating_add((self.rate * size as f64) as u64).min(self.most)
    }
}

#[derive(Clone, Debug)]
pub struct Parameters {
    // The simplex method.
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

    // Exact solves.
    /// With fewer rows, a linear program is solved in less time than presolve takes.
    pub presolved_rows: usize,
    /// With more rows, an exact solve is dear enough to tighten the tolerances before it.
    pub polished_rows: usize,
    /// Bases that floating point may propose before exact pivots take over. One or two nearly always do.
    pub refinements: usize,

    // The tree.
    /// A value this near a whole number is not branched on. The exact check of the candidate has the last word.
    pub integrality_tolerance: f64,
    /// An objective this near the best solution's, against its size, may be a tie.
    pub objective_tolerance: f64,
    /// The trials of a column after which its pseudo-costs are trusted. More make smaller trees, and dearer nodes.
    pub reliability: u32,
    /// Trials at a node end after so many columns in a row that are no better than the best.
    pub lookahead: u32,
    /// A trial needs only the trend, and a short one is taken back without factorising.
    pub trial_iterations: u64,
    /// By the work of the nodes themselves, on top of as much as the root took, since the first choices matter most.
    pub trial_work: Allowance,
    /// How much a column's closed branches and its inferences count beside its gains. They decide where the objective
    /// does not move, as in scheduling.
    pub score_weights: [f64; 2],
    /// A dive saves factorising and finds solutions, but may stay in a bad part. It ends after so many leaves.
    pub leaves_per_dive: usize,
    /// And after about twice as many nodes as there are integers, or as this, so that an endless range starves nothing.
    pub longest_dive: usize,
    /// Of the random choices that break ties.
    pub seed: u64,

    // Probing and restarts.
    /// By the non-zeros. It pays within a fraction of this where it pays at all.
    pub probing_work: Allowance,
    /// The share of the integers that must be settled for a restart: after probing, when nothing is lost by it; amid the
    /// root's work; and once that is done.
    pub restart_shares: [f64; 3],
    /// Each restart repeats the root's work, and late ones seldom fix much.
    pub most_restarts: usize,
    /// A larger tree is worth more than a restart.
    pub last_restart_node: u64,

    // Cuts.
    /// Fixed-charge networks gain for dozens of rounds.
    pub most_rounds: usize,
    /// A degenerate relaxation may need a few rounds before its objective moves.
    pub most_stalled_rounds: usize,
    /// A round has stalled if it gains less than this share of the gap, or of all the gain so far.
    pub least_round_gain: f64,
    /// A dearer round must gain more in proportion.
    pub cheap_round_work: u64,
    /// The gap, against the objective, that is assumed until there is a good solution.
    pub guessed_gap: f64,
    /// By the non-zeros, for each separator in each round.
    pub separation_work: Allowance,
    /// Longer aggregations were not measured to gain more.
    pub longest_path: usize,
    /// By the columns. Dense cuts slow every later solve.
    pub longest_cut: Allowance,
    /// The rounds, or the dives, for which a slack cut stays a row. It often becomes tight again soon.
    pub root_cut_age: u32,
    pub tree_cut_age: u32,
    /// Cuts are kept for the tree if they close this share of the gap, times the logarithm of how much they add.
    pub least_closed_for_growth: f64,
    /// Where the root's cuts close less of the gap, those in the tree cost more than they save.
    pub least_closed_for_tree: f64,
    /// The most of the tree's work that goes into cuts.
    pub tree_cut_share: f64,
    /// Each one slows all later nodes.
    pub cuts_per_node: usize,

    // Heuristics.
    /// The first rounds of cuts change the point most, so the first dive waits for them.
    pub diving_round: usize,
    /// Of the root's work so far, for each heuristic there.
    pub root_heuristic_share: f64,
    /// Of the tree's work, before it is scaled by their success.
    pub tree_heuristic_share: f64,
    /// Of the open integers, in the first neighbourhood. Later ones adapt.
    pub first_fixed_share: f64,
    /// And it has at most this many open integers for each row, since a solution uses about one.
    pub core_columns_per_row: usize,
    /// A neighbourhood is searched for its solutions, so it gets few rounds of cuts and few nodes.
    pub neighbourhood_rounds: usize,
    pub neighbourhood_nodes: u64,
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

            presolved_rows: 100,
            polished_rows: 200,
            refinements: 12,

            integrality_tolerance: 1e-6,
            objective_tolerance: 1e-9,
            reliability: 2,
            lookahead: 8,
            trial_iterations: 40,
            trial_work: Allowance::new(2_000_000, 0.5, u64::MAX),
            score_weights: [1e-2, 1e-4],
            leaves_per_dive: 30,
            longest_dive: 500,
            seed: 0,

            probing_work: Allowance::new(2_000_000, 500.0, 50_000_000),
            restart_shares: [0.03, 0.3, 0.2],
            most_restarts: 8,
            last_restart_node: 2000,

            most_rounds: 60,
            most_stalled_rounds: 3,
            least_round_gain: 0.01,
            cheap_round_work: 10_000_000,
            guessed_gap: 0.02,
            separation_work: Allowance::new(1_000_000, 200.0, 10_000_000),
            longest_path: 6,
            longest_cut: Allowance::new(100, 0.15, u64::MAX),
            root_cut_age: 2,
            tree_cut_age: 10,
            least_closed_for_growth: 0.4,
            least_closed_for_tree: 0.25,
            tree_cut_share: 0.1,
            cuts_per_node: 10,

            diving_round: 5,
            root_heuristic_share: 0.5,
            tree_heuristic_share: 0.1,
            first_fixed_share: 0.7,
            core_columns_per_row: 30,
            neighbourhood_rounds: 2,
            neighbourhood_nodes: 500,
        }
    }
}
