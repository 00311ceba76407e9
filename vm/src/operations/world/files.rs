//! The console, and the files that a run has open. No handle is used twice.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use toy_bytecode::text::{Decoder, Scanner};

use crate::fault::{Halt, Outcome};
use crate::host::{Console, Host};
use crate::writing::{Destination, Writer};

const CONSOLE_INPUT: i64 = 0;
const CONSOLE_OUTPUT: i64 = 1;

/// The modes of `primOpen`.
const READ: i64 = 0;
const WRITE: i64 = 1;
const APPEND: i64 = 2;
const REPLACE: i64 = 3;

#[derive(Default)]
pub(super) struct Files {
    readers: BTreeMap<i64, (String, Decoder, Scanner)>,
    writers: Writers,
    drafts: BTreeMap<i64, Draft>,
    opened: i64,
    typed: Scanner,
    has_read_console: bool,
}

#[derive(Default)]
struct Writers {
    open: BTreeMap<i64, (String, Writer)>,
    are_flushed: bool,
}

/// The text that is to replace a file. It is kept in a file without a name, so that no end of the run leaves it behind.
struct Draft {
    path: String,
    destination: Destination,
    text: File,
}

#[derive(Clone, Copy)]
pub(super) enum Reading {
    /// The next character, which stays unread.
    Ahead,
    Character,
    /// CR and CRLF each give one LF.
    CharacterOfLine,
}

impl Reading {
    fn scan(self, scanner: &mut Scanner, more: impl FnMut() -> Outcome<String>) -> Outcome<Option<char>> {
        match self {
            Self::Ahead => Ok(scanner.ahead(more)?.chars().next()),
            Self::Character => scanner.character(more),
            Self::CharacterOfLine => scanner.character_of_line(more),
        }
    }
}

fn console(host: &Host) -> Outcome<&dyn Console> {
    host.console.as_deref().ok_or_else(|| Halt::error("the host has not granted access to the console"))
}

fn console_error(error: io::Error) -> Halt {
    Halt::host(format!("cannot use the console: {error}"), Box::new(error))
}

fn file_error(action: &str, path: &str, error: io::Error) -> Halt {
    Halt::error(format!("cannot {action} `{path}`: {error}"))
}

impl Writers {
    fn flush(&mut self) -> Outcome {
        if std::mem::replace(&mut self.are_flushed, true) {
            return Ok(());
        }
        let flush =
            |(path, writer): &(String, Writer)| writer.flush().map_err(|error| file_error("write", path, error));
        // One full disk does not keep the other files from being written.
        self.open.values().map(flush).collect::<Vec<_>>().into_iter().collect()
    }
}

impl Files {
    pub fn open(&mut self, path: &str, mode: i64, host: &Host) -> Outcome<i64> {
        // This may be a file that the run has just written to, or a pipe that makes it wait.
        self.flush()?;
        self.opened += 1;
        let handle = CONSOLE_OUTPUT + self.opened;
        self.open_as(handle, path, mode, host).map_err(|error| file_error("open", path, error))?;
        Ok(handle)
    }

    fn open_as(&mut self, handle: i64, path: &str, mode: i64, host: &Host) -> io::Result<()> {
        let file = match mode {
            READ => {
                self.readers.insert(handle, (path.into(), Decoder::of_file(File::open(path)?), Scanner::default()));
                return Ok(());
            }
            WRITE | APPEND | REPLACE => {
                let destination = Destination::of(Path::new(path))?;
                if mode == REPLACE && destination.is_replaceable() {
                    let text = destination.scratch_file()?;
                    self.drafts.insert(handle, Draft { path: path.into(), destination, text });
                    return Ok(());
                }
                // It may lead where the console does, whose text comes first.
                if let Some(console) = host.console.as_ref().filter(|_| !destination.is_replaceable()) {
                    console.write_out()?;
                }
                let appends = mode == APPEND;
                destination.open(OpenOptions::new().create(true).write(true).append(appends).truncate(!appends))?
            }
            _ => return Err(io::Error::other("there is no such mode")),
        };
        self.writers.open.insert(handle, (path.into(), host.writes.writer(file)));
        Ok(())
    }

    pub fn close(&mut self, handle: i64, host: &Host) -> Outcome {
        if let Some((path, writer)) = self.writers.open.remove(&handle) {
            writer.flush().map_err(|error| file_error("write", &path, error))
        } else if let Some(Draft { path, destination, mut text }) = self.drafts.remove(&handle) {
            self.flush()?;
            let is_in_use = |file: &_| self.writers.open.values().any(|(_, writer)| writer.writes_to(file));
            let replaced = host.writes.unbroken(|| destination.replace(&mut text, is_in_use));
            replaced.map_err(|error| file_error("write", &path, error))
        } else {
            self.readers.remove(&handle).map(drop).ok_or_else(|| Halt::error("the file is already closed"))
        }
    }

    /// Hands all that was written to the system.
    pub fn flush(&mut self) -> Outcome {
        self.writers.flush()
    }

    /// Drafts are dropped: their text never came to an end.
    pub fn close_all(&mut self) -> Outcome {
        let flushed = self.flush();
        self.writers.open.clear();
        self.readers.clear();
        self.drafts.clear();
        flushed
    }

    pub fn put(&mut self, handle: i64, text: &str, host: &Host) -> Outcome {
        if handle == CONSOLE_OUTPUT {
            console(host)?.write(text).map_err(console_error)
        } else {
            self.write(handle, text)
        }
    }

    fn write(&mut self, handle: i64, text: &str) -> Outcome {
        let Some((path, writer)) = self.writers.open.get(&handle) else {
            return Err(Halt::error("the file is not open for writing"));
        };
        self.writers.are_flushed = false;
        writer.write(text).map_err(|error| file_error("write", path, error))
    }

    /// Gives the position after the text. What a draft held from `position` on came from a branch that has failed.
    pub fn put_at(&mut self, handle: i64, position: i64, text: &str) -> Outcome<i64> {
        match self.drafts.get_mut(&handle) {
            Some(Draft { path, text: file, .. }) => {
                let mut write = || {
                    let (length, start) = (file.stream_position()?, position.max(0) as u64);
                    if start < length {
                        file.set_len(start)?;
                        file.seek(SeekFrom::Start(start))?;
                    }
                    file.write_all(text.as_bytes())
                };
                write().map_err(|error| file_error("write", path, error))?;
            }
            None => self.write(handle, text)?,
        }
        Ok(position.saturating_add(text.len() as i64))
    }

    /// `None` at the end of the input.
    pub fn read(&mut self, reading: Reading, handle: i64, host: &Host) -> Outcome<Option<char>> {
        if handle == CONSOLE_INPUT {
            return self.read_console(reading, host);
        }
        let Some((path, decoder, scanner)) = self.readers.get_mut(&handle) else {
            return Err(Halt::error("the file is not open for reading"));
        };
        reading.scan(scanner, || {
            self.writers.flush()?;
            decoder.piece().map_err(|error| file_error("read", path, error))
        })
    }

    fn read_console(&mut self, reading: Reading, host: &Host) -> Outcome<Option<char>> {
        reading.scan(&mut self.typed, || {
            // The process may be ended during the wait.
            self.writers.flush()?;
            let line = console(host)?.read_line().map_err(console_error)?;
            // A host's own decoder may have left the byte-order mark.
            let is_first = !std::mem::replace(&mut self.has_read_console, true);
            Ok(line.strip_prefix('\u{FEFF}').filter(|_| is_first).map(String::from).unwrap_or(line))
        })
    }
}
