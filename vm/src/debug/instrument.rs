//! Rewrites a module so that it can be stepped through.
//!
//! A *stop* is a call of a host function that no host supplies, so the interpreter hands it to the stepper. There is
//! one before each instruction. Each named variable is copied to a register of its own, which every later stop takes
//! as an argument: that keeps it in the function's frames after the code is done with it.

use std::sync::Arc;

use toy_bytecode::{
    Definition, FileRole, Function, Instruction, Label, Module, Place, Register, RegisterSet, Scope, Symbol, SymbolId,
    Value,
};

use super::Location;
use crate::interpreter::Executable;
use crate::program::{Code, Wanted};

/// The most variables of one function that are kept: a bit for each in a `u64`.
const MOST_NAMES: usize = 64;

/// A program as the stepper runs it.
pub struct Instrumented {
    pub(super) original: Arc<Executable>,
    pub(super) program: Arc<Executable>,
    /// By symbol.
    pub(super) functions: Vec<Layout>,
    files: Vec<File>,
}

struct File {
    name: Arc<str>,
    lines: Option<Vec<String>>,
}

/// How a rewritten function relates to its original.
#[derive(Default)]
pub(super) struct Layout {
    pub is_library: bool,
    /// Name `i` is kept in register `first_kept + i`.
    pub names: Vec<String>,
    pub first_kept: u16,
    pub listing: Arc<[String]>,
    /// For each new instruction: the original that it serves, and how.
    parts: Vec<(u32, Part)>,
}

#[derive(Clone, Copy)]
enum Part {
    Stop(Moment, Kept),
    /// It evaluates an operand ahead of the instruction.
    Operand,
    Itself,
    /// A last call that now returns.
    KeptCall,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Moment {
    Before,
    /// The operands of a test are evaluated, and nothing else has been done.
    Evaluated,
    /// A last call of the library has returned.
    Returned,
}

/// Sets of names, a bit for each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kept {
    pub all: u64,
    pub new: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    pub slot: u32,
    pub function: SymbolId,
    pub instruction: u32,
    pub moment: Moment,
    pub kept: Kept,
}

impl Instrumented {
    /// `source` gives the text of a file, and `list` that of a function's instructions.
    pub fn new(
        original: Arc<Executable>,
        source: impl Fn(u32) -> Option<String>,
        list: impl Fn(&[Instruction]) -> Vec<String>,
    ) -> Result<Self, String> {
        let old = original.module();
        let (mut module, mut functions) = (old.clone(), Vec::new());
        for symbol in &mut module.symbols {
            let mut layout = Layout { is_library: true, ..Layout::default() };
            if let Definition::Function(function) = &mut symbol.definition {
                layout.is_library = is_library(old, symbol.scope, function);
                layout.listing = list(&function.code).into();
                *function = Rewriter::new(old, function, symbol.arity, &mut layout)?.run();
            }
            functions.push(layout);
        }
        module.symbols.extend((0..=MOST_NAMES as u16).map(stop_symbol));
        let verified =
            toy_bytecode::verify(module).map_err(|error| format!("cannot step through this program: {error}"))?;
        let program = Executable::load_revised(verified, |code| restore_wanted_values(code, old, &functions));
        let lines = |text: String| text.lines().map(str::to_owned).collect();
        let files = (0..)
            .zip(&old.files)
            .map(|(id, file)| File { name: file.name.as_str().into(), lines: source(id).map(lines) })
            .collect();
        Ok(Self { original, program: Arc::new(program), functions, files })
    }

    pub(super) fn module(&self) -> &Module {
        self.original.module()
    }

    /// The function and the original instruction that a slot serves, unless it is a primitive's own.
    pub(super) fn origin(&self, slot: u32) -> Option<(SymbolId, u32)> {
        self.part(slot).map(|(function, instruction, _)| (function, instruction))
    }

    fn part(&self, slot: u32) -> Option<(SymbolId, u32, Part)> {
        let note = self.program.code().notes().get(slot as usize)?;
        let &(instruction, part) =
            self.functions.get(note.function.0 as usize)?.parts.get(note.instruction as usize)?;
        Some((note.function, instruction, part))
    }

    pub(super) fn stop(&self, slot: u32) -> Option<Stop> {
        let (function, instruction, Part::Stop(moment, kept)) = self.part(slot)? else { return None };
        Some(Stop { slot, function, instruction, moment, kept })
    }

    pub(super) fn layout(&self, function: SymbolId) -> &Layout {
        &self.functions[function.0 as usize]
    }

    /// Whether the slot belongs to a function that is not the library's.
    pub(super) fn is_own(&self, slot: u32) -> bool {
        self.origin(slot).is_some_and(|(function, _)| !self.layout(function).is_library)
    }

    pub(super) fn instruction(&self, function: SymbolId, index: u32) -> Option<&Instruction> {
        self.module().symbol(function).function()?.code.get(index as usize)
    }

