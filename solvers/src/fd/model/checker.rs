//! Whether a global constraint holds on known values.

use super::global::Global;
use super::terms::IntTerm;

fn are_distinct(mut values: Vec<i64>) -> bool {
    values.sort_unstable();
    values.windows(2).all(|pair| pair[0] != pair[1])
}

/// Counting from 1.
fn item_at(items: &[i64], index: i64) -> Option<i64> {
    items.get(usize::try_from(index - 1).ok()?).copied()
}

fn is_circuit(successors: &[i64]) -> bool {
    let tour = std::iter::successors(item_at(successors, 1), |&node| item_at(successors, node));
    let first_return = tour.take(successors.len()).position(|node| node == 1);
    successors.is_empty() || first_return == Some(successors.len() - 1)
}

fn fits_limit(starts: &[i64], durations: &[i64], uses: &[i64], limit: i64) -> bool {
    if durations.len() != starts.len()
        || uses.len() != starts.len()
        || durations.iter().chain(uses).chain([&limit]).any(|&amount| amount < 0)
    {
        return false;
    }
    let lasting = (0..starts.len()).filter(|&task| durations[task] > 0);
    let mut events: Vec<(i64, i64)> =
        lasting.flat_map(|task| [(starts[task], uses[task]), (starts[task] + durations[task], -uses[task])]).collect();
    // At one time, ends sort before starts.
    events.sort_unstable();
    let mut height = 0;
    events.into_iter().all(|(_, change)| {
        height += change;
        height <= limit
    })
}

impl Global {
    /// Whether it holds, if it has no variables.
    pub fn verdict(&self) -> Option<bool> {
        let is_ground = self.terms().iter().all(|term| term.var().is_none());
        is_ground.then(|| self.holds(|term| if let IntTerm::Value(value) = term { value } else { 0 }))
    }

    pub(crate) fn holds(&self, value_of: impl Fn(IntTerm) -> i64) -> bool {
        let all = |terms: &[IntTerm]| terms.iter().map(|&term| value_of(term)).collect::<Vec<_>>();
        let occurs = |value, items: &[IntTerm], times| {
            items.iter().filter(|&&item| value_of(item) == value_of(value)).count() as i64 == value_of(times)
        };
        match self {
            Self::AllDifferent { items, .. } => are_distinct(all(items)),
            Self::Element { index, items, value } => item_at(&all(items), value_of(*index)) == Some(value_of(*value)),
            Self::Count { value, items, times } => occurs(*value, items, *times),
            Self::Table { items, rows } => rows.contains(&all(items)),
            Self::Circuit { successors } => is_circuit(&all(successors)),
            Self::Inverse { forward, backward } => {
                let backward = all(backward);
                forward.len() == backward.len()
                    && (1..).zip(forward).all(|(node, &image)| item_at(&backward, value_of(image)) == Some(node))
            }
            Self::Serialized { starts, durations } => {
                fits_limit(&all(starts), &all(durations), &vec![1; starts.len()], 1)
            }
            Self::Cumulative { starts, durations, uses, limit } => {
                fits_limit(&all(starts), &all(durations), &all(uses), value_of(*limit))
            }
            Self::Cardinality { items, values, counts } => {
                values.len() == counts.len()
                    && values.iter().zip(counts).all(|(&value, &times)| occurs(value, items, times))
            }
            Self::Lex { left, right, strict: true } => all(left) < all(right),
            Self::Lex { left, right, strict: false } => all(left) <= all(right),
            Self::Maximum { items, result } => all(items).into_iter().max() == Some(value_of(*result)),
            Self::Minimum { items, result } => all(items).into_iter().min() == Some(value_of(*result)),
        }
    }
}
