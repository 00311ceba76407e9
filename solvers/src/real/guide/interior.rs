//! Finds a point inside all the inequalities without pivoting exactly, which would make a dense tableau's numbers long.

use super::{Guide, Verdict};
use crate::real::Reals;
use crate::real::row::{Id, Row};
use crate::real::tableau::Delta;
use crate::{Outcome, Rational, Watchdog};

/// How far inside its bounds each variable is asked to be, on the guide's scale.
const MARGIN: f64 = 1.0 / 65536.0;
/// The parameters are rounded to multiples of the inverse of this.
const GRID: f64 = (1u64 << 30) as f64;

impl Reals {
    /// Moves all that is linked to a parameter to a point that is checked exactly to be strictly within bounds, and
    /// says whether one was found. If not, nothing changes.
    pub(in crate::real) fn jump_inside(&mut self, parameter: Id, watchdog: &mut Watchdog) -> Outcome<bool> {
        let program = self.program(&Row::constant(&Rational::ZERO), [parameter].into_iter());
        let Some(mut guide) = Guide::new(program, watchdog)? else { return Ok(false) };
        for [lower, upper] in &mut guide.simplex.bounds {
            let margin = MARGIN.min((*upper - *lower) / 16.0);
            (*lower, *upper) = (*lower + margin, *upper - margin);
        }
        guide.simplex.perturb(1.0);
        let verdict = guide.solve(f64::INFINITY, watchdog)?;
        self.pivots += guide.pivots();
        if verdict != Verdict::Optimal {
            return Ok(false);
        }
        let (values, scales) = (&guide.simplex.basis.values, &guide.simplex.matrix.scales);
        let rounded = |column: usize| Rational::from_f64((values[column] * GRID).round() / GRID / scales[column]);
        let Some(mut point) = (0..guide.program.columns).map(rounded).collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        point.extend(guide.program.rows_at(&point, watchdog)?);
        let inside = |(value, [lower, upper]): (&Rational, &super::Limits)| {
            lower.as_ref().is_none_or(|lower| lower < value) && upper.as_ref().is_none_or(|upper| value < upper)
        };
        if !point.iter().zip(&guide.program.limits).all(inside) {
            return Ok(false);
        }
        for (&id, value) in guide.program.ids.iter().zip(point) {
            self.tableau.set_value(id, Delta::from(value));
        }
        Ok(true)
    }
}
