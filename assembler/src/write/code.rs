//! The body of a function, with its places in a column of their own.

use std::fmt::Write;

use toy_bytecode::{Case, Function, Instruction, OperandRef, Pattern, Piece, Place, Value};

use super::listing::{Listing, MISSING};
use crate::spelling;

const INDENT: &str = "    ";
const PLACE_COLUMN: usize = 56;
const LOCALS_PER_LINE: usize = 5;

impl Listing<'_> {
    /// The instruction on one line, with the label `L7` for the instruction at index 7.
    pub fn instruction(&self, instruction: &Instruction) -> String {
        let (mut out, cases) = self.up_to_cases(instruction);
        cases.iter().for_each(|case| out.extend([" ", &self.case(case)]));
        out
    }

    fn up_to_cases<'i>(&self, instruction: &'i Instruction) -> (String, &'i [Case]) {
        let mut out = instruction.destination().map_or(String::new(), |to| format!("r{} = ", to.0));
        out += instruction.info().name;
        let mut cases: &[Case] = &[];
        let mut add = |operand: &str| out.extend([" ", operand]);
        instruction.each_operand(|operand| match operand {
            OperandRef::Destination(_) => {}
            OperandRef::Source(&register) => add(&self.value(Value::Register(register))),
            OperandRef::Value(&value) => add(&self.value(value)),
            OperandRef::Values(values) => values.iter().for_each(|&value| add(&self.value(value))),
            OperandRef::Head(&id) | OperandRef::Callee(&id) => add(self.symbol(id)),
            OperandRef::Label(label) => add(&format!("L{}", label.0)),
            OperandRef::Cases(all) => cases = all,
        });
        (out, cases)
    }

    fn case(&self, case: &Case) -> String {
        let head = self.value(match case.pattern {
            Pattern::Term(head, _) => Value::Atom(head),
            Pattern::Integer(integer) => Value::Integer(integer),
            Pattern::Char(c) => Value::Char(c),
            Pattern::Number(id) => Value::Constant(id),
        });
        let mut out = format!("| {head}");
        case.pattern.fields().iter().for_each(|field| _ = write!(out, " r{}", field.0));
        out + &format!(" -> L{}", case.target.0)
    }

    pub(super) fn write_body(&self, function: &Function, out: &mut String) {
        let mut is_target = vec![false; function.code.len()];
        for instruction in &function.code {
            instruction
                .each_branch(|label, _| is_target.get_mut(label.0 as usize).into_iter().for_each(|it| *it = true));
        }
        let (mut last_place, mut last_file) = (None, None);
        for (index, instruction) in function.code.iter().enumerate() {
            if is_target[index] {
                _ = writeln!(out, "  L{index}:");
            }
            let (text, cases) = self.up_to_cases(instruction);
            _ = match function.places.get(index).filter(|&place| last_place.replace(place) != Some(place)) {
                Some(place) => writeln!(out, "{INDENT}{text:PLACE_COLUMN$} @{}", self.place(place, &mut last_file)),
                None => writeln!(out, "{INDENT}{text}"),
            };
            cases.iter().for_each(|case| out.extend([INDENT, "  ", &self.case(case), "\n"]));
        }
        write_notes(function, out);
    }

    pub(super) fn place(&self, &Place { file, line, column, length }: &Place, last_file: &mut Option<u32>) -> String {
        if line == 0 {
            "-".into()
        } else if last_file.replace(file) == Some(file) {
            format!("{line}:{column}+{length}")
        } else {
            format!("{}:{line}:{column}+{length}", self.files.get(file as usize).map_or(MISSING, String::as_str))
        }
    }
}

fn write_notes(function: &Function, out: &mut String) {
    for locals in function.locals.chunks(LOCALS_PER_LINE) {
        let locals = locals
            .iter()
            .map(|it| format!("{} r{} {}..{}", spelling::variable_name(&it.name), it.register.0, it.start, it.end));
        _ = writeln!(out, "  locals {}", locals.collect::<Vec<_>>().join(", "));
    }
    if !function.template.is_empty() {
        let pieces = function.template.iter().map(|piece| match piece {
            Piece::Text(text) => spelling::quote(text, '"'),
            Piece::Argument(index) => format!("r{index}"),
        });
        _ = writeln!(out, "  template {}", pieces.collect::<Vec<_>>().join(" "));
    }
}
