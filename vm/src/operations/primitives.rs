//! Evaluates a primitive's arguments as its table says, and sends it to the code that does its work.

use toy_bytecode::{Argument, Kind, Primitive};
use toy_solvers::Relation;

use super::Operations;
use super::constraints::reading::{known_int, text};
use super::constraints::unification::Worklist;
use super::constraints::{arithmetic, domains, globals, model};
use super::evaluation::{disequality, equality, reification, truth, waking};
use super::search::encapsulation;
use super::search::labeling::Supervision;
use super::search::optimum::Problem;
use crate::fault::Halt;
use crate::memory::{Sort, Word};
use crate::state::{Next, Observation, Resolved, Resume, State, Step};

impl Operations {
    /// The arguments before `ready` have been evaluated.
    pub(super) fn call_primitive(
        &mut self,
        state: &mut State,
        supervisor: Supervision,
        primitive: Primitive,
        mut arguments: [Word; 4],
        ready: usize,
    ) -> Step {
        let State { terms, control, .. } = state;
        for (index, &need) in primitive.arguments().iter().enumerate() {
            if arguments[index].is_small() {
                continue;
            }
            let resolved = terms.resolve(arguments[index]);
            arguments[index] = resolved.word();
            let is_due = match resolved {
                _ if index < ready || need == Argument::Lazy => false,
                Resolved::Suspended(_) => true,
                Resolved::Truth(_) => need == Argument::Whole,
                _ => need == Argument::Whole && resolved.word().has_fields(),
            };
            if is_due {
                let [a, b, c, d] = arguments;
                control.then(terms, Resume::Primitive { primitive, ready: index + 1, a, b, c, d });
                return match need {
                    Argument::Whole => equality::normalise(terms, control, Worklist::of(resolved.word(), Word::ZERO)),
                    _ => Ok(Next::Evaluate(resolved.word())),
                };
            }
        }
        terms.observe(|| Observation::Primitive(primitive, arguments));
        self.run_primitive(state, supervisor, primitive, arguments)
    }

    fn run_primitive(
        &mut self,
        state: &mut State,
        supervisor: Supervision,
        primitive: Primitive,
        arguments: [Word; 4],
    ) -> Step {
        use Primitive::*;
        let (State { terms, control, .. }, [a, b, c, _]) = (&mut *state, arguments);
        let value = match primitive {
            Equal | NotEqual => return disequality::equality(terms, control, a, b, primitive == Equal),
            Less => truth::comparison(terms, control, b, Relation::Less, c, Sort::named(a)),
            LessOrEqual => truth::comparison(terms, control, b, Relation::LessOrEqual, c, Sort::named(a)),
            Greater => truth::comparison(terms, control, b, Relation::Greater, c, Sort::named(a)),
            GreaterOrEqual => truth::comparison(terms, control, b, Relation::GreaterOrEqual, c, Sort::named(a)),
            IntEqual => truth::comparison(terms, control, a, Relation::Equal, b, Sort::Int),
            IntNotEqual => truth::comparison(terms, control, a, Relation::NotEqual, b, Sort::Int),
            Bridge | Antibridge => truth::bridge(terms, control, primitive, a, b),
            Decide => return Ok(truth::decide(terms, control, a, b)),
            Reify => return reification::reify(terms, control, a),
            Count => globals::occurrences(terms, a, b),

            NormalForm => Ok(a),
            Sequence => return Ok(Next::Evaluate(b)),
            Freeze => return waking::freeze(terms, control, a, b),
            Raise => Err(Halt::error(text(terms.heap(), a)?)),

            Once => return Ok(encapsulation::once(terms, control, a)),
            Fails => return Ok(encapsulation::fails(terms, control, a)),
            Collect => return self.bags.collect(terms, control, a, usize::MAX),
            CollectN => {
                let most = usize::try_from(known_int(terms, a)?.max(0)).unwrap_or(usize::MAX);
                return self.bags.collect(terms, control, b, most);
            }
            Label => return self.labeler(state, supervisor).start(a, b),
            Improve => return self.labeler(state, supervisor).start_improving(a, b),
            Minimize | Maximize | MinimizeWhole | MaximizeWhole => {
                let maximise = matches!(primitive, Maximize | MaximizeWhole);
                let wholes = if primitive.arity() == 2 { b } else { Word::NIL };
                return self.optimisers.optimise(terms, control, Problem { maximise, objective: a, wholes });
            }

            _ => match primitive.kind() {
                Kind::Cheap | Kind::Arithmetic => arithmetic::call(terms, primitive, &arguments[..primitive.arity()]),
                Kind::Global(_) => globals::call(terms, primitive, arguments, control.wanted(terms)),
                Kind::Domain => domains::call(terms, primitive, a, b, control.counts().failures),
                Kind::Model => model::call(terms, primitive, a, b),
                Kind::Action => self.world.act(terms, control, primitive, arguments),
                Kind::Special => Err(Halt::error(format!("internal error: `{}` has no operation", primitive.name()))),
            },
        };
        value.map(Next::Return)
    }
}
