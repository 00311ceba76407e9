//! The primitives for the console and files. Handles 0 and 1 are the console.

mod files;

use std::io;

use toy_bytecode::Primitive;
use toy_bytecode::text::Scanner;

use super::primitives::Arguments;
use crate::fault::{Halt, Outcome};
use crate::host::{Console, Host};
use crate::machine::Machine;
use crate::memory::Word;
pub(crate) use files::Files;
use files::{CONSOLE_INPUT, CONSOLE_OUTPUT};

fn console(host: &Host) -> Outcome<&dyn Console> {
    host.console.as_deref().ok_or_else(|| Halt::error("the host has not granted access to the console"))
}

fn console_error(error: io::Error) -> Halt {
    Halt::host(format!("cannot use the console: {error}"), Box::new(error))
}

/// Carries out `AtEnd`, `Get` or `GetOfLine`.
fn scan(primitive: Primitive, scanner: &mut Scanner, more: impl FnMut() -> Outcome<String>) -> Outcome<Word> {
    let character = match primitive {
        Primitive::AtEnd => return Ok(Word::truth(scanner.ahead(more)?.is_empty())),
        Primitive::GetOfLine => scanner.character_of_line(more)?,
        _ => scanner.character(more)?,
    };
    character.map(Word::character).ok_or_else(|| Halt::error("cannot read past the end of the input"))
}

impl Machine {
    /// No result has an address.
    pub(crate) fn io_primitive(&mut self, primitive: Primitive, arguments: Arguments) -> Outcome<Word> {
        self.forgo_replay()?;
        self.effects += 1;
        let [first, second, third, _] = arguments;
        match primitive {
            Primitive::Open if !self.options.host.files => Err(Halt::error("the host has not granted access to files")),
            Primitive::Open => {
                let (path, mode) = (self.text(first)?, self.known_int(second)?);
                self.files.open(path, mode, &self.options.host).map(|handle| self.heap.int(handle))
            }
            Primitive::Close => {
                let handle = self.known_int(first)?;
                self.files.close(handle, &self.options.host).map(|()| Word::TRUE)
            }
            Primitive::Put => {
                let (handle, mut bytes) = (self.known_int(first)?, [0; 4]);
                let text = self.character(second)?.encode_utf8(&mut bytes);
                match handle {
                    CONSOLE_OUTPUT => console(&self.options.host)?.write(text).map_err(console_error)?,
                    _ => self.files.put(handle, text)?,
                }
                Ok(Word::TRUE)
            }
            Primitive::PutAt => {
                let (text, handle, position) = (self.text(first)?, self.known_int(second)?, self.known_int(third)?);
                self.files.put_at(handle, position, &text).map(|end| self.heap.int(end))
            }
            _ => match self.known_int(first)? {
                CONSOLE_INPUT => self.files.read_console(primitive, &self.options.host),
                handle => self.files.read(primitive, handle),
            },
        }
    }
}
