//! Standard output, shared by the answers and by what the program prints so that they keep their order.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::input;

/// How long text may wait in the buffer. A write for each answer would cost more than finding many of them.
const FLUSH_INTERVAL: Duration = Duration::from_millis(20);

pub struct Output {
    state: Mutex<State>,
    is_terminal: bool,
}

struct State {
    buffer: BufWriter<Stdout>,
    is_within_line: bool,
}

impl Output {
    pub fn new() -> Arc<Self> {
        let state = State { buffer: BufWriter::with_capacity(1 << 16, io::stdout()), is_within_line: false };
        Arc::new(Self { state: Mutex::new(state), is_terminal: io::stdout().is_terminal() })
    }

    /// Flushes now and then for as long as the output lives, whatever the search is busy with.
    pub fn flush_in_background(self: &Arc<Self>, on_error: impl Fn() + Send + 'static) {
        let output = Arc::downgrade(self);
        // Without the thread, text is still written when the buffer fills and at the end.
        let _ = std::thread::Builder::new().spawn(move || {
            loop {
                std::thread::sleep(FLUSH_INTERVAL);
                match output.upgrade().map(|output| output.flush()) {
                    Some(Ok(())) => {}
                    Some(Err(_)) => return on_error(),
                    None => return,
                }
            }
        });
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// On a line of its own, whatever the program printed before. The text is formatted under the lock.
    pub fn line(&self, text: impl std::fmt::Display) -> io::Result<()> {
        let mut state = self.state();
        let line_end = if std::mem::take(&mut state.is_within_line) { "\n" } else { "" };
        writeln!(state.buffer, "{line_end}{text}")?;
        if self.is_terminal { state.buffer.flush() } else { Ok(()) }
    }

    pub fn flush(&self) -> io::Result<()> {
        self.state().buffer.flush()
    }

    /// Lets nothing more be written while `last_act` runs, so that an exit cuts no answer short.
    pub fn flush_and_then(&self, last_act: impl FnOnce()) {
        let mut state = self.state();
        let _ = state.buffer.flush();
        last_act();
    }
}

impl toy::Console for Output {
    fn write(&self, text: &str) -> io::Result<()> {
        let mut state = self.state();
        state.is_within_line = !text.ends_with('\n');
        state.buffer.write_all(text.as_bytes())
    }

    fn read_line(&self) -> io::Result<String> {
        self.flush()?;
        input::line()
    }

    fn write_out(&self) -> io::Result<()> {
        self.flush()
    }
}
