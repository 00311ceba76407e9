//! Marchand and Wolsey's aggregation: starting from a tight row, other rows cancel the continuous columns that lie far
//! from their bounds, until the sum yields a cut.

use super::Point;
use super::generator::Generator;
use crate::lp::sparse::Lines;

/// Multipliers beyond this, either way, make cuts that floating point handles badly.
const LARGEST_MULTIPLIER: f64 = 1e4;

/// Only the first `own_rows` rows are added to a path: cuts upon cuts grow dense.
pub(super) fn separate(
    point: &Point,
    generator: &mut Generator,
    rng: &mut fastrand::Rng,
    own_rows: usize,
    longest: usize,
    most_work: usize,
) {
    let (rows, width) = (point.rows().lines(), point.columns());
    let slack = |row: usize| -point.bounds(width + row).violation(point.values()[width + row]);
    let is_free = |column: u32| !point.is_integer(column as usize) && generator.freedom(column as usize) > 1e-6;
    let free = |row: usize| {
        rows[row].iter().copied().filter(move |entry| row < own_rows && slack(row) < 1e-6 && is_free(entry.0))
    };
    let free: Lines<f64> = (0..rows.len()).map(free).collect();
    let users = free.transposed(width);
    let mut starts: Vec<usize> = (0..rows.len()).filter(|&row| slack(row) < 1e-6).collect();
    rng.shuffle(&mut starts);
    let (mut path, last_work) = (Vec::new(), generator.work() + most_work);
    for start in starts {
        if generator.work() > last_work {
            break;
        }
        generator.clear();
        generator.add_row(start, 1.0);
        path.clear();
        path.push(start as u32);
        while !generator.generate(true) && path.len() < longest {
            let mut best = None;
            let mut most = 0.0;
            for (column, entry) in generator.terms().filter(|term| (term.0 as usize) < width) {
                let users = &users[column as usize];
                if users.is_empty() || entry.value().abs() < 1e-9 || generator.freedom(column as usize) <= most {
                    continue;
                }
                let usable = users.iter().map(|&(row, own)| (row, -entry.value() / own)).filter(|(row, multiplier)| {
                    !path.contains(row) && (1.0 / LARGEST_MULTIPLIER..LARGEST_MULTIPLIER).contains(&multiplier.abs())
                });
                // Equations add no slack, and few free columns leave little to cancel.
                let mut burden = |row: usize| {
                    (!point.bounds(width + row).is_point(), free[row].len(), rows[row].len() as u32 * rng.u32(8..16))
                };
                if let Some(user) = usable.min_by_key(|&(row, _)| burden(row as usize)) {
                    (best, most) = (Some(user), generator.freedom(column as usize));
                }
            }
            let Some((row, multiplier)) = best else { break };
            generator.add_row(row as usize, multiplier);
            path.push(row);
        }
    }
}
