//! Takes over the terminal, and gives it back however the process ends.

use std::io::{self, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use ratatui::crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute, style};
use toy::{Cancel, Console};

use crate::{signals, stopping, text};

/// How much of what the program printed is kept.
const MOST_OUTPUT: usize = 1 << 20;

pub struct Terminal(pub ratatui::Terminal<CrosstermBackend<Stdout>>);

impl Terminal {
    pub fn enter() -> io::Result<Self> {
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report_panic(panic);
        }));
        signals::on_any(|| {
            // Holding the lock keeps the screen from being drawn again.
            let _screen = io::stdout().lock();
            restore();
            stopping::exit_interrupted();
        });
        let this = Self(ratatui::Terminal::new(CrosstermBackend::new(io::stdout()))?);
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, Clear(ClearType::All))?;
        Ok(this)
    }

    /// Has the next frame drawn in full.
    pub fn forget(&mut self) -> io::Result<()> {
        self.0.swap_buffers();
        execute!(io::stdout(), Clear(ClearType::All))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

fn restore() {
    if terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = execute!(io::stdout(), style::ResetColor, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

pub fn is_control(key: &KeyEvent, letter: char) -> bool {
    key.code == KeyCode::Char(letter) && key.modifiers.contains(KeyModifiers::CONTROL)
}

/// The keyboard, shared by the stepper and the program, and what the program has printed.
pub struct Desk {
    events: Mutex<Receiver<Event>>,
    printed: Mutex<String>,
    /// Ctrl-C was pressed, and has not been heeded yet.
    interrupted: Arc<AtomicBool>,
    /// The program has asked for a line, on top of what was drawn.
    pub is_scribbled: AtomicBool,
}

impl Desk {
    /// A second Ctrl-C before the first is heeded cancels the run, which may be deep in a solver.
    pub fn new(cancel: Cancel) -> io::Result<Arc<Self>> {
        let (sender, events) = mpsc::channel();
        let interrupted = Arc::new(AtomicBool::new(false));
        let flag = interrupted.clone();
        std::thread::Builder::new().spawn(move || {
            while let Ok(event) = event::read() {
                match event {
                    Event::Key(key) if key.kind == KeyEventKind::Release => continue,
                    Event::Key(key) if is_control(&key, 'c') && flag.swap(true, Ordering::Relaxed) => cancel.cancel(),
                    _ => {}
                }
                if sender.send(event).is_err() {
                    return;
                }
            }
        })?;
        Ok(Arc::new(Self { events: events.into(), printed: Mutex::default(), interrupted, is_scribbled: false.into() }))
    }

    pub fn events(&self) -> MutexGuard<'_, Receiver<Event>> {
        self.interrupted.store(false, Ordering::Relaxed);
        self.events.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn printed(&self) -> MutexGuard<'_, String> {
        self.printed.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Console for Desk {
    fn write(&self, text: &str) -> io::Result<()> {
        let mut printed = self.printed();
        printed.push_str(text);
        if printed.len() > MOST_OUTPUT {
            let start = (MOST_OUTPUT / 2..).find(|&at| printed.is_char_boundary(at)).unwrap_or(0);
            printed.drain(..start);
        }
        Ok(())
    }

    fn read_line(&self) -> io::Result<String> {
        self.is_scribbled.store(true, Ordering::Relaxed);
        let question = text::clipped(&text::harmless(self.printed().lines().last().unwrap_or_default()), 40);
        let mut line = String::new();
        loop {
            let (width, height) = terminal::size()?;
            let shown: Vec<char> = format!("input (Ctrl-D ends it): {question} {line}").chars().collect();
            let shown: String =
                shown[shown.len().saturating_sub(usize::from(width).saturating_sub(1))..].iter().collect();
            let mut screen = io::stdout();
            execute!(screen, cursor::MoveTo(0, height.saturating_sub(1)), Clear(ClearType::CurrentLine), cursor::Show)?;
            screen.write_all(shown.as_bytes()).and_then(|()| screen.flush())?;
            let Event::Key(key) = self.events().recv().map_err(io::Error::other)? else { continue };
            match key.code {
                _ if is_control(&key, 'd') || is_control(&key, 'c') => return Ok(line),
                KeyCode::Enter => {
                    line.push('\n');
                    return self.write(&line).map(|()| line);
                }
                KeyCode::Backspace => _ = line.pop(),
                KeyCode::Char(character) if !character.is_control() => line.push(character),
                _ => {}
            }
        }
    }
}
