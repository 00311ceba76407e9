//! Module to text. What it writes for a module that verifies assembles to the same module.

mod code;
mod listing;
mod types;

use toy_bytecode::{
    Call, Definition, Goal, Import, Imported, Instruction, Module, Primitive, Record, Scope, Symbol, TypeDeclaration,
};

pub use self::listing::Listing;
pub(crate) use self::types::arrows_and_result;
use crate::spelling::{self, Keyword};

/// One instruction on one line, with the label `L7` for the instruction at index 7. To show many, keep a [`Listing`].
pub fn show_instruction(module: &Module, instruction: &Instruction) -> String {
    Listing::new(module).instruction(instruction)
}

pub fn disassemble(module: &Module) -> String {
    let (listing, predeclared) = (Listing::new(module), Module::default());
    let mut out = format!("tasm {}\n", module.format_version());
    section(&mut out, module.goal.iter().map(|goal| listing.goal(goal)));
    section(&mut out, module.types.iter().skip(predeclared.types.len()).map(|it| listing.type_declaration(it)));
    section(&mut out, module.records.iter().map(|record| listing.record(record)));
    section(&mut out, module.imports.iter().map(|import| listing.import(import)));
    let mut after_gap = true;
    for symbol in module.symbols.iter().skip(predeclared.symbols.len()) {
        if std::mem::replace(&mut after_gap, symbol.function().is_some()) || after_gap {
            out.push('\n');
        }
        out += &listing.heading(symbol);
        out.push('\n');
        if let Some(function) = symbol.function() {
            listing.write_body(function, &mut out);
        }
    }
    let constants = module.constants.iter().enumerate();
    section(&mut out, constants.map(|(index, it)| format!("constant ${index} = {}", listing.constant(it))));
    section(&mut out, module.calls.iter().map(|call| listing.callee(call)));
    let files = module.files.iter().zip(&listing.files).map(|(file, handle)| {
        format!("file {handle} {} {} {:#010x}", spelling::quote(&file.name, '"'), file.role.keyword(), file.checksum)
    });
    section(&mut out, files);
    out
}

/// Writes the lines, if there are any, after a blank one.
fn section(out: &mut String, lines: impl Iterator<Item = String>) {
    for (index, line) in lines.enumerate() {
        out.extend([if index == 0 { "\n" } else { "" }, &line, "\n"]);
    }
}

fn scope_prefix(scope: Scope, default: Scope) -> String {
    if scope == default { String::new() } else { format!("{} ", scope.keyword()) }
}

impl Listing<'_> {
    fn goal(&self, goal: &Goal) -> String {
        let text = spelling::quote(&goal.text, '"');
        let mut out = format!("goal {} {} {text}", goal.kind.keyword(), self.symbol(goal.function));
        for variable in &goal.variables {
            out.extend([",\n    ", &spelling::variable_name(&variable.name)]);
            self.write_type(" :: ", &variable.signature, &mut out);
        }
        out
    }

    fn record(&self, record: &Record) -> String {
        let start = format!("record {}", self.symbol(record.constructor));
        record.fields.iter().fold(start, |out, field| out + " " + &spelling::symbol_name(field))
    }

    fn import(&self, import: &Import) -> String {
        let target = match &import.target {
            Imported::Symbol(id) => format!("symbol {}", self.symbol(*id)),
            Imported::Type(id) => format!("type {}", self.data_type(*id)),
            Imported::Library(name) => format!("library {}", spelling::quote(name, '"')),
        };
        format!("import {} {target}", spelling::symbol_name(&import.name))
    }

    fn callee(&self, call: &Call) -> String {
        format!("callee {} @{}", spelling::quote(&call.name, '"'), self.place(&call.place, &mut None))
    }

    fn type_declaration(&self, declaration: &TypeDeclaration) -> String {
        let mut out = scope_prefix(declaration.scope, Scope::Program);
        out += if declaration.alias.is_empty() { "data " } else { "type " };
        out += &spelling::type_name(&declaration.name);
        for index in 0..declaration.parameters {
            out.extend([" ", &spelling::type_variable(index.into())]);
        }
        self.write_type(" = ", &declaration.alias, &mut out);
        out
    }

    fn heading(&self, symbol: &Symbol) -> String {
        let (keyword, default_scope) = match symbol.definition {
            Definition::Constructor(_) => ("constructor ", Scope::Program),
            Definition::Function(_) => ("function ", Scope::Program),
            Definition::Host => ("host ", Scope::Program),
            Definition::Primitive => ("primitive ", Scope::Internal),
        };
        let mut out = scope_prefix(symbol.scope, default_scope) + keyword + &spelling::symbol_name(&symbol.name);
        let primitive = Primitive::named(&symbol.name).filter(|_| symbol.definition == Definition::Primitive);
        if primitive.map(Primitive::arity) != Some(symbol.arity.into()) {
            out += &format!("/{}", symbol.arity);
        }
        if symbol.hidden > 0 {
            out += &format!(" hidden {}", symbol.hidden);
        }
        if let Some(fixity) = symbol.fixity {
            out += &format!(" {} {}", fixity.associativity.keyword(), fixity.level);
        }
        if let Definition::Constructor(of) = symbol.definition
            && arrows_and_result(self.module, &symbol.signature).1 != Some(of)
        {
            out.extend([" of ", self.data_type(of)]);
        }
        self.write_type(" :: ", &symbol.signature, &mut out);
        out
    }
}
