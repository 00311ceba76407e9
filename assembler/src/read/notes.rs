//! What a module says of its source: records, imports, callees, and the places that code has too.

use toy_bytecode::{Call, Import, Imported, Place, Record, TypeId};

use super::Reader;
use super::cursor::{Cursor, shown};
use crate::error::{Fault, Parsed};
use crate::lex::Kind;

impl<'a> Reader<'a> {
    pub(super) fn define_record(&mut self, mut line: Cursor<'a>) -> Parsed<'a, ()> {
        let constructor = self.symbol(&mut line, "a constructor")?;
        let mut fields = Vec::new();
        while !line.is_done() {
            fields.push(line.bare_name("the name of a field")?.text.into_owned());
        }
        self.module.records.push(Record { constructor, fields });
        Ok(())
    }

    pub(super) fn define_import(&mut self, mut line: Cursor<'a>) -> Parsed<'a, ()> {
        let name = line.bare_name("the name that goals use")?.text.into_owned();
        let target = if line.eat("symbol") {
            Imported::Symbol(self.symbol(&mut line, "a symbol")?)
        } else if line.eat("type") {
            let wanted = line.name("a type")?;
            let unknown = || Fault::new(wanted.at, format!("the type {} is not declared", shown(&wanted.text)));
            Imported::Type(TypeId(self.types.find(&wanted).ok_or_else(unknown)?))
        } else if line.eat("library") {
            Imported::Library(line.text("a name of the library in double quotes")?)
        } else {
            return Err(line.expected("`symbol`, `type` or `library`"));
        };
        self.module.imports.push(Import { name, target });
        line.finish()
    }

    pub(super) fn define_callee(&mut self, mut line: Cursor<'a>) -> Parsed<'a, ()> {
        let name = line.text("a name in double quotes")?;
        line.expect("@")?;
        let place = self.place(&mut line, 0)?;
        self.module.calls.push(Call { place, name });
        line.finish()
    }

    /// Reads `file:line:column+length`. It is in `file` unless it names another.
    pub(super) fn place(&self, line: &mut Cursor<'a>, mut file: u32) -> Parsed<'a, Place> {
        if let Some(handle) = line.take(&[Kind::Word]).map(|token| token.text) {
            let unknown = || Fault::new(handle, format!("the file {} is not declared", shown(handle)));
            file = *self.files.get(handle).ok_or_else(unknown)?;
            line.expect(":")?;
        }
        let at = line.here();
        let number = line.unsigned("the line")?;
        if number == 0 || self.files.is_empty() {
            let message = if number == 0 { "lines count from 1; `@-` is nowhere" } else { "a place needs a `file`" };
            return Err(Fault::new(at, message));
        }
        let column = if line.eat(":") { line.unsigned("the column")? } else { 1 };
        let length = if line.eat("+") { line.unsigned("the length")? } else { 1 };
        Ok(Place { file, line: number, column, length })
    }
}