    pub(super) fn place(&self, function: SymbolId, index: u32) -> Option<Place> {
        self.module().symbol(function).function()?.places.get(index as usize).copied().filter(|place| place.line != 0)
    }

    pub(super) fn location(&self, slot: u32) -> Option<Location> {
        self.program.code().place(slot).map(|place| self.locate(place))
    }

    pub(super) fn locate(&self, Place { file, line, column, length }: Place) -> Location {
        Location { file: self.files[file as usize].name.clone(), line, column, length }
    }

    /// The source of a slot, as far as it is on one line.
    pub(super) fn quote(&self, slot: u32) -> Option<String> {
        let place = self.program.code().place(slot)?;
        let line = self.files[place.file as usize].lines.as_ref()?.get(place.line as usize - 1)?;
        let text: String = line.chars().skip(place.column.max(1) as usize - 1).take(place.length as usize).collect();
        Some(if text.chars().count() < place.length as usize { text + " …" } else { text })
    }

    /// The lines of a file, if its text is at hand.
    pub fn source(&self, file: &str) -> Option<&[String]> {
        self.files.iter().find(|it| &*it.name == file)?.lines.as_deref()
    }

    /// The function that a goal means by this name, or else one that the compiler made.
    pub fn function(&self, name: &str) -> Option<SymbolId> {
        let module = self.module();
        let internal = || module.symbols.iter().position(|it| it.name == name).map(|index| SymbolId(index as u32));
        module.find(name).or_else(internal).filter(|&id| module.symbol(id).function().is_some())
    }

    /// Where each function first does the work of a line. Without a name, the file is the program's first.
    pub fn entries(&self, file: Option<&str>, line: u32) -> Vec<(SymbolId, u32)> {
        let module = self.module();
        let file = module.files.iter().position(|it| match file {
            Some(name) => std::path::Path::new(&it.name).ends_with(name),
            None => it.role == FileRole::Program,
        });
        let entry = |(id, symbol): (SymbolId, &Symbol)| {
            let function = symbol.function()?;
            let on_line =
                (0..).zip(&function.places).filter(|(_, it)| Some(it.file as usize) == file && it.line == line);
            // The choice among the rules is put down to the first of them, but it is not that rule's work.
            let selects = |index: u32| {
                use Instruction::{Overlap, Switch, Try, TryExclusive};
                matches!(function.code[index as usize], Switch { .. } | Try { .. } | TryExclusive { .. } | Overlap {})
            };
            on_line.map(|(index, _)| index).min_by_key(|&index| selects(index)).map(|index| (id, index))
        };
        (0..).map(SymbolId).zip(&module.symbols).filter(|_| line != 0).filter_map(entry).collect()
    }
}

fn is_library(module: &Module, scope: Scope, function: &Function) -> bool {
    let role = function.places.iter().find(|place| place.line != 0).map(|place| module.files[place.file as usize].role);
    scope == Scope::Library || role == Some(FileRole::Library)
}

fn stop_symbol(arity: u16) -> Symbol {
    let (name, scope, definition) = (format!("<stop {arity}>"), Scope::Internal, Definition::Host);
    Symbol { name, scope, arity, hidden: 0, fixity: None, signature: Vec::new(), definition }
}

/// The loader sees what truth value is wanted from the instruction that comes next, which is now always a stop.
fn restore_wanted_values(code: &mut Code, module: &Module, functions: &[Layout]) {
    code.revise_wants(|function, instruction, wants| {
        let part = functions.get(function.0 as usize).and_then(|it| it.parts.get(instruction as usize));
        let Some((&(index, part), function)) = part.zip(module.symbols.get(function.0 as usize)) else { return };
        let (code, index) = (function.function().map_or(&[][..], |function| &function.code), index as usize);
        match (part, code.get(index)) {
            (
                Part::Operand,
                Some(
                    Instruction::Require { condition: Value::Register(register) }
                    | Instruction::Switch { register, .. },
                ),
            ) => {
                wants.operand = Wanted::by(code, index, *register);
            }
            (Part::Itself, Some(Instruction::Call { to, .. } | Instruction::Apply { to, .. })) => {
                wants.result = Wanted::by(code, index + 1, *to);
            }
            (Part::KeptCall, _) => wants.passes_on = true,
            _ => {}
        }
    });
}

/// What holds on every path to an instruction.
#[derive(Clone, Default)]
struct Known {
    written: RegisterSet,
    kept: u64,
}

struct Rewriter<'a> {
    module: &'a Module,
    old: &'a Function,
    layout: &'a mut Layout,
    new: Function,
    /// By original instruction.
    known: Vec<Option<Known>>,
    /// Takes the results that nothing reads.
    spare: Register,
    index: u32,
}

