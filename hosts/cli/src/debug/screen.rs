//! The stepper on the full screen: what each key does.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use toy::stepper::{Arrival, EventKind, Motion, Stepper};
use toy::{Cancel, Options, Query};

use super::command::{self, Command, Pane};
use super::panes;
use super::session::{Reply, Session};
use super::terminal::{Desk, Terminal, is_control};
use crate::Outcome;
use crate::report::Status;

/// How many instructions and events pass between two looks at the keyboard.
const TICKS_OF_A_SLICE: u64 = 2000;
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
const PAGE: isize = 10;

pub struct Screen {
    pub session: Session,
    pub desk: Arc<Desk>,
    pub file: String,
    pub has_colour: bool,
    /// What is said under the event.
    pub notice: Vec<String>,
    /// The command that is being typed.
    pub prompt: Option<String>,
    /// The event that a long move is passing.
    pub passing: Option<u64>,
    pub focus: Pane,
    /// How far the focused pane is scrolled from where it would be. Drawing keeps it within the pane's rows.
    pub scroll: isize,
    pub is_zoomed: bool,
    pub shows_help: bool,
    /// Those that were drawn last, in the order of Tab.
    pub visible: Vec<Pane>,
    terminal: Option<Terminal>,
    cancel: Cancel,
    /// Keys that were typed during a move.
    typed_ahead: VecDeque<KeyEvent>,
}

pub fn run(query: &Query, options: Options, file: &Path) -> Outcome {
    let (terminal, cancel) = (Terminal::enter()?, Cancel::new());
    let desk = Desk::new(cancel.clone())?;
    let stepper = Stepper::new(query, &options.console(desk.clone()).cancel(&cancel))?;
    let mut screen = Screen {
        session: Session::new(stepper),
        desk,
        file: file.file_name().unwrap_or_default().to_string_lossy().into(),
        has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        notice: Vec::new(),
        prompt: None,
        passing: None,
        focus: Pane::Source,
        scroll: 0,
        is_zoomed: false,
        shows_help: false,
        visible: Vec::new(),
        terminal: Some(terminal),
        cancel,
        typed_ahead: VecDeque::new(),
    };
    loop {
        screen.draw()?;
        let typed = screen.typed_ahead.pop_front().map(Event::Key);
        let Some(event) = typed.or_else(|| screen.desk.events().recv().ok()) else { break };
        if let Event::Key(key) = event
            && !screen.press(key)?
        {
            break;
        }
    }
    Ok(Status::Done)
}

impl Screen {
    fn draw(&mut self) -> io::Result<()> {
        let Some(mut terminal) = self.terminal.take() else { return Ok(()) };
        if self.desk.is_scribbled.swap(false, Ordering::Relaxed) {
            terminal.forget()?;
        }
        terminal.0.draw(|frame| panes::draw(frame, self))?;
        self.terminal = Some(terminal);
        Ok(())
    }

