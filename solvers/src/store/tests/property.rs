//! Random mixed problems: every mode and every order of posting gives the solutions that enumeration does.
//!
//! A problem has integers with small domains; reals that are each bridged to one of them, or defined by an equation or
//! a product over earlier reals; and one slack real, of which enumeration works out the interval.

use fastrand::Rng;
use hashbrown::HashMap;

use super::*;
use crate::fd::Notation;

const PROBLEMS: u64 = 400;
const INTS: usize = 4;
const LIMIT: i64 = 2;
const RELATIONS: [Relation; 8] = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, Less, GreaterOrEqual];

type Sum = Linear<Rational, usize>;

#[derive(Clone, Debug)]
enum Item {
    Domain(usize),
    Int(Sum, Relation),
    SameInts(usize, usize),
    Times(usize, usize, usize),
    Distinct(Vec<usize>),
    Bridge(usize, usize),
    Antibridge(usize, usize),
    SameReals(usize, usize),
    Real(Sum, Relation),
    Defined(usize, Sum),
    Product(usize, Sum, Sum),
    /// `slack relation sum`, never a disequality.
    Slack(Relation, Sum),
}

#[derive(Debug)]
struct Problem {
    /// Those that give reals their values come first, in the order of the reals. The slack is the last real.
    items: Vec<Item>,
    reals: usize,
}

fn random_sum(rng: &mut Rng, variables: usize, denominator: i64) -> Sum {
    let fraction = |rng: &mut Rng| Rational::from(rng.i64(-3..=3)) / Rational::from(rng.i64(1..=denominator));
    let terms = (0..rng.usize(1..=3)).map(|_| (fraction(rng), rng.usize(..variables))).collect();
    Linear { terms, constant: fraction(rng) }
}

fn evaluate(sum: &Sum, values: &[Rational]) -> Rational {
    sum.terms.iter().map(|(coefficient, index)| coefficient * &values[*index]).sum::<Rational>() + &sum.constant
}

impl Problem {
    fn random(rng: &mut Rng) -> Self {
        let (bridged, defined) = (rng.usize(1..=4), rng.usize(0..=2));
        let mut items: Vec<Item> = (0..bridged)
            .map(|real| Item::Bridge(if rng.u8(..8) == 0 { rng.usize(..INTS) } else { real }, real))
            .collect();
        let reals = bridged + defined;
        for real in bridged..reals {
            let denominator = rng.i64(1..=2);
            let [a, b] = [(); 2].map(|()| random_sum(rng, real, denominator));
            items.push(if rng.bool() { Item::Defined(real, a) } else { Item::Product(real, a, b) });
        }
        items.extend((0..INTS).map(Item::Domain));
        for _ in 0..rng.usize(1..=5) {
            let ([x, y, z], [r, s]) = ([(); 3].map(|()| rng.usize(..INTS)), [(); 2].map(|()| rng.usize(..reals)));
            let relation = RELATIONS[rng.usize(..RELATIONS.len())];
            items.push(match rng.u8(..20) {
                0..4 => Item::Int(random_sum(rng, INTS, 1), relation),
                4 => Item::SameInts(x, y),
                5 => Item::Times(x, y, z),
                6 => Item::Distinct((0..INTS).filter(|&other| other != x).collect()),
                7 => Item::Bridge(x, r),
                8 => Item::Antibridge(x, r),
                9 => Item::SameReals(r, s),
                10..15 => Item::Real(random_sum(rng, reals, 3), relation),
                _ => Item::Slack(if relation == NotEqual { Equal } else { relation }, random_sum(rng, reals, 3)),
            });
        }
        Self { items, reals }
    }

    /// The values of the reals, if these integers are a solution.
    fn check(&self, point: &[i64]) -> Option<Vec<Rational>> {
        let whole: Vec<Rational> = point.iter().map(|&value| value.into()).collect();
        let (mut values, mut limits) = (Vec::new(), Vec::new());
        for item in &self.items {
            match item {
                Item::Bridge(int, real) if *real == values.len() => values.push(whole[*int].clone()),
                Item::Defined(_, sum) => values.push(evaluate(sum, &values)),
                Item::Product(_, a, b) => values.push(evaluate(a, &values) * evaluate(b, &values)),
                Item::Slack(relation, sum) => limits.push((*relation, evaluate(sum, &values))),
                _ => {}
            }
            let holds = match item {
                Item::Int(sum, relation) => relation.holds(evaluate(sum, &whole).sign()),
                Item::SameInts(x, y) => point[*x] == point[*y],
                Item::Times(x, y, z) => point[*x] * point[*y] == point[*z],
                Item::Distinct(ints) => ints.iter().all(|x| ints.iter().all(|y| x == y || point[*x] != point[*y])),
                Item::Bridge(int, real) => whole[*int] == values[*real],
                Item::Antibridge(int, real) => whole[*int] != values[*real],
                Item::SameReals(r, s) => values[*r] == values[*s],
                Item::Real(sum, relation) => relation.holds(evaluate(sum, &values).sign()),
                _ => true,
            };
            if !holds {
                return None;
            }
        }
        // If the slack has a value, then one of its limits is, or a midpoint of two, or something beyond them all.
        let two = Rational::from(2);
        let midpoints = limits.iter().flat_map(|a| limits.iter().map(|b| (&a.1 + &b.1) / &two));
        let mut candidates = midpoints.chain([1_000_000.into(), (-1_000_000).into()]);
        candidates
            .any(|slack| limits.iter().all(|(relation, limit)| relation.holds(slack.cmp(limit))))
            .then_some(values)
    }

