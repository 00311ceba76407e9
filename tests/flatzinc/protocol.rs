//! What `toy fzn` prints, and what the other commands make of a `.fzn`.

use crate::{folder_with, fzn, printed, toy_in};

const PAIRS: &str = "var 1..3: x :: output_var; var 1..3: y :: output_var; constraint int_lt(x, y);
                     solve :: int_search([x, y], input_order, indomain_min, complete) satisfy;";
const CLIMB: &str =
    "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete) maximize x;";

/// Pigeons in holes, of which there is one for each if `x` is 1, and too few to ever finish the proof if it is 0.
fn pigeons(least: u8) -> String {
    let holes = (0..20).map(|i| format!("var 0..19: p{i};\n")).collect::<String>();
    let fewer = (0..20).map(|i| format!("constraint int_lin_le([1, -1], [p{i}, x], 18);\n")).collect::<String>();
    let apart = (0..20).flat_map(|i| (0..i).map(move |j| format!("constraint int_ne(p{i}, p{j});\n")));
    let search = ":: int_search([x], input_order, indomain_max, complete)";
    format!("var 0..{least}: x :: output_var;\n{holes}{fewer}{}solve {search} minimize x;", apart.collect::<String>())
}

#[test]
fn the_flags_say_how_many_solutions_to_print() {
    let all = "x = 1; y = 2; | x = 1; y = 3; | x = 2; y = 3; | ==========";
    assert_eq!(printed("", PAIRS), "x = 1; y = 2; |");
    assert_eq!(printed("-i", PAIRS), "x = 1; y = 2; |");
    assert_eq!(printed("-n 2", PAIRS), "x = 1; y = 2; | x = 1; y = 3; |");
    for flags in ["-a", "-n 0", "-n 4", "-a -r -7 -t 600000"] {
        assert_eq!(printed(flags, PAIRS), all);
    }
    assert_eq!(printed("", CLIMB), "x = 3; | ==========");
    assert_eq!(printed("-p 2", CLIMB), "x = 3; | ==========");
    for flags in ["-a", "-i"] {
        assert_eq!(printed(flags, CLIMB), "x = 1; | x = 2; | x = 3; | ==========");
    }
}

#[test]
fn each_ending_has_its_line() {
    assert_eq!(printed("", "var 1..3: x; constraint int_lt(x, 1); solve satisfy;"), "=====UNSATISFIABLE=====");
    assert_eq!(printed("", "var 3..1: x; solve satisfy;"), "=====UNSATISFIABLE=====");
    assert_eq!(printed("-a", "solve satisfy;"), "| ==========");
    assert_eq!(printed("", "var int: x; constraint int_le(0, x); solve maximize x;"), "=====UNBOUNDED=====");
    assert_eq!(printed("", "var float: x; solve minimize x;"), "=====UNBOUNDED=====");
    assert_eq!(printed("-t 50", &pigeons(0)), "=====UNKNOWN=====");
}

#[test]
fn a_time_limit_leaves_the_best_solution_so_far() {
    assert_eq!(printed("-t 1500", &pigeons(1)), "x = 1; |");
}

#[cfg(unix)]
#[test]
fn a_solution_is_flushed_at_once_and_a_signal_ends_the_search_in_good_order() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    for signal in ["INT", "TERM"] {
        let folder = folder_with(&pigeons(1));
        let mut command = Command::new(crate::TOY);
        command.args(["fzn", "-i", "-s", "model.fzn"]).current_dir(&folder).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.by_ref().take(2).collect::<Vec<_>>(), ["x = 1;", "----------"]);
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        let rest: Vec<String> = lines.collect();
        assert_eq!([&rest[0], &rest[rest.len() - 1]], ["%%%mzn-stat: objective=1", "%%%mzn-stat-end"]);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn values_are_printed_as_the_specification_says() {
    let model = r#"% A comment.
        predicate unused(array [int] of var int: xs, set of 1..3: s);
        array [1..2] of int: bounds = [0x1F, -0o17];
        set of int: odd = {5, 1, 3};
        var bool: b :: output_var :: mzn_path("a \" ; )") = true;
        var 2..9: _x :: output_var;
        var 0..3: alias :: output_var = _x;
        var 0.25..1e1: f :: output_var;
        array [1..4] of var int: grid :: output_array([0..1, -1..0]) = [_x, bounds[1], bounds[2], 7];
        array [1..0] of var bool: none :: output_array([1..0]) = [];
        array [1..2] of var float: fs :: output_array([1..2]) = [f, 2.0];
        constraint set_in(_x, odd);
        solve satisfy;"#;
    let expected = "b = true; _x = 3; alias = 3; f = 0.25; grid = array2d(0..1, -1..0, [3, 31, -15, 7]); \
                    none = array1d(1..0, []); fs = array1d(1..2, [0.25, 2.0]); | ==========";
    assert_eq!(printed("-a", model), expected);
}

