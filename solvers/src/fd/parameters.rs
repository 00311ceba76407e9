//! The thresholds of the finite-domain solver. None of them changes a solution.

#[derive(Clone, Debug)]
pub(super) struct Parameters {
    /// Beyond this width the holes of a domain are a list of gaps, so that memory never grows with the width.
    pub widest_bit_set: i64,
    /// Up to this many terms, adding them up afresh is quicker than keeping their sum up to date. At most 64.
    pub longest_short_sum: usize,
    /// Literals are not worth a block for a variable that wakes fewer constraints,
    pub fewest_watches_for_block: usize,
    /// or whose values lie further apart.
    pub widest_for_block: i64,
    /// A product with a fixed factor becomes a linear equation if the other is wider, since only then could it creep.
    pub widest_kept_product: i64,
    /// `all_different` is strengthened for a search of this many variables. A smaller search is over before that pays,
    /// and in a larger one each run takes too long for what it finds.
    pub strengthened_sizes: std::ops::RangeInclusive<usize>,
    /// Propagation counts as slow after this many runs,
    pub base_patience: u64,
    /// and this many more for each constraint.
    pub patience_per_constraint: u64,
    /// How many constraints around one that overflows are suspected of a cycle.
    pub most_suspects: usize,
    /// Collecting is not worth its while below this many bytes.
    pub smallest_collected: usize,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            widest_bit_set: 4096,
            longest_short_sum: 12,
            fewest_watches_for_block: 4,
            widest_for_block: 1 << 16,
            widest_kept_product: 1 << 16,
            strengthened_sizes: 6..=256,
            base_patience: 2000,
            patience_per_constraint: 16,
            most_suspects: 256,
            smallest_collected: 1 << 20,
        }
    }
}
