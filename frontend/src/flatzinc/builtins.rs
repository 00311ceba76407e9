//! What each FlatZinc constraint means, in the forms that `primPost` knows.

use std::rc::Rc;

use dashu_ratio::RBig;
use toy_bytecode::{Form, Value};

use super::computed_bounds::Equation;
use super::expression::Expression;
use super::model::{Domain, HOLDS, Model};
use super::{Outcome, Sort, error};
use crate::problem::{Problem, abridged, counted};

/// The most combinations that are tried to turn an equation into a table.
const LARGEST_TABULATION: i64 = 1 << 12;

#[derive(Clone, Copy)]
enum Meaning {
    /// The form, with the arguments at these positions.
    Direct(Form, &'static [usize]),
    /// The arguments, times these factors, against a constant.
    Weighted(Form, &'static [i64], i64),
    /// Factors, terms and a bound.
    Linear(Form),
    Member,
    Clause,
    Any,
    All,
    Odd,
    AllDifferent,
    Lex {
        strict: bool,
    },
    FloatProduct,
    FloatQuotient,
}

/// A letter for each parameter: `b`, `i` or `f` for a Boolean, integer or float that may be a variable, the capital for
/// an array of those, `K`, `R` and `T` for arrays of fixed integers, floats and Booleans, and `s` for a fixed set.
fn builtin(name: &str, arity: usize) -> Option<(&'static str, Meaning)> {
    use {
        Form::*,
        Meaning::{Direct, Linear, Weighted},
    };
    let compare = |form| Weighted(form, &[1, -1], 0);
    let in_order = |form: Form| Direct(form, &[0, 1, 2, 3][..form.arity()]);
    Some(match name {
        "int_lin_eq" => ("KIi", Linear(IntEqual)),
        "int_lin_ne" => ("KIi", Linear(IntNotEqual)),
        "int_lin_le" => ("KIi", Linear(IntAtMost)),
        "int_eq" => ("ii", compare(IntEqual)),
        "int_ne" => ("ii", compare(IntNotEqual)),
        "int_le" => ("ii", compare(IntAtMost)),
        "int_lt" => ("ii", compare(IntLess)),
        "int_plus" => ("iii", Weighted(IntEqual, &[1, 1, -1], 0)),
        "int_times" => ("iii", in_order(Times)),
        "int_div" => ("iii", in_order(Quotient)),
        "int_mod" => ("iii", in_order(Remainder)),
        "int_pow" | "int_pow_fixed" => ("iii", in_order(Power)),
        "int_min" => ("iii", in_order(Min)),
        "int_max" => ("iii", in_order(Max)),
        "int_abs" => ("ii", in_order(Abs)),
        "set_in" => ("is", Meaning::Member),
        "array_int_element" | "array_var_int_element" => ("iIi", in_order(Element)),
        "array_int_maximum" => ("iI", Direct(Maximum, &[1, 0])),
        "array_int_minimum" => ("iI", Direct(Minimum, &[1, 0])),

        "bool2int" => ("bi", in_order(Same)),
        "bool_eq" => ("bb", compare(IntEqual)),
        "bool_le" => ("bb", compare(IntAtMost)),
        "bool_lt" => ("bb", compare(IntLess)),
        "bool_not" | "bool_ne" => ("bb", Weighted(IntEqual, &[1, 1], 1)),
        "bool_xor" => ("bb", compare(IntNotEqual)),
        "bool_and" => ("bb", Weighted(IntAtMost, &[-1, -1], -2)),
        "bool_or" => ("bb", Weighted(IntAtMost, &[-1, -1], -1)),
        "bool_lin_eq" => ("KBi", Linear(IntEqual)),
        "bool_lin_le" => ("KBi", Linear(IntAtMost)),
        "bool_clause" => ("BB", Meaning::Clause),
        "array_bool_or" => ("B", Meaning::Any),
        "array_bool_and" => ("B", Meaning::All),
        "array_bool_xor" if arity < 2 => ("B", Meaning::Odd),
        "array_bool_element" | "array_var_bool_element" => ("iBb", in_order(Element)),

        "int2float" => ("if", in_order(Bridge)),
        "float_lin_eq" => ("RFf", Linear(RealEqual)),
        "float_lin_ne" => ("RFf", Linear(RealNotEqual)),
        "float_lin_le" => ("RFf", Linear(RealAtMost)),
        "float_lin_lt" => ("RFf", Linear(RealLess)),
        "float_eq" => ("ff", compare(RealEqual)),
        "float_ne" => ("ff", compare(RealNotEqual)),
        "float_le" => ("ff", compare(RealAtMost)),
        "float_lt" => ("ff", compare(RealLess)),
        "float_plus" => ("fff", Weighted(RealEqual, &[1, 1, -1], 0)),
        "float_times" => ("fff", Meaning::FloatProduct),
        "float_div" => ("fff", Meaning::FloatQuotient),

        "toy_all_different" | "fzn_all_different_int" | "all_different_int" => ("I", Meaning::AllDifferent),
        "toy_count" => ("Iii", Direct(Count, &[1, 0, 2])),
        "toy_table" => ("IK", in_order(Table)),
        "toy_table_bool" => ("BT", in_order(Table)),
        "toy_circuit" => ("I", in_order(Circuit)),
        "toy_inverse" => ("II", in_order(Inverse)),
        "toy_disjunctive" => ("II", in_order(Serialized)),
        "toy_cumulative" => ("IIIi", in_order(Cumulative)),
        "toy_global_cardinality" => ("IKI", in_order(Cardinality)),
        "toy_lex_less" => ("II", Meaning::Lex { strict: true }),
        "toy_lex_lesseq" => ("II", Meaning::Lex { strict: false }),
        _ => return None,
    })
}

fn fits(argument: &Expression, letter: u8) -> bool {
    let sort = match letter {
        b's' => return matches!(argument, Expression::Set(_)),
        b'b' | b'B' | b'T' => Sort::Bool,
        b'i' | b'I' | b'K' => Sort::Int,
        _ => Sort::Float,
    };
    let may_vary = !matches!(letter, b'K' | b'R' | b'T');
    match argument {
        Expression::Array(array) if letter.is_ascii_uppercase() => {
            array.items.iter().all(|item| item.is_of(sort) && (may_vary || item.position().is_none()))
        }
        _ => letter.is_ascii_lowercase() && argument.is_of(sort),
    }
}

fn describe(letter: u8) -> &'static str {
    match letter {
        b'b' => "a Boolean",
        b'i' => "an integer",
        b'f' => "a float",
        b's' => "a fixed set of integers",
        b'B' => "an array of Booleans",
        b'I' => "an array of integers",
        b'F' => "an array of floats",
        b'T' => "an array of fixed Booleans",
        b'K' => "an array of fixed integers",
        _ => "an array of fixed floats",
    }
}

impl<'a> Model<'a> {
    pub fn constrain(&mut self, name: &str, arguments: &[Expression<'a>], consistency: i64) -> Outcome {
        use Meaning::{All, Any, Clause, Linear, Member, Weighted};
        let base = name.strip_suffix("_reif");
        let can_be_reified =
            |meaning: &Meaning| matches!(meaning, Weighted(..) | Linear(_) | Member | Clause | Any | All);
        let found = builtin(base.unwrap_or(name), arguments.len());
        let Some((letters, meaning)) = found.filter(|(_, meaning)| base.is_none() || can_be_reified(meaning)) else {
            let help = match name.contains("float") {
                true => "floats have linear constraints, products and quotients",
                false => "flatten the model with toy's own library: `toy fzn --install`, then `minizinc --solver toy`",
            };
            let message = format!("the constraint `{}` is not supported", abridged(name));
            return Err(Problem::error(self.span, message).help(help).into());
        };
        // The connectives give their truth as a last argument, without `_reif` in their names.
        let is_connective = matches!(name, "bool_and" | "bool_or" | "bool_xor") || matches!(meaning, Any | All);
        let is_reified = base.is_some() || (is_connective && arguments.len() > letters.len());
        let arity = letters.len() + usize::from(is_reified);
        if arguments.len() != arity {
            return error(self.span, format!("`{name}` takes {}, not {}", counted(arity, "argument"), arguments.len()));
        }
        for (index, (argument, letter)) in arguments.iter().zip(letters.bytes().chain([b'b'])).enumerate() {
            if !fits(argument, letter) {
                return error(self.span, format!("argument {} of `{name}` must be {}", index + 1, describe(letter)));
            }
        }
        let truth = if is_reified { self.pool.value(&arguments[letters.len()]) } else { HOLDS };
        let (all, arguments) = (arguments, &arguments[..letters.len()]);
        self.check_sizes(name, meaning, arguments)?;
        if letters.contains(['f', 'F']) {
            self.note_floats(meaning, arguments, all.get(letters.len()));
        }
        self.translate(meaning, arguments, truth, consistency)
    }

    fn note_floats(&mut self, meaning: Meaning, arguments: &[Expression<'a>], truth: Option<&Expression>) {
        self.steering.extend(truth.and_then(Expression::position));
        let triple = || std::array::from_fn(|index| arguments[index].clone());
        self.equations.extend(match meaning {
            Meaning::Direct(Form::Bridge, _) => return self.steering.extend(arguments[0].position()),
            _ if truth.is_some() => None,
            Meaning::Linear(Form::RealEqual) => {
                let factors = arguments[0].items().iter().filter_map(Expression::fraction).collect();
                arguments[2].fraction().map(|total| Equation::Linear(factors, arguments[1].items().to_vec(), total))
            }
            Meaning::Weighted(Form::RealEqual, factors, total) => {
                Some(Equation::Linear(factors.iter().map(|&it| it.into()).collect(), arguments.to_vec(), total.into()))
            }
            Meaning::FloatProduct => Some(Equation::Product(triple())),
            Meaning::FloatQuotient => Some(Equation::Quotient(triple())),
            _ => None,
        });
    }

    fn check_sizes(&self, name: &str, meaning: Meaning, arguments: &[Expression]) -> Outcome {
        let length = |index: usize| arguments[index].items().len();
        let agree = match meaning {
            Meaning::Linear(_) | Meaning::Direct(Form::Serialized, _) => length(0) == length(1),
            Meaning::Direct(Form::Cumulative, _) => length(0) == length(1) && length(0) == length(2),
            Meaning::Direct(Form::Cardinality, _) => length(1) == length(2),
            Meaning::Direct(Form::Table, _) => length(0) > 0 && length(1) % length(0) == 0,
            _ => true,
        };
        if agree { Ok(()) } else { error(self.span, format!("the lengths of the arrays of `{name}` do not agree")) }
    }

    fn translate(&mut self, meaning: Meaning, arguments: &[Expression<'a>], truth: Value, consistency: i64) -> Outcome {
        let first = &arguments[0];
        match meaning {
            Meaning::Direct(form, positions) => {
                if form == Form::Bridge {
                    self.bridged.extend(arguments[1].position());
                }
                let fields = positions.iter().map(|&position| self.pool.value(&arguments[position])).collect();
                self.post(form, fields);
            }
            Meaning::Weighted(Form::IntEqual, [1, -1], 0)
                if truth == HOLDS && arguments.iter().all(|argument| argument.position().is_some()) =>
            {
                self.post_with(Form::Same, None, arguments, None);
            }
            Meaning::Weighted(form, factors, bound) => self.post_sum(form, factors, arguments, bound, truth),
            Meaning::Linear(form) => {
                let wants_domains = form == Form::IntEqual && consistency == 2 && truth == HOLDS;
                match wants_domains.then(|| self.tabulate(arguments)).flatten() {
                    Some(cells) => {
                        let fields = vec![self.pool.value(&arguments[1]), self.pool.integers(&cells)];
                        self.post(Form::Table, fields);
                    }
                    None => self.post_with(form, None, arguments, Some(truth)),
                }
            }
            Meaning::Member => {
                if let Expression::Set(ranges) = &arguments[1] {
                    self.check_range(ranges)?;
                }
                self.post_with(Form::Member, None, arguments, Some(truth));
            }
            Meaning::Clause => self.post_at_least(1, first.items(), arguments[1].items(), truth),
            Meaning::Any => self.post_at_least(1, first.items(), &[], truth),
            Meaning::All => self.post_at_least(first.items().len() as i64, first.items(), &[], truth),
            Meaning::Odd => {
                let count = first.items().len();
                let pairs = self.declare(Sort::Int, &Domain::Ints(Rc::new(vec![(0, count as i64 / 2)])), true)?;
                let (factors, terms) = ([vec![1; count], vec![-2]].concat(), [first.items(), &[pairs]].concat());
                self.post_sum(Form::IntEqual, &factors, &terms, 1, HOLDS);
            }
            Meaning::AllDifferent => self.post_with(Form::AllDifferent, Some(consistency), arguments, None),
            Meaning::Lex { strict } => self.post_with(Form::Lex, Some(strict.into()), arguments, None),
            Meaning::FloatProduct => match (first.fraction(), arguments[1].fraction()) {
                (Some(factor), _) => self.post_multiple(&factor, &arguments[1], &arguments[2]),
                (_, Some(factor)) => self.post_multiple(&factor, first, &arguments[2]),
                _ => self.post_with(Form::RealTimes, None, arguments, None),
            },
            Meaning::FloatQuotient => match arguments[1].fraction() {
                Some(divisor) if divisor.is_zero() => self.post_at_least(1, &[], &[], HOLDS),
                Some(divisor) => self.post_multiple(&divisor, &arguments[2], first),
                None => {
                    self.post_sum(Form::RealNotEqual, &[1], &arguments[1..2], 0, HOLDS);
                    self.post_with(Form::RealTimes, None, &[2, 1, 0].map(|index| arguments[index].clone()), None);
                }
            },
        }
        Ok(())
    }

    fn post_with(&mut self, form: Form, option: Option<i64>, arguments: &[Expression], truth: Option<Value>) {
        let mut fields = Vec::with_capacity(form.arity());
        fields.extend(option.map(Value::Integer));
        fields.extend(arguments.iter().map(|argument| self.pool.value(argument)).chain(truth));
        self.post(form, fields);
    }

    pub fn post_sum(&mut self, form: Form, factors: &[i64], terms: &[Expression], bound: i64, truth: Value) {
        let fields = vec![self.pool.integers(factors), self.pool.values(terms), Value::Integer(bound), truth];
        self.post(form, fields);
    }

    /// At least `count` of the literals hold.
    fn post_at_least(&mut self, count: i64, positive: &[Expression], negative: &[Expression], truth: Value) {
        let factors: Vec<i64> = positive.iter().map(|_| -1).chain(negative.iter().map(|_| 1)).collect();
        let bound = negative.len() as i64 - count;
        self.post_sum(Form::IntAtMost, &factors, &[positive, negative].concat(), bound, truth);
    }

    fn post_multiple(&mut self, factor: &RBig, item: &Expression, product: &Expression) {
        let (factor, item) = (self.pool.fraction(factor), self.pool.value(item));
        let fields = vec![self.pool.list(vec![factor]), self.pool.list(vec![item]), self.pool.value(product), HOLDS];
        self.post(Form::RealEqual, fields);
    }

    /// The solutions of a short equation, row after row. MiniZinc asks for this where it computes an index.
    fn tabulate(&self, arguments: &[Expression]) -> Option<Vec<i64>> {
        let integer = |item: &Expression| if let Expression::Int(value) = item { Some(*value) } else { None };
        let bounds = |item: &Expression| match &self.variables[item.position()? as usize].domain {
            Domain::Ints(ranges) => Some((ranges.first()?.0, ranges.last()?.1)),
            _ => None,
        };
        let factors: Vec<i64> = arguments[0].items().iter().map(integer).collect::<Option<_>>()?;
        let spans: Vec<(i64, i64)> = arguments[1].items().iter().map(bounds).collect::<Option<_>>()?;
        let size = |index: usize| spans[index].1.saturating_sub(spans[index].0).saturating_add(1);
        let widest = (0..spans.len()).max_by_key(|&index| size(index)).filter(|&index| factors[index] != 0)?;
        let others = || (0..spans.len()).filter(|&index| index != widest);
        let combinations = others().map(size).fold(1, i64::saturating_mul);
        if spans.len() < 3 || combinations > LARGEST_TABULATION || size(widest) > 16 * LARGEST_TABULATION {
            return None;
        }
        let (mut cells, mut row) = (Vec::new(), vec![0; spans.len()]);
        for mut combination in 0..combinations {
            let mut rest = integer(&arguments[2])?;
            for index in others() {
                row[index] = spans[index].0 + combination % size(index);
                combination /= size(index);
                rest = rest.checked_sub(factors[index].checked_mul(row[index])?)?;
            }
            row[widest] = rest.checked_div(factors[widest])?;
            if rest % factors[widest] == 0 && (spans[widest].0..=spans[widest].1).contains(&row[widest]) {
                cells.extend(&row);
            }
        }
        Some(cells)
    }
}
