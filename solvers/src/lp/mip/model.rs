//! A mixed-integer program, exactly and as a relaxation in doubles.

use crate::Rational;
use crate::lp::program::{Kind, common_unit};
use crate::lp::safe::Rows;
use crate::lp::{Interval, Parameters, Program, Range, Simplex};

/// Entries and costs beyond this, either way, are left to exact arithmetic.
const LARGEST_ENTRY: f64 = 1e30;
/// A row or an objective over integers is scaled to whole entries if they need be no larger.
const LARGEST_WHOLE_ENTRY: i64 = 1 << 36;

pub(super) struct Model {
    program: Program,
    kinds: Vec<Kind>,
    is_integer: Vec<bool>,
    integers: Vec<usize>,
    /// Multiples of the program's rows, in their order.
    rows: Rows,
    row_units: Vec<Rational>,
    bounds: Vec<Interval>,
    /// The costs over `cost_unit`; `None` if doubles cannot hold them.
    costs: Option<Vec<(u32, f64)>>,
    cost_unit: Rational,
    has_whole_costs: bool,
    /// By column: how many rows keep it from falling, and from rising.
    locks: Vec<[u32; 2]>,
}

/// A double that is at least the value if `high` is set, and else at most.
pub(super) fn outward(value: &Rational, high: bool) -> f64 {
    let near = value.to_f64();
    match () {
        () if value.to_i64().is_some_and(|whole| whole.unsigned_abs() <= 1 << 53) => near,
        () if near.abs() > LARGEST_ENTRY && (near > 0.0) == high => near * f64::INFINITY,
        () if near.abs() > LARGEST_ENTRY => LARGEST_ENTRY.copysign(near) / 2.0,
        () if near.abs() < 1.0 / LARGEST_ENTRY => (if high { 2.0 } else { -2.0 }) / LARGEST_ENTRY,
        () if value
            .small_parts()
            .is_some_and(|(top, bottom)| top.unsigned_abs() < 1 << 53 && bottom.count_ones() == 1) =>
        {
            near
        }
        () if high => near.next_up(),
        () => near.next_down(),
    }
}

fn enclosure(range: &Range) -> Interval {
    let lower = range.lower.as_ref().map_or(f64::NEG_INFINITY, |end| outward(end, false));
    Interval::new(lower, range.upper.as_ref().map_or(f64::INFINITY, |end| outward(end, true)))
}

/// The terms over a unit that makes them whole, or else the largest about 1, and whether they are whole.
fn scaled(terms: &[(u32, Rational)], is_integer: &[bool]) -> (Option<Vec<(u32, f64)>>, Rational, bool) {
    let over = |unit: &Rational| {
        let values =
            terms.iter().map(|(at, entry)| (*at, if unit.is_one() { entry.to_f64() } else { (entry / unit).to_f64() }));
        let values: Vec<_> = values.collect();
        values.iter().all(|it| (1.0 / LARGEST_ENTRY..LARGEST_ENTRY).contains(&it.1.abs())).then_some(values)
    };
    if terms.iter().all(|term| is_integer[term.0 as usize]) {
        let unit = common_unit(terms.iter().map(|term| &term.1));
        if let Some(values) = over(&unit).filter(|all| all.iter().all(|it| it.1.abs() <= LARGEST_WHOLE_ENTRY as f64)) {
            return (Some(values), unit, true);
        }
    }
    if let Some(values) = over(&Rational::ONE) {
        return (Some(values), Rational::ONE, false);
    }
    let unit = terms.iter().map(|term| term.1.abs()).max().unwrap_or(Rational::ONE);
    (over(&unit), unit, false)
}

