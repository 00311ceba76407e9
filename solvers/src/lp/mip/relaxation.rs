//! The linear relaxation of a node, with the cuts, and the safe bounds that its duals give.

use std::sync::Arc;

use super::domain::{Bound, Domain};
use super::model::Model;
use super::repair::repair;
use crate::lp::cuts::select;
use crate::lp::safe::{Combination, Inequality, LARGEST_WHOLE, ROUNDING, Rows, Sum, floor, fractionality};
use crate::lp::{Basis, Budget, Interval, Parameters, Position, Simplex, Status};
use crate::{Outcome, Watchdog};

/// A proved bound on the objective, with how much each step away from a bound adds to it.
#[derive(Clone, Debug, Default)]
pub(super) struct ReducedCosts {
    bound: f64,
    /// The integer columns, each with the bound that it rests at.
    steps: Vec<(Bound, f64)>,
}

impl ReducedCosts {
    /// The bounds within which the cost can stay under the cutoff.
    pub fn consequences(&self, cutoff: f64) -> impl Iterator<Item = Bound> {
        let gap = (cutoff - self.bound) * (1.0 + 2.0 * ROUNDING);
        self.steps.iter().filter(move |(_, step)| gap < step * 1e9 && gap >= 0.0).map(move |&(rest, step)| {
            let room = floor(gap / step);
            Bound { high: !rest.high, value: if rest.high { rest.value - room } else { rest.value + room }, ..rest }
        })
    }
}

/// A basis that can be taken up after cuts have come and gone.
#[derive(Debug)]
pub(super) struct WarmStart {
    basis: Basis,
    weights: Vec<f32>,
    cuts: Arc<[u64]>,
}

impl WarmStart {
    pub fn bytes(&self) -> usize {
        self.basis.len() + size_of_val(&self.weights[..])
    }
}

pub(super) struct Relaxation {
    simplex: Simplex,
    /// The model's, then the cuts.
    rows: Rows,
    /// By cut: for how many rounds it has been slack.
    ages: Vec<u32>,
    /// By cut: a number that grows with each one added.
    serials: Arc<[u64]>,
    added: u64,
    failed_repairs: u32,
    /// The cuts that are not rows now.
    pool: Vec<Inequality>,
    proof: Combination,
    /// After an optimal solve.
    point: Vec<f64>,
    work: u64,
}

impl Relaxation {
    pub fn new(model: &Model, parameters: &Parameters) -> Self {
        let (simplex, rows, point) = (model.simplex(parameters), model.rows().clone(), vec![0.0; model.columns()]);
        Self {
            simplex,
            rows,
            ages: Vec::new(),
            serials: Arc::default(),
            added: 0,
            failed_repairs: 0,
            pool: Vec::new(),
            proof: Combination::default(),
            point,
            work: 0,
        }
    }

    pub fn simplex(&self) -> &Simplex {
        &self.simplex
    }

