//! Random models over every built-in, against trying all assignments.

use std::fmt::Write;

use fastrand::Rng;
use toy::FlatZinc;

/// The arguments' values. A single value is a list of one, and Booleans are 0 and 1.
type Values<'a> = &'a [Vec<i64>];
/// The name; whether it has a `_reif` form; a letter for each parameter, as in `argument`; when it holds.
type Builtin = (&'static str, bool, &'static str, fn(Values) -> bool);

fn dot(a: Values) -> i64 {
    a[0].iter().zip(&a[1]).map(|(factor, value)| factor * value).sum()
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let magnitude = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { 1_i64.checked_div(magnitude) } else { Some(magnitude) }
}

fn at(items: &[i64], position: i64) -> Option<i64> {
    items.get(usize::try_from(position - 1).ok()?).copied()
}

fn occurrences(items: &[i64], value: i64) -> i64 {
    items.iter().filter(|&&item| item == value).count() as i64
}

fn is_circuit(next: &[i64]) -> bool {
    let tour: Vec<i64> = std::iter::successors(Some(1), |&node| at(next, node)).take(next.len() + 1).collect();
    next.is_empty() || (tour.get(next.len()) == Some(&1) && occurrences(&tour, 1) == 2)
}

fn fits_within(starts: &[i64], durations: &[i64], uses: &[i64], limit: i64) -> bool {
    let running = |time, task: &usize| (starts[*task]..starts[*task] + durations[*task]).contains(&time);
    let load = |time| (0..starts.len()).filter(|task| running(time, task)).map(|task| uses[task]).sum::<i64>();
    durations.iter().chain(uses).all(|&value| value >= 0) && (-5..10).all(|time| load(time) <= limit)
}

const BUILTINS: &[Builtin] = &[
    ("int_eq", true, "ii", |a| a[0] == a[1]),
    ("int_ne", true, "ii", |a| a[0] != a[1]),
    ("int_le", true, "ii", |a| a[0] <= a[1]),
    ("int_lt", true, "ii", |a| a[0] < a[1]),
    ("int_lin_eq", true, "KIk", |a| dot(a) == a[2][0]),
    ("int_lin_ne", true, "KIk", |a| dot(a) != a[2][0]),
    ("int_lin_le", true, "KIk", |a| dot(a) <= a[2][0]),
    ("int_abs", false, "ii", |a| a[0][0].abs() == a[1][0]),
    ("int_plus", false, "iii", |a| a[0][0] + a[1][0] == a[2][0]),
    ("int_times", false, "iii", |a| a[0][0] * a[1][0] == a[2][0]),
    ("int_div", false, "iii", |a| a[0][0].checked_div(a[1][0]) == Some(a[2][0])),
    ("int_mod", false, "iii", |a| a[0][0].checked_rem(a[1][0]) == Some(a[2][0])),
    ("int_pow", false, "iii", |a| power(a[0][0], a[1][0]) == Some(a[2][0])),
    ("int_pow_fixed", false, "iki", |a| power(a[0][0], a[1][0]) == Some(a[2][0])),
    ("int_min", false, "iii", |a| a[0][0].min(a[1][0]) == a[2][0]),
    ("int_max", false, "iii", |a| a[0][0].max(a[1][0]) == a[2][0]),
    ("set_in", true, "is", |a| a[1].contains(&a[0][0])),
    ("array_int_element", false, "iKi", |a| at(&a[1], a[0][0]) == Some(a[2][0])),
    ("array_var_int_element", false, "iIi", |a| at(&a[1], a[0][0]) == Some(a[2][0])),
    ("array_int_maximum", false, "iI", |a| a[1].iter().max() == Some(&a[0][0])),
    ("array_int_minimum", false, "iI", |a| a[1].iter().min() == Some(&a[0][0])),
    ("bool2int", false, "bi", |a| a[0] == a[1]),
    ("bool_eq", true, "bb", |a| a[0] == a[1]),
    ("bool_le", true, "bb", |a| a[0] <= a[1]),
    ("bool_lt", true, "bb", |a| a[0] < a[1]),
    ("bool_not", false, "bb", |a| a[0] != a[1]),
    ("bool_xor", false, "bb", |a| a[0] != a[1]),
    ("bool_xor", false, "bbb", |a| a[0][0] ^ a[1][0] == a[2][0]),
    ("bool_and", false, "bbb", |a| a[0][0] & a[1][0] == a[2][0]),
    ("bool_or", false, "bbb", |a| a[0][0] | a[1][0] == a[2][0]),
    ("bool_lin_eq", false, "KBi", |a| dot(a) == a[2][0]),
    ("bool_lin_le", false, "KBk", |a| dot(a) <= a[2][0]),
    ("bool_clause", true, "BB", |a| a[0].contains(&1) || a[1].contains(&0)),
    ("array_bool_and", false, "Bb", |a| a[0].contains(&0) == (a[1][0] == 0)),
    ("array_bool_or", false, "Bb", |a| a[0].contains(&1) == (a[1][0] == 1)),
    ("array_bool_xor", false, "B", |a| occurrences(&a[0], 1) % 2 == 1),
    ("array_bool_element", false, "iTb", |a| at(&a[1], a[0][0]) == Some(a[2][0])),
    ("array_var_bool_element", false, "iBb", |a| at(&a[1], a[0][0]) == Some(a[2][0])),
    ("float_eq", true, "ff", |a| a[0] == a[1]),
    ("float_ne", true, "ff", |a| a[0] != a[1]),
    ("float_le", true, "ff", |a| a[0] <= a[1]),
    ("float_lt", true, "ff", |a| a[0] < a[1]),
    ("float_lin_eq", true, "RFr", |a| dot(a) == a[2][0]),
    ("float_lin_ne", true, "RFr", |a| dot(a) != a[2][0]),
    ("float_lin_le", true, "RFr", |a| dot(a) <= a[2][0]),
    ("float_lin_lt", true, "RFr", |a| dot(a) < a[2][0]),
    ("float_plus", false, "fff", |a| a[0][0] + a[1][0] == a[2][0]),
    ("float_times", false, "frf", |a| a[0][0] * a[1][0] == a[2][0]),
    ("float_div", false, "frf", |a| a[1][0] != 0 && a[0][0] == a[1][0] * a[2][0]),
    ("int2float", false, "if", |a| a[0] == a[1]),
    ("toy_all_different", false, "I", |a| a[0].iter().all(|&value| occurrences(&a[0], value) == 1)),
    ("toy_count", false, "Iii", |a| occurrences(&a[0], a[1][0]) == a[2][0]),
    ("toy_circuit", false, "I", |a| is_circuit(&a[0])),
    ("toy_inverse", false, "II", |a| (1..).zip(&a[0]).all(|(from, &to)| at(&a[1], to) == Some(from))),
    ("toy_disjunctive", false, "II", |a| fits_within(&a[0], &a[1], &[1; 3], 1)),
    ("toy_cumulative", false, "IIIi", |a| fits_within(&a[0], &a[1], &a[2], a[3][0])),
    ("toy_lex_less", false, "II", |a| a[0] < a[1]),
    ("toy_lex_lesseq", false, "II", |a| a[0] <= a[1]),
    ("toy_global_cardinality", false, "IKI", |a| a[1].iter().zip(&a[2]).all(|(&v, &n)| occurrences(&a[0], v) == n)),
];

