//! Linear constraints: normalising one, and choosing how to propagate it.

mod exact;
pub(super) mod long;
pub(super) mod pairs;
pub(super) mod short;

use dashu_base::{DivRemEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::domains::{Domains, event};
use super::propagator::Cost;
use super::record::{Kind, Term};
use super::{Constraint, Fd, INFINITY, IntLinear, IntVar, MAX_VALUE, Outcome, Relation, Stop};

/// While the terms and the constant together stay below this in magnitude, no step of propagation overflows an `i64`.
const WORD_LIMIT: u128 = 1 << 60;
/// Up to this many terms, adding them up afresh is quicker than keeping their sum up to date.
const LONGEST_SHORT_SUM: usize = 12;

/// `terms relation constant`, where the relation is `Equal`, `NotEqual` or `LessOrEqual`. The variables are unfixed
/// representatives in ascending order, and the coefficients are non-zero and have no common divisor.
pub(super) struct Normal {
    pub terms: Vec<(IBig, IntVar)>,
    pub relation: Relation,
    pub constant: IBig,
}

fn saturate(value: &IBig) -> i64 {
    i64::try_from(value).map_or(if *value < IBig::ZERO { -INFINITY } else { INFINITY }, super::set::saturate)
}

impl Normal {
    pub fn into_constraint(self, truth: Option<IntVar>) -> Constraint {
        Constraint::linear(IntLinear { terms: self.terms, constant: -self.constant }, self.relation, truth)
    }

    fn negate_sides(&mut self) {
        for term in &mut self.terms {
            term.0 = -std::mem::take(&mut term.0);
        }
        self.constant = -std::mem::take(&mut self.constant);
    }

    fn divide_by_common_factor(&mut self) {
        let mut divisor = UBig::ZERO;
        for (coefficient, _) in &self.terms {
            divisor = divisor.gcd(coefficient.unsigned_abs());
            if divisor.is_one() {
                return;
            }
        }
        if divisor.is_zero() {
            return;
        }
        let divisor = IBig::from(divisor);
        let (quotient, remainder) = (&self.constant).div_rem_euclid(&divisor);
        if remainder.is_zero() || self.relation == Relation::LessOrEqual {
            self.terms.iter_mut().for_each(|term| term.0 /= &divisor);
            self.constant = quotient;
        } else {
            // The sides are never equal, just as 0 and 1 are not.
            self.terms.clear();
            self.constant = IBig::ONE;
        }
    }

    /// Whether it holds for all values in the domains. May miss that a disequality of three or more terms does.
    pub fn is_implied(&self, domains: &Domains) -> bool {
        let is_unit = |coefficient: &IBig| saturate(coefficient).abs() == 1;
        let constant = saturate(&self.constant);
        match (&self.terms[..], self.relation) {
            ([(_, var)], Relation::NotEqual) => !domains.contains(*var, constant),
            ([(a, x), (b, y)], Relation::NotEqual) if is_unit(a) && is_unit(b) && constant.abs() <= MAX_VALUE => {
                domains.domain(*y).image(-saturate(b), constant).intersection(&domains.domain(*x)).is_empty()
            }
            _ => exact::verdict(domains, &self.terms, self.relation, &self.constant) == Some(true),
        }
    }

    /// Whether `i64` arithmetic is safe, now and after any narrowing.
    fn fits_word(&self, domains: &Domains) -> bool {
        let terms = self.terms.iter().map(|(coefficient, var)| (saturate(coefficient), *var));
        fits_word(domains, terms, saturate(&self.constant))
    }

    /// Turns three terms into `x + y - z` if it can.
    fn arrange_as_addition(&mut self) -> bool {
        let count = |sign| self.terms.iter().filter(|term| saturate(&term.0) == sign).count();
        match (count(1), count(-1)) {
            (2, 1) => {}
            (1, 2) => self.negate_sides(),
            _ => return false,
        }
        self.terms.sort_by_key(|term| !term.0.is_one());
        true
    }

    /// `x ± y` against a proper value. These need no sums, so any domains will do.
    fn is_unit_pair(&self) -> bool {
        self.terms.len() == 2
            && self.terms.iter().all(|term| saturate(&term.0).abs() == 1)
            && saturate(&self.constant).abs() <= MAX_VALUE
    }
}

fn fits_word(domains: &Domains, terms: impl Iterator<Item = (i64, IntVar)>, constant: i64) -> bool {
    let mut total = u128::from(constant.unsigned_abs());
    for (coefficient, var) in terms {
        let (min, max) = domains.bounds(var);
        total += u128::from(coefficient.unsigned_abs()) * u128::from(min.unsigned_abs().max(max.unsigned_abs()));
        if total >= WORD_LIMIT {
            return false;
        }
    }
    total < WORD_LIMIT
}

impl Fd {
    pub(super) fn normalize(&self, sum: IntLinear, relation: Relation) -> Normal {
        let (mut terms, mut constant) = (sum.terms, -sum.constant);
        terms.retain_mut(|(coefficient, var)| {
            *var = self.representative(*var);
            self.domains.value(*var).map(|value| constant -= &*coefficient * value).is_none()
        });
        terms.sort_unstable_by_key(|term| term.1);
        terms.dedup_by(|later, earlier| {
            let repeated = later.1 == earlier.1;
            if repeated {
                earlier.0 += &later.0;
            }
            repeated
        });
        terms.retain(|term| !term.0.is_zero());
        let mut normal = Normal { terms, relation, constant };
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        if matches!(relation, Relation::Greater | Relation::GreaterOrEqual)
            || (is_equality && normal.terms.first().is_some_and(|term| term.0 < IBig::ZERO))
        {
            normal.negate_sides();
        }
        if matches!(relation, Relation::Less | Relation::Greater) {
            normal.constant -= IBig::ONE;
        }
        if !is_equality {
            normal.relation = Relation::LessOrEqual;
        }
        normal.divide_by_common_factor();
        normal
    }

    /// `truth <=> (sum relation 0)`; no `truth` means that it holds.
    pub(super) fn install_linear(&mut self, sum: IntLinear, relation: Relation, truth: Option<IntVar>) -> Outcome {
        let truth = truth.map(|truth| self.representative(truth));
        if let Some(truth) = truth {
            self.domains.set_bounds(truth, 0, 1)?;
            if let Some(value) = self.domains.value(truth) {
                return self.install_linear(sum, if value == 1 { relation } else { relation.negated() }, None);
            }
        }
        let normal = self.normalize(sum, relation);
        let (relation, constant) = (normal.relation, saturate(&normal.constant));
        match (&normal.terms[..], truth) {
            ([], _) => {
                let holds = relation.holds(0.cmp(&constant));
                match truth {
                    Some(truth) => self.domains.assign(truth, holds.into()),
                    None if holds => Ok(()),
                    None => Err(Stop::Fail),
                }
            }
            ([(coefficient, var)], None) if constant.abs() <= MAX_VALUE => match relation {
                Relation::Equal => self.domains.assign(*var, constant),
                Relation::NotEqual => self.domains.remove(*var, constant),
                _ if coefficient.is_one() => self.domains.set_max(*var, constant),
                _ => self.domains.set_min(*var, -constant),
            },
            (&[(_, var)], Some(truth))
                if constant.abs() <= MAX_VALUE && relation != Relation::LessOrEqual && var != truth =>
            {
                if !self.domains.contains(var, constant) {
                    return self.domains.assign(truth, (relation == Relation::NotEqual).into());
                }
                let id = self.add_linear_record(Kind::Literal, Cost::Low, &normal, Some(truth));
                self.attach_literal(id, var, truth);
                Ok(())
            }
            (_, None) if normal.is_unit_pair() && relation != Relation::LessOrEqual => {
                self.add_pair(&normal);
                Ok(())
            }
            _ => self.add_sum(normal, truth),
        }
    }

    fn add_sum(&mut self, normal: Normal, truth: Option<IntVar>) -> Outcome {
        if !normal.fits_word(&self.domains) {
            // Most often a new variable is being defined, and one pass bounds it.
            if truth.is_none() {
                exact::narrow_once(&mut self.domains, &normal)?;
            }
            if !normal.fits_word(&self.domains) || normal.terms.iter().any(|term| saturate(&term.0).abs() == INFINITY) {
                self.add_exact_sum(normal, truth);
                return Ok(());
            }
        }
        if normal.terms.len() > LONGEST_SHORT_SUM {
            self.add_long_sum(&normal, truth);
        } else {
            self.add_short_sum(normal, truth);
        }
        Ok(())
    }

    fn add_short_sum(&mut self, mut normal: Normal, truth: Option<IntVar>) {
        let length = normal.terms.len();
        let kind = match (truth, normal.relation, length) {
            (None, Relation::Equal, 2) => Kind::Equation2,
            (None, Relation::Equal, 3) if normal.arrange_as_addition() => Kind::Addition,
            (None, Relation::Equal, 3) => Kind::Equation3,
            (None, Relation::Equal, 4) => Kind::Equation4,
            (None, Relation::Equal, _) => Kind::Equation,
            (None, Relation::LessOrEqual, 2) => Kind::Inequality2,
            (None, Relation::LessOrEqual, _) => Kind::Inequality,
            _ => Kind::Linear,
        };
        let cost = if length <= 4 { Cost::Low } else { Cost::Medium };
        let id = self.add_linear_record(kind, cost, &normal, truth);
        for (coefficient, var) in &normal.terms {
            let events = match (truth, normal.relation) {
                (None, Relation::NotEqual) => event::FIXED,
                (None, Relation::LessOrEqual) if *coefficient > IBig::ZERO => event::MIN,
                (None, Relation::LessOrEqual) => event::MAX,
                (Some(_), Relation::Equal | Relation::NotEqual) if length <= 2 => event::ANY,
                _ => event::BOUNDS,
            };
            self.wake_on(*var, id, events);
        }
        if let Some(truth) = truth {
            self.wake_on(truth, id, event::FIXED);
        }
        self.agenda.schedule(id, cost);
    }

    /// The coefficients and the constant are proper values.
    fn add_linear_record(&mut self, kind: Kind, cost: Cost, normal: &Normal, truth: Option<IntVar>) -> u32 {
        let terms =
            normal.terms.iter().map(|(coefficient, var)| Term { coefficient: saturate(coefficient), var: *var });
        let id = self.add_record(kind, cost, terms);
        let record = &mut self.records[id as usize];
        (record.relation, record.constant, record.truth) = (normal.relation, saturate(&normal.constant), truth);
        id
    }
}
