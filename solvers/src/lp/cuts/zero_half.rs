//! Zero-half cuts (Caprara and Fischetti 1996), by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka 2009).
//!
//! It looks for tight integral rows whose sum has even entries on the columns inside their bounds, and an odd activity.

use super::Point;
use super::generator::Generator;
use crate::lp::safe::{fractionality, round};
use crate::lp::sparse::NONE;

/// The elimination is dense.
const MOST_ROWS: usize = 1500;
const MOST_COLUMNS: usize = 1500;
const MOST_CUTS: usize = 100;

pub(super) fn separate(point: &Point, generator: &mut Generator) {
    let (lines, width, values) = (point.rows().lines(), point.columns(), point.values());
    let is_inside = |variable: usize| point.bounds(variable).violation(values[variable]) < -1e-6;
    let is_useful = |row: usize| lines[row].iter().any(|entry| fractionality(values[entry.0 as usize]) > 1e-4);
    let is_tight = |row: usize| point.rows().is_integral(row) && !is_inside(width + row);
    let mut rows: Vec<usize> = (0..lines.len()).filter(|&row| is_tight(row) && is_useful(row)).collect();
    rows.sort_by_key(|&row| lines[row].len());
    rows.truncate(MOST_ROWS);
    let (mut places, mut columns) = (vec![NONE; width], 0);
    for column in rows.iter().flat_map(|&row| &lines[row]).map(|entry| entry.0 as usize) {
        if places[column] == NONE && is_inside(column) {
            (places[column], columns) = (columns as u32, columns + 1);
        }
    }
    if columns > MOST_COLUMNS {
        return;
    }
    // The bits of a sum: its odd columns, whether what is left of its side is odd, and its rows.
    let words = (columns + 1 + rows.len()).div_ceil(64);
    let (mut reduced, mut cuts): (Vec<Option<Vec<u64>>>, _) = (vec![None; columns], 0);
    let has = |bits: &[u64], bit: usize| bits[bit / 64] >> (bit % 64) & 1 == 1;
    for (place, &row) in rows.iter().enumerate() {
        let mut bits = vec![0u64; words];
        let mut flip = |bit: usize| bits[bit / 64] ^= 1 << (bit % 64);
        let is_odd = |value: f64| round(value) as i64 & 1 == 1;
        for &(column, _) in lines[row].iter().filter(|entry| is_odd(entry.1)) {
            match places[column as usize] {
                NONE if is_odd(values[column as usize]) => flip(columns),
                NONE => {}
                place => flip(place as usize),
            }
        }
        is_odd(values[width + row]).then(|| flip(columns));
        flip(columns + 1 + place);
        let first = |bits: &[u64]| {
            bits.iter().position(|&word| word != 0).map(|at| 64 * at + bits[at].trailing_zeros() as usize)
        };
        while let Some(other) = first(&bits).and_then(|bit| reduced.get(bit)?.as_ref()) {
            bits.iter_mut().zip(other).for_each(|(mine, theirs)| *mine ^= theirs);
        }
        match first(&bits) {
            Some(bit) if bit < columns => reduced[bit] = Some(bits),
            Some(bit) if bit == columns && cuts < MOST_CUTS => {
                generator.clear();
                let members = rows.iter().enumerate().filter(|&(place, _)| has(&bits, columns + 1 + place));
                members.for_each(|(_, &row)| generator.add_row(row, 0.5));
                generator.generate(false);
                cuts += 1;
            }
            _ => {}
        }
    }
}
