//! `toy repl`: reads goals and commands, from a terminal or a pipe.

mod command;
mod completion;
mod editing;
mod input;
mod interrupt;
mod screen;
mod solve;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use command::{Command, Line};
use input::Input;
use interrupt::Interrupt;
use screen::Screen;
use toy::{Options, Program, Projections, Statistics};

use crate::arguments::Solving;
use crate::report::{self, Failure, Status};
use crate::{Outcome, files};

const PROMPT: &str = "toy> ";
const VERSION: &str = concat!("toy ", env!("CARGO_PKG_VERSION"));

#[derive(clap::Parser)]
pub struct Arguments {
    /// A .toy, .tbc or .tasm file to load
    file: Option<PathBuf>,
    #[command(flatten)]
    solving: Solving,
}

/// What is reported after each goal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reporting {
    Nothing,
    Time,
    Everything,
}

struct Session {
    program: Program,
    /// The last one asked for, even if it had errors, so that `/reload` can follow their repair.
    file: Option<PathBuf>,
    options: Options,
    reporting: Reporting,
    last_work: Option<(Statistics, Duration)>,
    input: Input,
    screen: Arc<Screen>,
    interrupt: Interrupt,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let input = Input::new();
    let interrupt = Interrupt::watch(input.is_terminal());
    let screen = Screen::new(input.is_terminal(), interrupt.token());
    let options = arguments.solving.options()?.console(screen.clone()).cancel(interrupt.token());
    let program = Program::compile("")?;
    let mut session = Session {
        program,
        file: None,
        options,
        reporting: Reporting::Nothing,
        last_work: None,
        input,
        screen,
        interrupt,
    };
    if session.input.is_terminal() {
        session.input.complete_names_of(&session.program);
        session.screen.line(format!("{VERSION}. Type a goal such as `X + 1 == 3`, or /help. Ctrl-D leaves."))?;
    }
    match arguments.file.as_deref().map(|file| session.load(file)) {
        Some(Err(failure)) if session.input.is_terminal() => drop(failure.report()),
        Some(Err(failure)) => return Err(failure),
        _ => {}
    }
    session.converse()
}

impl Session {
    fn converse(&mut self) -> Outcome {
        while let Some(text) = self.input.next_line(PROMPT)? {
            let outcome = match Line::read(&text) {
                Ok(Line::Blank) => Ok(()),
                Ok(Line::Goal(goal)) => self.solve(goal),
                Ok(Line::Expression(expression)) => self.evaluate(expression),
                Ok(Line::Command(Command::Quit, _)) => break,
                Ok(Line::Command(command, argument)) => self.obey(command, argument),
                Err(failure) => Err(failure),
            };
            self.screen.end_line()?;
            match outcome {
                Err(failure @ Failure::Output(_)) => return Err(failure),
                Err(failure) => drop(failure.report()),
                Ok(()) => {}
            }
        }
        Ok(Status::Done)
    }

    fn obey(&mut self, command: Command, argument: &str) -> Outcome<()> {
        match command {
            Command::Load => self.load(&file_named(argument))?,
            Command::Reload => {
                let file = self.file.clone();
                self.load(&file.ok_or_else(|| Failure::Usage("no file has been loaded; use /load FILE".into()))?)?;
            }
            Command::Compile => self.compile(&file_named(argument))?,
            Command::Type => self.screen.line(format!("{argument} :: {}", self.program.type_of(argument)?))?,
            Command::Tree => {
                let tree = match argument.split_once(',') {
                    Some((file, function)) => Program::load(file_named(file.trim()))?.definitional_tree(function),
                    None => self.program.definitional_tree(argument),
                };
                self.screen.line(tree?.trim_end())?;
            }
            Command::Projections => self.project(if argument.is_empty() { "live" } else { argument })?,
            Command::NoProjections => self.project("off")?,
            Command::Statistics => self.set_reporting(argument)?,
            Command::NoStatistics => self.set_reporting("0")?,
            Command::ChangeFolder => change_folder(argument)?,
            Command::ShowFolder => self.screen.line(std::env::current_dir().map_err(unusable("."))?.display())?,
            Command::ListFolder => self.list_folder(if argument.is_empty() { "." } else { argument })?,
            Command::Status => match &self.file {
                Some(file) => self.screen.line(format!("/reload reads {}", file.display()))?,
                None => self.screen.line("only the library is loaded")?,
            },
            Command::Version => self.screen.line(VERSION)?,
            Command::Help => self.screen.line(command::HELP)?,
            Command::Library => self.confirm("the whole library is always loaded")?,
            Command::Ignored => self.confirm("this command has no effect")?,
            Command::Quit => {}
        }
        Ok(())
    }

