//! The console and files. Handles 0 and 1 are the console, and no handle is used twice.

use std::collections::{BTreeMap, VecDeque};
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Write};

use toy_bytecode::Primitive;

use crate::fault::{Halt, Outcome};
use crate::host::Console;
use crate::machine::Machine;
use crate::memory::Word;

const CONSOLE_INPUT: i64 = 0;
const CONSOLE_OUTPUT: i64 = 1;

#[derive(Debug, Default)]
pub(crate) struct Files {
    open: BTreeMap<i64, (String, Stream)>,
    opened: i64,
    /// The rest of the console's current line.
    typed: VecDeque<char>,
}

#[derive(Debug)]
enum Stream {
    Reading(BufReader<File>, VecDeque<char>),
    Writing(BufWriter<File>),
}

fn file_error(action: &str, path: &str, error: io::Error) -> Halt {
    Halt::error(format!("cannot {action} `{path}`: {error}"))
}

fn console_error(error: io::Error) -> Halt {
    Halt::host(format!("cannot use the console: {error}"), Box::new(error))
}

impl Files {
    fn open(&mut self, path: String, mode: i64) -> Outcome<i64> {
        let mut options = OpenOptions::new();
        options.read(mode == 0).write(mode == 1).truncate(mode == 1).append(mode == 2).create(mode != 0);
        let file = options.open(&path).map_err(|error| file_error("open", &path, error))?;
        let stream = if mode == 0 {
            Stream::Reading(BufReader::new(file), VecDeque::new())
        } else {
            Stream::Writing(BufWriter::new(file))
        };
        self.opened += 1;
        self.open.insert(CONSOLE_OUTPUT + self.opened, (path, stream));
        Ok(CONSOLE_OUTPUT + self.opened)
    }

    fn close(&mut self, handle: i64) -> Outcome {
        match self.open.remove(&handle) {
            Some((path, Stream::Writing(mut file))) => file.flush().map_err(|error| file_error("write", &path, error)),
            Some(_) => Ok(()),
            None => Err(Halt::error("the file is already closed")),
        }
    }

    pub fn close_all(&mut self) -> Outcome {
        while let Some(&handle) = self.open.keys().next() {
            self.close(handle)?;
        }
        Ok(())
    }

    fn put(&mut self, handle: i64, text: &str) -> Outcome {
        let Some((path, Stream::Writing(file))) = self.open.get_mut(&handle) else {
            return Err(Halt::error("the file is not open for writing"));
        };
        file.write_all(text.as_bytes()).map_err(|error| file_error("write", path, error))
    }

    /// The characters that have been read ahead: none only at the end of the file.
    fn input(&mut self, handle: i64) -> Outcome<&mut VecDeque<char>> {
        let Some((path, Stream::Reading(file, line))) = self.open.get_mut(&handle) else {
            return Err(Halt::error("the file is not open for reading"));
        };
        if line.is_empty() {
            const LONGEST_PIECE: u64 = 1 << 20;
            let mut bytes = Vec::new();
            let mut read = || {
                io::Read::take(&mut *file, LONGEST_PIECE).read_until(b'\n', &mut bytes)?;
                // A piece must not end within a character.
                while bytes.len() < LONGEST_PIECE as usize + 3
                    && file.fill_buf()?.first().is_some_and(|byte| byte & 0xc0 == 0x80)
                    && bytes.last() != Some(&b'\n')
                {
                    bytes.push(file.buffer()[0]);
                    file.consume(1);
                }
                Ok(())
            };
            read().map_err(|error| file_error("read", path, error))?;
            match std::str::from_utf8(&bytes) {
                Ok(text) => line.extend(text.chars()),
                // As for source files, what is not UTF-8 is Latin-1.
                Err(_) => line.extend(bytes.into_iter().map(char::from)),
            }
        }
        Ok(line)
    }
}

impl Machine {
    fn console(&self) -> Outcome<&dyn Console> {
        self.options
            .host
            .console
            .as_deref()
            .ok_or_else(|| Halt::error("the host has not granted access to the console"))
    }

    fn input(&mut self, handle: Word) -> Outcome<&mut VecDeque<char>> {
        let handle = self.known_int(handle)?;
        if handle != CONSOLE_INPUT {
            return self.files.input(handle);
        }
        if self.files.typed.is_empty() {
            self.files.typed = self.console()?.read_line().map_err(console_error)?.chars().collect();
        }
        Ok(&mut self.files.typed)
    }

    pub(crate) fn io_primitive(&mut self, primitive: Primitive, first: Word, second: Word) -> Outcome<Word> {
        self.forgo_replay()?;
        self.effects += 1;
        match primitive {
            Primitive::Open if !self.options.host.files => {
                return Err(Halt::error("the host has not granted access to files"));
            }
            Primitive::Open => {
                let (path, mode) = (self.text(first)?, self.known_int(second)?);
                return self.files.open(path, mode).map(|handle| self.heap.int(handle));
            }
            Primitive::AtEnd => return Ok(Word::truth(self.input(first)?.is_empty())),
            Primitive::Get => {
                let character = self.input(first)?.pop_front();
                return character
                    .map(Word::character)
                    .ok_or_else(|| Halt::error("cannot read past the end of the input"));
            }
            Primitive::Put => {
                let (handle, mut bytes) = (self.known_int(first)?, [0; 4]);
                let text = self.character(second)?.encode_utf8(&mut bytes);
                match handle {
                    CONSOLE_OUTPUT => self.console()?.write(text).map_err(console_error)?,
                    _ => self.files.put(handle, text)?,
                }
            }
            _ => self.known_int(first).and_then(|handle| self.files.close(handle))?,
        }
        Ok(Word::TRUE)
    }
}
