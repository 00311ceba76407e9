//! Bad input gets an error with its place.

use crate::fzn;

#[test]
fn errors_name_the_fault_and_its_place() {
    let deep = format!("solve :: {} satisfy;", "seq_search([".repeat(10_000));
    let cases = [
        ("var 1..3: x;\nconstraint my_own(x);", "the constraint `my_own` is not supported", "2:12"),
        ("var float: x;\nconstraint float_sin(x, x);", "the constraint `float_sin` is not supported", "2:12"),
        ("var 1..3: x;\nconstraint int_times_reif(x, x, x, true);", "`int_times_reif` is not supported", "2:12"),
        ("var set of 1..3: s;", "set variables are not supported", "1:1"),
        ("constraint int_le(1, y);", "`y` is not declared", "1:22"),
        ("constraint int_le(1);", "`int_le` takes", "1:12"),
        ("constraint int_le(1, true);", "argument 2 of `int_le` must be an integer", "1:12"),
        ("constraint int_lin_le([1], [], 1);", "lengths of the arrays of `int_lin_le` do not agree", "1:12"),
        ("var bool: b;\nvar bool: b;", "`b` is declared twice", "2:11"),
        ("var bool: b\nsolve satisfy;", "expected `;`, found `solve`", "2:1"),
        ("var bool: b;", "expected a `solve` item, but the file ends", "1:13"),
        ("int: n = 99999999999999999999;", "does not fit in 64 bits", "1:10"),
        ("float: f = 1e999999999;", "this float is out of range", "1:12"),
        ("var {9223372036854775807}: x;", "out of the range of finite domains", "1:1"),
        ("array [1..2] of int: a = [1];", "expected an array of", "1:26"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [1];", "does not fit the size", "1:26"),
        ("var bool: é;", "a letter outside ASCII", "1:11"),
        ("var\u{a0}bool: b;", "a non-breaking space", "1:4"),
        (&deep, "nested too deeply", "1:"),
    ];
    for (model, message, place) in cases {
        let run = fzn("", model);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{model}");
        assert!(run.err.contains(message) && run.err.contains(&format!("model.fzn:{place}")), "{}", run.err);
    }
}

#[test]
fn overflow_is_an_error_and_not_a_verdict() {
    let run = fzn("", "var int: x;\nconstraint int_times(4000000000000, 4000000000000, x);\nsolve satisfy;");
    assert_eq!((run.status, run.out.as_str()), (3, ""));
    assert!(run.err.contains("out of the range") && run.err.contains("model.fzn:2:12"), "{}", run.err);
}

#[test]
fn an_unknown_search_annotation_is_only_a_warning() {
    let run = fzn("", "var 1..3: x :: output_var; solve :: guess([x]) satisfy;");
    assert_eq!((run.status, run.out.as_str()), (0, "x = 1;\n----------\n"));
    assert!(run.err.contains("the annotation `guess` is ignored"));
}

#[test]
fn damaged_files_are_refused_or_solved() {
    let model = "array [1..2] of int: a = [1, -2]; var 1..3: x :: output_var; var {1, 3}: y; var bool: b; \
        var 0.5..2e0: f; array [1..2] of var int: v :: output_array([1..2]) = [x, y]; \
        constraint int_lin_le_reif(a, v, 0, b) :: domain; constraint int2float(x, f); \
        constraint toy_table(v, [1, 1, 2, 3]); \
        solve :: seq_search([int_search(v, first_fail, indomain_min, complete)]) maximize f;";
    let pieces: Vec<&str> = model.split_inclusive(|it: char| !it.is_alphanumeric() && it != '_').collect();
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let (path, mut solved) = (folder.path().join("model.fzn"), 0);
    for _ in 0..1000 {
        let mut damaged = pieces.clone();
        damaged[rng.usize(..pieces.len())] = if rng.bool() { "" } else { pieces[rng.usize(..pieces.len())] };
        std::fs::write(&path, damaged.concat()).unwrap();
        match toy::FlatZinc::load(&path) {
            Ok(model) => solved += model.query().answers().take(1).map(Result::unwrap).count(),
            Err(error) => assert!(error.diagnostics()[0].place().is_some(), "{error}"),
        }
    }
    assert!(solved > 0);
}
