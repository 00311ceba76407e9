//! Products, truncating division, `min`, `max` and `abs`, by bounds and with any signs.

use super::linear;
use crate::fd::domains::{Domains, Events};
use crate::fd::model::{Constraint, INFINITY, IntLinear, IntOp, IntTerm, IntVar, saturate, shift_max};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::{Outcome, Relation, Stop};

/// Inclusive bounds; an end may be infinite.
type Interval = (i64, i64);

const EMPTY: Interval = (i64::MAX, i64::MIN);

fn hull(a: Interval, b: Interval) -> Interval {
    if b.0 > b.1 { a } else { (a.0.min(b.0), a.1.max(b.1)) }
}

fn signed(sign: i64, (min, max): Interval) -> Interval {
    if sign > 0 { (min, max) } else { (-max, -min) }
}

/// The magnitudes, from `least` up, of the values with this sign.
fn magnitudes(sign: i64, interval: Interval, least: i64) -> Interval {
    let (min, max) = signed(sign, interval);
    (min.max(least), max)
}

fn times(a: i64, b: i64) -> i64 {
    saturate(a.saturating_mul(b))
}

fn floor_quotient(dividend: i64, positive: i64) -> i64 {
    if dividend.abs() == INFINITY { dividend } else { dividend.div_euclid(positive) }
}

fn narrow(domains: &mut Domains, var: IntVar, (min, max): Interval) -> Outcome {
    if min > max { Err(Stop::Fail) } else { domains.set_bounds(var, min, max) }
}

/// `x op y = z`.
struct Arithmetic {
    op: IntOp,
    x: IntVar,
    y: IntVar,
    z: IntVar,
    widest_kept_product: i64,
}

pub(super) fn install(network: &mut Network, op: IntOp, [a, b, result]: [IntTerm; 3]) -> Outcome {
    let b = if op == IntOp::Abs { a } else { b };
    let [a, b, result] = [a, b, result].map(|term| network.resolve(term));
    match (op, a, b) {
        (IntOp::Times, IntTerm::Value(factor), other) | (IntOp::Times, other, IntTerm::Value(factor)) => {
            return compare(network, factor, other, Relation::Equal, result);
        }
        (IntOp::Min | IntOp::Max, ..) if a == b => return compare(network, 1, a, Relation::Equal, result),
        (IntOp::Min | IntOp::Max, ..) if a == result || b == result => {
            let relation = if op == IntOp::Min { Relation::GreaterOrEqual } else { Relation::LessOrEqual };
            return compare(network, 1, if a == result { b } else { a }, relation, result);
        }
        (IntOp::Remainder, ..) if b == result => return Err(Stop::Fail),
        _ => {}
    }
    let x = network.variable_for(a)?;
    let y = if a == b { x } else { network.variable_for(b)? };
    let z = network.variable_for(result)?;
    if matches!(op, IntOp::Quotient | IntOp::Remainder) {
        network.domains.remove(y, 0)?;
        if x == y {
            return network.domains.assign(z, (op == IntOp::Quotient).into());
        }
    }
    let wake = if op == IntOp::Abs { Events::ANY } else { Events::BOUNDS };
    let propagator = Arithmetic { op, x, y, z, widest_kept_product: network.parameters.widest_kept_product };
    network.add_propagator(propagator, Cost::Low, &[x, y, z].map(|var| (var, wake)));
    Ok(())
}

/// `factor * left relation right`.
fn compare(network: &mut Network, factor: i64, left: IntTerm, relation: Relation, right: IntTerm) -> Outcome {
    linear::install(network, IntLinear::of(&[(factor, left), (-1, right)]), relation, None)
}

impl Arithmetic {
    fn product(&self, domains: &mut Domains) -> Outcome {
        let &Self { x, y, z, .. } = self;
        let ((a, b), (c, d)) = (domains.bounds(x), domains.bounds(y));
        let corners = [times(a, c), times(a, d), times(b, c), times(b, d)];
        narrow(domains, z, corners.into_iter().fold(EMPTY, |all, corner| hull(all, (corner, corner))))?;
        let may_be_zero = domains.contains(z, 0);
        for (factor, other) in [(x, y), (y, x)] {
            if !may_be_zero {
                domains.remove(factor, 0)?;
            } else if domains.contains(other, 0) {
                continue;
            }
            let mut quotients = EMPTY;
            for sign in [1, -1] {
                let (least, most) = magnitudes(sign, domains.bounds(other), 1);
                if least <= most {
                    let (low, high) = signed(sign, domains.bounds(z));
                    let min = -floor_quotient(-low, if low >= 0 { most } else { least });
                    quotients = hull(quotients, (min, floor_quotient(high, if high >= 0 { least } else { most })));
                }
            }
            narrow(domains, factor, quotients)?;
        }
        Ok(())
    }

    /// `z` is a rising function of the magnitude of `x`. `inverse` gives the greatest magnitude whose image is at most
    /// its argument.
    fn of_magnitude(&self, domains: &mut Domains, image: fn(i64) -> i64, inverse: fn(i64) -> i64) -> Outcome {
        let &Self { x, z, .. } = self;
        let nearest =
            [domains.next_value(x, 0), domains.previous_value(x, 0)].into_iter().flatten().map(i64::abs).min();
        let (min, max) = domains.bounds(x);
        domains.set_bounds(z, image(nearest.unwrap_or(0)), image(max.max(-min)))?;
        let (low, high) = domains.bounds(z);
        if high != INFINITY {
            domains.set_bounds(x, -inverse(high), inverse(high))?;
        }
        if low > 0 {
            domains.remove_range(x, -inverse(low - 1), inverse(low - 1))?;
        }
        Ok(())
    }

