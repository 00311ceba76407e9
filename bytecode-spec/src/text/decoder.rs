//! `decode` for text that arrives in pieces. The result does not depend on where they are cut, and a whole line is
//! never held back.
//!
//! One byte that is not UTF-8 makes all of a text Latin-1. A file is searched for such a byte beforehand. A pipe or a
//! terminal cannot be, so it is UTF-8 up to the first line that is not, and Latin-1 from there on.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::encoding::{Encoding, latin1};

const PIECE: usize = 1 << 16;
/// No source is longer, and the first line of a huge file should not wait for its last.
const FURTHEST_LOOK: u64 = 64 << 20;
/// A longer line is judged in parts.
const LONGEST_LINE: usize = 1 << 20;

pub struct Decoder {
    source: Source,
    /// Read, and not yet decoded.
    bytes: Vec<u8>,
    /// Unknown while the bytes may be the start of a byte-order mark.
    encoding: Option<Encoding>,
    has_looked_ahead: bool,
}

enum Source {
    Seekable(File),
    Stream(Box<dyn Read + Send + Sync>),
}

impl Decoder {
    pub fn of_file(mut file: File) -> Self {
        let is_seekable = file.metadata().is_ok_and(|it| it.is_file()) && file.stream_position().is_ok();
        if is_seekable { Self::new(Source::Seekable(file)) } else { Self::of_stream(file) }
    }

    pub fn of_stream(stream: impl Read + Send + Sync + 'static) -> Self {
        Self::new(Source::Stream(Box::new(stream)))
    }

    fn new(source: Source) -> Self {
        Self { source, bytes: Vec::new(), encoding: None, has_looked_ahead: false }
    }

    /// Waits for more text. It is empty only at the end.
    pub fn piece(&mut self) -> io::Result<String> {
        loop {
            let is_end = match &mut self.source {
                Source::Seekable(file) => read_more(file, &mut self.bytes)?,
                Source::Stream(stream) => read_more(stream, &mut self.bytes)?,
            } == 0;
            let text = self.settle_encoding(is_end)?.map(|encoding| self.take(encoding, is_end)).unwrap_or_default();
            if is_end || !text.is_empty() {
                return Ok(text);
            }
        }
    }

    fn settle_encoding(&mut self, is_end: bool) -> io::Result<Option<Encoding>> {
        if self.encoding.is_none() && (is_end || !Encoding::is_part_of_a_mark(&self.bytes)) {
            let (encoding, mark) = Encoding::announced(&self.bytes);
            self.bytes.drain(..mark);
            self.encoding = Some(encoding);
        }
        if let (Some(Encoding::Utf8), Source::Seekable(file)) = (self.encoding, &mut self.source)
            && !self.has_looked_ahead
            && !self.bytes.is_ascii()
        {
            self.has_looked_ahead = true;
            let position = file.stream_position()?;
            if !goes_on_as_utf8(self.bytes.clone(), file)? {
                self.encoding = Some(Encoding::Latin1);
            }
            file.seek(SeekFrom::Start(position))?;
        }
        Ok(self.encoding)
    }

    /// Decodes the bytes whose meaning no later byte can change.
    fn take(&mut self, encoding: Encoding, is_end: bool) -> String {
        let mut length = if is_end { self.bytes.len() } else { encoding.whole_characters(&self.bytes) };
        if encoding == Encoding::Utf8 && !is_end {
            let line = start_of_line(&self.bytes);
            let doubtful = self.bytes[line..].iter().position(|byte| !byte.is_ascii()).map(|at| line + at);
            length = doubtful.filter(|at| self.bytes.len() - at < LONGEST_LINE).unwrap_or(length);
        }
        let text = encoding.decode(&self.bytes[..length]).unwrap_or_else(|fault| {
            (self.encoding, length) = (Some(Encoding::Latin1), self.bytes.len());
            let (before, after) = self.bytes.split_at(start_of_line(&self.bytes[..fault]));
            String::from_utf8_lossy(before).into_owned() + &latin1(after)
        });
        self.bytes.drain(..length);
        text
    }
}

fn start_of_line(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')).map_or(0, |at| at + 1)
}

/// Reads once, so it waits only if nothing has arrived.
fn read_more(source: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let kept = bytes.len();
    bytes.resize(kept + PIECE, 0);
    let count = loop {
        match source.read(&mut bytes[kept..]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => break outcome,
        }
    };
    bytes.truncate(kept + count.as_ref().unwrap_or(&0));
    count
}

fn goes_on_as_utf8(mut bytes: Vec<u8>, file: &mut File) -> io::Result<bool> {
    let mut rest = file.take(FURTHEST_LOOK);
    loop {
        let length = Encoding::Utf8.whole_characters(&bytes);
        if std::str::from_utf8(&bytes[..length]).is_err() {
            return Ok(false);
        }
        bytes.drain(..length);
        if read_more(&mut rest, &mut bytes)? == 0 {
            return Ok(bytes.is_empty() || rest.limit() == 0);
        }
    }
}