const INTS: usize = 3;
const BOOLS: usize = 3;
const VARIABLE_CHOICES: &str =
    "input_order first_fail anti_first_fail smallest largest occurrence most_constrained max_regret dom_w_deg";
const VALUE_CHOICES: &str = "indomain indomain_min indomain_max indomain_middle indomain_median indomain_random \
                             indomain_split indomain_reverse_split indomain_interval";

#[derive(Clone, Copy)]
enum Item {
    Variable(usize),
    Fixed(i64),
}

/// `i`, `b` and `f` may be variables; `k`, `t` and `r` are their fixed kinds. The float `f0` equals the integer `x0`.
fn item(rng: &mut Rng, letter: char) -> (String, Item) {
    let (index, value) = (rng.usize(..INTS), rng.i64(-2..=3));
    match (letter, rng.u8(..5) > 0) {
        ('i', true) => (format!("x{index}"), Item::Variable(index)),
        ('f', true) => (format!("f{index}"), Item::Variable(index)),
        ('b', true) => (format!("b{index}"), Item::Variable(INTS + index)),
        ('i' | 'k' | 's', _) => (value.to_string(), Item::Fixed(value)),
        ('f' | 'r', _) => (format!("{value}.0"), Item::Fixed(value)),
        _ => ((value > 0).to_string(), Item::Fixed((value > 0).into())),
    }
}

/// A capital is an array, and `s` a set.
fn argument(rng: &mut Rng, letter: char, length: usize) -> (String, Vec<Item>) {
    let count = if letter.is_uppercase() || letter == 's' { length } else { 1 };
    let (texts, items): (Vec<_>, _) = (0..count).map(|_| item(rng, letter.to_ascii_lowercase())).unzip();
    match (letter, texts.join(",")) {
        ('s', text) => (format!("{{{text}}}"), items),
        (_, text) => (if letter.is_uppercase() { format!("[{text}]") } else { text }, items),
    }
}

/// The item, and a test of an assignment.
fn constraint(
    rng: &mut Rng,
    &(name, can_be_reified, letters, holds): &Builtin,
) -> (String, impl Fn(&[i64]) -> bool + use<>) {
    let (length, is_reified) = (rng.usize(..4), can_be_reified && rng.bool());
    let letters = letters.chars().chain(is_reified.then_some('b'));
    let (texts, arguments): (Vec<_>, Vec<_>) = letters.map(|letter| argument(rng, letter, length)).unzip();
    let (suffix, note) = (if is_reified { "_reif" } else { "" }, ["", " :: domain", " :: bounds"][rng.usize(..3)]);
    let test = move |assignment: &[i64]| {
        let value = |item: &Item| match *item {
            Item::Variable(index) => assignment[index],
            Item::Fixed(value) => value,
        };
        let values: Vec<Vec<i64>> = arguments.iter().map(|items| items.iter().map(value).collect()).collect();
        holds(&values) == (!is_reified || values[values.len() - 1] == [1])
    };
    (format!("constraint {name}{suffix}({}){note};\n", texts.join(",")), test)
}

