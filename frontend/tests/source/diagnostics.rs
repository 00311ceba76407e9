//! What errors and warnings look like.

use insta::assert_snapshot;
use toy_bytecode::Place;
use toy_frontend::{Query, render_at};

use crate::{attempt, errors, rendered};

fn report(text: &str) -> String {
    rendered(&attempt(text, Query::None).diagnostics)
}

#[test]
fn syntax() {
    assert_snapshot!(report(include_str!("mistakes/syntax.toy")));
}

#[test]
fn names_and_types() {
    assert_snapshot!(report(include_str!("mistakes/names_and_types.toy")));
}

#[test]
fn warnings() {
    assert_snapshot!(report(include_str!("mistakes/warnings.toy")));
}

#[test]
fn ordinary_programs_get_no_warning() {
    let program = "whole :: int -> int\nwhole X = X\nf X _Y :- X #== R + 1, R > 0\ng N = N `mod` 2 == 0\n\
                   kind (map _) = 1\nsame X X :- true\nor' :: A -> A -> A\nor' X _ = X\nor' _ Y = Y";
    assert_eq!(report(program), "");
}

#[test]
fn a_syntax_error_neither_hides_other_errors_nor_causes_them() {
    assert_eq!(
        errors("data t = a | (\nf :: t -> int\nf X = (X\ng a = f a\nh = 1 + 'c'"),
        [
            "expected a type, found the end of the declaration",
            "expected `)`, found the end of the declaration",
            "expected `number`, found `char`"
        ]
    );
    assert_eq!(errors("f = g\n/* open\ng = 1"), ["this comment is never closed"]);
}

#[test]
fn columns_count_characters_even_on_a_very_long_line() {
    let text = format!("f = [{}true]", "\"é\", ".repeat(5000));
    let [diagnostic] = &attempt(&text, Query::None).diagnostics[..] else { panic!("not one error") };
    assert_eq!((diagnostic.file.as_str(), diagnostic.line, diagnostic.column), ("test.toy", 1, 25_006));
    assert_snapshot!(diagnostic);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let text: String = (0..80).map(|number| format!("f{number} = nothing{number}\n")).collect();
    let diagnostics = attempt(&text, Query::None).diagnostics;
    assert_eq!(diagnostics.len(), toy_frontend::limits::DIAGNOSTICS);
    assert!(diagnostics.last().unwrap().to_string().contains("further errors are not shown: 30"));
}

#[test]
fn run_time_errors_show_their_line_if_it_is_there() {
    let at = |line, column, length| {
        render_at("a.toy", "% é\nf = \"é\" ++ g", Place { file: 3, line, column, length }, "oops", false)
    };
    assert_snapshot!([at(2, 9, 2), at(2, 12, 99), at(7, 1, 1), at(0, 0, 0)].join("\n\n"));
}

/// Whatever is cut out of a program or put into it, the compiler has a verified module or a message to show.
#[test]
fn damaged_programs_never_panic() {
    let program = "infixr 5 :+:\ndata t A = l | A :+: (t A)\ntype p = [(int, char)]\nf :: t A -> p -> int\n\
        f V@(_ :+: l) [(N+1, 'é') | R] = let K = -N in if V == l then K else f V R <== R /= [] where (X, _) = (1.5e2, \"a\")\n\
        g (map F) (+ 1) = do { L <- getLine; return [\\Y -> (F Y :: int) || _ <- [1..], L `member` []] } /* c */";
    assert!(attempt(program, Query::None).module.is_some());
    let pieces = [
        "", "(", ")", "[", "{", "}", " where ", " let ", "\n", ";", "X", " f ", "`", "'", "\"", "=", "-", ".", "“",
        "\\",
    ];
    for (number, (at, cut)) in program.char_indices().enumerate() {
        let (before, after) = (&program[..at], &program[at + cut.len_utf8()..]);
        let changed = (0..4).map(|turn| format!("{before}{}{after}", pieces[(number + 5 * turn) % pieces.len()]));
        for text in changed.chain([before.into(), after.into()]) {
            let compiled = attempt(&text, Query::None);
            let report = rendered(&compiled.diagnostics);
            match compiled.module {
                Some(module) => assert_eq!(toy_bytecode::verify(module).err(), None, "{text}"),
                None => assert!(report.starts_with("error"), "{text}"),
            }
        }
    }
}