    /// From a pipe, only answers and what was asked for are printed.
    fn confirm(&self, text: &str) -> Outcome<()> {
        if self.input.is_terminal() {
            self.screen.line(text)?;
        }
        Ok(())
    }

    /// On an error the program stays as it was.
    fn load(&mut self, file: &Path) -> Outcome<()> {
        if file.exists() {
            self.file = std::path::absolute(file).ok();
        }
        let here = std::env::current_dir().unwrap_or_default();
        let file = file.strip_prefix(here).unwrap_or(file);
        self.program = Program::load(file)?;
        report::warnings(self.program.warnings());
        self.input.complete_names_of(&self.program);
        self.confirm(&format!("loaded {}", file.display()))
    }

    fn compile(&self, file: &Path) -> Outcome<()> {
        let (program, output) = (Program::load(file)?, file.with_extension("tbc"));
        report::warnings(program.warnings());
        files::spare_sources(program.source_files(), &output)?;
        files::replace(&output, &program.to_bytecode())?;
        self.confirm(&format!("wrote {}", output.display()))
    }

    fn project(&mut self, mode: &str) -> Outcome<()> {
        self.options = self.options.clone().projections(match mode {
            "off" => Projections::Off,
            "posted" => Projections::Posted,
            "live" => Projections::Live,
            _ => return Err(Failure::Usage(format!("the modes are `off`, `posted` and `live`, not `{mode}`"))),
        });
        self.confirm(&format!("projections: {mode}"))
    }

    fn set_reporting(&mut self, level: &str) -> Outcome<()> {
        let what;
        (self.reporting, what) = match level {
            "0" | "off" => (Reporting::Nothing, "off"),
            "1" => (Reporting::Time, "the time of each goal"),
            "" | "2" | "3" | "on" => (Reporting::Everything, "all the work of each goal"),
            _ => return Err(Failure::Usage(format!("the levels are 0, 1 and 2, not `{level}`"))),
        };
        if level.is_empty() {
            self.report_work();
        }
        self.confirm(&format!("statistics: {what}"))
    }

    fn report_work(&self) {
        match (&self.last_work, self.reporting) {
            (Some((statistics, time)), Reporting::Everything) => report::statistics(statistics, *time),
            (Some((_, time)), Reporting::Time) => report::note(&format!("time {:.3} s", time.as_secs_f64())),
            _ => {}
        }
    }

    fn list_folder(&self, folder: &str) -> Outcome<()> {
        let entries = std::fs::read_dir(folder).map_err(unusable(folder))?.flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.retain(|name| !name.starts_with('.'));
        names.sort();
        Ok(names.iter().try_for_each(|name| self.screen.line(name))?)
    }
}

/// The ending may be left out, and `~` is the home folder, since no shell has read the name.
fn file_named(name: &str) -> PathBuf {
    let endings = ["", ".toy", ".tbc"];
    let found = endings.iter().map(|ending| path_of(&format!("{name}{ending}"))).find(|path| path.is_file());
    found.unwrap_or_else(|| match path_of(name) {
        path if path.extension().is_none() => path.with_extension("toy"),
        path => path,
    })
}

fn path_of(name: &str) -> PathBuf {
    match (Path::new(name).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => name.into(),
    }
}

fn change_folder(folder: &str) -> Outcome<()> {
    let folder = if folder.is_empty() { "~" } else { folder };
    std::env::set_current_dir(path_of(folder)).map_err(unusable(folder))
}

fn unusable(folder: &str) -> impl Fn(std::io::Error) -> Failure {
    move |error| Failure::Usage(format!("cannot open the folder `{folder}`: {error}"))
}
