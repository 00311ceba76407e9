//! Tests of the global constraints, and the checkers that they share.

mod enumeration;
mod large;
mod pruning;

use crate::Watchdog;
use crate::fd::{Fd, IntSet, IntTerm, IntVar};

fn as_terms(vars: &[IntVar]) -> Vec<IntTerm> {
    vars.iter().copied().map(IntTerm::Var).collect()
}

fn constants(values: &[i64]) -> Vec<IntTerm> {
    values.iter().copied().map(IntTerm::Value).collect()
}

fn variables(fd: &mut Fd, domains: impl IntoIterator<Item = IntSet>) -> Vec<IntVar> {
    let variable = |domain| {
        let var = fd.new_int();
        fd.restrict(var, &domain, &mut Watchdog::default()).expect("the domain is not empty");
        var
    };
    domains.into_iter().map(variable).collect()
}

fn are_distinct(values: &[i64]) -> bool {
    (0..values.len()).all(|position| !values[..position].contains(&values[position]))
}

fn occurrences(value: i64, items: &[i64]) -> i64 {
    items.iter().filter(|&&item| item == value).count() as i64
}

fn item_at(items: &[i64], index: i64) -> Option<i64> {
    items.get(usize::try_from(index - 1).ok()?).copied()
}

fn is_circuit(successors: &[i64]) -> bool {
    let tour = std::iter::successors(item_at(successors, 1), |&node| item_at(successors, node));
    let tour: Vec<i64> = tour.take(successors.len()).collect();
    tour.len() == successors.len() && are_distinct(&tour) && tour.last().is_none_or(|&last| last == 1)
}

fn fit_limit(starts: &[i64], durations: &[i64], uses: &[i64], limit: i64) -> bool {
    let use_at = |time: i64| -> i128 {
        let running = (0..starts.len()).filter(|&task| starts[task] <= time && time < starts[task] + durations[task]);
        running.map(|task| i128::from(uses[task])).sum()
    };
    durations.iter().chain(uses).chain([&limit]).all(|&amount| amount >= 0)
        && starts.iter().all(|&time| use_at(time) <= limit.into())
}

fn are_serialized(starts: &[i64], durations: &[i64]) -> bool {
    fit_limit(starts, durations, &vec![1; starts.len()], 1)
}
