//! Holds a constraint against enumeration.
//!
//! A test gives the candidate values of each argument, a way to post, and a checker:
//!
//! ```text
//! for spread in SPREADS {
//!     Check::new(vec![spread.range(0, 3); 3], |terms| global(Global::all_different(terms.to_vec())), |v| distinct(v)).run();
//! }
//! ```
//!
//! Each seeded trial posts the constraint on constants, repeated variables, and domains that are narrow, very wide or
//! unbounded. It then prunes, unifies, backtracks and collects at random. No solution may ever be lost, a search must
//! find exactly those that are left, and so must a search on the constraints that the solver lists as pending.

use fastrand::Rng;

use crate::fd::parameters::Parameters;
use crate::fd::{Constraint, Decision, Fd, FdMark, Global, IntSet, IntTerm, IntVar, Test};
use crate::search::{Labeling, Phase, Space, Strategy, depth_first};
use crate::{Outcome, Stop, Watchdog};

/// Maps small numbers to `offset + stride * n`.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub offset: i64,
    pub stride: i64,
}

/// Between them these reach each way of holding a domain, a boundary between words, and numbers near the limit.
pub const SPREADS: [Spread; 6] = [
    Spread { offset: 0, stride: 1 },
    Spread { offset: -66, stride: 1 },
    Spread { offset: 1 << 61, stride: 1 },
    Spread { offset: -40, stride: 21 },
    Spread { offset: -100, stride: 150 },
    Spread { offset: -(1 << 40), stride: 1 << 39 },
];

impl Spread {
    pub fn at(self, n: i64) -> i64 {
        self.offset + self.stride * n
    }

    pub fn range(self, first: i64, last: i64) -> IntSet {
        IntSet::from_values((first..=last).map(|n| self.at(n)))
    }
}

pub fn global(global: Global) -> Constraint {
    Constraint::Global(global)
}

/// How much a constraint promises to prune, when no two of its arguments are one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// Only that it rejects wrong assignments.
    Checking,
    /// Each bound is part of a solution, while the domains have no holes.
    Bounds,
    /// Each value is part of a solution.
    Domain,
}

type Post<'a> = Box<dyn Fn(&mut Fd, &[IntTerm]) -> Constraint + 'a>;

pub struct Check<'a> {
    candidates: Vec<IntSet>,
    post: Post<'a>,
    solutions: Vec<Vec<i64>>,
    strength: Strength,
    trials: u64,
}

impl<'a> Check<'a> {
    /// Enumerates the product of `candidates`, so keep that to some thousands.
    pub fn new(
        candidates: Vec<IntSet>,
        post: impl Fn(&[IntTerm]) -> Constraint + 'a,
        holds: impl Fn(&[i64]) -> bool,
    ) -> Self {
        Self::with_solver(candidates, move |_, terms| post(terms), holds)
    }

    /// For a constraint that needs the solver to be built.
    pub fn with_solver(
        candidates: Vec<IntSet>,
        post: impl Fn(&mut Fd, &[IntTerm]) -> Constraint + 'a,
        holds: impl Fn(&[i64]) -> bool,
    ) -> Self {
        let mut solutions = vec![Vec::new()];
        for set in &candidates {
            let extend =
                |prefix: &Vec<i64>| set.values().map(|value| [prefix, &[value][..]].concat()).collect::<Vec<_>>();
            solutions = solutions.iter().flat_map(extend).collect();
        }
        solutions.retain(|values| holds(values));
        Self { candidates, post: Box::new(post), solutions, strength: Strength::Checking, trials: 60 }
    }

    pub fn strength(self, strength: Strength) -> Self {
        Self { strength, ..self }
    }

    pub fn trials(self, trials: u64) -> Self {
        Self { trials, ..self }
    }

    /// `TOY_TRIALS=100` in the environment makes a hundred times as many trials.
    pub fn run(self) {
        let factor = std::env::var("TOY_TRIALS").map_or(1, |text| text.parse().expect("TOY_TRIALS is a number"));
        let salt = self.solutions.iter().flatten().fold(0u64, |hash, &value| hash.wrapping_mul(31) ^ value as u64);
        for seed in 0..self.trials * factor {
            let state = State { solutions: self.solutions.iter().map(Vec::as_slice).collect(), aliased: false };
            let rng = Rng::with_seed(seed ^ salt);
            let fd = Fd::new(if seed % 3 == 2 { low_thresholds() } else { Parameters::default() });
            Trial { check: &self, fd, vars: Vec::new(), rng, state, log: Vec::new() }.run(seed == 0);
        }
    }
}

/// So that small constraints take the paths that are meant for large ones.
fn low_thresholds() -> Parameters {
    Parameters {
        widest_bit_set: 100,
        longest_short_sum: 2,
        fewest_watches_for_block: 0,
        widest_kept_product: 1,
        strengthened_sizes: 2..=256,
        ..Parameters::default()
    }
}

