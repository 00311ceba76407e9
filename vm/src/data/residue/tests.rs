//! The text of each kind of residual.

use toy_solvers::Relation::*;
use toy_solvers::{Global, Linear, RealVar};

use super::*;

const X: IntVar = IntVar(0);
const Y: IntVar = IntVar(1);

fn text(residual: Residual) -> String {
    let mut name = |unknown| match unknown {
        Unknown::Int(int) => ["X", "Y"][int.0 as usize].to_string(),
        Unknown::Real(real) => ["R", "S"][real.0 as usize].to_string(),
    };
    show(&residual, &mut name, &Rational::to_string)
}

fn ints(x: i64, y: i64, constant: i64) -> IntLinear {
    Linear { terms: vec![(x.into(), X), (y.into(), Y)], constant: constant.into() }
}

fn reals(r: i64, s: i64, constant: i64) -> RealLinear {
    let terms = [(r, 0), (s, 1)].into_iter().filter(|term| term.0 != 0);
    Linear {
        terms: terms.map(|(coefficient, id)| (coefficient.into(), RealVar(id))).collect(),
        constant: constant.into(),
    }
}

#[test]
fn domains_stay_short() {
    let rows: [(&[(i64, i64)], &str); 7] = [
        (&[(-2, 9)], "domain [X] (-2) 9"),
        (&[(2, 3), (5, 9)], "domain [X] 2 9, X #\\= 4"),
        (&[(-2, -2), (4, 4), (7, 7)], "belongs X [-2, 4, 7]"),
        (&[(-3, INFINITY)], "X #>= -3"),
        (&[(-INFINITY, 2), (4, INFINITY)], "X #\\= 3"),
        (&[(0, 1000), (5000, 9000)], "fdset_member X [interval 0 1000, interval 5000 9000]"),
        (&[(-INFINITY, 0), (100, INFINITY)], "fdset_member X [interval inf 0, interval 100 sup]"),
    ];
    for (ranges, expected) in rows {
        assert_eq!(text(Residual::Domain(vec![X], IntSet::from_ranges(ranges.iter().copied()))), expected);
    }
    assert_eq!(text(Residual::Domain(vec![X, Y], IntSet::range(0, 9))), "domain [X, Y] 0 9");
}

#[test]
fn integer_constraints_read_as_they_are_written() {
    let linear = |sum, relation| text(Residual::Int(Constraint::Linear { sum, relation }));
    assert_eq!(linear(ints(-1, 3, 1), Equal), "X #= 3 #* Y #+ 1");
    assert_eq!(linear(ints(1, -1, 1), LessOrEqual), "X #< Y");
    assert_eq!(linear(ints(-1, 1, 1), LessOrEqual), "X #> Y");
    assert_eq!(linear(ints(1, -1, 2), NotEqual), "X #\\= Y #- 2");
    assert_eq!(linear(ints(-2, -1, -7), LessOrEqual), "2 #* X #+ Y #>= -7");
    let reified = Constraint::Reified { sum: ints(1, 0, -1), relation: LessOrEqual, truth: Y };
    assert_eq!(text(Residual::Int(reified)), "reify (X #<= 1) #= Y");
    let [x, y, minus_two] = [IntTerm::Var(X), IntTerm::Var(Y), IntTerm::Value(-2)];
    let least = Constraint::Arithmetic { op: IntOp::Min, a: x, b: minus_two, result: y };
    assert_eq!(text(Residual::Int(least)), "min X (-2) #= Y");
    let element = Global::Element { index: x, items: vec![y, minus_two], value: minus_two };
    assert_eq!(text(Residual::Call(element.notation())), "element X [Y, -2] (-2)");
}

#[test]
fn real_constraints_have_a_variable_on_the_left() {
    let linear = |sum, relation| text(Residual::Real(Shape::Linear(sum, relation)));
    assert_eq!(linear(reals(-2, 0, 5), GreaterOrEqual), "R <= 2.5");
    assert_eq!(linear(reals(1, 2, -10), Equal), "R == 10 - 2 * S");
    assert_eq!(linear(reals(1, 2, -6), Less), "R + 2 * S < 6");
    let product = Shape::Product { factors: [reals(1, 0, -2), reals(0, 1, 0)], result: reals(0, 0, -6) };
    assert_eq!(text(Residual::Real(product)), "(R - 2) * S == -6");
    assert_eq!(text(Residual::Antibridge(IntTerm::Var(X), RealVar(0))), "X #/== R");
}