    fn solutions(&self) -> Vec<(Vec<i64>, Vec<Rational>)> {
        let side = 2 * LIMIT + 1;
        let point = |code: i64| (0..INTS as u32).rev().map(|place| code / side.pow(place) % side - LIMIT).collect();
        let points = (0..side.pow(INTS as u32)).map(point);
        points.filter_map(|point: Vec<i64>| self.check(&point).map(|values| (point, values))).collect()
    }
}

struct Model {
    store: Store,
    ints: Vec<IntVar>,
    reals: Vec<RealVar>,
}

impl Model {
    fn new(mode: Projections, problem: &Problem) -> Self {
        let mut store = store(mode);
        let ints = (0..INTS).map(|_| store.new_int()).collect();
        let reals = (0..=problem.reals).map(|_| store.new_real()).collect();
        Self { store, ints, reals }
    }

    fn sum(&self, sum: &Sum) -> RealLinear {
        let terms = sum.terms.iter().map(|(coefficient, real)| (coefficient.clone(), self.reals[*real])).collect();
        Linear { terms, constant: sum.constant.clone() }
    }

    /// `real relation sum`.
    fn compare(&mut self, real: RealVar, relation: Relation, sum: &Sum) -> Outcome {
        let mut sum = self.sum(sum);
        sum.terms.push((-Rational::ONE, real));
        self.store.post_real(sum, relation.mirrored())
    }

    fn post(&mut self, item: &Item) -> Outcome {
        let (ints, reals) = (self.ints.clone(), self.reals.clone());
        let term = |int: &usize| IntTerm::Var(ints[*int]);
        match item {
            Item::Domain(int) => self.store.within(ints[*int], -LIMIT, LIMIT),
            Item::Int(sum, relation) => {
                let terms = sum.terms.iter().map(|(coefficient, int)| (coefficient.numerator(), ints[*int])).collect();
                self.store.post_int(Linear { terms, constant: sum.constant.numerator() }, *relation)
            }
            Item::SameInts(x, y) => self.store.unify_ints(ints[*x], ints[*y]),
            Item::Times(x, y, z) => self.store.post_arithmetic(IntOp::Times, term(x), term(y), term(z)),
            Item::Distinct(all) => self.store.post_global(Global::all_different(all.iter().map(term).collect())),
            Item::Bridge(int, real) => self.store.bridge(ints[*int], reals[*real]),
            Item::Antibridge(int, real) => self.store.antibridge(ints[*int], reals[*real]),
            Item::SameReals(r, s) => self.store.unify_reals(reals[*r], reals[*s]),
            Item::Real(sum, relation) => self.store.post_real(self.sum(sum), *relation),
            Item::Defined(real, sum) => self.compare(reals[*real], Equal, sum),
            Item::Product(result, a, b) => self.store.post_real_product(self.sum(a), self.sum(b), real(reals[*result])),
            Item::Slack(relation, sum) => self.compare(reals[reals.len() - 1], *relation, sum),
        }
    }

    fn unknowns(&self) -> Vec<Unknown> {
        self.ints.iter().copied().map(Unknown::Int).chain(self.reals.iter().copied().map(Unknown::Real)).collect()
    }

    /// Posts in a random order, with detours that are undone and with collections.
    fn post_all(&mut self, problem: &Problem, rng: &mut Rng) -> Outcome {
        let mut items = problem.items.clone();
        rng.shuffle(&mut items);
        let mut newest = self.store.mark();
        for item in &items {
            if rng.u8(..4) == 0 {
                newest = self.store.mark();
                if self.post(&items[rng.usize(..items.len())]).and_then(|()| self.post(&Item::SameInts(0, 1))).is_ok() {
                    self.store.collect(newest, &self.unknowns()).unwrap();
                }
                self.store.undo(newest);
            }
            self.post(item)?;
            if rng.u8(..4) == 0 {
                self.store.collect(newest, &self.unknowns()).unwrap();
            }
        }
        Ok(())
    }

    /// The solutions of its answer, typed into a store of its own.
    fn solutions_of_answer(&mut self, shown: &[Unknown]) -> Vec<Vec<i64>> {
        let mut reader = Reader { store: store(Projections::Off), ints: HashMap::new(), reals: HashMap::new() };
        let mut residue = self.store.residue(shown).unwrap();
        let bound = self.ints.iter().filter(|&&int| self.store.int_value(int).is_some());
        residue.extend(bound.map(|&int| Residual::Domain(vec![int], self.store.fd.domain(int))));
        match residue.into_iter().try_for_each(|residual| reader.read(residual)) {
            Err(Stop::Fail) => return Vec::new(),
            outcome => outcome.unwrap(),
        }
        let ints: Vec<IntVar> = self.ints.iter().map(|&int| reader.int(int)).collect();
        assert_eq!(reader.ints.len(), INTS, "an integer that projection made is shown");
        reader.store.label(&ints).0
    }
}

