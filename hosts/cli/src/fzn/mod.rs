//! `toy fzn`: the protocol that MiniZinc expects of a solver.

mod install;

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use toy::{Answer, Answers, Cancel, ErrorKind, FlatZinc, Options};

use crate::output::Output;
use crate::report::{self, Status};
use crate::{Outcome, arguments, stopping};

/// After this many solutions of a satisfaction problem, flushing is left to the thread in the background.
const FLUSHED_AT_ONCE: u64 = 1000;

#[derive(Args)]
pub struct Arguments {
    /// A FlatZinc model
    #[arg(value_name = "FILE.fzn", required_unless_present = "install")]
    file: Option<PathBuf>,
    /// Print all solutions; with an objective, each that improves on the last
    #[arg(short, long)]
    all_solutions: bool,
    /// Stop after N solutions; 0 means all
    #[arg(short, long, value_name = "N")]
    num_solutions: Option<u64>,
    /// With an objective, print each solution that improves on the last
    #[arg(short, long)]
    intermediate: bool,
    /// Ignore the search annotations
    #[arg(short, long)]
    free_search: bool,
    /// Print statistics
    #[arg(short, long)]
    statistics: bool,
    /// Stop after this many milliseconds, with the best solution so far; 0 means no limit
    #[arg(short, long, value_name = "MS")]
    time_limit: Option<u64>,
    /// Seed the random choices
    #[arg(short, long, value_name = "SEED", default_value = "0", allow_negative_numbers = true)]
    random_seed: i128,
    /// Search with N threads
    #[arg(short, long, value_name = "N", default_value = "1")]
    parallel: u16,
    /// Give up rather than use more memory, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = arguments::size, default_value = "8G")]
    max_memory: usize,
    /// Make this toy known to MiniZinc [default: ~/.minizinc/solvers]
    #[arg(long, value_name = "FOLDER", exclusive = true)]
    install: Option<Option<PathBuf>>,
}

/// Why a search ended.
enum End {
    Complete,
    /// It has given as many solutions as were asked for, or its time is up.
    Stopped,
    Unbounded,
    Failed(toy::Error),
}

struct Run<'a> {
    arguments: &'a Arguments,
    model: &'a FlatZinc,
    output: &'a Output,
    latest: Option<Answer>,
    solutions: u64,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let Some(file) = &arguments.file else { return install::install(arguments.install.clone().flatten()) };
    let started = Instant::now();
    let (output, cancel) = (Output::new(), Cancel::new());
    stopping::cancel_on_signal(&cancel);
    let model = FlatZinc::load_with(file, arguments.free_search, arguments.random_seed as u32)?;
    report::warnings(model.query().warnings());
    let loading = started.elapsed();
    let stop = cancel.clone();
    output.flush_in_background(move || stop.cancel());

    let mut options = Options::new()
        .cancel(&cancel)
        .max_process_memory(arguments.max_memory, arguments::resident_bytes)
        .threads(arguments.parallel.max(1).into());
    if let Some(limit) = arguments.time_limit.filter(|&limit| limit > 0) {
        options = options.timeout(Duration::from_millis(limit).saturating_sub(loading));
    }
    let mut answers = model.query().answers_with(&options);
    let mut run = Run { arguments, model: &model, output: &output, latest: None, solutions: 0 };
    let end = run.search(&mut answers)?;
    run.conclude(&end)?;
    if arguments.statistics {
        run.print_statistics(&answers, loading, started.elapsed() - loading)?;
    }
    output.flush()?;
    // Freeing a large model piece by piece takes longer than ending the process does.
    std::mem::forget((answers, model));
    if let End::Failed(error) = end { Err(error.into()) } else { Ok(Status::Done) }
}

impl Run<'_> {
    fn prints_each(&self) -> bool {
        let Arguments { all_solutions, intermediate, num_solutions, .. } = *self.arguments;
        !self.model.is_optimisation() || all_solutions || intermediate || num_solutions.is_some()
    }

    fn search(&mut self, answers: &mut Answers) -> Outcome<End> {
        let wanted = match self.arguments.num_solutions {
            None if !self.model.is_optimisation() && !self.arguments.all_solutions => 1,
            None | Some(0) => u64::MAX,
            Some(count) => count,
        };
        let mut printed = HashSet::new();
        while self.solutions < wanted {
            let answer = match answers.next() {
                Some(Ok(answer)) => answer,
                Some(Err(error)) => return Ok(End::from(error)),
                None => return Ok(End::Complete),
            };
            if self.model.may_repeat() && !printed.insert(self.model.solution(&answer)) {
                continue;
            }
            self.solutions += 1;
            if self.prints_each() {
                self.print(&answer)?;
            }
            self.latest = Some(answer);
        }
        Ok(End::Stopped)
    }

    fn print(&self, answer: &Answer) -> std::io::Result<()> {
        self.output.line(self.model.solution(answer) + "----------")?;
        if self.model.is_optimisation() || self.solutions <= FLUSHED_AT_ONCE { self.output.flush() } else { Ok(()) }
    }

    fn conclude(&self, end: &End) -> std::io::Result<()> {
        if let Some(best) = self.latest.as_ref().filter(|_| !self.prints_each()) {
            self.print(best)?;
        }
        match (end, self.solutions) {
            (End::Complete, 0) => self.output.line("=====UNSATISFIABLE====="),
            (End::Complete, _) => self.output.line("=========="),
            (End::Unbounded, _) => self.output.line("=====UNBOUNDED====="),
            (End::Stopped, 0) => self.output.line("=====UNKNOWN====="),
            (End::Stopped | End::Failed(_), _) => Ok(()),
        }
    }

    fn print_statistics(&self, answers: &Answers, loading: Duration, solving: Duration) -> std::io::Result<()> {
        let counts = answers.statistics();
        let line = |name: &str, value: &dyn std::fmt::Display| self.output.line(format!("%%%mzn-stat: {name}={value}"));
        if let Some(objective) = self.latest.as_ref().and_then(|best| self.model.objective(best)) {
            line("objective", &objective)?;
        }
        line("solutions", &self.solutions)?;
        line("variables", &self.model.variable_count())?;
        line("propagators", &self.model.constraint_count())?;
        line("propagations", &counts.propagations)?;
        line("nodes", &(counts.choices + counts.failures.max(1)))?;
        line("failures", &counts.failures.saturating_sub(self.solutions))?;
        line("pivots", &counts.pivots)?;
        line("peakMem", &format_args!("{:.2}", counts.peak_memory as f64 / f64::from(1 << 20)))?;
        line("initTime", &format_args!("{:.6}", loading.as_secs_f64()))?;
        line("solveTime", &format_args!("{:.6}", solving.as_secs_f64()))?;
        self.output.line("%%%mzn-stat-end")
    }
}

impl From<toy::Error> for End {
    fn from(error: toy::Error) -> Self {
        match error.kind() {
            ErrorKind::TimeLimit | ErrorKind::Cancelled => Self::Stopped,
            _ if error.diagnostics().iter().any(|it| it.message() == "the objective is unbounded") => Self::Unbounded,
            _ => Self::Failed(error),
        }
    }
}
