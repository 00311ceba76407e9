//! Takes characters and lines from text that arrives in pieces. A line ends with LF, CRLF or CR.

/// Each method calls `more` when it needs another piece; an empty one is the end.
#[derive(Debug, Default)]
pub struct Scanner {
    piece: String,
    taken: usize,
    /// A line has ended at a CR. To look for its LF at once could mean waiting for the next line.
    skips_line_feed: bool,
}

impl Scanner {
    /// What has arrived and is not yet taken. It is empty only at the end.
    pub fn ahead<E>(&mut self, mut more: impl FnMut() -> Result<String, E>) -> Result<&str, E> {
        loop {
            if self.taken == self.piece.len() {
                (self.piece, self.taken) = (more()?, 0);
            }
            if !(std::mem::take(&mut self.skips_line_feed) && self.piece[self.taken..].starts_with('\n')) {
                return Ok(&self.piece[self.taken..]);
            }
            self.taken += 1;
        }
    }

    pub fn character<E>(&mut self, more: impl FnMut() -> Result<String, E>) -> Result<Option<char>, E> {
        let character = self.ahead(more)?.chars().next();
        self.taken += character.map_or(0, char::len_utf8);
        Ok(character)
    }

    /// As `character`, but any line end is one `\n`.
    pub fn character_of_line<E>(&mut self, more: impl FnMut() -> Result<String, E>) -> Result<Option<char>, E> {
        let character = self.character(more)?;
        self.skips_line_feed = character == Some('\r');
        Ok(if self.skips_line_feed { Some('\n') } else { character })
    }

    /// A line with its end as it stands. If the LF of a CRLF has yet to arrive, it comes as a line of its own.
    pub fn raw_line<E>(&mut self, mut more: impl FnMut() -> Result<String, E>) -> Result<String, E> {
        let mut line = String::new();
        loop {
            let text = self.ahead(&mut more)?;
            let end = text.find(['\n', '\r']).map(|at| at + if text[at..].starts_with("\r\n") { 2 } else { 1 });
            let length = end.unwrap_or(text.len());
            line.push_str(&text[..length]);
            self.taken += length;
            if end.is_some() || length == 0 {
                return Ok(line);
            }
        }
    }

    /// Has a LF that comes next passed over, as the rest of a line end.
    pub fn skip_line_feed(&mut self) {
        self.skips_line_feed = true;
    }
}