impl<'a> Rewriter<'a> {
    fn new(module: &'a Module, old: &'a Function, arity: u16, layout: &'a mut Layout) -> Result<Self, String> {
        let used = old.registers().max(arity.into());
        if used + 2 + MOST_NAMES > usize::from(u16::MAX) {
            return Err("cannot step through this program: a function uses too many registers".into());
        }
        layout.first_kept = used as u16 + 2;
        for local in &old.locals {
            if layout.names.len() < MOST_NAMES && !layout.names.contains(&local.name) {
                layout.names.push(local.name.clone());
            }
        }
        let mut known = vec![None; old.code.len() + 1];
        let given = known[0].insert(Known::default());
        (0..arity).for_each(|index| given.written.insert(Register(index)));
        let new = Function { template: old.template.clone(), ..Function::default() };
        Ok(Self { module, old, layout, new, known, spare: Register(used as u16), index: 0 })
    }

    fn run(mut self) -> Function {
        let mut starts = Vec::new();
        for (index, instruction) in (0..).zip(&self.old.code) {
            self.index = index;
            starts.push(Label(self.new.code.len() as u32));
            let mut known = self.known[index as usize].take().unwrap_or_default();
            let new = self.keep_variables(&known);
            known.kept |= new;
            self.stop(Moment::Before, Kept { all: known.kept, new });
            self.rewrite(instruction, Kept { all: known.kept, new: 0 });
            self.pass_on(instruction, known);
        }
        for instruction in &mut self.new.code {
            match instruction {
                Instruction::Try { alternative: label }
                | Instruction::TryExclusive { alternative: label }
                | Instruction::Jump { target: label }
                | Instruction::UnlessKnown { target: label, .. } => *label = starts[label.0 as usize],
                Instruction::Switch { cases, .. } => {
                    cases.iter_mut().for_each(|case| case.target = starts[case.target.0 as usize]);
                }
                _ => {}
            }
        }
        self.new
    }

    fn emit(&mut self, instruction: Instruction, part: Part) {
        self.new.code.push(instruction);
        self.new.places.extend(self.old.places.get(self.index as usize));
        self.layout.parts.push((self.index, part));
    }

    fn keep_variables(&mut self, known: &Known) -> u64 {
        let (mut new, index) = (0, self.index);
        for local in self.old.locals.iter().filter(|local| (local.start..local.end).contains(&index)) {
            let Some(name) = self.layout.names.iter().position(|name| *name == local.name) else { continue };
            if known.written.contains(local.register) && (local.start == index || known.kept >> name & 1 == 0) {
                let to = Register(self.layout.first_kept + name as u16);
                self.emit(Instruction::Move { to, value: Value::Register(local.register) }, Part::Other);
                new |= 1 << name;
            }
        }
        new
    }

    fn stop(&mut self, moment: Moment, kept: Kept) {
        let arguments: Vec<Value> =
            members(kept.all).map(|name| Value::Register(Register(self.layout.first_kept + name as u16))).collect();
        let callee = SymbolId((self.module.symbols.len() + arguments.len()) as u32);
        self.emit(Instruction::Call { to: self.spare, callee, arguments }, Part::Stop(moment, kept));
    }

    fn rewrite(&mut self, instruction: &Instruction, kept: Kept) {
        use Instruction::*;
        match instruction {
            Switch { .. } | Require { .. } | Unify { .. } | Differ { .. } => {
                instruction.each_read(|register| self.emit(Evaluate { register }, Part::Operand));
                self.stop(Moment::Evaluated, kept);
            }
            // The caller keeps its frame, so that what the library does can be put down to this place.
            TailCall { callee, arguments } if !self.layout.is_library && self.is_library(*callee) => {
                let result = Register(self.spare.0 + 1);
                self.emit(Call { to: result, callee: *callee, arguments: arguments.clone() }, Part::KeptCall);
                self.stop(Moment::Returned, kept);
                return self.emit(Return { value: Value::Register(result) }, Part::Other);
            }
            _ => {}
        }
        self.emit(instruction.clone(), Part::Itself);
    }

    fn is_library(&self, callee: SymbolId) -> bool {
        let symbol = self.module.symbol(callee);
        symbol.function().is_none_or(|function| is_library(self.module, symbol.scope, function))
    }

    fn pass_on(&mut self, instruction: &Instruction, known: Known) {
        let mut reach = |target: usize, written: &[Register]| {
            let mut there = known.clone();
            written.iter().for_each(|&register| there.written.insert(register));
            if let Some(other) = &self.known[target] {
                there.written.intersect(&other.written);
                there.kept &= other.kept;
            }
            self.known[target] = Some(there);
        };
        instruction.each_branch(|label, fields| reach(label.0 as usize, fields));
        if instruction.info().continues {
            reach(self.index as usize + 1, instruction.destination().as_slice());
        }
    }
}

pub(super) fn members(set: u64) -> impl Iterator<Item = usize> {
    (0..(u64::BITS - set.leading_zeros()) as usize).filter(move |bit| set >> bit & 1 == 1)
}
