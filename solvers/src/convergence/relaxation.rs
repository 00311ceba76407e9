//! What a constraint implies in linear terms, within the present domains: a conjunction of disjunctions.
//!
//! Products get McCormick's envelope for each pair of signs. A constraint that cannot make a bound creep, such as
//! one over finitely many values, implies nothing here.

use crate::Relation::{self, Equal, GreaterOrEqual, Less, LessOrEqual};
use crate::fd::{Constraint, Fd, Global, INFINITY, IntLinear, IntOp, IntTerm, IntVar};

/// Comparisons with zero that all hold.
pub(super) type Case = Vec<(IntLinear, Relation)>;

/// Pairs of variables are related only in a constraint of at most this many.
const MOST_PAIRED: usize = 32;

/// A variable or number that is not negative after multiplying by `sign`, with the bounds of that product.
#[derive(Clone, Copy)]
struct Magnitude {
    sign: i64,
    term: IntTerm,
    least: i64,
    most: Option<i64>,
}

/// Disjunctions that all hold. Ids from the solver's `variable_count` up name whole numbers of the relaxation's own.
pub(super) struct Relaxation<'a> {
    fd: &'a Fd,
    next_id: u32,
    pub disjunctions: Vec<Vec<Case>>,
}

fn compare(left: IntTerm, relation: Relation, right: IntTerm) -> (IntLinear, Relation) {
    (IntLinear::of(&[(1, left), (-1, right)]), relation)
}

fn at_least(sign: i64, term: IntTerm, least: i64) -> (IntLinear, Relation) {
    (IntLinear::of(&[(sign, term), (-1, IntTerm::Value(least))]), GreaterOrEqual)
}

fn is_zero(term: IntTerm) -> (IntLinear, Relation) {
    (IntLinear::of(&[(1, term)]), Equal)
}

/// The sum `product` is `a * b`.
fn envelope(a: Magnitude, b: Magnitude, product: &[(i64, IntTerm)]) -> Case {
    let mut case = vec![at_least(a.sign, a.term, a.least), at_least(b.sign, b.term, b.least)];
    // The product of the distances of `a` and `b` from a corner has a known sign.
    let at_corner = |p: i64, q: i64, relation| {
        let tangent = [(-q * a.sign, a.term), (-p * b.sign, b.term), (p, IntTerm::Value(q))];
        (IntLinear::of(&[product, &tangent].concat()), relation)
    };
    if a.most == Some(a.least) || b.most == Some(b.least) {
        case.push(at_corner(a.least, b.least, Equal));
        return case;
    }
    case.push(at_corner(a.least, b.least, GreaterOrEqual));
    case.extend(a.most.zip(b.most).map(|(p, q)| at_corner(p, q, GreaterOrEqual)));
    case.extend(a.most.map(|p| at_corner(p, b.least, LessOrEqual)));
    case.extend(b.most.map(|q| at_corner(a.least, q, LessOrEqual)));
    case
}

impl<'a> Relaxation<'a> {
    pub fn new(fd: &'a Fd) -> Self {
        Self { fd, next_id: fd.variable_count() as u32, disjunctions: Vec::new() }
    }

    fn bounds(&self, term: IntTerm) -> (i64, i64) {
        match term {
            IntTerm::Value(value) => (value, value),
            IntTerm::Var(var) if var.0 as usize >= self.fd.variable_count() => (-INFINITY, INFINITY),
            IntTerm::Var(var) => self.fd.domains().bounds(self.fd.representative(var)),
        }
    }

    fn new_term(&mut self) -> IntTerm {
        self.next_id += 1;
        IntTerm::Var(IntVar(self.next_id - 1))
    }

    /// Its magnitudes from `least` up, for each sign that has some. Zero counts as positive.
    fn signs(&self, term: IntTerm, least: i64) -> Vec<Magnitude> {
        let (min, max) = self.bounds(term);
        let sides = [(1, min.max(least), max), (-1, (-max).max(1), -min)].into_iter();
        let magnitude = |(sign, least, most)| Magnitude { sign, term, least, most: (most != INFINITY).then_some(most) };
        sides.filter(|side| side.1 <= side.2).map(magnitude).collect()
    }

