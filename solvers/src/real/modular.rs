//! Arithmetic modulo one large prime.

pub(super) const PRIME: u64 = (1 << 61) - 1;

/// `a * b + c`, all three being reduced.
#[inline]
pub(super) fn multiply_add(a: u64, b: u64, c: u64) -> u64 {
    let wide = u128::from(a) * u128::from(b) + u128::from(c);
    let folded = (wide as u64 & PRIME) + (wide >> 61) as u64;
    if folded >= PRIME { folded - PRIME } else { folded }
}

#[inline]
pub(super) fn negate(a: u64) -> u64 {
    if a == 0 { 0 } else { PRIME - a }
}

/// By Euclid's algorithm. `a` must not be zero.
pub(super) fn invert(a: u64) -> u64 {
    let (mut earlier, mut later) = ((PRIME as i64, 0i64), (a as i64, 1i64));
    while later.0 > 1 {
        let quotient = earlier.0 / later.0;
        (earlier, later) = (later, (earlier.0 - quotient * later.0, earlier.1 - quotient * later.1));
    }
    later.1.rem_euclid(PRIME as i64) as u64
}
