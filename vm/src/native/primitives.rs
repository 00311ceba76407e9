//! Evaluates a primitive's arguments as its table says, and sends it to the code that does its work.

use toy_bytecode::{Argument, Primitive};
use toy_solvers::Relation;

use super::{Agenda, Aim, Native, Shape, Sort, Step};
use crate::debug::Sight;
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::Word;

pub(super) type Arguments = [Word; 4];

pub(super) fn sort_named(word: Word) -> Sort {
    if word == Word::ZERO { Sort::Int } else { Sort::Real }
}

impl Machine {
    /// The arguments before `ready` have been evaluated.
    pub(super) fn call_primitive(&mut self, primitive: Primitive, mut arguments: Arguments, ready: usize) -> Step {
        for (index, &need) in primitive.arguments().iter().enumerate() {
            let shape = self.shape(arguments[index]);
            arguments[index] = shape.word();
            let is_due = match shape {
                _ if index < ready || need == Argument::Lazy => false,
                Shape::Suspended(_) => true,
                Shape::Truth(_) => need == Argument::Whole,
                _ => need == Argument::Whole && shape.word().has_fields(),
            };
            if is_due {
                self.continue_primitive(primitive, &arguments, index + 1);
                return match need {
                    Argument::Whole => self.normalise(Agenda::of(shape.word(), Word::ZERO)),
                    _ => Ok(Next::Evaluate(shape.word())),
                };
            }
        }
        self.run_primitive(primitive, arguments)
    }

    fn continue_primitive(&mut self, primitive: Primitive, arguments: &[Word], ready: usize) {
        let mut words =
            [Word::index(primitive as usize), Word::index(ready), Word::ZERO, Word::ZERO, Word::ZERO, Word::ZERO];
        words[2..2 + arguments.len()].copy_from_slice(arguments);
        self.then(Native::Primitive, &words[..2 + primitive.arity()]);
    }

    /// Has the primitive run again once the next value is returned.
    pub(super) fn retry_primitive(&mut self, primitive: Primitive, arguments: &[Word]) {
        self.continue_primitive(primitive, arguments, arguments.len());
    }

    fn run_primitive(&mut self, primitive: Primitive, arguments: Arguments) -> Step {
        use Primitive::*;
        self.observe(|| Sight::Primitive(primitive, arguments));
        let [a, b, c, _] = arguments;
        let value = match primitive {
            Equal => return self.equality(a, b, Word::TRUE),
            NotEqual => return self.equality(a, b, Word::FALSE),
            Less => return self.comparison(b, Relation::Less, c, sort_named(a)),
            LessOrEqual => return self.comparison(b, Relation::LessOrEqual, c, sort_named(a)),
            Greater => return self.comparison(b, Relation::Greater, c, sort_named(a)),
            GreaterOrEqual => return self.comparison(b, Relation::GreaterOrEqual, c, sort_named(a)),
            IntEqual => return self.comparison(a, Relation::Equal, b, Sort::Int),
            IntNotEqual => return self.comparison(a, Relation::NotEqual, b, Sort::Int),
            Reify => return self.reify(a),
            Decide => return self.decide(a, b),
            Sequence => return Ok(Next::Evaluate(b)),
            Once => return self.once(a),
            Fails => return self.fails(a),
            Collect => return self.collect(a, usize::MAX),
            CollectN => return self.known_int(a).and_then(|most| self.collect(b, most.try_into().unwrap_or(0))),
            Freeze => return self.freeze(a, b),
            Raise => return Err(Halt::error(self.text(a)?)),
            Label => return self.start_labeling(a, b),
            Bridge | Antibridge => self.bridge_relation(primitive, a, b)?,
            Improve => return self.start_improving(a, b),
            Minimize => return self.optimise(Aim::Minimum, a, Word::NIL),
            Maximize => return self.optimise(Aim::Maximum, a, Word::NIL),
            MinimizeWhole => return self.optimise(Aim::Minimum, a, b),
            MaximizeWhole => return self.optimise(Aim::Maximum, a, b),
            Variables | Lookup | Unfixed | Post | Witness => self.model_primitive(primitive, a, b)?,
            NormalForm => a,
            Within | Member | IsIntVariable | Ranges | IntLimit | Degree | Neighbours | Statistic => {
                self.finite_domain_primitive(primitive, a, b)?
            }
            Open | Close | Put | PutAt | Get | GetOfLine | AtEnd => {
                self.act_once(b.as_character(), |machine| match machine.observer {
                    Some(_) => machine.io_once(primitive, arguments),
                    None => machine.io_primitive(primitive, arguments),
                })?
            }
            AllDifferent | Element | Count | Circuit | Inverse | Serialized | Cumulative | Table | Cardinality
            | Lex | Maximum | Minimum => self.global(primitive, arguments)?,
            _ => self.arithmetic(primitive, &arguments[..primitive.arity()])?,
        };
        Ok(Next::Return(value))
    }

    pub(super) fn suspend_primitive(&mut self, primitive: Primitive, arguments: &[Word]) -> Outcome<Word> {
        let symbol = self.program.import(primitive).ok_or_else(|| Halt::ill_typed("an imported primitive"))?;
        let call = self.heap.cell(self.program.suspension(symbol));
        self.heap.allocate(arguments);
        Ok(call)
    }

    pub(super) fn suspended_primitive_call(&self, call: Word) -> Option<Primitive> {
        let call = Some(self.heap.content(call)).filter(|content| content.is_suspension())?;
        Primitive::named(&self.program.module().symbol(call.symbol()).name)
    }

    /// Beyond a machine word, the nearest that fits.
    pub(crate) fn known_int(&mut self, word: Word) -> Outcome<i64> {
        let Shape::Value(word) = self.known_if_possible(word)? else {
            return Err(Halt::error("a number that must be known here is still a variable"));
        };
        if word.is_small() {
            return Ok(word.as_small());
        }
        let integer = self.heap.read_integer(word).ok_or_else(|| Halt::ill_typed("an integer"))?;
        Ok(i64::try_from(&integer).unwrap_or(if integer < 0.into() { -i64::MAX } else { i64::MAX }))
    }

    /// The items of a list in normal form.
    pub(super) fn list(&mut self, list: Word) -> Outcome<Vec<Word>> {
        let (mut items, mut rest) = (Vec::new(), self.heap.follow(list));
        while rest.is_cons() {
            let [item, tail] = self.heap.record(rest);
            items.push(item);
            rest = self.heap.follow(tail);
        }
        match rest {
            Word::NIL => Ok(items),
            _ if rest.is_reference() => {
                Err(Halt::error("the length of a list must be known here, but its end is a variable"))
            }
            _ => Err(Halt::ill_typed("a list")),
        }
    }

    pub(super) fn map_list<T>(
        &mut self,
        list: Word,
        convert: impl Fn(&mut Self, Word) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        self.list(list)?.into_iter().map(|item| convert(self, item)).collect()
    }

    /// The components of a tuple in normal form.
    pub(super) fn components<const N: usize>(&self, tuple: Word) -> Outcome<[Word; N]> {
        let tuple = self.heap.follow(tuple);
        if tuple.is_term() && tuple.count() == N {
            Ok(self.heap.record(tuple))
        } else {
            Err(Halt::ill_typed("a tuple"))
        }
    }

    pub(super) fn character(&self, word: Word) -> Outcome<char> {
        let character = self.heap.follow(word).as_character();
        character.ok_or_else(|| Halt::error("a character that must be known here is still a variable"))
    }

    pub(super) fn text(&mut self, list: Word) -> Outcome<String> {
        self.list(list)?.into_iter().map(|item| self.character(item)).collect()
    }
}
