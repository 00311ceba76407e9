//! Random goals, with their values found by trying every point.

use fastrand::Rng;

use crate::formulas::{Formula, Generator, INTS, Number, ONE, Palette, Point, Term, show_real, variable};

/// `S` lies within this distance of zero.
const REACH: i128 = 2 * ONE;
const GRID: i128 = ONE / 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Solutions,
    Optimum,
    /// Constraints that bound each other, ahead of the domains.
    Cycle,
    /// Domains with holes near 2^62.
    Huge,
}

pub struct Goal {
    /// The right side of a rule.
    pub text: String,
    pub values: Vec<String>,
    pub may_overflow: bool,
}

fn domain(rng: &mut Rng, unit: i128) -> Vec<i128> {
    let mut values: Vec<i128> = match unit {
        1 => (rng.i128(-2..=1)..=3).filter(|_| rng.u8(..6) > 0).collect(),
        _ => (0..3).map(|_| unit * rng.i128(-1..=1) + rng.i128(-1..=1)).collect(),
    };
    values.push(1);
    values.sort_unstable();
    values.dedup();
    values
}

/// In ascending order of the integers. Beside each point of the grid there are two that stand for its neighbourhood.
fn solutions(domains: &[Vec<i128>; 3], has_real: bool, formulas: &[Formula]) -> Vec<Point> {
    let grid = (-REACH..=REACH).step_by(GRID as usize).flat_map(|real| [real - 1, real, real + 1]);
    let reals: Vec<i128> = grid.filter(|real| if has_real { real.abs() <= REACH } else { *real == 0 }).collect();
    let [xs, ys, zs] = domains;
    let ints = xs.iter().flat_map(|&x| ys.iter().flat_map(move |&y| zs.iter().map(move |&z| [x, y, z])));
    let points = ints.flat_map(|ints| reals.iter().map(move |&real| Point { ints, real }));
    points.filter(|point| formulas.iter().all(|formula| formula.at(point))).collect()
}

impl Goal {
    pub fn random(kind: Kind, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let is_mixed = matches!(kind, Kind::Solutions | Kind::Optimum);
        let unit = if kind == Kind::Huge { [4_000_000_000_000_000_000, (1 << 62) - 4][rng.usize(..2)] } else { 1 };
        let reals = is_mixed && rng.u8(..4) > 0;
        // Only an optimiser searches for the roundings that a function waits for.
        let waiting = kind == Kind::Optimum || is_mixed && !reals;
        let palette = Palette { reals, waiting, products: unit == 1, unit };
        let domains = [(); 3].map(|()| domain(&mut rng, unit));
        let mut generator = Generator { rng, palette };

        let count = generator.rng.usize(1..=3) + usize::from(kind == Kind::Cycle);
        let depths: Vec<u32> =
            (0..count).map(|_| if kind == Kind::Cycle { 0 } else { generator.rng.u32(..3) }).collect();
        let formulas: Vec<Formula> = depths.into_iter().map(|depth| generator.formula(depth)).collect();
        let mut conditions: Vec<String> =
            INTS.iter().zip(&domains).map(|(name, values)| format!("belongs {name} {values:?}")).collect();
        conditions.push(format!("S >= -{0}, S <= {0}", show_real(REACH)));
        conditions.extend(formulas.iter().map(|formula| formula.text.clone()));
        let may_overflow = !is_mixed || generator.rng.u8(..4) == 0;
        match kind {
            Kind::Cycle => {
                conditions.rotate_left(4);
                conditions.insert(0, format!("domain [X, Y, Z] (-2) {}", ["sup", "1000000000000"][seed as usize % 2]));
            }
            _ if is_mixed && may_overflow => generator.rng.shuffle(&mut conditions),
            _ => {}
        }

        let points = solutions(&domains, palette.reals, &formulas);
        let (result, last, values) = match kind {
            Kind::Optimum => optimum(&mut generator, &points),
            _ => {
                let mut values: Vec<String> = points.iter().map(|point| format!("{:?}", point.ints)).collect();
                values.dedup();
                ("[X, Y, Z]".into(), "labeling [] [X, Y, Z]".into(), values)
            }
        };
        Self { text: format!("{result} <== {}, {last}", conditions.join(", ")), values, may_overflow }
    }
}

/// The value of the rule, its last condition, and what the value must be.
fn optimum(generator: &mut Generator, points: &[Point]) -> (String, String, Vec<String>) {
    let (sign, word) = [(1, "min"), (-1, "max")][generator.rng.usize(..2)];
    let best = |objective: &Number, keep: &dyn Fn(&Point) -> bool| {
        points.iter().filter(|point| keep(point)).map(|point| sign * objective.at(point)).min().map(|cost| sign * cost)
    };
    let optimiser = generator.rng.u8(..6);
    if optimiser < 3 {
        let objective = generator.int(2).infix("#+", variable(generator.rng.usize(..3)), |a, b| a + b);
        let labeled = ["[X, Y, Z]", "[Z, Y, X]", "[Y]"][generator.rng.usize(..3)];
        let search = match (optimiser, sign) {
            (0, _) => format!("fd{word}imize (labeling [] [X, Y, Z]) Cost"),
            (_, 1) => format!("labeling [toMinimize Cost] {labeled}"),
            _ => format!("labeling [ff, toMaximize Cost] {labeled}"),
        };
        let value = best(&objective, &|_| true).map(|value| value.to_string());
        // The labeled variables may leave the cost unbounded, as far as FD can tell.
        return (
            "Cost".into(),
            format!(
                "Cost #= {}, domain [Cost] (-999) 999, X + Y + Z + floor S + Cost #<= 9999, {search}",
                objective.text
            ),
            Vec::from_iter(value),
        );
    }
    let objective = match generator.palette.reals {
        true => generator.real(2).infix("-", generator.real(1), |a, b| a - b),
        false => generator.int(2).infix("#+", Term::new("0", |_| 0), |a, _| a).apply("toReal", |it| it * ONE),
    };
    let is_whole = optimiser == 3;
    let value = best(&objective, &|point| !is_whole || point.real % ONE == 0);
    let value = value.map(|value| show_real((value + GRID / 2).div_euclid(GRID) * GRID));
    let call = if is_whole { format!("bb_{word}imize Cost [S]") } else { format!("{word}imize Cost") };
    // An optimum heeds only what is connected to it, and a constant is connected to nothing.
    let connected = "toReal X + toReal Y + toReal Z + S + Cost <= 9999";
    let rest = format!("Cost == {}, {connected}, Value == {call}, once (labeling [] [X, Y, Z])", objective.text);
    ("Value".into(), rest, Vec::from_iter(value))
}
