//! What lies outside the machine: the console, files and host functions. Backtracking undoes none of it.

mod files;
mod record;

use toy_bytecode::{Primitive, SymbolId};

use super::constraints::copying::{Exporter, Importer};
use super::constraints::reading::{character, known_int, list, text};
use crate::fault::{Halt, Outcome};
use crate::host::Host;
use crate::memory::Word;
use crate::state::{Control, Deepening, Terms};
use files::{Files, Reading};
use record::{Record, Reply};

#[derive(Default)]
pub(crate) struct World {
    host: Host,
    files: Files,
    record: Option<Record>,
}

impl World {
    pub fn new(host: Host) -> Self {
        Self { host, ..Self::default() }
    }

    /// From now on no action is done twice. If they were recorded before, this run begins with the same ones.
    pub fn record_from_start(&mut self) {
        self.record.get_or_insert_default().rewind();
    }

    pub fn record_bytes(&self) -> usize {
        self.record.as_ref().map_or(0, Record::bytes)
    }

    pub fn flush(&mut self) -> Outcome {
        self.files.flush()
    }

    pub fn close_files(&mut self) -> Outcome {
        self.files.close_all()
    }

    /// Carries out a primitive of `Kind::Action`.
    pub fn act(
        &mut self,
        terms: &mut Terms,
        control: &mut Control,
        primitive: Primitive,
        [a, b, c, _]: [Word; 4],
    ) -> Outcome<Word> {
        control.deepening().into_iter().for_each(|deepening| deepening.note_written(b.as_character()));
        match primitive {
            Primitive::Open if !self.host.files => Err(Halt::error("the host has not granted access to files")),
            Primitive::Open => {
                let (path, mode) = (text(terms.heap(), a)?, known_int(terms, b)?);
                self.once(terms, control, |files, host| files.open(&path, mode, host).map(Reply::Integer))
            }
            Primitive::Close => {
                let handle = known_int(terms, a)?;
                self.once(terms, control, |files, host| files.close(handle, host).map(|()| Reply::Truth(true)))
            }
            Primitive::Put => {
                let (handle, mut bytes) = (known_int(terms, a)?, [0; 4]);
                let text = character(terms.heap(), b)?.encode_utf8(&mut bytes);
                self.once(terms, control, |files, host| files.put(handle, text, host).map(|()| Reply::Truth(true)))
            }
            Primitive::PutAt => {
                let (text, handle, position) = (text(terms.heap(), a)?, known_int(terms, b)?, known_int(terms, c)?);
                self.once(terms, control, |files, _| files.put_at(handle, position, &text).map(Reply::Integer))
            }
            Primitive::AtEnd => {
                let handle = known_int(terms, a)?;
                self.once(terms, control, |files, host| {
                    Ok(Reply::Truth(files.read(Reading::Ahead, handle, host)?.is_none()))
                })
            }
            _ => {
                let handle = known_int(terms, a)?;
                let reading = if primitive == Primitive::Get { Reading::Character } else { Reading::CharacterOfLine };
                self.once(terms, control, |files, host| {
                    let read = files.read(reading, handle, host)?;
                    read.map(Reply::Character).ok_or_else(|| Halt::error("cannot read past the end of the input"))
                })
            }
        }
    }

    /// The arguments are a list in normal form.
    pub fn call_host(
        &mut self,
        terms: &mut Terms,
        control: &mut Control,
        function: SymbolId,
        arguments: Word,
    ) -> Outcome<Word> {
        let name = terms.code().module().symbol(function).name.clone();
        let functions = self.host.functions.clone();
        let functions = functions.ok_or_else(|| Halt::error(format!("the host supplies no function `{name}`")))?;
        let mut exporter = Exporter::default();
        let arguments = list(terms.heap(), arguments)?.into_iter().map(|argument| exporter.export(terms, argument));
        let arguments = arguments.collect::<Outcome<Vec<_>>>()?;
        if !exporter.variables().is_empty() {
            return Err(Halt::error(format!("the arguments of the host function `{name}` must be known")));
        }
        self.once(terms, control, |_, _| {
            let result = functions.call(function, &arguments);
            result.map(Reply::Term).map_err(|cause| Halt::host(format!("`{name}`: {cause}"), cause))
        })
    }

    /// Does an action, unless the record has its reply.
    fn once(
        &mut self,
        terms: &mut Terms,
        control: &mut Control,
        act: impl FnOnce(&mut Files, &Host) -> Outcome<Reply>,
    ) -> Outcome<Word> {
        control.forgo_replay()?;
        terms.note_effect();
        let act = || act(&mut self.files, &self.host);
        let reply = match &mut self.record {
            Some(record) => record.once(control.deepening().map(Deepening::next_action), act),
            None => act(),
        };
        Ok(match reply? {
            Reply::Truth(holds) => Word::truth(holds),
            Reply::Integer(value) => terms.heap_mut().int(value),
            Reply::Character(character) => Word::character(character),
            Reply::Term(result) => {
                // A host function may have taken any time.
                terms.store_mut().watchdog.look()?;
                Importer::default().import(terms, &result.ok_or(Halt::FAIL)?.0)?
            }
        })
    }
}
