//! A pending constraint as source text that can be typed back in.

use dashu_int::IBig;
use toy_solvers::fd::{Constraint, INFINITY, Notation};
use toy_solvers::real::Shape;
use toy_solvers::{IntLinear, IntOp, IntSet, IntTerm, IntVar, Rational, RealLinear, Relation, Residual, Unknown};

/// Up to this many missing values are each shown as a disequality.
const MOST_HOLES: u64 = 4;

pub(crate) fn show(
    residual: &Residual,
    name: &mut dyn FnMut(Unknown) -> String,
    number: &dyn Fn(&Rational) -> String,
) -> String {
    let mut writer = Writer { name, number };
    match residual {
        Residual::Domain(ints, set) => writer.domain(ints, set),
        Residual::SameInts(a, b) => format!("{} #= {}", writer.int(*a), writer.int(*b)),
        Residual::Int(constraint) => writer.int_constraint(constraint),
        Residual::Call(notation) => writer.notation(notation, false),
        Residual::Real(shape) => writer.real_constraint(shape),
        Residual::ReifiedReal(sum, relation, truth) => {
            format!("reify ({}) #= {}", writer.comparison(sum.into(), *relation), writer.int(*truth))
        }
        Residual::Bridge(int, real) => format!("{} #== {}", writer.term(*int), (writer.name)(Unknown::Real(*real))),
        Residual::Antibridge(int, real) => {
            format!("{} #/== {}", writer.term(*int), (writer.name)(Unknown::Real(*real)))
        }
    }
}

/// A linear sum of either solver.
struct Sum {
    terms: Vec<(Rational, Unknown)>,
    constant: Rational,
    is_integer: bool,
}

impl From<&IntLinear> for Sum {
    fn from(sum: &IntLinear) -> Self {
        let terms = sum.terms.iter().map(|(coefficient, int)| (coefficient.into(), Unknown::Int(*int)));
        Self { terms: terms.collect(), constant: Rational::from(&sum.constant), is_integer: true }
    }
}

impl From<&RealLinear> for Sum {
    fn from(sum: &RealLinear) -> Self {
        let terms = sum.terms.iter().map(|(coefficient, real)| (coefficient.clone(), Unknown::Real(*real)));
        Self { terms: terms.collect(), constant: sum.constant.clone(), is_integer: false }
    }
}

impl Sum {
    fn scaled(mut self, factor: &Rational) -> Self {
        self.terms.iter_mut().for_each(|term| term.0 *= factor);
        self.constant *= factor;
        self
    }
}

fn symbol(relation: Relation, is_integer: bool) -> &'static str {
    let (integer, real) = match relation {
        Relation::Equal => ("#=", "=="),
        Relation::NotEqual => ("#\\=", "/="),
        Relation::Less => ("#<", "<"),
        Relation::LessOrEqual => ("#<=", "<="),
        Relation::Greater => ("#>", ">"),
        Relation::GreaterOrEqual => ("#>=", ">="),
    };
    if is_integer { integer } else { real }
}

/// A number as the argument of a function.
fn argument(value: i64) -> String {
    match value {
        INFINITY => "sup".into(),
        _ if value == -INFINITY => "inf".into(),
        ..0 => format!("({value})"),
        _ => value.to_string(),
    }
}

fn joined(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// One call that says that `name` is in the set.
fn membership(name: &str, set: &IntSet) -> String {
    let ranges = set.ranges();
    match (ranges, set.min(), set.max()) {
        ([_], Some(min), Some(max)) => format!("domain [{name}] {} {}", argument(min), argument(max)),
        ([_], Some(min), None) => format!("{name} #>= {min}"),
        ([_], None, Some(max)) => format!("{name} #<= {max}"),
        _ if set.size().is_some_and(|size| size <= 4 * ranges.len() as u64) => {
            format!("belongs {name} [{}]", joined(set.values().map(|value| value.to_string())))
        }
        _ => {
            let intervals = ranges.iter().map(|&(min, max)| format!("interval {} {}", argument(min), argument(max)));
            format!("fdset_member {name} [{}]", joined(intervals))
        }
    }
}

struct Writer<'a> {
    name: &'a mut dyn FnMut(Unknown) -> String,
    number: &'a dyn Fn(&Rational) -> String,
}