    /// For its basis and its checkpoints.
    pub fn simplex_mut(&mut self) -> &mut Simplex {
        &mut self.simplex
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// What the separators need: the rows, the point, and the simplex for its tableau.
    pub fn parts(&mut self) -> (&Rows, &[f64], &mut Simplex) {
        (&self.rows, &self.point, &mut self.simplex)
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    pub fn work(&self) -> u64 {
        self.work + self.simplex.operations()
    }

    /// Takes over the bounds of the integer columns. Those of the others would only add degeneracy.
    pub fn follow(&mut self, model: &Model, domain: &mut Domain) {
        domain.take_changed(|column, bounds| {
            if model.is_integer()[column] {
                self.simplex.set_bounds(column, bounds);
            }
        });
    }

    pub fn solve(
        &mut self,
        model: &Model,
        domain: &mut Domain,
        budget: Budget,
        watchdog: &mut Watchdog,
    ) -> Outcome<Status> {
        self.follow(model, domain);
        self.simplex.solve(budget, watchdog)
    }

    pub fn warm_start(&self) -> Arc<WarmStart> {
        let weights = self.simplex.weights().map(|weight| weight.min(1e30) as f32).collect();
        Arc::new(WarmStart { basis: self.simplex.basis(), weights, cuts: self.serials.clone() })
    }

    pub fn start_from(&mut self, start: &WarmStart) {
        let first = self.simplex.columns() + self.first_cut();
        let (mut basis, mut weights) = (start.basis[..first].to_vec(), start.weights.iter().copied());
        let basic = basis.iter().filter(|&&position| position == Position::Basic).count();
        let mut kept: Vec<f32> = weights.by_ref().take(basic).collect();
        for (serial, &position) in start.cuts.iter().zip(&start.basis[first..]) {
            let weight = if position == Position::Basic { weights.next() } else { None };
            // Those that have stayed come before all newer ones.
            if self.serials.get(basis.len() - first) == Some(serial) {
                basis.push(position);
                kept.extend(weight);
            }
        }
        self.simplex.set_basis(&basis);
        self.simplex.set_weights(kept.into_iter().map(f64::from));
    }

    pub fn read_point(&mut self) {
        self.simplex.write_values(&mut self.point);
        self.work += self.point.len() as u64;
    }

    pub fn fractional(&self, model: &Model, tolerance: f64) -> Vec<usize> {
        model.integers().iter().copied().filter(|&column| fractionality(self.point[column]) > tolerance).collect()
    }

    /// Whether the Farkas multipliers of the last solve hold up.
    pub fn is_proved_infeasible(
        &mut self,
        model: &Model,
        bounds: &[Interval],
        watchdog: &mut Watchdog,
    ) -> Outcome<bool> {
        let multipliers = self.simplex.farkas();
        self.proof.reset(bounds.len());
        self.proof.subtract_rows(&self.rows, &multipliers);
        self.work += 8 * self.proof.terms().len() as u64;
        let excess = self.proof.least_excess(bounds);
        Ok(excess > 0.0 || self.repaired_excess(model, (multipliers, false), bounds, watchdog)? > 0.0)
    }

    /// As `safe_bound`, and dearer, but it copes with columns that have no bounds.
    pub fn sure_bound(&mut self, model: &Model, bounds: &[Interval], watchdog: &mut Watchdog) -> Outcome<f64> {
        let bound = self.safe_bound(model, bounds);
        if bound.is_finite() || !model.has_costs() {
            return Ok(bound);
        }
        let duals = self.simplex.duals();
        self.repaired_excess(model, (duals, true), bounds, watchdog)
    }

    fn repaired_excess(
        &mut self,
        model: &Model,
        multipliers: (Vec<(u32, f64)>, bool),
        bounds: &[Interval],
        watchdog: &mut Watchdog,
    ) -> Outcome<f64> {
        self.work += 400 * multipliers.0.len() as u64 + 20 * self.proof.terms().len() as u64;
        let held = repair((model, &self.rows), multipliers, bounds, &mut self.proof, watchdog)?;
        self.failed_repairs += u32::from(held.is_none());
        Ok(held.map_or(f64::NEG_INFINITY, |held| self.proof.least_excess(&held)))
    }

    /// A bound on the objective from the current duals, however good they are.
    pub fn safe_bound(&mut self, model: &Model, bounds: &[Interval]) -> f64 {
        let duals = self.simplex.duals();
        self.proof.reset(bounds.len());
        self.proof.add_terms(model.costs(), 1.0);
        self.proof.subtract_rows(&self.rows, &duals);
        self.work += (6 * bounds.len()
            + duals.iter().map(|it| 2 * self.rows.lines()[it.0 as usize].len()).sum::<usize>())
            as u64;
        if model.has_costs() { self.proof.least_excess(bounds) } else { f64::NEG_INFINITY }
    }

    /// Just after `safe_bound` or `sure_bound`, which gave `bound`. Columns that cannot add `least` to it are left out.
    pub fn reduced_costs(&self, model: &Model, bounds: &[Interval], bound: f64, least: f64) -> ReducedCosts {
        let step = |(column, entry): (u32, Sum)| {
            let (range, high) = (bounds[column as usize], entry.value() < 0.0);
            let (step, value) = if high { (-entry.most(), range.upper) } else { (entry.least(), range.lower) };
            let is_useful = step > 0.0 && step * range.width() > least && value.abs() < LARGEST_WHOLE;
            (is_useful && model.is_integer()[column as usize]).then_some((Bound { column, high, value }, step))
        };
        ReducedCosts { bound, steps: self.proof.terms().filter_map(step).collect() }
    }

    fn first_cut(&self) -> usize {
        self.rows.sides().len() - self.ages.len()
    }

    fn cut(&self, row: usize) -> Inequality {
        Inequality { terms: self.rows.lines()[row].to_vec(), bound: self.rows.sides()[row].upper }
    }

    pub fn cuts(&self) -> Vec<Inequality> {
        (self.first_cut()..self.rows.sides().len()).map(|row| self.cut(row)).collect()
    }

    pub fn add_cuts(&mut self, model: &Model, cuts: Vec<Inequality>) {
        self.serials = self.serials.iter().copied().chain((self.added..).take(cuts.len())).collect();
        self.added += cuts.len() as u64;
        for Inequality { mut terms, bound } in cuts {
            let is_whole = |value: f64| value.abs() < 1e9 && fractionality(value) == 0.0;
            let is_integral =
                is_whole(bound) && terms.iter().all(|it| model.is_integer()[it.0 as usize] && is_whole(it.1));
            terms.sort_unstable_by_key(|term| term.0);
            self.simplex.add_row(&terms, Interval::at_most(bound));
            self.rows.push(terms, Interval::at_most(bound), is_integral);
            self.ages.push(0);
        }
    }

    pub fn age_cuts(&mut self) {
        let first = self.simplex.columns() + self.first_cut();
        for (variable, age) in (first..).zip(&mut self.ages) {
            *age = if self.simplex.position(variable) == Position::Basic { age.saturating_add(1) } else { 0 };
        }
    }

    /// The rounding of a cut's entry on a column without bounds may leave no exact duals that use the cut.
    fn shuns(&self, terms: &[(u32, f64)], bounds: &[Interval]) -> bool {
        self.failed_repairs > 2 && terms.iter().any(|term| bounds[term.0 as usize].width().is_infinite())
    }

    /// Has the next retirement take the cuts that stand in the way of proofs, and says whether there are any.
    pub fn condemn_harmful_cuts(&mut self, bounds: &[Interval]) -> bool {
        let first = self.first_cut();
        let harmful: Vec<usize> =
            (0..self.ages.len()).filter(|cut| self.shuns(&self.rows.lines()[first + cut], bounds)).collect();
        harmful.iter().for_each(|&cut| self.ages[cut] = u32::MAX);
        !harmful.is_empty()
    }

    pub fn drop_cuts(&mut self) {
        self.ages.fill(u32::MAX);
        self.retire_cuts(0);
        self.pool.clear();
    }

    /// Moves to the pool the cuts that have been slack for more than so many rounds.
    pub fn retire_cuts(&mut self, oldest: u32) {
        let first = self.first_cut();
        let keep: Vec<bool> =
            std::iter::repeat_n(true, first).chain(self.ages.iter().map(|&age| age <= oldest)).collect();
        let retired: Vec<_> = (first..keep.len()).filter(|&row| !keep[row]).map(|row| self.cut(row)).collect();
        if !retired.is_empty() {
            self.pool.extend(retired);
            self.serials = self.serials.iter().zip(&keep[first..]).filter(|it| *it.1).map(|it| *it.0).collect();
            self.ages.retain(|&age| age <= oldest);
            self.simplex.retain_rows(|row| keep[row]);
            self.rows.retain(&keep);
        }
    }

    /// Adds the best of these and of the pool, and says whether there were any. The shortest of the rest are kept.
    pub fn add_best_cuts(
        &mut self,
        model: &Model,
        mut cuts: Vec<Inequality>,
        bounds: &[Interval],
        most: usize,
    ) -> bool {
        let entries = model.rows().lines().entries().len();
        cuts.append(&mut self.pool);
        cuts.retain(|cut| !self.shuns(&cut.terms, bounds));
        self.work += 10 * cuts.iter().map(|cut| cut.terms.len() as u64).sum::<u64>();
        let chosen = select(&mut cuts, &self.point, bounds, most, entries / 2 + 2000);
        cuts.sort_by_key(|cut| cut.terms.len());
        let mut size = 0;
        cuts.retain(|cut| {
            size += cut.terms.len() + 4;
            size <= 10 * entries + 10_000
        });
        self.pool = cuts;
        let has_any = !chosen.is_empty();
        self.add_cuts(model, chosen);
        has_any
    }
}
