//! A module that verifies cannot crash the process, whatever it says. Debug builds check every unchecked access.

use fastrand::Rng;
use toy::{Compiler, Options, Program};
use toy_bytecode::{Definition, Instruction, Module, Operand, OperandRef, Register, SymbolId, Value};

use crate::case;
use crate::toy_command::{files_under, root};

const MUTANTS_PER_CASE: usize = 60;

fn any_value(module: &Module, rng: &mut Rng) -> Value {
    match rng.u8(..8) {
        0 => Value::Integer(*rng.choice(&[0, 1, -1, 2, 255, (1 << 62) - 1, -(1 << 62), i64::MAX, i64::MIN]).unwrap()),
        1 => Value::Char(rng.char(..)),
        2 => Value::Atom(SymbolId(rng.u32(..module.symbols.len() as u32))),
        3 => Value::Constant(toy_bytecode::ConstantId(rng.u32(..=module.constants.len() as u32))),
        _ => Value::Register(Register(rng.u16(..5))),
    }
}

/// The same instruction with some operands replaced by others of their kind, so that it often still verifies.
fn vary(instruction: &Instruction, module: &Module, rng: &mut Rng) -> Instruction {
    let mut operands = Vec::new();
    instruction.each_operand(|operand| {
        let mut value = |old: Value| if rng.bool() { old } else { any_value(module, rng) };
        operands.push(match operand {
            OperandRef::Destination(&register) => Operand::Destination(register),
            OperandRef::Source(&old) => {
                Operand::Source(if let Value::Register(new) = value(Value::Register(old)) { new } else { old })
            }
            OperandRef::Value(&old) => Operand::Value(value(old)),
            OperandRef::Values(old) => Operand::Values(old.iter().copied().map(value).collect()),
            OperandRef::Head(&old) => {
                Operand::Head(if let Value::Atom(new) = value(Value::Atom(old)) { new } else { old })
            }
            OperandRef::Callee(&old) => Operand::Callee(old),
            OperandRef::Label(&label) => Operand::Label(label),
            OperandRef::Cases(cases) => {
                let mut cases = cases.clone();
                rng.shuffle(&mut cases);
                Operand::Cases(cases)
            }
        });
    });
    let name = match instruction.info().name {
        "call" if rng.bool() => "suspend",
        "suspend" if rng.bool() => "call",
        "unify" if rng.bool() => "differ",
        name => name,
    };
    Instruction::from_operands(name, operands).unwrap()
}

fn mutate(original: &Module, rng: &mut Rng) -> Vec<u8> {
    let mut module = original.clone();
    for _ in 0..rng.usize(1..8) {
        let symbol = &mut module.symbols[rng.usize(..original.symbols.len())];
        match &mut symbol.definition {
            Definition::Function(function) => {
                let index = rng.usize(..function.code.len());
                function.code[index] = vary(&function.code[index], original, rng);
            }
            Definition::Primitive => {
                let alike = toy_bytecode::Primitive::ALL.iter().filter(|it| it.arity() == usize::from(symbol.arity));
                symbol.name = rng.choice(alike.collect::<Vec<_>>()).unwrap().name().into();
            }
            _ => {}
        }
    }
    let mut file = toy_bytecode::encode(&module);
    if rng.u8(..4) == 0 {
        let index = rng.usize(24..file.len());
        file[index] = file[index].wrapping_add(rng.u8(1..4));
        let checksum = toy_bytecode::checksum(&file[24..]);
        file[20..24].copy_from_slice(&checksum.to_le_bytes());
    }
    file
}

#[test]
fn mutants_that_verify_run_safely() {
    let mut rng = Rng::with_seed(std::env::var("TOY_SEED").map_or(1, |seed| seed.parse().unwrap()));
    let (mut refused, mut answered, mut faulted) = (0, 0, 0);
    for file in files_under(&root().join("tests/cases"), "toy") {
        for case in case::read(&std::fs::read_to_string(&file).unwrap()).iter().step_by(3) {
            let Ok(program) = Compiler::new().optimise(rng.bool()).goal(&case.goal).file(&file) else { continue };
            let module = toy_bytecode::decode(&program.to_bytecode()).unwrap();
            for _ in 0..MUTANTS_PER_CASE {
                let Some(query) = Program::from_bytecode(&mutate(&module, &mut rng)).ok().and_then(|it| it.own_goal())
                else {
                    refused += 1;
                    continue;
                };
                let search = if rng.u8(..8) == 0 { toy::Search::IterativeDeepening } else { toy::Search::DepthFirst };
                let options =
                    Options::new().max_steps(300).max_memory(1 << 22).stress_collector(rng.bool()).search(search);
                for answer in query.answers_with(&options).take(4) {
                    match answer {
                        Ok(answer) => {
                            answered += usize::from(!answer.to_string().is_empty() && !answer.to_json().is_empty())
                        }
                        Err(_) => faulted += 1,
                    }
                }
            }
        }
    }
    assert!(
        refused > 500 && answered > 500 && faulted > 500,
        "{refused} refused, {answered} answers, {faulted} errors"
    );
}