impl Writer<'_> {
    fn int(&mut self, int: IntVar) -> String {
        (self.name)(Unknown::Int(int))
    }

    fn term(&mut self, term: IntTerm) -> String {
        match term {
            IntTerm::Value(value) => value.to_string(),
            IntTerm::Var(int) => self.int(int),
        }
    }

    fn argument(&mut self, term: IntTerm) -> String {
        match term {
            IntTerm::Value(value) => argument(value),
            IntTerm::Var(int) => self.int(int),
        }
    }

    fn domain(&mut self, ints: &[IntVar], set: &IntSet) -> String {
        let names: Vec<String> = ints.iter().map(|&int| self.int(int)).collect();
        let hull = IntSet::range(set.min().unwrap_or(-INFINITY), set.max().unwrap_or(INFINITY));
        let holes = hull.intersection(&set.complement());
        let has_few_holes = |count: u64| count <= MOST_HOLES && set.size().is_none_or(|size| size > 2 * count);
        if !holes.size().is_some_and(has_few_holes) || set.is_empty() {
            return joined(names.iter().map(|name| membership(name, set)));
        }
        let mut parts = match (set.min(), set.max()) {
            (Some(min), Some(max)) if min == max => names.iter().map(|name| format!("{name} #= {min}")).collect(),
            (Some(min), Some(max)) => {
                vec![format!("domain [{}] {} {}", names.join(", "), argument(min), argument(max))]
            }
            (None, None) if !holes.is_empty() => Vec::new(),
            _ => names.iter().map(|name| membership(name, &hull)).collect(),
        };
        parts.extend(names.iter().flat_map(|name| holes.values().map(move |hole| format!("{name} #\\= {hole}"))));
        joined(parts)
    }

    fn int_constraint(&mut self, constraint: &Constraint) -> String {
        match constraint {
            Constraint::Linear { sum, relation } => self.comparison(sum.into(), *relation),
            Constraint::Reified { sum, relation, truth } => {
                format!("reify ({}) #= {}", self.comparison(sum.into(), *relation), self.int(*truth))
            }
            Constraint::Member { var, set, truth: IntTerm::Value(1) } => self.domain(&[*var], set),
            Constraint::Member { var, set, truth } => {
                format!("reify ({}) #= {}", membership(&self.int(*var), set), self.term(*truth))
            }
            Constraint::Arithmetic { op, a, b, result } => {
                let operation = match op {
                    IntOp::Times => format!("{} #* {}", self.term(*a), self.term(*b)),
                    IntOp::Quotient => format!("{} #/ {}", self.term(*a), self.term(*b)),
                    IntOp::Remainder => format!("{} #& {}", self.term(*a), self.term(*b)),
                    IntOp::Min => format!("min {} {}", self.argument(*a), self.argument(*b)),
                    IntOp::Max => format!("max {} {}", self.argument(*a), self.argument(*b)),
                    IntOp::Abs => format!("abs {}", self.argument(*a)),
                };
                format!("{operation} #= {}", self.term(*result))
            }
            Constraint::Global(global) => self.notation(&global.notation(), false),
            Constraint::ReifiedGlobal { global, truth } => self.notation(&global.reified_notation(*truth), false),
        }
    }

    /// Its depth is that of the library's calls, whatever the program.
    fn notation(&mut self, notation: &Notation, is_argument: bool) -> String {
        match notation {
            Notation::Term(term) if is_argument => self.argument(*term),
            Notation::Term(term) => self.term(*term),
            Notation::List(items) => format!("[{}]", joined(items.iter().map(|item| self.notation(item, false)))),
            Notation::Tuple(items) => format!("({})", joined(items.iter().map(|item| self.notation(item, false)))),
            Notation::Call("==", sides) => {
                let text = sides.iter().map(|side| self.notation(side, false)).collect::<Vec<_>>().join(" #= ");
                if is_argument { format!("({text})") } else { text }
            }
            Notation::Call(function, arguments) => {
                let rest: String = arguments.iter().map(|item| format!(" {}", self.notation(item, true))).collect();
                if is_argument && !rest.is_empty() {
                    format!("({function}{rest})")
                } else {
                    format!("{function}{rest}")
                }
            }
        }
    }

    fn real_constraint(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Linear(sum, relation) => self.comparison(sum.into(), *relation),
            Shape::Product { factors, result } => {
                let [a, b] = factors.each_ref().map(|factor| {
                    let text = self.sum(&factor.into());
                    if text.contains([' ', '/']) { format!("({text})") } else { text }
                });
                format!("{a} * {b} == {}", self.sum(&result.into()))
            }
        }
    }

    /// `sum relation 0`, with the first variable on the left and as few minus signs as there can be.
    fn comparison(&mut self, mut sum: Sum, mut relation: Relation) -> String {
        sum.terms.retain(|term| !term.0.is_zero());
        if let Some((first, _)) = sum.terms.first() {
            let factor =
                if sum.terms.len() == 1 && !sum.is_integer { first.recip() } else { i64::from(first.signum()).into() };
            relation = if factor.is_negative() { relation.mirrored() } else { relation };
            sum = sum.scaled(&factor);
        }
        let is_integer = sum.is_integer;
        let is_solved =
            !is_integer && relation == Relation::Equal && sum.terms.first().is_some_and(|term| term.0.is_one());
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (coefficient, unknown) in sum.terms {
            if coefficient.is_positive() && (!is_solved || left.is_empty()) {
                left.push((coefficient, unknown));
            } else {
                right.push((-coefficient, unknown));
            }
        }
        let mut constant = -sum.constant;
        if is_integer && !right.is_empty() {
            match relation {
                Relation::LessOrEqual if constant == IBig::NEG_ONE.into() => {
                    (relation, constant) = (Relation::Less, Rational::ZERO)
                }
                Relation::GreaterOrEqual if constant.is_one() => {
                    (relation, constant) = (Relation::Greater, Rational::ZERO)
                }
                _ => {}
            }
        }
        let left = self.sum(&Sum { terms: left, constant: Rational::ZERO, is_integer });
        let right = self.sum(&Sum { terms: right, constant, is_integer });
        format!("{left} {} {right}", symbol(relation, is_integer))
    }

    fn sum(&mut self, sum: &Sum) -> String {
        let hash = if sum.is_integer { "#" } else { "" };
        let mut parts: Vec<(&Rational, Option<Unknown>)> =
            sum.terms.iter().map(|term| (&term.0, Some(term.1))).collect();
        if parts.is_empty() || !sum.constant.is_zero() {
            // `10 - X` reads better than `-X + 10`.
            let leads = sum.constant.is_positive() && parts.first().is_some_and(|part| part.0.is_negative());
            parts.insert(if leads { 0 } else { parts.len() }, (&sum.constant, None));
        }
        let mut text = String::new();
        for (coefficient, unknown) in parts {
            match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => {}
                (true, true) => text.push('-'),
                (false, is_negative) => text += &format!(" {hash}{} ", if is_negative { '-' } else { '+' }),
            }
            let size = coefficient.abs();
            let factor = if sum.is_integer { size.numerator().to_string() } else { (self.number)(&size) };
            text += &match unknown {
                None => factor,
                Some(unknown) if size.is_one() => (self.name)(unknown),
                Some(unknown) => format!("{factor} {hash}* {}", (self.name)(unknown)),
            };
        }
        text
    }
}

#[cfg(test)]
mod tests;
