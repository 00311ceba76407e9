//! Floats are exact fractions, though MiniZinc computes with doubles.

use crate::{fzn, printed};

#[test]
fn floats_are_exact() {
    let sum = "var 1.0..1.0: x; var 0.0..0.7999999999999999: y :: output_var;
               constraint float_lin_eq([0.1, 0.7, -1.0], [x, x, y], 0.0); solve satisfy;";
    assert_eq!(printed("", sum), "y = 0.8; |");
    let open = "var 0.0..1.0: x :: output_var; constraint float_lt(0.0, x); solve minimize x;";
    assert_eq!(printed("", open), "x = 1e-9; | ==========");
}

/// `price * n - cost` for `n` in `0..=most`, with the bounds that doubles give it.
fn profit(price: f64, cost: f64, most: u8, goal: &str) -> String {
    let far_end = price * f64::from(most) - cost;
    let (low, high) = (far_end.min(-cost), far_end.max(-cost));
    format!(
        "var 0..{most}: n :: output_var; var 0.0..{most}.0: real :: is_defined_var;
         var {low:.15e}..{high:.15e}: profit :: is_defined_var;
         constraint int2float(n, real) :: defines_var(real);
         constraint float_lin_eq([{price:.15e}, -1.0], [real, profit], {cost:.15e}) :: defines_var(profit);
         solve {goal} profit;"
    )
}

#[test]
fn a_bound_that_was_computed_in_doubles_cuts_off_nothing() {
    assert_eq!(printed("", &profit(72.85, 290.66, 4, "maximize")), "n = 4; | ==========");
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let (price, most) = (f64::from(rng.i32(1..10_000)) / 100.0, rng.u8(1..10));
        // The error shows most where the two terms almost cancel.
        let cost = (price * f64::from(most) * 100.0 + f64::from(rng.i32(-99..100))).round() / 100.0;
        for model in [profit(price, cost, most, "maximize"), profit(-price, -cost, most, "minimize")] {
            assert_eq!(printed("", &model), format!("n = {most}; | =========="), "{model}");
        }
    }
}

#[test]
fn a_bound_that_the_model_states_holds() {
    let capped = "var 0..4: n :: output_var; var 0.0..4.0: real :: is_defined_var;
        var -290.66..0.7399: profit :: is_defined_var; constraint int2float(n, real) :: defines_var(real);
        constraint float_lin_eq([72.85, -1.0], [real, profit], 290.66) :: defines_var(profit); solve maximize profit;";
    assert_eq!(printed("", capped), "n = 3; | ==========");
}

#[test]
fn solutions_that_differ_only_in_a_float_with_a_finite_domain_are_all_printed() {
    let model = "var 1.5..4.0: x :: output_var; var bool: low; var bool: middle; var bool: high;
        constraint float_le_reif(x, 1.5, low); constraint float_eq_reif(x, 2.5, middle);
        constraint float_le_reif(4.0, x, high); constraint array_bool_or([low, middle, high], true); solve satisfy;";
    let mut solutions: Vec<String> = printed("-a", model).split('|').map(|part| part.trim().to_owned()).collect();
    solutions.sort();
    assert_eq!(solutions, ["==========", "x = 1.5;", "x = 2.5;", "x = 4.0;"]);
}

#[test]
fn a_product_waits_until_it_is_linear() {
    let decided = "var 1..3: n; var 1.0..3.0: side; var float: area :: output_var;
        constraint float_times(side, side, area); constraint int2float(n, side); solve maximize area;";
    assert_eq!(printed("", decided), "area = 9.0; | ==========");
    let fixed = "var 0.0..9.0: rate; var 0.0..9.0: x :: output_var;
        constraint float_times(rate, x, 2.0); constraint float_lin_eq([4.0], [rate], 1.0); solve satisfy;";
    assert_eq!(printed("", fixed), "x = 8.0; |");
    let run = fzn("", "var 0.0..9.0: x :: output_var; constraint float_times(x, x, 2.0); solve satisfy;");
    assert!(run.status != 0 && !run.out.contains("x =") && !run.out.contains("UNSAT"), "{}", run.out);
}
