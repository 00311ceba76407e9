//! Building linear sums, and scaling them to whole coefficients.

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::real::Shape;
use crate::{
    INFINITY, IntLinear, IntVar, Linear, MAX_VALUE, Outcome, Rational, RealLinear, RealVar, Reals, Relation, Watchdog,
};

/// `var - value`.
pub(crate) fn offset<Number: From<i64> + std::ops::Neg<Output = Number>, Var>(
    var: Var,
    value: Number,
) -> Linear<Number, Var> {
    Linear { terms: vec![(1.into(), var)], constant: -value }
}

/// `a - b`.
pub(crate) fn difference<Number: From<i64>, Var>(a: Var, b: Var) -> Linear<Number, Var> {
    Linear { terms: vec![(1.into(), a), ((-1).into(), b)], constant: 0.into() }
}

/// `sum - var`.
pub(crate) fn minus(sum: &RealLinear, var: RealVar) -> RealLinear {
    let mut sum = sum.clone();
    sum.terms.push((-Rational::ONE, var));
    sum
}

/// The two variables of a constraint that says they are equal.
#[inline]
pub(crate) fn as_identity(sum: &IntLinear, relation: Relation) -> Option<(IntVar, IntVar)> {
    match &sum.terms[..] {
        [(p, a), (q, b)] if relation == Relation::Equal && sum.constant.is_zero() && !p.is_zero() && *p == -q => {
            Some((*a, *b))
        }
        _ => None,
    }
}

pub(crate) fn scaled(sum: &RealLinear, factor: &Rational) -> RealLinear {
    let terms = sum.terms.iter().map(|(coefficient, var)| (coefficient * factor, *var)).collect();
    Linear { terms, constant: &sum.constant * factor }
}

/// The positive factor that turns the numbers into coprime whole ones. They must not all be zero.
pub(crate) fn primitive_factor<'a>(
    numbers: impl IntoIterator<Item = &'a Rational>,
    watchdog: &mut Watchdog,
) -> Outcome<Rational> {
    let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
    for number in numbers.into_iter().filter(|number| !number.is_zero()) {
        watchdog.spend(1 + ((number.bit_size() + dashu_base::BitTest::bit_len(&multiple)) / 64) as u64)?;
        let denominator = number.denominator().unsigned_abs();
        divisor = divisor.gcd(number.numerator().unsigned_abs());
        multiple *= &denominator / (&multiple).gcd(&denominator);
    }
    Ok(Rational::fraction(multiple.into(), divisor.into()).unwrap_or(Rational::ONE))
}

/// A comparison over variables that are known to be whole.
pub(crate) struct Rounded {
    /// With coprime whole coefficients and a whole constant.
    pub sum: RealLinear,
    /// Never strict.
    pub relation: Relation,
    /// Whether it admits fewer real points than the comparison that it came from.
    pub is_tighter: bool,
}

/// The tightest comparison with the same whole solutions.
pub(crate) fn round_inward(sum: &RealLinear, relation: Relation, watchdog: &mut Watchdog) -> Outcome<Rounded> {
    let mut sum = scaled(sum, &primitive_factor(sum.terms.iter().map(|term| &term.0), watchdog)?);
    let exact = std::mem::take(&mut sum.constant);
    let (constant, relation) = match relation {
        Relation::LessOrEqual => (exact.ceil(), Relation::LessOrEqual),
        Relation::Less => (exact.floor() + IBig::ONE, Relation::LessOrEqual),
        Relation::GreaterOrEqual => (exact.floor(), Relation::GreaterOrEqual),
        Relation::Greater => (exact.ceil() - IBig::ONE, Relation::GreaterOrEqual),
        _ if exact.is_integer() => (exact.floor(), relation),
        _ => {
            // The sides are never equal, just as 1 and 0 are not.
            sum.terms.clear();
            (IBig::ONE, relation)
        }
    };
    sum.constant = constant.into();
    Ok(Rounded { is_tighter: sum.constant != exact, sum, relation })
}

/// `sum relation 0`.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub sum: RealLinear,
    pub relation: Relation,
}

impl Comparison {
    pub fn new(sum: &RealLinear, relation: Relation) -> Self {
        Self { sum: sum.clone(), relation }
    }

    /// At the point that `Reals::sample` gives.
    pub fn all_hold_at_sample(all: &[Self], reals: &mut Reals, watchdog: &mut Watchdog) -> Outcome<bool> {
        for Self { sum, relation } in all {
            let mut value = sum.constant.clone();
            for (coefficient, real) in &sum.terms {
                value += coefficient * reals.sample(*real, watchdog)?;
            }
            if !relation.holds(value.sign()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn shape(&self) -> Shape {
        Shape::Linear(self.sum.clone(), self.relation)
    }
}

/// A whole number as a bound of a domain: whatever is out of range is the infinity on its side.
pub(crate) fn saturate(value: &IBig) -> i64 {
    let infinity = if *value < IBig::ZERO { -INFINITY } else { INFINITY };
    i64::try_from(value).ok().filter(|value| value.unsigned_abs() <= MAX_VALUE as u64).unwrap_or(infinity)
}

/// Without fixed variables, and linear if a factor is constant.
pub(crate) fn simplified(shape: &Shape, reals: &Reals) -> Shape {
    match shape {
        Shape::Linear(sum, relation) => Shape::Linear(reals.simplified(sum), *relation),
        Shape::Product { factors, result } => {
            let factors = factors.each_ref().map(|factor| reals.simplified(factor));
            let Some(constant) = factors.iter().position(|factor| factor.terms.is_empty()) else {
                return Shape::Product { factors, result: reals.simplified(result) };
            };
            let mut sum = scaled(&factors[1 - constant], &-&factors[constant].constant);
            sum.terms.extend_from_slice(&result.terms);
            sum.constant += &result.constant;
            Shape::Linear(reals.simplified(&sum), Relation::Equal)
        }
    }
}
