//! Disassembling and assembling gives the same bytes, for every module that verifies.

use fastrand::Rng;
use toy_assembler::{assemble, disassemble};
use toy_bytecode::*;

use crate::random;

const GOLDEN_TEXT: &str = include_str!("../../../bytecode-spec/tests/golden/format1.tasm");
const GOLDEN_BYTES: &[u8] = include_bytes!("../../../bytecode-spec/tests/golden/format1.tbc");

fn assert_round_trip(module: &Module) {
    let text = disassemble(module);
    let start: String = text.chars().take(20_000).collect();
    let again = assemble(&text).unwrap_or_else(|errors| panic!("{}\n{start}", errors[0]));
    assert!(encode(&again) == encode(module), "another module came back from\n{start}");
}

#[test]
fn the_golden_text_is_the_golden_file() {
    assert_eq!(assemble(GOLDEN_TEXT).unwrap(), decode(GOLDEN_BYTES).unwrap());
    assert_round_trip(&decode(GOLDEN_BYTES).unwrap());
}

#[test]
fn the_empty_module() {
    assert_eq!(disassemble(&Module::default()), "tasm 1\n");
    assert_round_trip(&Module::default());
}

#[test]
fn random_modules() {
    (0..1500).for_each(|seed| assert_round_trip(&random::module(seed)));
}

#[test]
fn mutated_files() {
    let (mut rng, mut sound, mut unsound) = (Rng::with_seed(1), 0, 0);
    for seed in 0..150 {
        let original = if seed % 5 == 0 { GOLDEN_BYTES.to_vec() } else { encode(&random::module(seed)) };
        for _ in 0..60 {
            let file = random::mutate(&original, &mut rng);
            let Ok(module) = decode(&file) else { continue };
            assert_eq!(encode(&module), file);
            if verify(module.clone()).is_ok() {
                assert_round_trip(&module);
                sound += 1;
            } else {
                // Whoever writes a compiler wants to see the module that was refused.
                assert!(disassemble(&module).starts_with("tasm "));
                unsound += 1;
            }
        }
    }
    assert!(sound > 500 && unsound > 500, "{sound} verified and {unsound} did not");
}

#[test]
fn mutated_texts_are_assembled_or_refused_at_a_place_in_them() {
    const SCRAPS: &[&str] =
        &["\n", ",", "|", "(", ")", "[", "]", "\"", "'", "`", "\\", "@", ":", "=", "-", "9", "é", " X "];
    let (mut rng, mut accepted, mut refused) = (Rng::with_seed(2), 0, 0);
    let pieces: Vec<_> = GOLDEN_TEXT.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    for _ in 0..3000 {
        let mut changed = pieces.clone();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..changed.len());
            match rng.u8(..7) {
                0 | 1 => changed.insert(at, SCRAPS[rng.usize(..SCRAPS.len())]),
                2 | 3 => changed[at] = pieces[rng.usize(..pieces.len())],
                4 | 5 => changed[at] = "",
                _ => changed.truncate(at + 1),
            }
        }
        let text = changed.concat();
        match assemble(&text) {
            Ok(module) => {
                assert_round_trip(&module);
                accepted += 1;
            }
            Err(errors) => {
                assert!(!errors.is_empty() && errors.is_sorted_by_key(|error| (error.line, error.column)));
                for error in errors {
                    let line = text.split('\n').nth(error.line as usize - 1).unwrap();
                    assert!((error.column + error.length) as usize <= line.chars().count() + 2, "{error}\n{text}");
                }
                refused += 1;
            }
        }
    }
    assert!(accepted > 300 && refused > 300, "{accepted} were accepted and {refused} refused");
}

fn function(name: String, arity: u16, signature: Type, code: Vec<Instruction>) -> Symbol {
    let definition = Definition::Function(Function { code, ..Function::default() });
    Symbol { name, scope: Scope::Program, arity, hidden: 0, fixity: None, signature, definition }
}

#[test]
fn deep_types_use_no_stack() {
    const DEPTH: usize = 100_000;
    let to_the_left = [vec![TypeNode::Function; DEPTH], vec![TypeNode::Int; DEPTH + 1]].concat();
    let to_the_right = [[TypeNode::Function, TypeNode::Int].repeat(DEPTH), vec![TypeNode::Int]].concat();
    let lists = [vec![TypeNode::Data(TypeId::LIST); DEPTH], vec![TypeNode::Char]].concat();
    let mut module = Module::default();
    for (index, signature) in [to_the_left, to_the_right, lists].into_iter().enumerate() {
        module.symbols.push(function(format!("f{index}"), 0, signature, vec![Instruction::Fail {}]));
    }
    assert_round_trip(&module);
}

#[test]
fn deep_literals_use_no_stack() {
    let module = crate::module(&format!("constant $deep = {}1{}", "[".repeat(50_000), "]".repeat(50_000)));
    assert_eq!(module.constants.len(), 50_000);
    assert_round_trip(&module);
}

/// Work that grew with the square of any of these sizes would be noticed.
#[test]
fn large_modules() {
    const SIZE: u32 = 50_000;
    let mut module = Module::default();
    let jumps = (1..SIZE).map(|next| Instruction::Jump { target: Label(next) });
    module.symbols.push(function("long".into(), 0, Type::new(), jumps.chain([Instruction::Fail {}]).collect()));
    let cases = (0..SIZE).map(|index| Case { pattern: Pattern::Integer(index.into()), target: Label(1) }).collect();
    let wide = vec![Instruction::Switch { register: Register(0), cases }, Instruction::Fail {}];
    module.symbols.push(function("wide".into(), 1, Type::new(), wide));
    for index in 0..SIZE {
        module.files.push(SourceFile { name: "same.toy".into(), role: FileRole::Program, checksum: index });
        module.constants.push(Constant::Text(index.to_string()));
        let code = vec![Instruction::Return { value: Value::Constant(ConstantId(index)) }];
        module.symbols.push(function(format!("f{index}"), 0, Type::new(), code));
    }
    module.constants.push(Constant::Number { negative: true, numerator: vec![7; 1 << 20], denominator: vec![3] });
    assert_round_trip(&module);
}
