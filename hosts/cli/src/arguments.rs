//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use toy::{Compiler, Options, Program, Query};

use crate::Outcome;
use crate::report::{self, Failure};

/// TOY: a lazy functional logic language with cooperating constraint solvers.
#[derive(Parser)]
#[command(name = "toy", version, after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

const EXIT_STATUS: &str = "Exit status: 0 an answer, or done; 1 no answer; 2 wrong usage or a bad file; \
                           3 a run-time error; 4 a limit was reached; 130 interrupted.";

#[derive(Subcommand)]
pub enum Command {
    /// Solve a goal, or evaluate an expression
    Run(Run),
    /// Solve goals one after another; also plain `toy`
    Repl(crate::repl::Arguments),
    /// Step through a run, forwards and backwards
    Debug {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        solving: Solving,
    },
    /// Solve a FlatZinc model, as a MiniZinc solver
    Fzn(crate::fzn::Arguments),
    /// Time the jobs of a search
    #[command(hide = true)]
    Jobs {
        #[command(flatten)]
        source: Source,
        #[arg(long)]
        workers: usize,
    },
    /// Compile source to bytecode
    Compile {
        #[command(flatten)]
        source: Source,
        /// [default: FILE with the ending .tbc]
        #[arg(short, long, value_name = "FILE.tbc")]
        output: Option<PathBuf>,
    },
    /// Report errors and warnings; for bytecode, run the verifier
    Check { file: PathBuf },
    /// Turn assembly text into bytecode
    Asm {
        file: PathBuf,
        /// [default: FILE with the ending .tbc]
        #[arg(short, long, value_name = "FILE.tbc")]
        output: Option<PathBuf>,
    },
    /// Turn bytecode into assembly text
    Disasm {
        file: PathBuf,
        /// [default: standard output]
        #[arg(short, long, value_name = "FILE.tasm")]
        output: Option<PathBuf>,
    },
}

/// A program and what to ask of it.
#[derive(Args, Clone)]
pub struct Source {
    /// A .toy, .tbc, .tasm or .fzn file
    pub file: PathBuf,
    /// Conditions to solve [default: the goal compiled into FILE, else `main` is evaluated]
    #[arg(short, long, allow_hyphen_values = true)]
    pub goal: Option<String>,
    /// An expression to evaluate
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true, conflicts_with = "goal")]
    pub eval: Option<String>,
    /// Compile without the optimiser; the answers and their order stay the same
    #[arg(long)]
    pub no_optimise: bool,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub source: Source,
    /// Stop after N answers
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub limit: Option<u64>,
    /// Print only the number of answers
    #[arg(long)]
    pub count: bool,
    /// Print each answer as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// Report the work done, on standard error
    #[arg(long)]
    pub stats: bool,
    /// Print each step under the name of its rule in the calculus, on standard error
    #[arg(long)]
    pub trace: bool,
    /// Draw the search tree
    #[arg(long, value_name = "FILE.svg")]
    pub tree: Option<PathBuf>,
    #[command(flatten)]
    pub solving: Solving,
}

#[derive(Args)]
pub struct Solving {
    /// Show reals rounded to N places
    #[arg(long, value_name = "N")]
    decimals: Option<u16>,
    /// How the FD and real solvers share what they know
    #[arg(long, value_name = "MODE", default_value = "live")]
    projections: Projections,
    /// Let a bridge accept a real within E of its integer
    #[arg(long, value_name = "E", default_value = "0")]
    tolerance: String,
    /// The order of search
    #[arg(long, value_name = "ORDER", default_value = "depth")]
    search: Search,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up after N steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Give up rather than use more memory, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "2G")]
    max_memory: usize,
    /// Share the search among N threads
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..))]
    threads: u16,
    /// Split the search every few steps, to test toy itself
    #[arg(long, hide = true)]
    stress_splitting: bool,
    /// Collect garbage at every step, to test toy itself
    #[arg(long, hide = true)]
    stress_collector: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Projections {
    /// Bridges act as constraints only
    Off,
    /// Each constraint is projected as it is posted
    Posted,
    /// The stores project too, also during search
    Live,
}

#[derive(Clone, Copy, ValueEnum)]
enum Search {
    /// Depth first
    Depth,
    /// Iterative deepening: complete, and each answer once
    Iterative,
}

impl Source {
    /// Prints the warnings.
    pub fn load(&self) -> Outcome<Program> {
        let compiler = Compiler::new().optimise(!self.no_optimise);
        let compiler = match (&self.goal, &self.eval) {
            (Some(goal), _) => compiler.goal(goal),
            (_, Some(expression)) => compiler.expression(expression),
            _ => compiler,
        };
        let program = compiler.file(&self.file)?;
        report::warnings(program.warnings());
        Ok(program)
    }

    pub fn query(&self) -> Outcome<Query> {
        let program = self.load()?;
        program.own_goal().or_else(|| program.expression("main").ok()).ok_or_else(|| {
            let file = self.file.display();
            Failure::Usage(format!("`{file}` has no `main`; give a goal with -g, or an expression with -e"))
        })
    }
}

impl Solving {
    pub fn options(&self) -> toy::Result<Options> {
        let mut options = Options::new()
            .tolerance(&self.tolerance)?
            .projections(match self.projections {
                Projections::Off => toy::Projections::Off,
                Projections::Posted => toy::Projections::Posted,
                Projections::Live => toy::Projections::Live,
            })
            .search(match self.search {
                Search::Depth => toy::Search::DepthFirst,
                Search::Iterative => toy::Search::IterativeDeepening,
            })
            .max_steps(self.max_steps.unwrap_or(u64::MAX))
            .max_process_memory(self.max_memory, resident_bytes)
            .stress_collector(self.stress_collector)
            .threads(self.threads.into())
            .stress_splitting(self.stress_splitting)
            .allow_files(true)
            .track_writes(&crate::stopping::WRITES);
        if let Some(timeout) = self.timeout {
            options = options.timeout(timeout);
        }
        if let Some(places) = self.decimals {
            options = options.decimals(places);
        }
        Ok(options)
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 0.5".into())
}

pub fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

pub fn size(text: &str) -> Result<usize, String> {
    let upper = text.trim().to_ascii_uppercase();
    let (number, unit) = upper.split_at(upper.find(|it: char| it.is_ascii_alphabetic()).unwrap_or(upper.len()));
    let power = ["", "K", "M", "G", "T"].iter().position(|&it| it == unit.trim_end_matches('B').trim_end_matches('I'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
        _ => Err("expected a size such as 64M or 2G".into()),
    }
}