    /// Holes cross too while the magnitudes fit a word.
    fn absolute_value(&self, domains: &mut Domains) -> Outcome {
        let &Self { x, z, .. } = self;
        self.of_magnitude(domains, |magnitude| magnitude, |image| image)?;
        let (base, max) = domains.bounds(z);
        if max - base >= 64 || max == INFINITY {
            return Ok(());
        }
        let reached = domains.window(x, base) | domains.window(x, -base - 63).reverse_bits();
        domains.remove_window(z, base, !reached)?;
        let missing = !domains.window(z, base);
        domains.remove_window(x, base, missing & domains.window(x, base))?;
        domains.remove_window(x, -base - 63, missing.reverse_bits() & domains.window(x, -base - 63))
    }

    /// Narrows the magnitudes for each pair of signs of the operands, and keeps the hull of what survives.
    fn by_signs(&self, domains: &mut Domains, rule: fn([Interval; 3]) -> Option<[Interval; 3]>) -> Outcome {
        let vars = [self.x, self.y, self.z];
        let mut hulls = [EMPTY; 3];
        for (of_x, of_y) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let signs = [of_x, of_y, if self.op == IntOp::Quotient { of_x * of_y } else { of_x }];
            let least = [i64::from(of_x < 0), 1, 0];
            let parts = [0, 1, 2].map(|index| magnitudes(signs[index], domains.bounds(vars[index]), least[index]));
            if let Some(parts) = non_empty(parts).and_then(rule) {
                hulls = [0, 1, 2].map(|index| hull(hulls[index], signed(signs[index], parts[index])));
            }
        }
        vars.into_iter().zip(hulls).try_for_each(|(var, interval)| narrow(domains, var, interval))
    }

    /// `max` if `sign` is 1, and `min` if it is -1.
    fn extreme(&self, domains: &mut Domains, sign: i64) -> Outcome {
        let bounds = |domains: &Domains, var| signed(sign, domains.bounds(var));
        let (x, y) = (bounds(domains, self.x), bounds(domains, self.y));
        narrow(domains, self.z, signed(sign, (x.0.max(y.0), x.1.max(y.1))))?;
        let z = bounds(domains, self.z);
        for (var, other) in [(self.x, y), (self.y, x)] {
            narrow(domains, var, signed(sign, (if other.1 < z.0 { z.0 } else { -INFINITY }, z.1)))?;
        }
        Ok(())
    }
}

fn non_empty(parts: [Interval; 3]) -> Option<[Interval; 3]> {
    parts.iter().all(|part| part.0 <= part.1).then_some(parts)
}

fn quotient([mut x, mut y, mut q]: [Interval; 3]) -> Option<[Interval; 3]> {
    q = (q.0.max(x.0 / y.1), q.1.min(floor_quotient(x.1, y.0)));
    x = (x.0.max(times(q.0, y.0)), x.1.min(shift_max(times(q.1 + 1, y.1), -1)));
    y.0 = y.0.max(x.0 / (q.1 + 1) + 1);
    if q.0 > 0 {
        y.1 = y.1.min(floor_quotient(x.1, q.0));
    }
    non_empty([x, y, q])
}

fn remainder([mut x, mut y, mut r]: [Interval; 3]) -> Option<[Interval; 3]> {
    r.1 = r.1.min(x.1).min(shift_max(y.1, -1));
    x.0 = x.0.max(r.0);
    y.0 = y.0.max(r.0 + 1);
    if x.0 > r.1 {
        // The quotient is not zero.
        y.1 = y.1.min(shift_max(x.1, -r.0));
    }
    non_empty([x, y, r])?;
    if x.1 != INFINITY && x.1 < y.0 {
        r = (r.0.max(x.0), r.1);
        x = r;
    } else if y.0 == y.1 && y.0 != INFINITY {
        let divisor = y.0;
        let rest = x.0 % divisor;
        x.0 = saturate(x.0 + if rest > r.1 { divisor - rest + r.0 } else { (r.0 - rest).max(0) });
        if x.1 != INFINITY {
            let rest = x.1 % divisor;
            x.1 -= if rest < r.0 { rest + divisor - r.1 } else { (rest - r.1).max(0) };
            if x.0 / divisor == x.1 / divisor {
                r = (r.0.max(x.0 % divisor), r.1.min(x.1 % divisor));
            }
        }
    }
    non_empty([x, y, r])
}

/// Rounded down. Below 2^52 the processor's is exact, and much the faster.
fn square_root(square: i64) -> i64 {
    if square < 1 << 52 { (square as f64).sqrt() as i64 } else { square.isqrt() }
}

impl Propagator for Arithmetic {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let Self { op, x, y, z, widest_kept_product } = *self;
        match op {
            IntOp::Times if x == y => self.of_magnitude(context, |root| times(root, root), square_root)?,
            IntOp::Times => {
                for (factor, other) in [(x, y), (y, x)] {
                    match context.value(factor) {
                        Some(0) => return context.assign(z, 0).map(|()| Status::Subsumed),
                        Some(_) if context.max(other) - context.min(other) > widest_kept_product => {
                            return Ok(Status::Simplified);
                        }
                        _ => {}
                    }
                }
                self.product(context)?;
            }
            IntOp::Quotient => self.by_signs(context, quotient)?,
            IntOp::Remainder => self.by_signs(context, remainder)?,
            IntOp::Min => self.extreme(context, -1)?,
            IntOp::Max => self.extreme(context, 1)?,
            IntOp::Abs => self.absolute_value(context)?,
        }
        Ok(Status::Unfinished)
    }

    fn constraint(&self) -> Option<Constraint> {
        let [a, b, result] = [self.x, self.y, self.z].map(IntTerm::Var);
        Some(Constraint::Arithmetic { op: self.op, a, b, result })
    }
}
