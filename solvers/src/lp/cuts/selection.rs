//! Chooses a few deep, sparse cuts that point different ways (Wesselmann and Suhl 2012).

use super::generator::LEAST_EFFICACY;
use crate::lp::safe::Inequality;
use crate::lp::sparse::{Interval, dot};

/// Against that of the fourth best, since the very best are often outliers.
const LEAST_SCORE: f64 = 0.02;
/// Of the angle between two cuts that are both chosen.
const MOST_COSINE: f64 = 0.5;

/// Takes out of `cuts` those that are best added for this point: at most `most`, with about `most_entries` together.
pub fn select(
    cuts: &mut Vec<Inequality>,
    point: &[f64],
    bounds: &[Interval],
    most: usize,
    most_entries: usize,
) -> Vec<Inequality> {
    let score = |(index, cut): (usize, &Inequality)| {
        let violation = cut.violation(point);
        if violation <= 1e-7 {
            return None;
        }
        // A term that a bound keeps from lessening the violation does not weaken the cut.
        let can_give = |&&(column, entry): &&(u32, f64)| {
            let (value, bounds) = (point[column as usize], bounds[column as usize]);
            if entry > 0.0 { value > bounds.lower + 1e-7 } else { value < bounds.upper - 1e-7 }
        };
        let (count, squares) =
            cut.terms.iter().filter(can_give).fold((1.0, 1e-18), |sum, it| (sum.0 + 1.0, sum.1 + it.1 * it.1));
        let (score, norm) = (violation / f64::sqrt(squares * count), cut.norm());
        (violation > LEAST_EFFICACY * norm).then_some((score, index, norm))
    };
    let mut ranked: Vec<_> = cuts.iter().enumerate().filter_map(score).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let least = ranked.get(ranked.len().min(4).wrapping_sub(1)).map_or(0.0, |it| it.0) * LEAST_SCORE;
    let (mut chosen, mut entries): (Vec<(usize, f64)>, _) = (Vec::new(), 0);
    let mut direction = vec![0.0; point.len()];
    for (score, index, norm) in ranked {
        if chosen.len() >= most || entries > most_entries || score < least {
            break;
        }
        let terms = &cuts[index].terms;
        terms.iter().for_each(|&(column, entry)| direction[column as usize] = entry / norm);
        if chosen.iter().all(|&(other, norm)| dot(&cuts[other].terms, &direction) <= MOST_COSINE * norm) {
            chosen.push((index, norm));
            entries += terms.len();
        }
        terms.iter().for_each(|term| direction[term.0 as usize] = 0.0);
    }
    chosen.sort_by_key(|&(index, _)| std::cmp::Reverse(index));
    chosen.into_iter().map(|(index, _)| cuts.swap_remove(index)).collect()
}
