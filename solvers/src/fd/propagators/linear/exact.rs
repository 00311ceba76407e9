//! Linear constraints over unbounded variables or with large numbers: in `i128` where that is safe, else in big
//! integers. Such a constraint makes way for a quicker one as soon as its sums fit a machine word.

use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

use super::normal::{Normal, WORD_LIMIT, fits_word};
use crate::fd::domains::{Domains, Events};
use crate::fd::model::{Constraint, INFINITY, IntLinear, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::{Outcome, Relation, Stop};

trait Integer:
    Clone
    + Ord
    + Send
    + From<i64>
    + Into<IBig>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    fn saturate(&self) -> i64;
}

impl Integer for i128 {
    fn saturate(&self) -> i64 {
        *self.clamp(&-i128::from(INFINITY), &INFINITY.into()) as i64
    }
}

impl Integer for IBig {
    fn saturate(&self) -> i64 {
        super::normal::saturate(self)
    }
}

/// The same constraint in `i128`, if no sum over proper values can overflow that.
fn in_double_words(normal: &Normal) -> Option<(Vec<(i128, IntVar)>, i128)> {
    let terms = normal.terms.iter().map(|(coefficient, var)| Some((i64::try_from(coefficient).ok()?.into(), *var)));
    let terms: Vec<(i128, IntVar)> = terms.collect::<Option<_>>()?;
    let constant = i128::try_from(&normal.constant).ok()?;
    let scale: i128 = terms.iter().map(|term| term.0.abs()).sum();
    (scale < 1 << 62 && constant.unsigned_abs() < 1 << 124).then_some((terms, constant))
}

/// The least value of `sign` times a sum, leaving out the terms that have none.
struct Least<N> {
    finite: N,
    unbounded: usize,
}

/// The bound of `var` that makes `sign * coefficient * var` least, and whether that is its minimum.
fn weakest<N: Integer>(domains: &Domains, sign: i64, (coefficient, var): &(N, IntVar)) -> (i64, bool) {
    if coefficient.saturate().signum() == sign { (domains.min(*var), true) } else { (domains.max(*var), false) }
}

fn least<N: Integer>(domains: &Domains, terms: &[(N, IntVar)], sign: i64) -> Least<N> {
    let mut least = Least { finite: N::from(0), unbounded: 0 };
    for term in terms {
        match weakest(domains, sign, term).0 {
            bound if bound.abs() == INFINITY => least.unbounded += 1,
            bound => least.finite = least.finite + term.0.clone() * N::from(sign * bound),
        }
    }
    least
}

fn floor_quotient<N: Integer>(dividend: N, positive: N) -> N {
    if dividend >= N::from(0) { dividend / positive } else { (dividend + N::from(1)) / positive - N::from(1) }
}

/// Enforces `sign * terms <= most`.
fn at_most<N: Integer>(domains: &mut Domains, terms: &[(N, IntVar)], sign: i64, most: N) -> Outcome {
    let least = least(domains, terms, sign);
    let slack = most - least.finite;
    match least.unbounded {
        0 if slack < N::from(0) => return Err(Stop::Fail),
        0 | 1 => {}
        _ => return Ok(()),
    }
    for term in terms {
        let (bound, is_min) = weakest(domains, sign, term);
        let start = match (least.unbounded, bound.abs() == INFINITY) {
            (0, _) => bound,
            (_, true) => 0,
            (_, false) => continue,
        };
        let reach = floor_quotient(slack.clone(), term.0.clone().max(-term.0.clone()));
        if is_min {
            domains.set_max(term.1, (N::from(start) + reach).saturate())?;
        } else {
            domains.set_min(term.1, (N::from(start) - reach).saturate())?;
        }
    }
    Ok(())
}

fn narrow<N: Integer>(domains: &mut Domains, terms: &[(N, IntVar)], relation: Relation, constant: &N) -> Outcome {
    match relation {
        Relation::LessOrEqual => at_most(domains, terms, 1, constant.clone()),
        Relation::Equal => {
            at_most(domains, terms, 1, constant.clone())?;
            at_most(domains, terms, -1, -constant.clone())
        }
        _ => Ok(()),
    }
}

pub(super) fn narrow_once(domains: &mut Domains, normal: &Normal) -> Outcome {
    match in_double_words(normal) {
        Some((terms, constant)) => narrow(domains, &terms, normal.relation, &constant),
        None => narrow(domains, &normal.terms, normal.relation, &normal.constant),
    }
}

/// Whether the relation holds, if the bounds decide that.
pub(super) fn verdict(
    domains: &Domains,
    terms: &[(IBig, IntVar)],
    relation: Relation,
    constant: &IBig,
) -> Option<bool> {
    decide(domains, terms, relation, constant)
}