/// Resumes until the solver is no longer paused.
pub fn settle(fd: &mut Fd, outcome: Outcome) -> Outcome {
    outcome?;
    while fd.is_paused() {
        fd.resume(&mut Watchdog::default())?;
    }
    Ok(())
}

/// The solutions for `vars` in the order of the search. Leaves the solver as it was.
pub fn search(fd: &mut Fd, vars: &[IntVar], strategy: Strategy) -> Vec<Vec<i64>> {
    solutions_of(fd, vars, strategy).0
}

/// With the number of choices that they took.
pub fn solutions_of(space: &mut impl Space, vars: &[IntVar], strategy: Strategy) -> (Vec<Vec<i64>>, usize) {
    let (start, mut solutions, mut choices) = (space.mark(), Vec::new(), 0);
    let outcome = Labeling::new(space, vec![Phase { vars: vars.to_vec(), strategy }]).and_then(|mut labeling| {
        depth_first(space, |space, depth| {
            let decision = labeling.branch(space, depth)?;
            choices += usize::from(decision.is_some());
            solutions.extend(
                decision.is_none().then(|| vars.iter().map(|&var| space.fd().value(var).expect("labeled")).collect()),
            );
            decision.map(Some).ok_or(Stop::Fail)
        })
    });
    assert_eq!(outcome, Err(Stop::Fail));
    space.undo(start);
    (solutions, choices)
}

impl Space for Fd {
    type Mark = FdMark;

    fn fd(&self) -> &Fd {
        self
    }

    fn fd_mut(&mut self) -> &mut Fd {
        self
    }

    fn mark(&mut self) -> FdMark {
        self.mark()
    }

    fn undo(&mut self, mark: FdMark) {
        self.undo(mark);
    }

    fn decide(&mut self, decision: Decision) -> Outcome {
        let outcome = self.decide(decision, &mut Watchdog::default());
        settle(self, outcome)
    }
}

/// What should be true of the solver.
#[derive(Clone)]
struct State<'a> {
    solutions: Vec<&'a [i64]>,
    aliased: bool,
}

struct Trial<'a> {
    check: &'a Check<'a>,
    fd: Fd,
    vars: Vec<IntVar>,
    rng: Rng,
    state: State<'a>,
    log: Vec<String>,
}

