//! Faulty texts. `«` and `»` mark the place that an error must name.

use toy_assembler::assemble;

fn errors(text: &str) -> Vec<String> {
    assemble(text).expect_err(text).iter().map(ToString::to_string).collect()
}

#[rustfmt::skip]
const ONE_FAULT: &[(&str, &str)] = &[
    ("«fail»\nfail", "expected a declaration"),
    ("library «fail»", "expected a declaration"),
    ("library «goal» solve f", "a goal has no scope"),
    ("function «7»\n fail", "expected a name, found `7`"),
    ("host h\nfunction «h»\n fail", "`h` is already declared"),
    ("library host «true»", "`true` is already declared"),
    ("host h/«65536»", "the arity is a whole number from 0 to 65535"),
    ("host h hidden 0 «hidden» 0", "expected the end of the line"),
    ("function f X «X»\n fail", "two parameters are named `X`"),
    ("data t\ndata «t»", "`t` is already declared"),
    ("data «int»", "`int` is built in"),
    ("data t A «C»", "this one is `B`"),
    ("type t«»", "expected `=` before the end of the line"),
    ("constructor «c» :: int", "a constructor needs `of TYPE`"),
    ("host h :: «nat»", "the type `nat` is not declared"),
    ("host h :: «t»\ntype t = int", "`t` is an alias"),
    ("data t A\nhost h :: t «->» int", "expected a parameter of the type"),
    ("data t A\nhost h :: t «t» int", "needs parentheses"),
    ("host h :: (int, int«]»", "expected `)`, found `]`"),
    ("host h :: «Item»", "type variables are A to M"),
    ("file a \"a\"\nfile «a» \"b\"", "there is already a file `a`"),
    ("goal «run» f", "expected `solve`, `evaluate` or `perform`"),
    ("function f\n fail\ngoal solve f\n«goal» solve f", "only one goal"),
    ("constant $a = 1\nconstant «$a» = 2", "`$a` is already declared"),
    ("constant $a = [«$b»]\nconstant $b = 2", "not declared before it is needed"),
    ("constant $a = «true»", "a term in parentheses"),
    ("constant $a = [1 «2»]", "expected `,` or `]`"),
    ("constant $a = ((:) 1«»", "expected a value or `)`"),
    ("constant $a = «1/0»\nconstant $b = [$a]", "the denominator is zero"),
    ("constant $a = «1e5»", "this is not a number"),
    ("constant $a = «\"open»", "not closed"),
    ("constant $a = \"ñ€«\\»q\"", "unknown escape"),
    ("constant $a = \"«\\»u{d800}\"", "unknown escape"),
    ("function f\n return «'ab'»", "exactly one character"),
    ("function f X\n return [«X»]", "a constant cannot mention a register"),
    ("function f\n «retrun» 1", "there is no instruction `retrun`; there are move, fresh"),
    ("function f\n «fresh»", "needs a register for its result"),
    ("function f\n r0 = «fail»", "has no result"),
    ("function f\n return«»", "expected a value before the end of the line"),
    ("function f\n return 1 «2»", "expected the end of the line, found `2`"),
    ("function f\n return «\u{1b}»", "found `\\u{1b}`"),
    ("function f\n eval «1»", "expected a register"),
    ("function f\n «r65536» = fresh", "the last register is r65535"),
    ("function f\n r65535 = fresh\n «X» = fresh", "the last register is r65535"),
    ("function f\n tail_call «g»", "`g` is not declared"),
    ("function f\n tail_call «(+)» 0 1 2", "import it with `primitive (+)`"),
    ("function f\n jump «out»\nfunction g\n out: fail", "there is no label `out` in this function"),
    ("function f\n a: «a»: fail", "the label `a` is already"),
    ("function f X\n switch X\n | «Y» -> a\n a: fail", "expected a pattern"),
    ("function f X\n switch X | 1 «a»\n a: fail", "expected `->`"),
    ("function f\n fail @«3»", "a place needs a `file`"),
    ("function f\n fail @«a»:3", "the file `a` is not declared"),
    ("function f\n fail @«0»\nfile a \"a\"", "lines count from 1"),
    // What the verifier finds.
    ("function «f»", "a function needs code"),
    ("function f\n «return» r1", "r1 may be read before it is written"),
    ("function f\n try b\n X = fresh\n b: «return» X", "`X` may be read before it is written"),
    ("function f\n back: «jump» back", "a later instruction"),
    ("function f\n fail\n «fail»", "no path leads here"),
    ("function f\n r0 = «fresh»", "runs off its end"),
    ("function f X\n «tail_call» f 1 2", "`f` takes 1 argument, not 2"),
    ("function «f» hidden 1\n fail", "more arguments are hidden"),
    ("primitive «teleport»", "no such primitive"),
    ("function f\n return «(»true 1)", "`true` takes 0 arguments, not 1"),
    ("function f X\n fail\n«goal» solve f", "one argument per variable"),
];

