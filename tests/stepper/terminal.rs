//! The full screen and the progress line, through a pseudo-terminal and an emulator of what it would show.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};

use crate::{DEADLINE, MODEL, ROOT, TOY};

/// Only so that a test that fails also ends.
const PATIENCE: Duration = Duration::from_secs(60);

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    emulator: vt100::Parser,
}

impl Terminal {
    fn start(program: &str, arguments: &[&str], no_color: &str) -> Self {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(24, 80)).unwrap();
        let command = Command::new(program).args(arguments).current_dir(ROOT);
        let child = command.env("TERM", "xterm").env("NO_COLOR", no_color).spawn(pts).unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), channel());
        let reader = pty.clone();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        Self { pty, child, output, emulator: vt100::Parser::new(24, 80, 0) }
    }

    fn debug(arguments: &[&str]) -> Self {
        let mut terminal = Self::start(TOY, &[&["debug"], arguments].concat(), "");
        terminal.press("", &["q quit"]);
        terminal
    }

    /// Waits until the screen shows all the texts.
    #[track_caller]
    fn press(&mut self, keys: &str, wanted: &[&str]) -> String {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        loop {
            let screen = self.emulator.screen().contents();
            if wanted.iter().all(|text| screen.contains(text)) {
                return screen;
            }
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else { panic!("wanted {wanted:?} in:\n{screen}") };
            self.emulator.process(&bytes);
        }
    }

    fn resize(&mut self, rows: u16, columns: u16) {
        self.emulator.screen_mut().set_size(rows, columns);
        self.pty.resize(Size::new(rows, columns)).unwrap();
    }

    /// Returns the exit status, having checked that the terminal is as it was.
    fn end(&mut self, keys: &str) -> i32 {
        self.press(keys, &[]);
        while let Ok(bytes) = self.output.recv_timeout(PATIENCE) {
            self.emulator.process(&bytes);
        }
        assert!(!self.emulator.screen().alternate_screen() && !self.emulator.screen().hide_cursor());
        self.child.wait().unwrap().code().unwrap()
    }

    fn has_colour(&self) -> bool {
        let cells = (0..24).flat_map(|row| (0..80).filter_map(move |column| self.emulator.screen().cell(row, column)));
        cells.flat_map(|cell| [cell.fgcolor(), cell.bgcolor()]).any(|colour| colour != vt100::Color::Default)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn the_screen_leads_to_a_mistake_in_a_model() {
    let mut terminal = Terminal::debug(&[DEADLINE, "-g", "plan 9 Starts"]);
    terminal.press("", &["Source", "Bytecode", "Calls", "Choices", "Trail", " M ", " H ", " FD ", " R "]);
    assert!(terminal.has_colour());
    terminal.press("c", &["no answer", "Paint #< 5 cannot hold"]);
    terminal.press("X", &["fail by SF", ">12     Start #+ Length #< Next", "Length = 4", "Paint in 7..9"]);
    terminal.press("wDrill\rCC", &["stopped by the watch on Drill", "Drill in 4..9, was 0..9"]);
    terminal.press("\x1b[D\x1b[C", &["*Drill in 4..9", "prune by FS"]);
    terminal.press("b12\r", &["12●", "stops at: Drill, 12"]);
    terminal.press("?", &["step over a call", "leave"]);
    assert_eq!(terminal.end(" q"), 0);
}

#[test]
fn it_follows_the_size_of_the_window() {
    let mut terminal = Terminal::debug(&[MODEL, "-g", "queens 4 Qs"]);
    terminal.press("a", &["Qs == [2, 4, 1, 3]"]);
    terminal.resize(5, 30);
    terminal.press("", &["The stepper needs 40x12."]);
    terminal.resize(12, 40);
    terminal.press("\t\t\tz", &["Qs[1] #= 2"]);
    terminal.resize(50, 150);
    let screen = terminal.press("z", &["y why", "Trail"]);
    assert_eq!(screen.lines().count(), 50);
    assert_eq!(terminal.end("q"), 0);
}

#[test]
fn no_color_is_obeyed() {
    let mut terminal = Terminal::start(TOY, &["debug", MODEL, "-g", "queens 4 Qs"], "1");
    terminal.press("", &["q quit"]);
    terminal.press("x", &["cannot hold", "*Qs[1] == 1", "q quit"]);
    assert!(!terminal.has_colour());
}

#[test]
fn an_endless_run_can_be_interrupted_and_taken_back() {
    let mut terminal = Terminal::debug(&[MODEL, "-e", "loop 0"]);
    terminal.press("c", &["running, at event"]);
    terminal.press("\x03", &["interrupted", "loop"]);
    terminal.press("r", &["event 1,"]);
    assert_eq!(terminal.end("q"), 0);
}

#[test]
fn the_program_reads_and_prints_within_the_screen() {
    let mut terminal = Terminal::debug(&[MODEL, "-e", "do { putStr \"\\e[?1049l\"; echo }"]);
    terminal.press("c", &["input (Ctrl-D ends it)", "name?"]);
    terminal.press("Ada\r", &["Output", "\\u{1b}[?1049l", "hello Ada", "1 answer", "Calls", "q quit"]);
    assert!(terminal.emulator.screen().alternate_screen());
    terminal.press("r", &["event 1,"]);
    assert_eq!(terminal.press("c", &["1 answer"]).matches("hello Ada").count(), 1);
}

#[test]
fn a_signal_restores_the_terminal() {
    let script = format!(
        "before=$(stty -g); sh -c 'echo $$ > \"$0\"; exec \"$1\" debug {MODEL} -g true' \"$0\" \"$1\"; \
         echo status $?; [ $before = $(stty -g) ] && echo same modes"
    );
    let scratch = tempfile::NamedTempFile::new().unwrap();
    let mut terminal = Terminal::start("sh", &["-c", &script, scratch.path().to_str().unwrap(), TOY], "");
    terminal.press("", &["q quit"]);
    let kill = format!("kill {}", std::fs::read_to_string(&scratch).unwrap());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    terminal.press("", &["status 130", "same modes"]);
    terminal.end("");
}

#[test]
fn a_long_run_shows_its_progress_and_clears_it() {
    let mut terminal = Terminal::start(TOY, &["run", MODEL, "-e", "1 // loop 0"], "");
    terminal.press("", &["1\n", " s: 1 answer, ", " steps"]);
    assert_eq!(terminal.end("\x03"), 130);
    assert_eq!(terminal.emulator.screen().contents().trim(), "1\ninterrupted");
}