impl Trial<'_> {
    /// A plain trial posts on fresh variables and searches at once.
    fn run(mut self, plain: bool) {
        self.fd.record_events(!plain && self.rng.u8(..8) == 0);
        let start = self.fd.mark();
        if !self.post(plain) {
            return;
        }
        let mut marks: Vec<(FdMark, State, Vec<IntSet>)> = Vec::new();
        for _ in 0..if plain { 0 } else { self.rng.usize(..4 + 3 * self.vars.len()) } {
            if self.rng.bool() {
                marks.push((self.fd.mark(), self.state.clone(), self.domains()));
                self.log.push("mark".into());
            }
            let outcome = self.disturb(marks.last().map_or(start, |mark| mark.0));
            if !self.survives(outcome) || self.rng.u8(..5) == 0 && !marks.is_empty() {
                marks.truncate(1 + self.rng.usize(..=marks.len()));
                let Some((mark, state, domains)) = marks.last().cloned() else { return };
                self.fd.undo(mark);
                self.state = state;
                self.log.push(format!("undo to mark {}", marks.len()));
                assert_eq!(self.domains(), domains, "undo did not restore the domains: {:#?}", self.log);
            }
        }
        assert_eq!(search(&mut self.fd, &self.vars, Strategy::default()), self.state.solutions, "{:#?}", self.log);
        self.check_listing();
    }

    fn domains(&self) -> Vec<IntSet> {
        self.vars.iter().map(|&var| self.fd.domain(var)).collect()
    }

    fn post(&mut self, plain: bool) -> bool {
        let watchdog = &mut Watchdog::default();
        let (mut terms, mut late) = (Vec::new(), Vec::new());
        let count = self.check.candidates.len();
        let may_widen = !plain && self.rng.bool();
        for (position, set) in self.check.candidates.iter().enumerate() {
            let mut var = self.fd.new_int();
            let (mut first, mut term) = (set.clone(), IntTerm::Var(var));
            match if plain { usize::MAX } else { self.rng.usize(..6 + 2 * count) } {
                0 if position > 0 => {
                    let earlier = self.rng.usize(..position);
                    self.state.solutions.retain(|values| values[earlier] == values[position]);
                    (var, first, term) = (self.vars[earlier], IntSet::all(), terms[earlier]);
                    self.state.aliased = true;
                }
                1 => {
                    let value = self.candidate(position);
                    self.state.solutions.retain(|values| values[position] == value);
                    (first, term) = (IntSet::range(value, value), IntTerm::Value(value));
                }
                _ if may_widen && self.rng.bool() => {
                    let margin = [1, 100, 1 << 40, i64::MAX][self.rng.usize(..4)];
                    let (min, max) = (set.min().expect("finite"), set.max().expect("finite"));
                    first = IntSet::range(min.saturating_sub(margin), max.saturating_add(margin));
                }
                _ => {}
            }
            self.log.push(format!("{var:?} in {:?}, later in {:?}", first.ranges(), set.ranges()));
            self.fd.restrict(var, &first, watchdog).expect("nothing is posted yet");
            self.vars.push(var);
            terms.push(term);
            late.push((var, set));
        }
        let constraint = (self.check.post)(&mut self.fd, &terms);
        self.log.push(format!("{constraint:?}"));
        self.rng.shuffle(&mut late);
        let outcome = (self.fd.post(constraint, watchdog))
            .and_then(|()| late.iter().try_for_each(|(var, set)| self.fd.restrict(*var, set, watchdog)));
        // A value out of range is none of the candidates, which a widened variable has not heard of yet.
        self.survives(outcome.map_err(|stop| if may_widen && stop == Stop::OutOfRange { Stop::Fail } else { stop }))
    }

    fn candidate(&mut self, position: usize) -> i64 {
        let values: Vec<i64> = self.check.candidates[position].values().collect();
        values[self.rng.usize(..values.len())]
    }

    fn disturb(&mut self, newest: FdMark) -> Outcome {
        let watchdog = &mut Watchdog::default();
        if self.vars.is_empty() {
            return Ok(());
        }
        let (position, other) = (self.rng.usize(..self.vars.len()), self.rng.usize(..self.vars.len()));
        let (var, value) = (self.vars[position], self.candidate(position));
        let (test, holds): (_, fn(&i64, &i64) -> bool) = match self.rng.u8(..12) {
            0 => {
                self.log.push(format!("unify {var:?} {:?}", self.vars[other]));
                self.state.solutions.retain(|values| values[position] == values[other]);
                self.state.aliased |= position != other;
                return self.fd.unify_ints(var, self.vars[other], watchdog);
            }
            1 => {
                self.log.push(format!("replace {var:?} by a twin"));
                let twin = self.fd.new_int();
                // With more constraints, it is the twin that stays.
                for far in 0..self.rng.i64(0..12) {
                    let (set, truth) = (IntSet::range(far - 999, far - 999), IntTerm::Var(self.fd.new_int()));
                    self.fd.post(Constraint::Member { var: twin, set, truth }, watchdog)?;
                }
                return self.fd.unify_ints(var, twin, watchdog);
            }
            2 => {
                self.log.push("collect".into());
                (0..=self.rng.usize(..200)).for_each(|_| _ = self.fd.new_int());
                self.fd.collect_now(newest, &self.vars).unwrap();
                return Ok(());
            }
            3 | 4 => (Test::Equal, i64::eq),
            5 | 6 => (Test::AtMost, i64::le),
            7 | 8 => (Test::AtLeast, i64::ge),
            _ => (Test::NotEqual, i64::ne),
        };
        self.log.push(format!("{var:?} {test:?} {value}"));
        self.state.solutions.retain(|values| holds(&values[position], &value));
        self.fd.decide(Decision { var, test, value }, watchdog)
    }

    /// Checks the state after a step, and tells whether it has not failed.
    fn survives(&mut self, outcome: Outcome) -> bool {
        if let Err(stop) = settle(&mut self.fd, outcome) {
            assert_eq!((stop, self.state.solutions.first()), (Stop::Fail, None), "wrongly stopped: {:#?}", self.log);
            return false;
        }
        let domains = self.domains();
        let has_holes = domains.iter().any(|domain| domain.ranges().len() > 1);
        for (position, domain) in domains.iter().enumerate() {
            let supported = IntSet::from_values(self.state.solutions.iter().map(|values| values[position]));
            let is_right = supported.intersection(domain) == supported
                && match self.check.strength {
                    _ if self.state.aliased => true,
                    Strength::Checking => true,
                    Strength::Bounds => has_holes || (supported.min(), supported.max()) == (domain.min(), domain.max()),
                    Strength::Domain => supported == *domain,
                };
            assert!(is_right, "argument {position} is {domain:?}, and solutions have {supported:?}: {:#?}", self.log);
        }
        true
    }

    /// The domains and the pending constraints, put into a new solver, must have the same solutions.
    fn check_listing(&mut self) {
        let (mut copy, watchdog) = (Fd::default(), &mut Watchdog::default());
        let vars: Vec<IntVar> = (0..self.fd.variable_count()).map(|_| copy.new_int()).collect();
        for &var in &vars {
            copy.restrict(var, &self.fd.domain(var), watchdog).expect("a domain is not empty");
        }
        let roots: Vec<IntVar> = self.vars.iter().map(|&var| self.fd.representative(var)).collect();
        let posted = self.fd.constraints().try_for_each(|posted| copy.post(posted.constraint, watchdog));
        let found = settle(&mut copy, posted).map_or(Vec::new(), |()| search(&mut copy, &roots, Strategy::default()));
        assert_eq!(
            found,
            self.state.solutions,
            "listed {:?}: {:#?}",
            self.fd.constraints().collect::<Vec<_>>(),
            self.log
        );
    }
}
