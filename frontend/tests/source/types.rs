//! Inference, numeric variables and hidden arguments.

use toy_bytecode::Definition;
use toy_frontend::type_of;

use crate::{errors, module};

#[track_caller]
fn type_in(program: &str, expression: &str) -> String {
    type_of(&module(program), expression).unwrap()
}

#[test]
fn principal_types() {
    assert_eq!(type_in("twice F X = F (F X)", "twice"), "(_A -> _A) -> _A -> _A");
    assert_eq!(type_in("f = (i 'a', i true)\ni X = X", "f"), "(char, bool)");
    assert_eq!(type_in("e [] = true\ne [_|X] = o X\no [_|X] = e X", "o"), "[_A] -> bool");
    assert_eq!(type_in("data t A = l | t A :+: A", "(:+:)"), "t _A -> _A -> t _A");
    assert_eq!(type_in("", "([] :: [int], ())"), "([int], unit)");
    assert_eq!(type_in("type p A = q (A, A)\ntype q A = [A]", "[] :: p char"), "p char");
}

#[test]
fn a_literal_fits_both_numeric_types_and_is_real_if_nothing_decides() {
    assert_eq!(type_in("sq X = X * X", "(sq (length []), sq 1.5, sq 2)"), "(int, real, real)");
    assert_eq!(errors("f X = length X + 0.5"), ["expected `int`, found `real`"]);
    assert_eq!(errors("f = 'a' + 1"), ["expected `number`, found `char`"]);
}

#[test]
fn only_numeric_variables_that_reach_an_operation_are_passed() {
    let module = module(
        "coin = 0\nsq X = X * X\ntwo X Y = (sq X, Y, 1, 2 < 3)\nboth X Y = (X + X, Y + Y)\n\
         whole :: int -> int\nwhole X = X + X\nping X = pong X\npong X = ping (X + 1)\ntotal = foldr (+) 0",
    );
    let expected =
        [("coin", 0, 0), ("sq", 1, 2), ("two", 1, 3), ("both", 2, 4), ("whole", 0, 1), ("ping", 1, 2), ("total", 1, 1)];
    for (name, hidden, arity) in expected {
        let symbol = module.symbol(module.find(name).unwrap());
        assert_eq!((symbol.hidden, symbol.arity), (hidden, arity), "{name}");
    }
}

#[test]
fn a_signature_must_be_an_instance_and_then_wins() {
    assert_eq!(type_in("f :: int -> int\nf X = X", "f"), "int -> int");
    assert_eq!(errors("f :: A -> B\nf X = X"), ["expected `B`, found `A`"]);
    assert_eq!(errors("f :: N -> N\nf _ = 1"), ["expected `N`, found `number`"]);
}

#[test]
fn local_bindings_are_monomorphic_and_types_finite() {
    assert_eq!(errors("f = (I 'a', I true) where I = id"), ["expected `char`, found `bool`"]);
    assert_eq!(errors("f X = [X|X]"), ["this would need a type that contains itself"]);
    assert_eq!(type_in("type same A = A\ng :: same A -> A\ng X = X\nf X = [X, g X]", "f"), "_A -> [_A]");
}

#[test]
fn a_programs_names_hide_the_librarys_but_not_from_the_library() {
    let program = "data range = up | map\nflip = up\numinus = up\nf X = ([-Y || Y <- X], (+ 0.5))";
    assert_eq!(type_in(program, "(map, flip)"), "(range, range)");
    assert_eq!(type_in(program, "f"), "[real] -> ([real], real -> real)");
    assert_eq!(errors("data range = r\nf = fd_dom 1 == r"), ["expected `range`, found `range`"]);
    assert_eq!(errors("f = primSeq 1 2"), ["unknown function or constructor `primSeq`"]);
}

#[test]
fn a_programs_primitive_is_the_hosts() {
    let module = module("primitive price :: [char] -> int -> real");
    let symbol = module.symbol(module.find("price").unwrap());
    assert_eq!((&symbol.definition, symbol.arity), (&Definition::Host, 2));
}