    fn require(&mut self, comparison: (IntLinear, Relation)) {
        self.disjunctions.push(vec![vec![comparison]]);
    }

    pub fn add(&mut self, mut constraint: Constraint) {
        let known = |term: IntTerm| term.var().map_or(term, |var| self.fd.term(var));
        match &mut constraint {
            Constraint::Linear { relation: Relation::NotEqual, .. } => {}
            Constraint::Linear { sum, relation } => self.require((sum.clone(), *relation)),
            Constraint::Arithmetic { op, a, b, result } => self.add_arithmetic(*op, [*a, *b, *result].map(known)),
            Constraint::Global(global) => {
                global.map_terms(known);
                self.add_global(global);
            }
            _ => {}
        }
    }

    fn add_arithmetic(&mut self, op: IntOp, [x, y, z]: [IntTerm; 3]) {
        let cases = match op {
            IntOp::Max => return self.add_extremum(&[x, y], LessOrEqual, z),
            IntOp::Min => return self.add_extremum(&[x, y], GreaterOrEqual, z),
            IntOp::Abs => {
                let case = |x: Magnitude| {
                    vec![at_least(x.sign, x.term, x.least), (IntLinear::of(&[(x.sign, x.term), (-1, z)]), Equal)]
                };
                self.signs(x, 0).into_iter().map(case).collect()
            }
            IntOp::Times => {
                let may_be_zero = |factor: &IntTerm| self.bounds(*factor).0 <= 0 && self.bounds(*factor).1 >= 0;
                let zeros = [x, y].into_iter().filter(may_be_zero).map(|factor| vec![is_zero(factor), is_zero(z)]);
                let mut cases: Vec<Case> = zeros.collect();
                for a in self.signs(x, 1) {
                    cases.extend(self.signs(y, 1).into_iter().map(|b| envelope(a, b, &[(a.sign * b.sign, z)])));
                }
                cases
            }
            IntOp::Quotient => {
                let remainder = self.new_term();
                self.divisions(x, y, z, remainder)
            }
            IntOp::Remainder => {
                let quotient = self.new_term();
                self.divisions(x, y, quotient, z)
            }
        };
        self.disjunctions.push(cases);
    }

    fn divisions(&mut self, x: IntTerm, y: IntTerm, quotient: IntTerm, remainder: IntTerm) -> Vec<Case> {
        if let IntTerm::Value(divisor) = y {
            self.require((IntLinear::of(&[(1, x), (-divisor, quotient), (-1, remainder)]), Equal));
        }
        let mut cases = Vec::new();
        for a in self.signs(x, 0) {
            for b in self.signs(y, 1) {
                let rest = [
                    at_least(a.sign, x, a.least),
                    at_least(a.sign, remainder, 0),
                    (IntLinear::of(&[(a.sign, remainder), (-b.sign, y)]), Less),
                ];
                cases.push([&rest[..], &[is_zero(quotient), compare(x, Equal, remainder)]].concat());
                for q in self.signs(quotient, 1).into_iter().filter(|q| q.sign == a.sign * b.sign) {
                    cases.push([&rest[..], &envelope(b, q, &[(a.sign, x), (-a.sign, remainder)])].concat());
                }
            }
        }
        cases
    }

    fn add_extremum(&mut self, items: &[IntTerm], relation: Relation, result: IntTerm) {
        items.iter().for_each(|&item| self.require(compare(item, relation, result)));
        self.disjunctions.push(items.iter().map(|&item| vec![compare(item, Equal, result)]).collect());
    }

