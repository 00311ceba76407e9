//! Jobs and reports as bytes. They pass only between copies of the same version of toy.

use std::sync::Arc;
use std::time::Duration;

use bincode::{Decode, Encode};
use toy_bytecode::{GoalKind, SymbolId};
use toy_solvers::{Projections, Rational};
use toy_vm::{Answer, Node, Number, Path, Solution, Statistics, Style, Task, Term};

use super::Goal;
use super::reorder::{Job, Report, State};
use crate::{Error, ErrorKind, Program, Result};

const PROJECTIONS: [Projections; 3] = [Projections::Off, Projections::Posted, Projections::Live];
const OPERATORS: [&str; 18] =
    ["#+", "#-", "#*", "#=", "#\\=", "#<", "#<=", "#>", "#>=", "+", "-", "*", "==", "/=", "<", "<=", ">", ">="];

/// When a job stops, and how many branches it then hands back besides its remainder.
#[derive(Clone, Copy, Encode, Decode)]
pub struct Budget {
    pub time: Duration,
    pub branches: usize,
}

/// What all the jobs of a search have in common.
#[derive(Encode, Decode)]
pub struct Question {
    program: u64,
    function: u32,
    arguments: Bindings,
    kind: GoalKind,
    projections: usize,
    max_steps: u64,
    max_memory: usize,
    count_only: bool,
    decimals: Option<usize>,
    splits_eagerly: bool,
}

#[derive(Encode, Decode)]
enum Piece {
    Small(i64),
    Exact(String),
    Double(f64),
    Char(char),
    Variable(u32),
    Apply(u32, u8),
    Operator(String),
}

type Bindings = Vec<(String, Vec<Piece>)>;

#[derive(Encode, Decode)]
struct PackedAnswer {
    value: Option<Vec<Piece>>,
    bindings: Bindings,
    variables: Vec<String>,
    pending: Vec<String>,
}

#[derive(Encode, Decode)]
struct PackedReport {
    question: u64,
    id: u64,
    state: State,
    answers: Vec<PackedAnswer>,
    counts: Vec<u64>,
    peak_memory: usize,
    solution: Option<Solution>,
    branches: Vec<Path>,
    delays: u32,
}

