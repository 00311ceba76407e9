//! Checks the code of one function.

use super::{Check, VerifyError, arguments, check_head, check_value, ensure, limits, symbol};
use crate::{Constant, Function, Instruction, Module, OperandRef, Pattern, Piece, Register, RegisterSet, Value};

/// What the functions so far have used of the limits that the module shares.
#[derive(Default)]
pub(super) struct Budget {
    instructions: usize,
    instructions_times_registers: usize,
}

pub(super) fn check(module: &Module, function: &Function, arity: u16, budget: &mut Budget) -> Result<(), VerifyError> {
    let mut length = function.code.len();
    for instruction in &function.code {
        if let Instruction::Switch { cases, .. } = instruction {
            length += cases.len();
        }
    }
    budget.instructions += length;
    budget.instructions_times_registers += length * function.registers().max(usize::from(arity));
    ensure!(budget.instructions <= limits::INSTRUCTIONS, "more than {} instructions", limits::INSTRUCTIONS);
    ensure!(
        budget.instructions_times_registers <= limits::INSTRUCTIONS_TIMES_REGISTERS,
        "too much code for so many registers"
    );
    ensure!(!function.code.is_empty(), "a function needs code");
    check_notes(module, function, arity)?;

    let mut given = RegisterSet::default();
    (0..arity).for_each(|index| given.insert(Register(index)));
    let mut written = vec![None; function.code.len()];
    written[0] = Some(given);
    for (index, instruction) in function.code.iter().enumerate() {
        check_operands(module, instruction)
            .and_then(|()| follow(instruction, index, &mut written))
            .map_err(|reason| VerifyError { symbol: None, instruction: Some(index), reason })?;
    }
    Ok(())
}

/// Checks what only answers, errors and the stepper read.
fn check_notes(module: &Module, function: &Function, arity: u16) -> Check {
    let length = function.code.len();
    ensure!(function.places.is_empty() || function.places.len() == length, "places do not match instructions");
    for place in &function.places {
        let known =
            if place.line == 0 { *place == Default::default() } else { (place.file as usize) < module.files.len() };
        ensure!(known, "a place is in no file of the module");
    }
    for local in &function.locals {
        ensure!(local.start <= local.end && local.end as usize <= length, "a variable's name outlasts the code");
    }
    for piece in &function.template {
        ensure!(!matches!(piece, Piece::Argument(index) if *index >= arity), "the template names a missing argument");
    }
    Ok(())
}

fn check_operands(module: &Module, instruction: &Instruction) -> Check {
    let mut count = 0;
    instruction.each_operand(|operand| {
        if let OperandRef::Values(values) = operand {
            count = values.len();
        }
    });
    ensure!(count <= limits::ARGUMENTS, "more than {} arguments", limits::ARGUMENTS);
    let applies = matches!(instruction, Instruction::Apply { .. } | Instruction::TailApply { .. });
    ensure!(count > 0 || !applies, "there is nothing to apply the function to");
    let mut result = Ok(());
    instruction.each_operand(|operand| {
        if result.is_ok() {
            result = check_operand(module, operand, count);
        }
    });
    result
}

fn check_operand(module: &Module, operand: OperandRef, count: usize) -> Check {
    let value = |value: &Value| check_value(module, *value, module.constants.len());
    match operand {
        OperandRef::Destination(_) | OperandRef::Source(_) | OperandRef::Label(_) => Ok(()),
        OperandRef::Value(it) => value(it),
        OperandRef::Values(values) => values.iter().try_for_each(value),
        OperandRef::Head(&head) => check_head(module, head, count),
        OperandRef::Callee(&id) => {
            let callee = symbol(module, id)?;
            let name = callee.name.escape_debug();
            ensure!(!callee.is_constructor(), "`{name}` is a constructor, and cannot be called");
            let arity = usize::from(callee.arity);
            ensure!(arity == count, "`{name}` takes {}, not {count}", arguments(arity));
            Ok(())
        }
        OperandRef::Cases(cases) => cases.iter().try_for_each(|case| check_pattern(module, &case.pattern)),
    }
}

fn check_pattern(module: &Module, pattern: &Pattern) -> Check {
    match pattern {
        Pattern::Term(head, fields) => {
            let mut seen = RegisterSet::default();
            for &field in fields {
                ensure!(!seen.contains(field), "a pattern writes r{} twice", field.0);
                seen.insert(field);
            }
            check_head(module, *head, fields.len())?;
        }
        Pattern::Number(id) => {
            let is_number = matches!(module.constants.get(id.0 as usize), Some(Constant::Number { .. }));
            ensure!(is_number, "constant {} is not a number", id.0);
        }
        Pattern::Integer(_) | Pattern::Char(_) => {}
    }
    Ok(())
}

/// Passes the registers that are certain to be written on to the instructions that can follow. Since labels point
/// forward, one pass sees every way to an instruction before the instruction itself.
fn follow(instruction: &Instruction, index: usize, written: &mut [Option<RegisterSet>]) -> Check {
    let mut here = written[index].take().ok_or("no path leads here")?;
    let mut fault = None;
    instruction.each_read(|register| {
        if !here.contains(register) {
            fault = Some(format!("r{} may be read before it is written", register.0));
        }
    });
    let length = written.len();
    let mut reach = |target: usize, registers: RegisterSet| match &mut written[target] {
        Some(others) => others.intersect(&registers),
        none => *none = Some(registers),
    };
    instruction.each_branch(|label, fields| {
        if (index + 1..length).contains(&(label.0 as usize)) {
            let mut there = here.clone();
            fields.iter().for_each(|&field| there.insert(field));
            reach(label.0 as usize, there);
        } else {
            fault = Some("a label must name a later instruction of the same function".into());
        }
    });
    if instruction.info().continues {
        ensure!(index + 1 < length, "the code runs off its end");
        instruction.destination().into_iter().for_each(|register| here.insert(register));
        reach(index + 1, here);
    }
    fault.map_or(Ok(()), Err)
}
