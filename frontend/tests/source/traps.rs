//! Warnings of what is legal and seldom meant. Each row is a program, a goal after `?`, and the text that is marked.

use std::fs;

use insta::assert_snapshot;
use toy_frontend::{Query, Source, compile};

use crate::{PLAIN, attempt, rendered, verified};

/// Each warning that holds `words` must begin at the text that the row gives, and an empty text means none.
#[track_caller]
fn check(words: &str, rows: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for &(text, marked) in rows {
        let (program, goal) = text.split_once('?').map_or((text, None), |(program, goal)| (program, Some(goal)));
        let compiled = attempt(program, goal.map_or(Query::None, Query::Goal));
        let found: Vec<_> = compiled.diagnostics.iter().filter(|it| it.message.contains(words)).collect();
        let is_right = match found[..] {
            [] => marked.is_empty(),
            [only] => {
                let source = goal.filter(|_| only.file == "<goal>").unwrap_or(program);
                let line = source.lines().nth(only.line as usize - 1).unwrap();
                !marked.is_empty() && line[only.column as usize - 1..].starts_with(marked)
            }
            _ => false,
        };
        wrong.extend((!is_right).then(|| format!("{text}\nwanted {marked:?}\n{}", rendered(&compiled.diagnostics))));
        verified(compiled);
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn each_says_what_happens_and_the_way_out() {
    assert_snapshot!(rendered(&attempt(include_str!("mistakes/traps.toy"), Query::None).diagnostics));
}

#[test]
fn a_divisor_under_a_connective() {
    check(
        "divisor",
        &[
            (r"? domain [X, Y] 0 3, (Y #= 0) #\/ (X #/ Y #= 1)", "#/ Y"),
            (r"? (Y #\= 0) #=> (X #& Y #= 1)", "#& Y"),
            (r"? (div X (Y - 1) #= 1) #<=> (Z #= 1)", "div"),
            (r"? fd_not (mod X Y #= 1)", "mod"),
            (r"? reify ((Y #> 1) #/\ (floorDiv X Y #= 1)) == B", "floorDiv"),
            (r"? (R <= 0) #\/ (1 / R > 2)", "/ R"),
            (r"safe X Y = (Y #= 0) #\/ (X #/ Y #= 1)", "#/ Y"),
            (r"safe X Y = (Y #= 0) #\/ (Q #= 1) where Q = X #/ Y", "#/ Y"),
            ("divides Y X = X #& Y #= 0\n? (Y #= 0) #\\/ divides Y X", "#& Y"),
            (r"some X Ys = foldr (#\/) false [X #& Y #= 0 || Y <- Ys]", "#& Y"),
            (r"? (X #> 1) #\/ (X #/ 0 #= 1)", "#/ 0"),
        ],
    );
}

#[test]
fn a_divisor_that_is_not_zero_or_not_under_a_connective() {
    let rows = [
        r"? (X #/ 2 #= 1) #\/ (X #& (-3) #= 1) #\/ (R / 2.5 > 1)",
        r"? domain [Y] 1 3, (X #= 0) #\/ (X #/ Y #= 1)",
        r"? Ys == [Y, Z], (X #= 0) #\/ (X #/ Y #= Z), domain Ys 1 3",
        r"? domain [Y] 0 3, (X #= 0) #\/ (X #/ (Y + 1) #= 1)",
        r"? Y #\= 0, (X #= 0) #\/ (X #/ Y #= 1)",
        r"? Y > 0, (X #= 0) #\/ (X #/ (2 * Y) #= 1)",
        r"? (Y #= 0) #\/ (X #/ (Y + reify (Y #= 0)) #= 1)",
        r"? (Y #= 0) #\/ (X #/ max 1 Y #= 1)",
        r"? Q == X #/ Y, (X #= 0) #\/ (Q #= 1)",
        r"? (X #> 1) #/\ (X #/ Y #= 1)",
        r"? (X #= 0) #\/ (Y #= 1), X #/ Y #= 2",
        "size = 3\nboxed I J = (div I size #= div J size) #=> (I #= J)",
        "boxed N I J = (div I N #= div J N) #=> (I #= J)\nall3 I J :- andL [boxed N I J || N <- [2 .. 4]]",
        "safe X Y = if Y == 0 then 0 else div X Y\nf X N = (X #= 0) #\\/ (safe 6 N #= X)",
        "div X Y = X + Y\nf X Y = (X #= 0) #\\/ (div X Y #= 1)",
    ];
    check("divisor", &rows.map(|text| (text, "")));
}

const MODEL: &str = "vars N = if N == 0 then [] else [_ | vars (N - 1)]
cost X = if X > 3 then 1 else 9 - X
apart A B :- A + 2 #<= B
apart A B :- B + 2 #<= A
pairs [] = true
pairs [X|Xs] = pairs Xs <== all (apart X) Xs
price 0 = 5
price 1 = 2
total = foldr (+) 0
best Cost Xs :- labeling [ff, toMinimize Cost] Xs
chain 0 _ :- true
chain N X :- N > 0, X #\\= N, chain (N - 1) X
weigh (Start, Length) = if Length > 2 then 2 * Start else Start
";

fn check_model(rows: &[(&str, &str)]) {
    let texts: Vec<_> = rows.iter().map(|(text, _)| format!("{MODEL}{text}")).collect();
    check("splits", &texts.iter().zip(rows).map(|(text, row)| (text.as_str(), row.1)).collect::<Vec<_>>());
}

#[test]
fn a_split_before_an_optimum() {
    check_model(&[
        ("? domain [X] 0 9, C == cost X, labeling [toMinimize C] [X]", "if X > 3"),
        ("? domain [X] 0 9, labeling [toMaximize (cost X)] [X]", "if X > 3"),
        ("plan X :- domain [X] 0 9, labeling [toMinimize C] [X] where C = cost X", "if X > 3"),
        ("plan Xs :- Xs == vars 3, domain Xs 0 9, best (total (map cost Xs)) Xs", "if X > 3"),
        ("? domain [X, Y] 0 9, (if X #< Y then C #= 1 else C #= 2), labeling [toMinimize C] [X, Y]", "if X #<"),
        ("? domain [X, Y] 0 9, apart X Y, labeling [toMinimize (X - Y)] [X, Y]", "apart A B :- B"),
        ("plan Xs = labeling [toMinimize (last Xs)] Xs <== pairs Xs", "apart A B :- B"),
        ("? Xs == [X, Y], domain Xs 0 9, apart X Y, best X Xs", "apart A B :- B"),
        ("model Xs :- domain Xs 0 9, pairs Xs\n? Xs == vars 3, model Xs, best (last Xs) Xs", "apart A B :- B"),
        ("? domain [X] 0 1, best (price X) [X]", "price 1"),
        (r"? domain [X] 0 9, (X < 2) \/ (X > 6), labeling [toMaximize X] [X]", r"\/"),
        ("? domain [X] 0 9, (X #< 2) // (X #> 6), labeling [toMaximize X] [X]", "//"),
        ("? domain [X] 0 9, X #== R, (if R > 2.5 then X #< 5 else true), best X [X]", "if R"),
        ("? domain [S, L] 0 9, best (total (map weigh [(S, L)])) [S, L]", "if Length"),
    ]);
}

#[test]
fn what_splits_on_known_values_or_after_the_optimum() {
    let rows = [
        "",
        "? domain [X] 0 9, labeling [toMinimize X] [X], C == cost X",
        "plan X = C <== domain [X] 0 9, labeling [toMinimize X] [X] where C = cost X",
        "? domain [X, Y] 0 9, apart X Y, labeling [ff] [X, Y]",
        "? domain [X, Y] 0 9, labeling [] [X], C == cost X, labeling [toMinimize (C + Y)] [Y]",
        "? domain [X] 0 9, best (X + cost 4 + price 1) [X]",
        "? Xs == vars 3, domain Xs 0 9, (if length Xs > 2 then all_different Xs else true), best (total Xs) Xs",
        "? Xs == vars 3, domain Xs 0 9, (if Xs == [] then true else all (#> 1) Xs), best (total Xs) Xs",
        "? domain [X] 0 9, chain 3 X, (if fd_min X > 2 then X #< 7 else true), best X [X]",
        "? domain [S, T] 0 9, best (total (map weigh (zip [S, T] [1, 3]))) [S, T]",
        r"? domain [X] 0 9, (X > 2) /\ not (X > 6), (X < 4) #\/ (X > 5), (if X > 1 then true), best X [X]",
        "? domain [X, Y] 0 9, once (apart X Y), not (fails (apart Y X)), best X [X, Y]",
        "? domain [X, Y] 0 9, fdminimize (apart X Y /\\ labeling [] [X, Y]) (X - Y)",
        "? member N [1, 2], domain [X] N 9, best X [X]",
    ];
    check_model(&rows.map(|text| (text, "")));
}

#[test]
fn a_rule_that_catches_all_after_others() {
    check(
        "applies even",
        &[
            ("fib 0 = 1\nfib 1 = 1\nfib N = fib (N - 1) + fib (N - 2)", "fib N"),
            ("same X X = true\nsame _ _ = false", "same _"),
            ("sign N = -1 <== N < 0\nsign _ = S where S = 1", "sign _"),
            ("f (0, Y) = Y\nf (X, Y) = X + Y", "f (X"),
            ("fib 0 = 1\nfib 1 = 1\nfib N = fib (N - 1) + fib (N - 2) <== N > 1", ""),
            ("fac 0 = 1\nfac (N+1) = (N + 1) * fac N", ""),
            ("fac 0 = 1\nfac N = if N > 0 then N * fac (N - 1)", ""),
            ("first 0 = 1\nfirst _ = 2 <== true", ""),
            ("coin = 0\ncoin = 1\neither X _ = X\neither _ Y = Y", ""),
            ("insert X Ys = [X|Ys]\ninsert X [Y|Ys] = [Y | insert X Ys]", ""),
        ],
    );
}

#[test]
fn rules_that_run_on_from_one_file_into_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let warned = |main: &str| {
        for (name, text) in [("main.toy", main), ("a.toy", "size = 1"), ("b.toy", "size = 2"), ("c.toy", "% Empty.")] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let compiled = compile(Source::File(&folder.path().join("main.toy")), Query::None, &PLAIN);
        assert!(compiled.diagnostics.iter().all(|it| it.message.contains("run on from another file")));
        let names = compiled.diagnostics.iter().map(|it| it.file.rsplit(['/', '\\']).next().unwrap().to_owned());
        names.collect::<Vec<_>>()
    };
    assert_eq!(warned("include \"a.toy\"\ninclude \"b.toy\""), ["b.toy"]);
    assert_eq!(warned("include \"a.toy\"\nsize = 3"), ["main.toy"]);
    assert_eq!(warned("size = 3\ninclude \"a.toy\""), ["a.toy"]);
    assert_eq!(warned("size = 3\ninclude \"c.toy\"\nsize = 4"), [""; 0]);
}

#[test]
fn following_values_ends_on_any_program() {
    let doubling: String = (0..60).map(|n| format!("f{n} X Y = f{} (X + Y) 0 + f{0} 1 (X - Y)\n", n + 1)).collect();
    let chain: String = (0..2000).map(|n| format!("g{n} X = g{} X\n", n + 1)).collect();
    let growing = "data t = l int | n t t\nh X = h (n X X)\nk F X = k (\\Y -> F (F Y)) (F X)\n";
    let goal = "domain [X] 0 9, labeling [toMinimize (f0 X X + g0 X + h (l X) + k (+ 1) X)] [X]";
    let compiled = attempt(&format!("{doubling}f60 X Y = X + Y\n{chain}g2000 X = X\n{growing}"), Query::Goal(goal));
    assert_eq!(rendered(&compiled.diagnostics), "");
}