/// FNV-1a, begun on the version.
pub fn hash(bytes: &[u8]) -> u64 {
    let all = env!("CARGO_PKG_VERSION").as_bytes().iter().chain(bytes);
    all.fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

fn seal(content: impl Encode) -> Vec<u8> {
    let mut bytes = bincode::encode_to_vec(content, bincode::config::standard()).expect("a vector takes any bytes");
    bytes.extend(hash(&bytes).to_le_bytes());
    bytes
}

fn unseal<T: Decode<()>>(bytes: &[u8], what: &str) -> Result<T> {
    let content = bytes.split_last_chunk().filter(|(content, sum)| hash(content).to_le_bytes() == **sum);
    let tagged = content.and_then(|(content, _)| content.strip_prefix(&what.as_bytes()[..1]));
    let decoded = tagged.and_then(|content| bincode::decode_from_slice(content, bincode::config::standard()).ok());
    decoded.map(|(content, _)| content).ok_or_else(|| damaged(what))
}

fn damaged(what: &str) -> Error {
    Error::new(ErrorKind::Usage, format!("the {what} is damaged, or from another version of toy"))
}

fn pack(term: &Term) -> Vec<Piece> {
    let piece = |node: &Node| match *node {
        Node::Number(Number::Exact(ref it)) => it.to_i64().map_or_else(|| Piece::Exact(it.to_string()), Piece::Small),
        Node::Number(Number::Double(number)) => Piece::Double(number),
        Node::Char(character) => Piece::Char(character),
        Node::Variable(index) => Piece::Variable(index),
        Node::Apply(symbol, count) => Piece::Apply(symbol.0, count),
        Node::Operator(name) => Piece::Operator(name.into()),
    };
    term.0.iter().map(piece).collect()
}

fn unpack(pieces: &[Piece]) -> Option<Term> {
    let node = |piece: &Piece| {
        Some(match *piece {
            Piece::Small(number) => Node::Number(Number::Exact(Rational::from(number))),
            Piece::Exact(ref text) => Node::Number(Number::Exact(text.parse().ok()?)),
            Piece::Double(number) => Node::Number(Number::Double(number)),
            Piece::Char(character) => Node::Char(character),
            Piece::Variable(index) => Node::Variable(index),
            Piece::Apply(symbol, count) => Node::Apply(SymbolId(symbol), count),
            Piece::Operator(ref name) => Node::Operator(OPERATORS.into_iter().find(|known| known == name)?),
        })
    };
    pieces.iter().map(node).collect::<Option<_>>().map(Term)
}

fn pack_all(bindings: &[(String, Term)]) -> Bindings {
    bindings.iter().map(|(name, term)| (name.clone(), pack(term))).collect()
}

fn unpack_all(bindings: &Bindings) -> Option<Vec<(String, Term)>> {
    bindings.iter().map(|(name, pieces)| Some((name.clone(), unpack(pieces)?))).collect()
}

impl Question {
    pub(super) fn new(Goal { task, options, style, splits_eagerly, .. }: &Goal, program: u64) -> Self {
        Self {
            program,
            function: task.function.0,
            arguments: pack_all(&task.arguments),
            kind: task.kind,
            projections: PROJECTIONS.iter().take_while(|&&it| it != options.projections).count(),
            max_steps: options.max_steps,
            max_memory: options.max_memory,
            count_only: options.count_only,
            decimals: style.decimals,
            splits_eagerly: *splits_eagerly,
        }
    }

    pub(super) fn goal(&self, program: &Program, hash: u64) -> Result<Goal> {
        if hash != self.program {
            return Err(Error::new(ErrorKind::Usage, "the job belongs to another program"));
        }
        let &Self { kind, max_steps, max_memory, count_only, decimals, splits_eagerly, .. } = self;
        let (arguments, &projections) =
            unpack_all(&self.arguments).zip(PROJECTIONS.get(self.projections)).ok_or_else(|| damaged("job"))?;
        Ok(Goal {
            program: program.loaded.clone(),
            task: Task { function: SymbolId(self.function), arguments, kind },
            options: toy_vm::Options { projections, max_steps, max_memory, count_only, ..Default::default() },
            style: Style { decimals },
            splits_eagerly,
        })
    }
}

pub fn encode_job(question: &Question, job: &Job, budget: Budget, timeout: Option<Duration>) -> Vec<u8> {
    seal((b'j', question, job.id, &*job.path, job.cost_limit, job.delays, budget, timeout))
}

pub fn decode_job(bytes: &[u8]) -> Result<(Question, Job, Budget, Option<Duration>)> {
    let (question, id, path, cost_limit, delays, budget, timeout) = unseal(bytes, "job")?;
    Ok((question, Job { id, path: Arc::new(path), cost_limit, delays }, budget, timeout))
}

pub fn encode_report(question: &Question, id: u64, report: Report) -> Vec<u8> {
    let Report { state, answers, mut work, solution, branches, delays } = report;
    let pack_answer = |Answer { value, bindings, variables, pending }| PackedAnswer {
        value: value.as_ref().map(pack),
        bindings: pack_all(&bindings),
        variables,
        pending,
    };
    let (question, answers) = (hash(&seal(question)), answers.into_iter().map(pack_answer).collect());
    let (peak_memory, counts) = (work.peak_memory, work.counts().map(|count| *count).into());
    seal((b'r', PackedReport { question, id, state, answers, counts, peak_memory, solution, branches, delays }))
}

pub fn decode_report(asked: &Question, bytes: &[u8]) -> Result<(u64, Report)> {
    let PackedReport { question, id, state, answers, counts, peak_memory, solution, branches, delays } =
        unseal(bytes, "report")?;
    if question != hash(&seal(asked)) {
        return Err(Error::new(ErrorKind::Usage, "the report belongs to another search"));
    }
    let unpack_answer = |PackedAnswer { value, bindings, variables, pending }| {
        let value = match value {
            Some(pieces) => Some(unpack(&pieces)?),
            None => None,
        };
        Some(Answer { value, bindings: unpack_all(&bindings)?, variables, pending })
    };
    let answers = answers.into_iter().map(unpack_answer).collect::<Option<_>>().ok_or_else(|| damaged("report"))?;
    let mut work = Statistics { peak_memory, ..Statistics::default() };
    work.counts().into_iter().zip(counts).for_each(|(count, given)| *count = given);
    Ok((id, Report { state, answers, work, solution, branches, delays }))
}
