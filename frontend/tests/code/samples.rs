//! Each sample is a program followed by its code, in lines that begin with `%|`.

use toy_assembler::Listing;
use toy_bytecode::{Piece, Scope};
use toy_frontend::{Source, definitional_tree};

use super::module;

fn listing(text: &str, optimise: bool) -> String {
    let module = module(text, optimise);
    let (listing, mut lines) = (Listing::new(&module), String::new());
    for symbol in module.symbols.iter().filter(|symbol| symbol.scope != Scope::Library) {
        let Some(function) = symbol.function() else { continue };
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Argument(index) => format!("{{{index}}}"),
        };
        let template: String = function.template.iter().map(piece).collect();
        lines += format!("%| {}/{} {template}", symbol.name, symbol.arity).trim_end();
        for (index, instruction) in function.code.iter().enumerate() {
            lines += &format!("\n%| {index:4} {}", listing.instruction(instruction));
        }
        lines += "\n";
        assert_eq!(function.places.len(), function.code.len());
        assert!(function.places.iter().all(|place| place.line > 0));
    }
    lines
}

macro_rules! samples {
    ($($name:ident $optimise:literal)*) => {$(
        #[test]
        fn $name() {
            let text = include_str!(concat!("samples/", stringify!($name), ".toy"));
            let code = listing(text, $optimise);
            assert!(text.split_once("\n\n%|").is_some_and(|(_, it)| format!("%|{it}") == code), "it is now\n{code}");
        }
    )*};
}

samples! {
    trees false
    lifting false
    demand true
    sharing true
    inlining true
    specialising true
    workers true
    guards true
}

#[test]
fn a_tree_is_shown_one_test_a_line() {
    let text = "f [] 0 = 1\nf [_|_] 1.5 = 2\nf [] 2 = 3\nf _ _ = 4\n";
    let tree = definitional_tree(Source::Text { name: "test.toy", text }, "f").unwrap();
    let expected = "\
f X1 X2
  try
    X1 is []
      X2 is 0: rule 1, line 1
      X2 is 2: rule 3, line 3
    X1 is [X3 | X4], X2 is 1.5: rule 2, line 2
  then
    rule 4, line 4
";
    assert_eq!(tree, expected);
}

#[test]
fn each_rule_names_the_registers_its_own_way() {
    let module = module("f [] Ys = Ys\nf [X|Xs] Zs = [X | f Xs Zs]", false);
    let function = module.symbol(module.find("f").unwrap()).function().unwrap();
    let mut locals: Vec<_> = function.locals.iter().map(|it| (&*it.name, it.register.0, it.start, it.end)).collect();
    locals.sort_unstable();
    assert_eq!(locals, [("X", 0, 2, 4), ("Xs", 2, 2, 3), ("Ys", 1, 1, 2), ("Zs", 1, 2, 3)]);
}