struct Reader {
    store: Store,
    ints: HashMap<IntVar, IntVar>,
    reals: HashMap<RealVar, RealVar>,
}

impl Reader {
    fn int(&mut self, int: IntVar) -> IntVar {
        *self.ints.entry(int).or_insert_with(|| self.store.new_int())
    }

    fn real(&mut self, real: RealVar) -> RealVar {
        *self.reals.entry(real).or_insert_with(|| self.store.new_real())
    }

    fn term(&mut self, term: IntTerm) -> IntTerm {
        term.var().map_or(term, |int| IntTerm::Var(self.int(int)))
    }

    fn sum(&mut self, mut sum: RealLinear) -> RealLinear {
        sum.terms.iter_mut().for_each(|term| term.1 = self.real(term.1));
        sum
    }

    fn read(&mut self, residual: Residual) -> Outcome {
        match residual {
            Residual::Domain(ints, set) => ints.into_iter().try_for_each(|int| {
                let int = self.int(int);
                self.store.restrict(int, &set)
            }),
            Residual::SameInts(a, b) => {
                let (a, b) = (self.int(a), self.int(b));
                self.store.unify_ints(a, b)
            }
            Residual::Int(Constraint::Linear { mut sum, relation }) => {
                sum.terms.iter_mut().for_each(|term| term.1 = self.int(term.1));
                self.store.post_int(sum, relation)
            }
            Residual::Int(Constraint::Arithmetic { op, a, b, result }) => {
                let [a, b, result] = [a, b, result].map(|term| self.term(term));
                self.store.post_arithmetic(op, a, b, result)
            }
            Residual::Call(Notation::Call("all_different", arguments)) => {
                let [Notation::List(items)] = &arguments[..] else { panic!("{arguments:?}") };
                let term =
                    |item: &Notation| if let Notation::Term(term) = item { Some(self.term(*term)) } else { None };
                let items = items.iter().filter_map(term).collect();
                self.store.post_global(Global::all_different(items))
            }
            Residual::Real(Shape::Linear(sum, relation)) => {
                let sum = self.sum(sum);
                self.store.post_real(sum, relation)
            }
            Residual::Real(Shape::Product { factors: [a, b], result }) => {
                let [a, b, result] = [a, b, result].map(|sum| self.sum(sum));
                self.store.post_real_product(a, b, result)
            }
            Residual::Bridge(IntTerm::Var(int), real) => {
                let (int, real) = (self.int(int), self.real(real));
                self.store.bridge(int, real)
            }
            Residual::Antibridge(IntTerm::Var(int), real) => {
                let (int, real) = (self.int(int), self.real(real));
                self.store.antibridge(int, real)
            }
            other => panic!("nothing that was posted gives {other:?}"),
        }
    }
}

#[test]
fn modes_and_orders_agree_with_enumeration() {
    let mut solvable = 0;
    for seed in 0..PROBLEMS {
        let rng = &mut Rng::with_seed(seed);
        let problem = Problem::random(rng);
        let solutions = problem.solutions();
        let points: Vec<Vec<i64>> = solutions.iter().map(|solution| solution.0.clone()).collect();
        let objective = random_sum(rng, problem.reals, 2);
        let least = solutions.iter().map(|solution| evaluate(&objective, &solution.1)).min();
        solvable += u64::from(!points.is_empty());
        for mode in [Projections::Off, Projections::Posted, Projections::Live, Projections::Live] {
            let context = format!("seed {seed}, {mode:?}, {problem:?}");
            let mut model = Model::new(mode, &problem);
            model.store.record_events(seed % 8 == 0);
            if let Err(stop) = model.post_all(&problem, rng) {
                assert_eq!((stop, points.len()), (Stop::Fail, 0), "{context}");
                assert_eq!(model.store.last_conflict().is_some(), seed % 8 == 0, "{context}");
                continue;
            }
            assert_eq!(model.store.label(&model.ints).0, points, "{context}");
            let shown = &model.unknowns()[..INTS + rng.usize(..=problem.reals)];
            assert_eq!(model.solutions_of_answer(shown), points, "the answer of {context}");
            match model.store.optimum(model.sum(&objective), &[], &[]) {
                Err(Stop::NonLinearObjective | Stop::UnboundedObjective)
                    if problem.items.iter().any(|item| matches!(item, Item::Product(..))) => {}
                found => {
                    assert_eq!(found.map(|found| found.0), least.clone().ok_or(Stop::Fail), "optimum of {context}")
                }
            }
        }
    }
    assert!(solvable > PROBLEMS / 2, "only {solvable} problems have a solution");
}