#[test]
fn any_number_of_variables_can_be_printed() {
    let declarations: String = (0..17_000).map(|i| format!("var {i}..{i}: x{i} :: output_var;")).collect();
    let expected: String = (0..17_000).map(|i| format!("x{i} = {i}; ")).collect();
    assert!(printed("", &(declarations + "solve satisfy;")) == expected + "|");
}

#[test]
fn variables_that_are_neither_printed_nor_searched_repeat_no_solution_but_must_have_values() {
    let model = "var 0..1: x :: output_var; var 0..2: a; var 0..2: b; var 0..2: c;
        constraint int_ne(a, b); constraint int_ne(a, c); constraint int_ne(b, c);
        constraint int_le(x, a); constraint int_le(x, b); constraint int_le(x, c); solve satisfy;";
    assert_eq!(printed("-a", model), "x = 0; | ==========");
}

#[test]
fn search_annotations_decide_the_order() {
    let first = |choice: &str| {
        let search = format!("int_search([x], input_order, indomain_{choice}, complete)");
        printed("", &format!("var {{1, 2, 3, 7, 12}}: x :: output_var; solve :: {search} satisfy;"))
    };
    assert_eq!(["max", "median", "middle", "reverse_split"].map(first), [12, 3, 7, 12].map(|x| format!("x = {x}; |")));
    let model = "var bool: b :: output_var; var 0..1: x :: output_var;
        solve :: seq_search([int_search([x], input_order, indomain_max, complete),
                             bool_search([b], input_order, indomain_min, complete)]) satisfy;";
    assert_eq!(printed("-n 2", model), "b = false; x = 1; | b = true; x = 1; |");
    assert_eq!(printed("-f", model), "b = false; x = 0; |");
    let random =
        "var 1..1000000: x :: output_var; solve :: int_search([x], input_order, indomain_random, complete) satisfy;";
    assert_eq!(printed("-r 1", random), printed("-r 1", random));
    assert_ne!(printed("-r 1", random), printed("-r 2", random));
}

#[test]
fn unbounded_integers_are_searched_outwards() {
    let far = "var int: x :: output_var; constraint int_le(5000000000, x); constraint int_mod(x, 7, 3);";
    assert_eq!(printed("", &format!("{far} solve satisfy;")), "x = 5000000001; |");
    assert_eq!(printed("", &format!("{far} solve minimize x;")), "x = 5000000001; | ==========");
    let free = "var int: x :: output_var; var int: y; constraint int_lin_eq([3, 5], [x, y], 1); solve satisfy;";
    let x: i64 = printed("", free).trim_matches(['x', '=', ' ', ';', '|']).parse().unwrap();
    assert_eq!((1 - 3 * x) % 5, 0);
}

#[test]
fn a_long_chain_takes_a_few_propagations_for_each_link() {
    let variables: String = (0..=2000).map(|i| format!("var 0..2000: x{i};")).collect();
    let links: String = (0..2000).map(|i| format!("constraint int_lt(x{i}, x{});", i + 1)).collect();
    let statistics = printed("-s", &format!("{variables}{links} solve satisfy;"));
    let count = statistics.split_once("propagations=").unwrap().1.split(' ').next().unwrap();
    assert!(statistics.starts_with('|') && count.parse::<u32>().unwrap() <= 8000, "{statistics}");
}

#[test]
fn an_empty_array_of_sets_is_no_set_variable() {
    let model = "var 1..2: x :: output_var; array [1..0] of var set of int: none = []; solve satisfy;";
    assert_eq!(printed("-a", model), "x = 1; | x = 2; | ==========");
}

#[test]
fn overflow_is_an_error_also_where_domains_have_holes() {
    let model = "var {4000000000000000000, 4000000000000000002}: x; var int: y :: output_var;
        constraint int_lin_eq([1, -1], [x, y], -4000000000000000000); solve satisfy;";
    let run = fzn("", model);
    assert!(
        run.status != 0 && !run.out.contains("UNSAT") && run.err.contains("out of the range"),
        "{}{}",
        run.out,
        run.err
    );
}

#[test]
fn a_model_compiles_to_a_module_like_any_other() {
    let folder = folder_with(PAIRS);
    for command in ["compile model.fzn", "disasm model.tbc -o model.tasm", "asm model.tasm -o again.tbc"] {
        assert_eq!(toy_in(&folder, command).status, 0, "{command}");
    }
    let bytes = |name| std::fs::read(folder.path().join(name)).unwrap();
    assert_eq!(bytes("model.tbc"), bytes("again.tbc"));
    for command in ["run again.tbc", "run model.fzn --stress-collector"] {
        assert_eq!(toy_in(&folder, command).out, "x == 1, y == 2\nx == 1, y == 3\nx == 2, y == 3\n");
    }
    assert_eq!(toy_in(&folder, "debug model.fzn").status, 0);
    assert!(toy_in(&folder, "run model.fzn --trace").err.contains("model.fzn:1"));
}
