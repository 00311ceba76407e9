//! Rationals against dashu's, around the edge of the machine word.

use super::*;

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

fn samples() -> Vec<Rational> {
    let top = i128::from(i64::MAX);
    let parts = [1, 2, 6, 1 << 32, top - 1, top, top + 1, top * 6];
    let fractions = parts.iter().flat_map(|&n| parts.map(|d| Rational::fraction(n.into(), d.into()).unwrap()));
    fractions.flat_map(|value| [-&value, value]).chain([Rational::ZERO]).collect()
}

#[test]
fn operations_agree_with_big_rationals() {
    let samples = samples();
    for a in &samples {
        let x = a.to_rbig();
        assert_eq!([a.floor(), a.ceil(), a.trunc(), a.round()], [x.floor(), x.ceil(), x.trunc(), x.round()]);
        assert_eq!(&number(&a.to_string()), a);
        for b in &samples {
            let y = b.to_rbig();
            assert_eq!([a + b, a - b, a * b], [&x + &y, &x - &y, &x * &y].map(Rational::from));
            assert_eq!(a.cmp(b), (a - b).sign());
            if !b.is_zero() {
                assert_eq!(a / b, (&x / &y).into());
            }
        }
    }
}

#[test]
fn a_rational_is_two_words() {
    assert_eq!(size_of::<Rational>(), 16);
}

#[test]
fn text_is_read_and_written_exactly() {
    let pairs = [("2.50", "2.5"), ("-1/8", "-0.125"), ("4/6", "2/3"), ("1.5e-3", "0.0015"), ("+12E2", "1200")];
    for (text, written) in pairs {
        assert_eq!(number(text).to_string(), written);
    }
    assert_eq!(format!("{:.3}", number("-2/3")), "-0.667");
    for text in ["", ".", "1e", "--1", "1_0", "1/2/3", "0x1"] {
        assert_eq!(text.parse::<Rational>(), Err(ParseRationalError::Malformed));
    }
    assert_eq!("1/0".parse::<Rational>(), Err(ParseRationalError::ZeroDenominator));
    assert_eq!("1e99999999999".parse::<Rational>(), Err(ParseRationalError::ExponentTooLarge));
}

#[test]
fn doubles_are_the_nearest_and_come_back_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    let random = (0..2000).map(|_| format!("{}e{}", random.i128(..), random.i32(-370..290)));
    for text in random.chain(["9007199254740993", "9007199254740995", "5e-324", "1.8e308"].map(String::from)) {
        let double: f64 = text.parse().unwrap();
        assert_eq!(number(&text).to_f64(), double, "{text}");
        assert_eq!(Rational::from_f64(double).map(|exact| exact.to_f64()), double.is_finite().then_some(double));
    }
}