impl Model {
    /// The integer columns have whole bounds.
    pub fn new(program: Program, kinds: Vec<Kind>) -> Self {
        let is_integer: Vec<bool> = kinds.iter().map(|&kind| kind != Kind::Continuous).collect();
        let (mut rows, mut row_units, mut locks) = (Rows::default(), Vec::new(), vec![[0; 2]; kinds.len()]);
        for (row, sides) in program.rows().iter().zip(program.sides()) {
            let (entries, unit, is_whole) = scaled(row, &is_integer);
            match entries {
                Some(entries) => {
                    let sides = sides.times(&unit.recip());
                    let rounded = Some(sides.whole()).filter(|rounded| is_whole && !rounded.is_empty());
                    rows.push(entries, enclosure(rounded.as_ref().unwrap_or(&sides)), rounded.is_some());
                }
                None => rows.push([], Interval::ALL, false),
            }
            row_units.push(unit);
            for (column, entry) in row {
                for up in [false, true] {
                    locks[*column as usize][usize::from(up)] +=
                        u32::from(sides.end(up != entry.is_negative()).is_some());
                }
            }
        }
        let objective: Vec<_> = (0..).zip(program.costs().iter().cloned()).filter(|term| !term.1.is_zero()).collect();
        let (costs, cost_unit, has_whole_costs) = scaled(&objective, &is_integer);
        let integers = (0..kinds.len()).filter(|&column| is_integer[column]).collect();
        let bounds = program.bounds().iter().map(enclosure).collect();
        Self { program, kinds, is_integer, integers, rows, row_units, bounds, costs, cost_unit, has_whole_costs, locks }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    pub fn columns(&self) -> usize {
        self.kinds.len()
    }

    pub fn is_integer(&self) -> &[bool] {
        &self.is_integer
    }

    pub fn integers(&self) -> &[usize] {
        &self.integers
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// What an entry of `rows` is the rounding of. `None` for a later row.
    pub fn exact_entry(&self, row: usize, place: usize) -> Option<Rational> {
        self.row_units.get(row).map(|unit| &self.program.rows()[row][place].1 / unit)
    }

    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Whether the relaxation says anything about costs.
    pub fn has_costs(&self) -> bool {
        self.costs.is_some()
    }

    pub fn costs(&self) -> &[(u32, f64)] {
        self.costs.as_deref().unwrap_or_default()
    }

    pub fn cost(&self, column: usize) -> f64 {
        let costs = self.costs();
        costs.binary_search_by_key(&(column as u32), |term| term.0).map_or(0.0, |place| costs[place].1)
    }

    pub fn cost_unit(&self) -> &Rational {
        &self.cost_unit
    }

    /// For the relaxation without cuts.
    pub fn simplex(&self, parameters: &Parameters) -> Simplex {
        let mut simplex = Simplex::new(&self.bounds, self.rows.lines(), self.rows.sides(), parameters);
        simplex.set_objective(&(0..self.columns()).map(|column| self.cost(column)).collect::<Vec<_>>());
        simplex
    }

    pub fn has_whole_costs(&self) -> bool {
        self.has_whole_costs
    }

    pub fn locks(&self, column: usize, up: bool) -> u32 {
        self.locks[column][usize::from(up)]
    }

    /// On the relaxation's scale, a value that the cost of anything cheaper than `best` does not exceed.
    pub fn cutoff_for(&self, best: &Rational) -> f64 {
        let best = best / &self.cost_unit;
        let worst = if self.has_whole_costs { Rational::from(best.ceil()) - Rational::ONE } else { best };
        if self.has_costs() { outward(&worst, true) } else { f64::INFINITY }
    }

    /// The least cost that a bound on the relaxation's scale allows.
    pub fn least_cost(&self, bound: f64) -> Option<Rational> {
        let bound = Rational::from_f64(bound).filter(|_| self.has_costs())?;
        Some(if self.has_whole_costs { bound.ceil().into() } else { bound } * &self.cost_unit)
    }

    /// The inverse of `least_cost`.
    pub fn bound_for(&self, cost: &Rational) -> f64 {
        if self.has_costs() { outward(&(cost / &self.cost_unit), false) } else { f64::NEG_INFINITY }
    }

    /// Whether everything that costs at least `bound` is no cheaper than `best`.
    pub fn is_no_better(&self, bound: &Rational, best: &Rational) -> bool {
        let steps = |cost: &Rational| (cost / &self.cost_unit).ceil();
        bound >= best || self.has_whole_costs && steps(bound) >= steps(best)
    }

    /// The exact range of an integer column within these bounds.
    pub fn range_within(&self, column: usize, bounds: Interval) -> Range {
        let range = Range::new(Rational::from_f64(bounds.lower), Rational::from_f64(bounds.upper));
        self.program.bounds()[column].intersection(&range)
    }

    /// The program with its integer columns within these bounds.
    pub fn restricted(&self, bounds: &[Interval]) -> Program {
        let mut program = self.program.clone();
        self.integers.iter().for_each(|&column| program.set_bounds(column, self.range_within(column, bounds[column])));
        program
    }
}
