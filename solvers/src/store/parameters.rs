//! The thresholds of cooperation.
//!
//! The cost of bound tightening in a component is its bridges times its terms.

#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    /// The greatest cost at which bounds are tightened after each decision,
    pub tightening_in_search: u64,
    /// after each constraint,
    pub tightening_on_posting: u64,
    /// and each time that the component has doubled.
    pub tightening_on_doubling: u64,
    /// Bounds that FD and R improve for each other may creep for ever, so one call tightens only this often.
    pub most_tightenings: usize,
    /// Where FD has every constraint, trying this many values is no dearer than two linear programs.
    pub few_values: u64,
    /// A reified global constraint whose decomposition is larger is only checked, until it is known to hold.
    pub largest_decomposition: usize,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            tightening_in_search: 128,
            tightening_on_posting: 2048,
            tightening_on_doubling: 1 << 16,
            most_tightenings: 4,
            few_values: 16,
            largest_decomposition: 1 << 14,
        }
    }
}
