//! Standard input, decoded as source is. The program shares it with the commands of the top level and the stepper.

use std::io;
use std::sync::{LazyLock, Mutex, PoisonError};

use toy::internal::{Decoder, Scanner};

static INPUT: LazyLock<Mutex<Input>> =
    LazyLock::new(|| Mutex::new(Input { decoder: decoder(), scanner: Scanner::default(), is_after_return: false }));

struct Input {
    decoder: Decoder,
    scanner: Scanner,
    /// The last line ended with a CR, so a LF that follows is no line of its own.
    is_after_return: bool,
}

/// For the program: a line with its end as it stands, or nothing at the end of input.
pub fn line() -> io::Result<String> {
    INPUT.lock().unwrap_or_else(PoisonError::into_inner).line()
}

/// As `line`, but neither it nor the next read takes half a CRLF for an empty line.
pub fn command() -> io::Result<String> {
    let mut input = INPUT.lock().unwrap_or_else(PoisonError::into_inner);
    input.finish_line_end();
    let line = input.line();
    input.finish_line_end();
    line
}

impl Input {
    fn line(&mut self) -> io::Result<String> {
        let line = self.scanner.raw_line(|| self.decoder.piece())?;
        self.is_after_return = line.ends_with('\r');
        Ok(line)
    }

    fn finish_line_end(&mut self) {
        if self.is_after_return {
            self.scanner.skip_line_feed();
        }
    }
}

/// Input that is redirected from a file is decoded as that file would be.
fn decoder() -> Decoder {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned() {
        return Decoder::of_file(descriptor.into());
    }
    Decoder::of_stream(io::stdin())
}
