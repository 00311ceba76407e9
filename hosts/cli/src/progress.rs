//! The line on a terminal that says how a long run is getting on. All output passes through it, so that the line is
//! gone before anything else is written.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use toy::{Console, Statistics};

use crate::output::Output;
use crate::text;

const FIRST_AFTER: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);
const ERASE: &str = "\r\x1b[K";

pub struct ProgressLine {
    output: Arc<Output>,
    /// `None` where there is to be no line.
    state: Option<Mutex<State>>,
    /// Whether standard output may end up on the same screen.
    shares_screen: bool,
}

struct State {
    started: Instant,
    due: Instant,
    is_showing: bool,
    /// The program has left a line unfinished, which must not be erased.
    is_within_line: bool,
}

impl ProgressLine {
    pub fn new(output: Arc<Output>, is_wanted: bool) -> Arc<Self> {
        let is_possible = io::stderr().is_terminal() && !text::is_dumb_terminal();
        let started = Instant::now();
        let state = State { started, due: started + FIRST_AFTER, is_showing: false, is_within_line: false };
        let state = (is_wanted && is_possible).then(|| Mutex::new(state));
        Arc::new(Self { output, state, shares_screen: io::stdout().is_terminal() })
    }

    fn state(&self) -> Option<MutexGuard<'_, State>> {
        self.state.as_ref().map(|state| state.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn update(&self, statistics: impl FnOnce() -> Statistics) {
        let Some(mut state) = self.state().filter(|state| !state.is_within_line && Instant::now() >= state.due) else {
            return;
        };
        let Statistics { answers, choices, failures, steps, peak_memory, .. } = statistics();
        let counts = [(answers, "answer"), (choices, "choice"), (failures, "failure"), (steps, "step")];
        let counts = counts.map(|(count, noun)| text::rounded(count, noun)).join(", ");
        let line = format!("{} s: {counts}, {} MB", state.started.elapsed().as_secs(), peak_memory >> 20);
        // A line that wraps could not be erased.
        let width = ratatui::crossterm::terminal::size().ok().map(|size| size.0).filter(|&it| it > 0).unwrap_or(80);
        let _ = self.output.flush();
        // The cursor goes back, so that whatever another process prints replaces the line.
        let _ = io::stderr().write_all(format!("{ERASE}{}\r", text::clipped(&line, usize::from(width) - 1)).as_bytes());
        (state.is_showing, state.due) = (true, Instant::now() + INTERVAL);
    }

    pub fn clear(&self) {
        if self.state().is_some_and(|mut state| std::mem::take(&mut state.is_showing)) {
            let _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }

    fn make_way(&self, leaves_line_open: bool) {
        if self.shares_screen {
            self.clear();
            self.state().into_iter().for_each(|mut state| state.is_within_line = leaves_line_open);
        }
    }

    pub fn line(&self, text: impl Display) -> io::Result<()> {
        self.make_way(false);
        self.output.line(text)
    }
}

impl Console for ProgressLine {
    fn write(&self, text: &str) -> io::Result<()> {
        self.make_way(!text.ends_with('\n'));
        self.output.write(text)
    }

    fn read_line(&self) -> io::Result<String> {
        self.clear();
        let line = self.output.read_line();
        // Waiting for the user is not the run being long.
        self.state().into_iter().for_each(|mut state| state.due = Instant::now() + FIRST_AFTER);
        line
    }

    fn write_out(&self) -> io::Result<()> {
        self.clear();
        self.output.flush()
    }
}
