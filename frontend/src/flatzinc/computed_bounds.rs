//! Corrects the bounds that MiniZinc computes for the floats that it defines.
//!
//! It works them out in doubles, so one may fall a hair short of what the definition allows, and cut off the optimum.
//! Such a bound may also be a constraint of the model's, so it is widened only where interval arithmetic on the
//! declared bounds gives the same but for rounding. It then becomes what exact arithmetic gives.

use std::collections::VecDeque;
use std::rc::Rc;

use dashu_int::UBig;
use dashu_int::ops::{Abs, BitTest};
use dashu_ratio::RBig;
use hashbrown::HashMap;

use super::expression::Expression;
use super::model::{Domain, Variable};

/// Reading a literal and each operation on doubles err by at most these many parts in 10^17 of the terms' sizes.
const ERROR_OF_LITERALS: u32 = 3000;
const ERROR_OF_AN_OPERATION: u32 = 23;
/// Definitions have no cycles, but other equations may, so each is looked at only so often on average.
const MOST_ROUNDS: usize = 32;
/// Along a chain of products exact bounds grow long. Beyond this many bits they are rounded outward.
const MOST_BITS: usize = 256;

type Interval = [RBig; 2];

/// An equation between floats, each of which may be a number.
pub enum Equation<'a> {
    /// Factors, terms, and what their sum equals.
    Linear(Vec<RBig>, Vec<Expression<'a>>, RBig),
    /// The last is the product of the others.
    Product([Expression<'a>; 3]),
    Quotient([Expression<'a>; 3]),
}

/// What an equation implies for one variable, and how far rounding may have moved that.
struct Implied {
    position: u32,
    interval: Interval,
    doubt: RBig,
}

fn size([low, high]: &Interval) -> RBig {
    low.clone().abs().max(high.clone().abs())
}

fn doubt(size: &RBig, operations: usize) -> RBig {
    size * RBig::from(ERROR_OF_LITERALS as usize + ERROR_OF_AN_OPERATION as usize * operations)
        / RBig::from(10_u64.pow(17))
}

fn product([a, b]: &Interval, [c, d]: &Interval) -> Interval {
    let mut corners = [a * c, a * d, b * c, b * d];
    corners.sort();
    let [least, _, _, most] = corners;
    [least, most]
}

impl<'a> Equation<'a> {
    fn items(&self) -> &[Expression<'a>] {
        match self {
            Self::Linear(_, items, _) => items,
            Self::Product(items) | Self::Quotient(items) => items,
        }
    }

    fn implied(&self, bounds: &[Option<Interval>]) -> Option<Vec<Implied>> {
        let interval = |item: &Expression| match item.position() {
            Some(position) => bounds[position as usize].clone(),
            None => item.fraction().map(|value| [value.clone(), value]),
        };
        let (result, interval) = match self {
            Self::Linear(factors, items, total) => {
                let scaled =
                    |(factor, item): (&RBig, _)| Some(product(&[factor.clone(), factor.clone()], &interval(item)?));
                let terms: Vec<Interval> = factors.iter().zip(items).map(scaled).collect::<Option<_>>()?;
                let sums = [0, 1].map(|end| terms.iter().fold(RBig::ZERO, |sum, term| sum + &term[end]));
                let doubt = doubt(&terms.iter().fold(total.clone().abs(), |sum, term| sum + size(term)), terms.len());
                let solve = |((factor, item), term): ((&RBig, &Expression), &Interval)| {
                    let inverse = (!factor.is_zero()).then(|| RBig::ONE / factor)?;
                    let rest = [total - &sums[1] + &term[1], total - &sums[0] + &term[0]];
                    let doubt = &doubt * inverse.clone().abs();
                    Some(Implied {
                        position: item.position()?,
                        interval: product(&rest, &[inverse.clone(), inverse]),
                        doubt,
                    })
                };
                return Some(factors.iter().zip(items).zip(&terms).filter_map(solve).collect());
            }
            Self::Product([a, b, result]) => (result, product(&interval(a)?, &interval(b)?)),
            Self::Quotient([a, b, result]) => {
                let [low, high] = interval(b).filter(|[low, high]| low * high > RBig::ZERO)?;
                (result, product(&interval(a)?, &[RBig::ONE / high, RBig::ONE / low]))
            }
        };
        Some(vec![Implied { position: result.position()?, doubt: doubt(&size(&interval), 1), interval }])
    }
}

fn rounded_outward(bound: RBig, is_upper: bool) -> RBig {
    if bound.denominator().bit_len() <= MOST_BITS {
        return bound;
    }
    let scale = RBig::from(UBig::ONE << (MOST_BITS / 2));
    let scaled = bound * &scale;
    RBig::from(if is_upper { scaled.ceil() } else { scaled.floor() }) / scale
}

pub fn widen(variables: &mut [Variable], equations: &[Equation]) {
    if equations.is_empty() {
        return;
    }
    let of =
        |variable: &Variable| if let Domain::Floats(ends) = &variable.domain { Some((**ends).clone()) } else { None };
    let declared: Vec<Option<Interval>> = variables.iter().map(of).collect();
    let mut users = vec![Vec::new(); variables.len()];
    for (index, equation) in equations.iter().enumerate() {
        equation
            .items()
            .iter()
            .filter_map(Expression::position)
            .for_each(|position| users[position as usize].push(index));
    }
    // `abs`, `max`, `if` and array access copy their bounds from their arguments, and leave no equation.
    let mut copies: HashMap<RBig, Vec<(u32, usize)>> = HashMap::new();
    for ((position, ends), _) in (0..).zip(&declared).zip(&*variables).filter(|(_, variable)| variable.is_auxiliary) {
        for (end, bound) in ends.iter().flatten().enumerate() {
            copies.entry(bound.clone().abs()).or_default().push((position, end));
        }
    }

    let mut bounds = declared.clone();
    let (mut queue, mut is_queued) = (VecDeque::from_iter(0..equations.len()), vec![true; equations.len()]);
    for _ in 0..MOST_ROUNDS * equations.len() {
        let Some(index) = queue.pop_front() else { break };
        is_queued[index] = false;
        let Some((computed, exact)) = equations[index].implied(&declared).zip(equations[index].implied(&bounds)) else {
            continue;
        };
        let mut widened = Vec::new();
        for (Implied { position, interval, doubt }, exact) in computed.into_iter().zip(exact) {
            let Some(ends) = declared[position as usize].as_ref().filter(|_| variables[position as usize].is_auxiliary)
            else {
                continue;
            };
            for end in [0, 1].into_iter().filter(|&end| (&ends[end] - &interval[end]).abs() <= doubt) {
                let excess = if end == 1 { &exact.interval[1] - &ends[1] } else { &ends[0] - &exact.interval[0] };
                if excess > RBig::ZERO {
                    // Many bounds are whole, and a whole one is hardly a copy of a rounded one.
                    let others = copies.get(&ends[end].clone().abs()).filter(|_| !ends[end].denominator().is_one());
                    let places = others.into_iter().flatten().copied().chain([(position, end)]);
                    widened.extend(places.map(|place| (place, excess.clone())));
                }
            }
        }
        for ((position, end), excess) in widened {
            let (Some(first), Some(ends)) = (&declared[position as usize], &mut bounds[position as usize]) else {
                continue;
            };
            let wanted = if end == 1 { &first[1] + excess } else { &first[0] - excess };
            if if end == 1 { wanted > ends[1] } else { wanted < ends[0] } {
                ends[end] = rounded_outward(wanted, end == 1);
                let waiting =
                    users[position as usize].iter().filter(|&&user| !std::mem::replace(&mut is_queued[user], true));
                queue.extend(waiting);
            }
        }
    }
    for (variable, ends) in variables.iter_mut().zip(bounds) {
        variable.domain = ends.map_or(variable.domain.clone(), |ends| Domain::Floats(Rc::new(ends)));
    }
}