fn word(rng: &mut Rng, words: &'static str) -> &'static str {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
}

fn read_values(solution: &str) -> Vec<i64> {
    let value = |line: &str| match line.trim_end_matches(';').rsplit(' ').next().unwrap() {
        "true" => 1,
        "false" => 0,
        number => number.parse().unwrap(),
    };
    solution.lines().map(value).collect()
}

/// Tells whether the model has a solution.
fn check(rng: &mut Rng, first: &Builtin, path: &std::path::Path) -> bool {
    let (mut declarations, mut constraints) = (String::new(), String::new());
    let mut solutions: Vec<Vec<i64>> = vec![Vec::new()];
    for index in 0..INTS + BOOLS {
        let domain: Vec<i64> = if index < INTS { (-2..=4).filter(|_| rng.u8(..4) > 0).collect() } else { vec![0, 1] };
        let set = format!("{domain:?}").replace('[', "{").replace(']', "}");
        if index >= INTS {
            writeln!(declarations, "var bool: b{} :: output_var;", index - INTS).unwrap();
        } else if rng.u8(..4) > 0 {
            writeln!(declarations, "var {set}: x{index} :: output_var;").unwrap();
        } else {
            writeln!(declarations, "var int: x{index} :: output_var;").unwrap();
            writeln!(constraints, "constraint set_in(x{index}, {set});").unwrap();
        }
        let extended =
            |known: &Vec<i64>| domain.iter().map(|&value| [&known[..], &[value]].concat()).collect::<Vec<_>>();
        solutions = solutions.iter().flat_map(extended).collect();
    }
    for index in 0..rng.usize(1..=3) {
        let builtin = if index == 0 { first } else { &BUILTINS[rng.usize(..BUILTINS.len())] };
        let (text, holds) = constraint(rng, builtin);
        constraints.insert_str(if rng.bool() { 0 } else { constraints.len() }, &text);
        solutions.retain(|assignment| holds(assignment));
    }
    let objective = rng.choice(["", "", "", "minimize x1", "maximize x1", "minimize f1", "maximize f1"]).unwrap();
    if constraints.contains("float") || objective.ends_with("f1") {
        for index in 0..INTS {
            writeln!(declarations, "var float: f{index};").unwrap();
            let bridge = format!("constraint int2float(x{index}, f{index});\n");
            constraints.insert_str(if rng.bool() { 0 } else { constraints.len() }, &bridge);
        }
    }
    // A long model is posted in another way than a short one.
    if rng.u8(..4) == 0 {
        constraints += &"constraint int_le(0,1);".repeat(520);
    }
    let choices = [word(rng, VARIABLE_CHOICES), word(rng, VALUE_CHOICES)].join(", ");
    let goal = if objective.is_empty() { "satisfy" } else { objective };
    let text = format!("{declarations}{constraints}solve :: int_search([x2, 1, x1], {choices}, complete) {goal};\n");
    std::fs::write(path, &text).unwrap();

    let text = text.replace("constraint int_le(0,1);", "");
    let model = FlatZinc::load_with(path, rng.bool(), rng.u32(..)).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let answers = model.query().answers().map(|answer| answer.unwrap_or_else(|error| panic!("{error}\n{text}")));
    let mut found: Vec<Vec<i64>> = answers.map(|answer| read_values(&model.solution(&answer))).collect();
    if objective.is_empty() {
        found.sort();
        assert_eq!(found, solutions, "{text}");
    } else {
        let cost = |solution: &Vec<i64>| if objective.starts_with("min") { solution[1] } else { -solution[1] };
        assert!(found.iter().all(|solution| solutions.contains(solution)), "{found:?}\n{text}");
        assert!(found.is_sorted_by(|earlier, later| cost(later) < cost(earlier)), "{found:?}\n{text}");
        assert_eq!(found.last().map(cost), solutions.iter().map(cost).min(), "{text}");
    }
    !solutions.is_empty()
}

#[test]
fn random_models_agree_with_enumeration() {
    let rounds = std::env::var("TOY_FLATZINC_ROUNDS").map_or(30, |rounds| rounds.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    for (seed, builtin) in (0..).zip(BUILTINS) {
        let mut rng = Rng::with_seed(seed);
        let solvable = (0..rounds).filter(|_| check(&mut rng, builtin, &folder.path().join("model.fzn"))).count();
        assert!(solvable > 0, "no model with `{}` had a solution", builtin.0);
    }
}