#[test]
fn one_fault_is_one_error_at_its_place() {
    for (marked, message) in ONE_FAULT {
        let marked = format!("tasm 1\n{marked}");
        let (before, rest) = marked.split_once('«').unwrap();
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        let place = (before.split('\n').count(), column, rest.chars().position(|c| c == '»').unwrap().max(1));
        let errors = assemble(&marked.replace(['«', '»'], "")).expect_err(&marked);
        let [error] = &errors[..] else { panic!("{marked}\n{errors:#?}") };
        assert!(error.message.contains(message), "{marked}\n{error}");
        assert_eq!((error.line as usize, error.column as usize, error.length as usize), place, "{marked}");
    }
}

#[test]
fn the_version_comes_first_and_alone_decides() {
    let missing = "assembly begins with its format version: `tasm 1`";
    assert_eq!(errors(""), [format!("1:1: {missing}")]);
    assert_eq!(errors("% a comment\n  function f\n ?"), [format!("2:3: {missing}")]);
    assert_eq!(errors("tasm 0"), ["1:6: there is no format version 0"]);
    assert_eq!(errors("tasm 3 {new}\nsyntax!"), ["1:6: format version 3 is newer than this toy, which reads up to 2"]);
    assert_eq!(errors("tasm 1\nimport yes symbol true"), ["1:1: this module needs `tasm 2`"]);
}

#[test]
fn all_errors_come_in_one_run_in_the_order_of_the_text() {
    let text = "\u{feff}tasm 1\r\nfunction f :: nat\r\n\tjump out\r\n\treturn g\rdata real\nconstant $c = 1/0";
    let expected = [
        "2:15: the type `nat` is not declared",
        "3:7: there is no label `out` in this function",
        "4:9: `g` is not declared",
        "5:6: `real` is built in",
        "6:15: the denominator is zero",
    ];
    assert_eq!(errors(text), expected);
}

#[test]
fn the_verifier_goes_on_to_the_next_function() {
    let text = "tasm 1\nfunction f\n return r0\nfunction g\n fail\nfunction h\n fail\n fail";
    assert_eq!(errors(text), ["3:2: r0 may be read before it is written", "8:2: no path leads here"]);
}

#[test]
fn types_are_read_up_to_their_limits() {
    let tuple = |components| format!("tasm 1\nhost h :: ({})", vec!["int"; components].join(", "));
    assert!(assemble(&tuple(255)).is_ok());
    assert!(errors(&tuple(256))[0].ends_with("a tuple has at most 255 components"));
    let data =
        |parameters| format!("tasm 1\ndata t{}", (0..parameters).map(|it| format!(" T{it}")).collect::<String>());
    assert!(assemble(&data(255)).is_ok());
    assert!(errors(&data(256))[0].ends_with("a type has at most 255 parameters"));
}