fn decide<N: Integer>(domains: &Domains, terms: &[(N, IntVar)], relation: Relation, constant: &N) -> Option<bool> {
    let end = |sign| Some(least(domains, terms, sign)).filter(|least| least.unbounded == 0).map(|least| least.finite);
    let (low, high) = (end(1).map(|low| low.cmp(constant)), end(-1).map(|high| (-high).cmp(constant)));
    let (above, below) = (low.is_some_and(|low| low.is_gt()), high.is_some_and(|high| high.is_lt()));
    match relation {
        Relation::LessOrEqual if high.is_some_and(|high| high.is_le()) => Some(true),
        Relation::LessOrEqual => above.then_some(false),
        _ if above || below => Some(relation == Relation::NotEqual),
        _ => (low.is_some() && low == high).then_some(relation == Relation::Equal),
    }
}

struct ExactSum<N> {
    terms: Vec<(N, IntVar)>,
    relation: Relation,
    constant: N,
    truth: Option<IntVar>,
    /// For each end of the sum, the positions of two terms that were last seen unbounded there. While they are,
    /// nothing follows from that end, so bounding the variables one by one takes linear time.
    watched: [[usize; 2]; 2],
    /// The steps that the watchdog counts for one pass.
    effort: u64,
}

pub(super) fn add(network: &mut Network, normal: Normal, truth: Option<IntVar>) {
    let words = |number: &IBig| number.unsigned_abs().bit_len() as u64 / 64;
    let effort = normal.terms.iter().map(|term| 1 + words(&term.0)).sum::<u64>() / 4 + words(&normal.constant);
    match in_double_words(&normal) {
        Some((terms, constant)) => add_exact(network, terms, normal.relation, constant, truth, effort),
        None => add_exact(network, normal.terms, normal.relation, normal.constant, truth, effort),
    }
}

fn add_exact<N: Integer>(
    network: &mut Network,
    terms: Vec<(N, IntVar)>,
    relation: Relation,
    constant: N,
    truth: Option<IntVar>,
    effort: u64,
) {
    let subscriptions: Vec<_> = terms.iter().map(|term| term.1).chain(truth).map(|var| (var, Events::BOUNDS)).collect();
    let cost = if terms.len() <= 4 { Cost::Low } else { Cost::Medium };
    let sum = ExactSum { terms, relation, constant, truth, watched: [[0; 2]; 2], effort };
    network.add_propagator(sum, cost, &subscriptions);
}

impl<N: Integer> ExactSum<N> {
    fn is_open_ended(&mut self, domains: &Domains, end: usize) -> bool {
        let (terms, sign) = (&self.terms, [1, -1][end]);
        let find = |from: usize, except: Option<usize>| {
            (from..terms.len())
                .chain(0..from)
                .find(|&index| Some(index) != except && weakest(domains, sign, &terms[index]).0.abs() == INFINITY)
        };
        let Some(first) = find(self.watched[end][0], None) else { return false };
        let Some(second) = find(self.watched[end][1], Some(first)) else { return false };
        self.watched[end] = [first, second];
        true
    }

    /// Whether posting it again would give something quicker or stronger.
    fn has_simpler_form(&self, domains: &Domains) -> bool {
        let terms = self.terms.iter().map(|(coefficient, var)| (coefficient.saturate(), *var));
        let open = self.terms.iter().filter(|term| !domains.is_fixed(term.1)).count();
        (open <= 2 && open < self.terms.len())
            || (u128::from(self.constant.saturate().unsigned_abs()) < WORD_LIMIT
                && fits_word(domains, terms, self.constant.saturate()))
    }
}

impl<N: Integer> Propagator for ExactSum<N> {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        if self.truth.is_some_and(|truth| context.is_fixed(truth)) {
            return Ok(Status::Simplified);
        }
        let is_one_sided = self.truth.is_none() && self.relation == Relation::LessOrEqual;
        if self.is_open_ended(context, 0) && (is_one_sided || self.is_open_ended(context, 1)) {
            return Ok(Status::Fixpoint);
        }
        context.watchdog.spend(self.effort)?;
        match (decide(context, &self.terms, self.relation, &self.constant), self.truth) {
            (Some(holds), Some(truth)) => context.assign(truth, holds.into()).map(|()| Status::Subsumed),
            (Some(true), None) => Ok(Status::Subsumed),
            (Some(false), None) => Err(Stop::Fail),
            (None, _) if self.has_simpler_form(context) => Ok(Status::Simplified),
            (None, Some(_)) => Ok(Status::Fixpoint),
            (None, None) => narrow(context, &self.terms, self.relation, &self.constant).map(|()| Status::Unfinished),
        }
    }

    fn constraint(&self) -> Option<Constraint> {
        let terms = self.terms.iter().map(|(coefficient, var)| (coefficient.clone().into(), *var)).collect();
        let sum = IntLinear { terms, constant: (-self.constant.clone()).into() };
        Some(Constraint::linear(sum, self.relation, self.truth))
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.terms[..]) + 32 * self.effort as usize
    }
}
