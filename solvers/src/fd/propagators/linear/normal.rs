//! The normal form of a linear constraint.

use dashu_base::{DivRemEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::Relation;
use crate::fd::domains::Domains;
use crate::fd::model::{Constraint, ConstraintId, INFINITY, IntLinear, IntVar, MAX_VALUE};
use crate::fd::network::{Kind, Network, Record, Term};
use crate::fd::propagator::Cost;

/// While the terms and the constant together stay below this in magnitude, no step of propagation overflows an `i64`.
pub(super) const WORD_LIMIT: u128 = 1 << 60;

/// `terms relation constant`, where the relation is `Equal`, `NotEqual` or `LessOrEqual`. The variables are unfixed
/// representatives in ascending order, and the coefficients are non-zero and have no common divisor.
pub(in crate::fd) struct Normal {
    pub terms: Vec<(IBig, IntVar)>,
    pub relation: Relation,
    pub constant: IBig,
}

pub(super) fn saturate(value: &IBig) -> i64 {
    i64::try_from(value).map_or(if *value < IBig::ZERO { -INFINITY } else { INFINITY }, crate::fd::model::saturate)
}

impl Normal {
    pub fn new(network: &Network, sum: IntLinear, relation: Relation) -> Self {
        let (mut terms, mut constant) = (sum.terms, -sum.constant);
        terms.retain_mut(|(coefficient, var)| {
            *var = network.representative(*var);
            network.domains.value(*var).map(|value| constant -= &*coefficient * value).is_none()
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

    /// For proper values.
    pub fn record(&self, kind: Kind, cost: Cost, truth: Option<IntVar>) -> Record {
        Record::new(kind, cost).comparing(self.relation, saturate(&self.constant), truth)
    }

    pub fn word_terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.terms.iter().map(|(coefficient, var)| Term { coefficient: saturate(coefficient), var: *var })
    }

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

    /// Whether `i64` arithmetic is safe, now and after any narrowing.
    pub fn fits_word(&self, domains: &Domains) -> bool {
        let terms = self.terms.iter().map(|(coefficient, var)| (saturate(coefficient), *var));
        fits_word(domains, terms, saturate(&self.constant))
    }

    /// Turns three terms into `x + y - z` if it can.
    pub fn arrange_as_addition(&mut self) -> bool {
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
    pub fn is_unit_pair(&self) -> bool {
        self.terms.len() == 2
            && self.terms.iter().all(|term| saturate(&term.0).abs() == 1)
            && saturate(&self.constant).abs() <= MAX_VALUE
    }
}

pub(super) fn fits_word(domains: &Domains, terms: impl Iterator<Item = (i64, IntVar)>, constant: i64) -> bool {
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

/// The coefficients and the constant are proper values.
pub(super) fn add_record(
    network: &mut Network,
    kind: Kind,
    cost: Cost,
    normal: &Normal,
    truth: Option<IntVar>,
) -> ConstraintId {
    network.add_sum(normal.record(kind, cost, truth), normal.word_terms())
}
