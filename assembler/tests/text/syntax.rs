//! What each convenience of the text stands for, and how a listing looks.

use toy_assembler::{assemble, disassemble, show_instruction};
use toy_bytecode::*;

use crate::module;

fn listing(module: &Module, function: &str) -> Vec<String> {
    let function = module.symbol(module.find(function).unwrap()).function().unwrap();
    function.code.iter().map(|instruction| show_instruction(module, instruction)).collect()
}

const LISTING: &str = r#"tasm 1

goal evaluate main "add X (s z)",
    X :: nat

data nat

constructor z/0 :: nat
constructor s/1 :: nat -> nat

function add/2 :: nat -> nat -> nat
    switch r0                                                @nat:2:1+3
      | z -> L1
      | s r2 -> L2
  L1:
    return r1
  L2:
    r2 = suspend add r2 r1                                   @3:18+7
    r2 = build s r2
    return r2
  locals Y r1 0..3

internal function main/1
    tail_call add r0 (s z)

constant $0 = (s z)

file nat "src/nat.toy" program 0x0000beef
"#;

#[test]
fn a_listing_is_laid_out_for_reading() {
    let module = assemble(LISTING).unwrap();
    assert_eq!(disassemble(&module), LISTING);
    assert_eq!(listing(&module, "add")[0], "switch r0 | z -> L1 | s r2 -> L2");
    let lines: Vec<_> = module.symbols[7].function().unwrap().places.iter().map(|place| place.line).collect();
    assert_eq!(lines, [2, 2, 3, 3, 3]);
}

#[test]
fn marks_line_ends_and_tabs_make_no_difference() {
    for end in ["\r\n", "\r", " % a comment\n\n"] {
        let text = format!("\u{feff}{}", LISTING.replace('\n', end).replace("  ", "\t"));
        assert_eq!(assemble(text.trim_end()), assemble(LISTING));
    }
}

#[test]
fn named_registers_come_after_the_numbered_ones() {
    let module = module("function f X _\n A = move X\n r4 = move r1\n _ = fresh\n _ = fresh\n B = move A\n return B");
    let expected = ["r5 = move r0", "r4 = move r1", "r6 = fresh", "r7 = fresh", "r8 = move r5", "return r8"];
    assert_eq!(listing(&module, "f"), expected);
    assert_eq!(module.symbols[5].arity, 2);
}

#[test]
fn labels_may_share_a_line_and_bound_a_local() {
    let module = module("function f X\n try goal\n a: b: return X\n goal: fail\n end:\n locals X X b..end");
    assert_eq!(listing(&module, "f"), ["try L2", "return r0", "fail"]);
    let local = Local { name: "X".into(), register: Register(0), start: 1, end: 3 };
    assert_eq!(module.symbols[5].function().unwrap().locals, [local]);
}

#[test]
fn a_bare_name_is_the_program_s_then_the_library_s() {
    let module = module("internal host h/1\nlibrary host h/1\nhost h/1\nconstant $c = [h, library::h, internal::h]");
    assert_eq!(module.constants, [Constant::List([7, 6, 5].map(|index| Value::Atom(SymbolId(index))).into())]);
}

#[test]
fn arities_follow_from_signatures_and_from_the_table_of_primitives() {
    let module = module("constructor c :: (A -> A) -> [A] -> t A\ndata t A\nhost h :: int -> int\nprimitive (+), ln");
    let found: Vec<_> = module.symbols[5..].iter().map(|it| (&*it.name, it.arity, it.scope)).collect();
    let (program, internal) = (Scope::Program, Scope::Internal);
    assert_eq!(found, [("c", 2, program), ("h", 1, program), ("+", 3, internal), ("ln", 1, internal)]);
    assert_eq!(module.symbols[5].definition, Definition::Constructor(TypeId(3)));
}

#[test]
fn types_are_stored_in_prefix_order() {
    use TypeNode::*;
    let module = module("data t A B\nhost h :: (A -> N1) -> t [int] (t () B) -> (real, char -> T20)");
    let (t, list, unit) = (Data(TypeId(3)), Data(TypeId::LIST), Data(TypeId::UNIT));
    let arguments = [Function, Function, Variable(0), Number(1), Function, t, list, Int, t, unit, Variable(1)];
    assert_eq!(module.symbols[5].signature, [&arguments[..], &[Tuple(2), Real, Function, Char, Variable(20)]].concat());
}

#[test]
fn literals_share_the_first_equal_constant() {
    let module = module("function f\n unify 2.50 \"a\"\n unify 5/2 10/4\n return 0x10\nconstant $a = \"a\"");
    let ratio = |above, below| Constant::Number { negative: false, numerator: vec![above], denominator: vec![below] };
    assert_eq!(module.constants, [Constant::Text("a".into()), ratio(5, 2), ratio(10, 4)]);
    assert_eq!(listing(&module, "f"), ["unify 2.5 \"a\"", "unify 2.5 10/4", "return 16"]);
}

#[test]
fn an_integer_is_immediate_while_it_fits_64_bits() {
    let module = module("function f\n unify -9223372036854775808 9223372036854775808\n fail");
    let (left, right) = (Value::Integer(i64::MIN), Value::Constant(ConstantId(0)));
    assert_eq!(module.symbols[5].function().unwrap().code[0], Instruction::Unify { left, right });
}

#[test]
fn the_example_assembles() {
    let module = assemble(include_str!("../../../examples/queens.tasm")).unwrap();
    assert_eq!(module.goal.unwrap().variables[0].name, "Qs");
}

#[test]
fn every_text_in_the_specification_assembles() {
    let blocks = include_str!("../../../bytecode-spec/SPEC.md").split("```tasm\n").skip(1);
    let modules: Vec<_> = blocks.map(|block| assemble(block.split_once("```").unwrap().0).unwrap()).collect();
    assert!(modules.len() >= 2);
}
