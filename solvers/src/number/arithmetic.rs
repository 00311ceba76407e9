//! The four operations. Division by zero panics, as it does on Rust's integers: callers test first.

use std::borrow::Cow;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use dashu_ratio::RBig;

use super::{Rational, Repr};

/// The greatest common divisor, by Stein's method after one division to even out the sizes.
#[inline]
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    b %= a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

/// Divides both by their common factor. `positive` must be so.
#[inline]
fn cancel(any: i64, positive: i64) -> (i128, i128) {
    match gcd(any.unsigned_abs(), positive as u64) as i64 {
        1 => (any.into(), positive.into()),
        common => ((any / common).into(), (positive / common).into()),
    }
}

/// a/b + c/d, with the small divisors of Knuth's section 4.5.1.
fn sum_of_fractions(a: i128, b: i64, c: i128, d: i64) -> Rational {
    let common = gcd(b as u64, d as u64) as i64;
    if common == 1 {
        return Rational::reduced(a * i128::from(d) + c * i128::from(b), i128::from(b) * i128::from(d));
    }
    let top = a * i128::from(d / common) + c * i128::from(b / common);
    let bottom = |again: i64| i128::from(b / common) * i128::from(d / again);
    if let Ok(top) = i64::try_from(top) {
        let again = gcd(top.unsigned_abs(), common as u64) as i64;
        return Rational::reduced((top / again).into(), bottom(again));
    }
    let again = gcd((top.unsigned_abs() % common as u128) as u64, common as u64) as i64;
    Rational::reduced(top / i128::from(again), bottom(again))
}

fn product_of_fractions(a: i64, b: i64, c: i64, d: i64) -> Rational {
    let ((a, d), (c, b)) = (cancel(a, d), cancel(c, b));
    Rational::reduced(a * c, b * d)
}

impl Rational {
    fn as_rbig(&self) -> Cow<'_, RBig> {
        match &self.0 {
            Repr::Small(..) => Cow::Owned(self.to_rbig()),
            Repr::Big(big) => Cow::Borrowed(big),
        }
    }

    #[inline(never)]
    fn through_big(&self, other: &Self, operation: fn(&RBig, &RBig) -> RBig) -> Self {
        operation(&self.as_rbig(), &other.as_rbig()).into()
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        match (self.small_parts(), other.small_parts()) {
            (Some((a, 1)), Some((c, 1))) => Self::reduced(i128::from(a) + i128::from(c), 1),
            (_, Some((0, _))) => self.clone(),
            (Some((0, _)), _) => other.clone(),
            (Some((a, b)), Some((c, d))) => sum_of_fractions(a.into(), b, c.into(), d),
            _ => self.through_big(other, |a, b| a + b),
        }
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        match (self.small_parts(), other.small_parts()) {
            (Some((a, 1)), Some((c, 1))) => Self::reduced(i128::from(a) - i128::from(c), 1),
            (_, Some((0, _))) => self.clone(),
            (Some((a, b)), Some((c, d))) => sum_of_fractions(a.into(), b, -i128::from(c), d),
            _ => self.through_big(other, |a, b| a - b),
        }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        match (self.small_parts(), other.small_parts()) {
            (Some((a, 1)), Some((c, 1))) => Self::reduced(i128::from(a) * i128::from(c), 1),
            (Some((0, _)), _) | (_, Some((0, _))) => Self::ZERO,
            (Some((1, 1)), _) => other.clone(),
            (_, Some((1, 1))) => self.clone(),
            (Some((a, b)), Some((c, d))) => product_of_fractions(a, b, c, d),
            _ => self.through_big(other, |a, b| a * b),
        }
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        assert!(!other.is_zero(), "a rational was divided by zero");
        match (self.small_parts(), other.small_parts()) {
            (_, Some((1, 1))) | (Some((0, _)), _) => self.clone(),
            (Some((a, b)), Some((c, d))) if c != i64::MIN => product_of_fractions(a, b, d * c.signum(), c.abs()),
            _ => self.through_big(other, |a, b| a / b),
        }
    }
}

macro_rules! operator {
    ($Operator:ident $operator:ident, $Assign:ident $assign:ident, $method:ident) => {
        operator!(@ $Operator $operator $method, Rational, Rational);
        operator!(@ $Operator $operator $method, Rational, &Rational);
        operator!(@ $Operator $operator $method, &Rational, Rational);
        operator!(@ $Operator $operator $method, &Rational, &Rational);
        impl $Assign<&Rational> for Rational {
            #[inline]
            fn $assign(&mut self, other: &Rational) {
                *self = self.$method(other);
            }
        }
        impl $Assign for Rational {
            #[inline]
            fn $assign(&mut self, other: Rational) {
                *self = self.$method(&other);
            }
        }
    };
    (@ $Operator:ident $operator:ident $method:ident, $Left:ty, $Right:ty) => {
        impl $Operator<$Right> for $Left {
            type Output = Rational;
            #[inline]
            fn $operator(self, other: $Right) -> Rational {
                self.$method(std::borrow::Borrow::borrow(&other))
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, plus);
operator!(Sub sub, SubAssign sub_assign, minus);
operator!(Mul mul, MulAssign mul_assign, times);
operator!(Div div, DivAssign div_assign, over);

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(numerator, denominator) => Rational::reduced(-i128::from(*numerator), denominator.get().into()),
            Repr::Big(big) => (-RBig::clone(big)).into(),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -&self
    }
}

impl std::iter::Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum + term)
    }
}