    fn add_global(&mut self, global: &Global) {
        match global {
            Global::Maximum { items, result } => self.add_extremum(items, LessOrEqual, *result),
            Global::Minimum { items, result } => self.add_extremum(items, GreaterOrEqual, *result),
            Global::Element { index, items, value } => {
                let is_possible = |position| match *index {
                    IntTerm::Value(known) => known == position,
                    IntTerm::Var(var) => self.fd.contains(var, position),
                };
                let possible = (1..).zip(items).filter(|&(position, _)| is_possible(position));
                let case = |(position, &item)| {
                    vec![compare(*index, Equal, IntTerm::Value(position)), compare(item, Equal, *value)]
                };
                self.disjunctions.push(possible.map(case).collect());
            }
            Global::AllDifferent { items, .. } if items.len() <= MOST_PAIRED => {
                for (position, &a) in items.iter().enumerate() {
                    for &b in &items[..position] {
                        self.disjunctions.push(vec![vec![compare(a, Less, b)], vec![compare(b, Less, a)]]);
                    }
                }
            }
            Global::Count { value, items, times } if items.len() <= MOST_PAIRED => {
                // It moves a bound only by making an item equal to the value.
                if self.bounds(*times).0 > 0 {
                    self.disjunctions.push(items.iter().map(|&item| vec![compare(item, Equal, *value)]).collect());
                }
                for &item in items {
                    let is_missed = (IntLinear::of(&[(1, *times), (-1, IntTerm::Value(items.len() as i64))]), Less);
                    self.disjunctions.push(vec![vec![compare(item, Equal, *value)], vec![is_missed]]);
                }
            }
            Global::Lex { left, right, strict } => self.add_lex(left, right, *strict),
            Global::Serialized { starts, durations } if starts.len() <= MOST_PAIRED => {
                self.add_resource(starts, durations, &vec![IntTerm::Value(1); starts.len()], IntTerm::Value(1));
            }
            Global::Cumulative { starts, durations, uses, limit } if starts.len() <= MOST_PAIRED => {
                self.add_resource(starts, durations, uses, *limit);
            }
            _ => {}
        }
    }

    /// A case for each place at which the lists may first differ.
    fn add_lex(&mut self, left: &[IntTerm], right: &[IntTerm], strict: bool) {
        let (mut cases, mut equal) = (Vec::new(), Case::new());
        let mut open = left.iter().zip(right).filter(|(a, b)| a != b);
        for (&a, &b) in open.by_ref().take(MOST_PAIRED) {
            cases.push([&equal[..], &[compare(a, Less, b)]].concat());
            equal.push(compare(a, Equal, b));
        }
        cases.extend((!strict || open.next().is_some()).then_some(equal));
        self.disjunctions.push(cases);
    }

    fn add_resource(&mut self, starts: &[IntTerm], durations: &[IntTerm], uses: &[IntTerm], limit: IntTerm) {
        let fits = |tasks: &[usize]| {
            let terms: Vec<_> = tasks.iter().map(|&task| (1, uses[task])).chain([(-1, limit)]).collect();
            vec![(IntLinear::of(&terms), LessOrEqual)]
        };
        let is_empty = |task: usize| vec![is_zero(durations[task])];
        let before = |a: usize, b: usize| {
            vec![(IntLinear::of(&[(1, starts[a]), (1, durations[a]), (-1, starts[b])]), LessOrEqual)]
        };
        for a in 0..starts.len() {
            let time = self.bounds(starts[a]).1;
            let surely_runs = |&task: &usize| {
                let (earliest, latest) = self.bounds(starts[task]);
                earliest != -INFINITY && latest <= time && time < earliest + self.bounds(durations[task]).0
            };
            let running: Vec<usize> = (0..starts.len()).filter(surely_runs).collect();
            self.disjunctions.extend((time != INFINITY).then(|| vec![fits(&running)]));
            self.disjunctions.push(vec![fits(&[a]), is_empty(a)]);
            for b in 0..a {
                self.disjunctions.push(vec![before(a, b), before(b, a), fits(&[a, b]), is_empty(a), is_empty(b)]);
            }
        }
    }
}