    /// Whether to go on.
    fn press(&mut self, key: KeyEvent) -> io::Result<bool> {
        if self.prompt.is_some() {
            return self.type_command(key);
        }
        let letter = match key.code {
            KeyCode::Up | KeyCode::Char('k') => return self.scroll_by(-1),
            KeyCode::Down | KeyCode::Char('j') => return self.scroll_by(1),
            KeyCode::PageUp => return self.scroll_by(-PAGE),
            KeyCode::PageDown => return self.scroll_by(PAGE),
            _ if self.shows_help => {
                (self.shows_help, self.scroll) = (false, 0);
                return Ok(true);
            }
            _ if is_control(&key, 'd') => 'q',
            _ if is_control(&key, 'c') => {
                self.notice = vec!["nothing is running; q quits".into()];
                return Ok(true);
            }
            _ if is_control(&key, 'l') => {
                self.desk.is_scribbled.store(true, Ordering::Relaxed);
                return Ok(true);
            }
            _ if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) => return Ok(true),
            KeyCode::Enter | KeyCode::Right | KeyCode::Char(' ') => 's',
            KeyCode::Left | KeyCode::Backspace => 'S',
            KeyCode::Char(letter) if !matches!(letter, 'z' | ':') => letter,
            other => {
                self.arrange(other);
                return Ok(true);
            }
        };
        match command::with_key(letter) {
            Some(command) if command.argument.is_empty() => return self.obey(Ok((command, ""))),
            Some(command) => self.prompt = Some(format!("{} ", command.name)),
            None => self.notice = vec![format!("`{letter}` does nothing; ? lists the keys")],
        }
        Ok(true)
    }

    fn scroll_by(&mut self, rows: isize) -> io::Result<bool> {
        self.scroll += rows;
        Ok(true)
    }

    fn arrange(&mut self, key: KeyCode) {
        match key {
            KeyCode::Char('z') => self.is_zoomed = !self.is_zoomed,
            KeyCode::Char(':') => self.prompt = Some(String::new()),
            KeyCode::Esc => (self.is_zoomed, self.notice) = (false, Vec::new()),
            KeyCode::Tab | KeyCode::BackTab if !self.visible.is_empty() => {
                let (count, at) = (self.visible.len(), self.visible.iter().position(|&pane| pane == self.focus));
                let next = at.map_or(0, |at| if key == KeyCode::Tab { at + 1 } else { at + count - 1 });
                (self.focus, self.scroll) = (self.visible[next % count], 0);
            }
            _ => {}
        }
    }

    fn type_command(&mut self, key: KeyEvent) -> io::Result<bool> {
        let mut line = self.prompt.take().unwrap_or_default();
        match key.code {
            KeyCode::Enter if line.trim().is_empty() => return Ok(true),
            KeyCode::Enter => return self.obey(command::parse(&line)),
            KeyCode::Esc => return Ok(true),
            _ if is_control(&key, 'c') => return Ok(true),
            _ if is_control(&key, 'u') => line.clear(),
            KeyCode::Backspace => _ = line.pop(),
            KeyCode::Char(character) if !key.modifiers.contains(KeyModifiers::CONTROL) => line.push(character),
            _ => {}
        }
        self.prompt = Some(line);
        Ok(true)
    }

    fn obey(&mut self, command: Result<(&Command, &str), String>) -> io::Result<bool> {
        match command.and_then(|(command, argument)| self.session.obey(command, argument)) {
            Ok(Reply::Move(motion, times)) => {
                for _ in 0..times {
                    if !self.travel(motion)? {
                        break;
                    }
                }
            }
            Ok(Reply::Say(lines)) => self.notice = lines,
            Ok(Reply::Show(panes)) => (self.focus, self.is_zoomed) = (panes[0], panes.len() == 1),
            Ok(Reply::Help) => self.shows_help = true,
            Ok(Reply::Quit) => return Ok(false),
            Err(message) => self.notice = vec![message],
        }
        self.scroll = 0;
        Ok(true)
    }

    /// Whether it got to a new place without being stopped.
    fn travel(&mut self, motion: Motion) -> io::Result<bool> {
        let (from, mut drawn) = (self.session.stepper.view().clone(), Instant::now());
        self.cancel.reset();
        self.session.set_out(motion);
        let arrival = loop {
            let arrival = self.session.stepper.advance(TICKS_OF_A_SLICE).ok();
            let is_interrupted = self.is_interrupted();
            let Some(Arrival::Passing(number)) = arrival else { break arrival.filter(|_| !is_interrupted) };
            if is_interrupted {
                self.session.stepper.halt();
                break None;
            }
            if drawn.elapsed() > REDRAW_INTERVAL {
                (self.passing, drawn) = (Some(number), Instant::now());
                self.draw()?;
            }
        };
        self.passing = None;
        let view = self.session.view();
        self.notice = arrival.as_ref().map_or_else(|| vec!["interrupted".into()], |it| self.session.remark(it));
        match view.event.kind {
            EventKind::Fail => self.notice.extend(self.session.why().into_iter().skip(1)),
            EventKind::End if view.answers == 0 && !view.why.is_empty() => {
                self.notice.push("X goes back to the last failure, which was:".into());
                self.notice.extend(self.session.why());
            }
            _ => {}
        }
        Ok(arrival == Some(Arrival::Arrived) && !Arc::ptr_eq(&from, self.session.stepper.view()))
    }

    /// Keys other than Esc and Ctrl-C wait for their turn.
    fn is_interrupted(&mut self) -> bool {
        let events = self.desk.events();
        loop {
            match events.try_recv() {
                Ok(Event::Key(key)) if key.code == KeyCode::Esc && self.passing.is_some() || is_control(&key, 'c') => {
                    self.typed_ahead.clear();
                    return true;
                }
                Ok(Event::Key(key)) => self.typed_ahead.push_back(key),
                Ok(_) => {}
                Err(error) => return error == std::sync::mpsc::TryRecvError::Disconnected,
            }
        }
    }
}
