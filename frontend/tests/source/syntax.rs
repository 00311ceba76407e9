//! Each piece of syntax compiles to what its plain spelling does.

use toy_bytecode::Constant;

use crate::{errors, meaning, module};

#[track_caller]
fn same(one: &str, other: &str) {
    assert_eq!(meaning(module(one)), meaning(module(other)), "{one}");
}

#[track_caller]
fn reads_as(one: &str, other: &str) {
    // Library symbols are numbered as they are met, so both programs first meet them in one order.
    let first = "met = ((+), (*), div, mod, flip, map, uminus, (==), (>>), (>>=))";
    same(&format!("{first}\nf A B C = {one}"), &format!("{first}\nf A B C = {other}"));
}

#[test]
fn the_comparison_can_tell_programs_apart() {
    assert_ne!(meaning(module("f A B C = (A - B) - C")), meaning(module("f A B C = A - (B - C)")));
}

#[test]
fn precedence() {
    reads_as("A - B - C", "(A - B) - C");
    reads_as("A * B * C", "A * (B * C)");
    reads_as("A / B * C", "(A / B) * C");
    reads_as("A * B / C", "(A * B) / C");
    reads_as("A + B * C ^ 2", "A + (B * (C ^ 2))");
    reads_as("A : B : C", "A : (B : C)");
    reads_as("A == B /\\ C", "A == (B /\\ C)");
    reads_as("A `div` B + C", "div A (B + C)");
    reads_as("A `mod` B == C", "(mod A B) == C");
    reads_as("A #\\/ B #/\\ C", "A #\\/ (B #/\\ C)");
}

#[test]
fn unary_minus() {
    reads_as("-A B", "uminus (A B)");
    reads_as("-A ^ B", "(uminus A) ^ B");
    reads_as("A * -B", "A * (uminus B)");
    reads_as("A -1", "A - 1");
    reads_as("(- 1)", "-1");
}

#[test]
fn a_programs_fixity_holds_for_all_of_it_and_hides_the_librarys() {
    same("f A B C = A - B - C\ninfixr 50 -", "f A B C = A - (B - C)\ninfixr 50 -");
    let own = "X /\\ _ = X\n";
    same(&format!("{own}f A B = A < 1 /\\ B < 2"), &format!("{own}f A B = (A < 1) /\\ (B < 2)"));
    same(&format!("{own}f A B C = A /\\ B /\\ C"), &format!("{own}f A B C = A /\\ (B /\\ C)"));
}

#[test]
fn sections_and_sugar() {
    reads_as("(A *)", "(*) A");
    reads_as("(* A)", "flip (*) A");
    reads_as("(`div` A)", "flip div A");
    reads_as("if A then if B then 1 else 2", "if A then (if B then 1 else 2)");
    reads_as("do { A; B; C }", "A >> (B >> C)");
    reads_as("do { X <- A; B X }", "A >>= \\X -> B X");
    reads_as("[B X || X <- A]", "map (\\X -> B X) A");
    same("f X :- X > 0", "f X = true <== X > 0");
    same("f X --> X", "f X = X");
    same("f X -> X", "f X = X");
    same("f X X = 1", "f X Y = 1 <== X == Y");
    same("f (N+2) = N", "f A = N <== N >= 0 where N = A - 2");
    same("f \"ab\" = 1", "f ['a', 'b'] = 1");
    same("f [X, Y | Z] = (X, Y, Z)", "f (X : Y : Z) = (X, Y, Z)");
    same("f _A _A = 1", "f _ _ = 1");
    same("(F `o` G) X = F (G X)", "o F G X = F (G X)");
    same("X:_ +++ Y = X + Y", "(+++) (X:_) Y = X + Y");
}

#[test]
fn layout() {
    let plain = "f X = (Y, Z) where { Y = X; Z = Y }\ng = 1";
    same("f X = (Y, Z)\n  where Y = X\n        Z = Y\ng = 1", plain);
    same("f X = (Y, Z) where\n\tY =\n\t  X\n        Z = Y\ng = 1", plain);
    same("   f X = (Y,\n    Z) where Y = X; Z = Y\n g = 1", plain);
    same("f X = (Y, Z) where { Y = X\n                     Z = Y }; g = 1", plain);
    same("{ f X = (Y, Z) where { Y = X; Z = Y }\n  g = 1 }", plain);
    same("f X = let Y = X\n          Z = Y in (Y, Z)\ng = 1", plain);
    same("f X = let Y = let { A = X } in A in Y", "f X = let { Y = (let { A = X } in A) } in Y");
    same("f = 1\n// 2", "f = 1 // 2");
    same("f = do {\ndone\ndone\n}\ng = 1", "f = do { done; done }\ng = 1");
    same("/* a /* b */ c */ f = 1 % d\n/**/g = 2", "f = 1\ng = 2");
}

#[test]
fn operators_that_other_languages_reserve() {
    same("X -- Y = X - Y\nf = 2 -- 1", "(--) X Y = X - Y\nf = (--) 2 1");
    same("X \\ Y = X - Y\nf = (\\ 1)", "(\\) X Y = X - Y\nf = flip (\\) 1");
}

#[test]
fn literals() {
    same("f = (2.5e2, 1e-3, 0.50)", "f = (250.0, 0.001, 5E-1)");
    same(
        r#"f = ('\e', '\q', '\'', "\d\
")"#,
        "f = ('\x1B', 'q', ''', \"\x7F\n\")",
    );
    let ratio = |numerator: &[u8], denominator: &[u8]| Constant::Number {
        negative: true,
        numerator: numerator.into(),
        denominator: denominator.into(),
    };
    assert_eq!(module("f = -0.75").constants, [ratio(&[3], &[4])]);
    assert_eq!(module("f = -18446744073709551616").constants, [ratio(&[0, 0, 0, 0, 0, 0, 0, 0, 1], &[1])]);
}

#[test]
fn bindings_are_not_recursive_and_only_let_may_hide() {
    assert_eq!(errors("f X = X where X = 1"), ["`X` is bound already"]);
    assert_eq!(errors("f = A where A = B; B = 1"), ["`B` is used before it is defined"]);
    assert_eq!(errors("f = let A = 1 : A in A"), ["`A` is used before it is defined"]);
    same("f X = let X = X + 1 in X", "f X = let Y = X + 1 in Y");
}
