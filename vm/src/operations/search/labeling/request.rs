//! Decodes the arguments of `primLabel`.

use toy_bytecode::labeling::{self as codes, KEEP_VARIABLE, SPLIT_UNBOUNDED, Setting};
use toy_solvers::IntTerm;
use toy_solvers::search::{Objective, Phase, Strategy, ValueChoice, VariableChoice};

use crate::fault::{Halt, Outcome};
use crate::memory::Word;
use crate::operations::constraints::reading::{components, known_int, list, map_list};
use crate::operations::constraints::sums::{int_term, int_unknown};
use crate::state::Terms;

#[derive(Default)]
pub(super) struct Request {
    pub phases: Vec<Phase>,
    pub objective: Option<Objective>,
    pub restarts: bool,
    pub choice_count: Option<IntTerm>,
    pub every_improvement: bool,
}

impl Request {
    pub fn read(terms: &mut Terms, phases: Word, settings: Word) -> Outcome<Self> {
        let (mut request, mut seed) = (Self::default(), 0);
        for setting in list(terms.heap(), settings)? {
            let [key, value] = components(terms.heap(), setting)?;
            match Setting::with_code(known_int(terms, key)?).ok_or_else(|| Halt::ill_typed("a labeling setting"))? {
                key @ (Setting::Minimise | Setting::Maximise) => {
                    let maximise = key == Setting::Maximise;
                    request.objective = Some(Objective { var: int_unknown(terms, value)?, maximise });
                }
                Setting::Seed => seed = known_int(terms, value)? as u64,
                Setting::Restarts => request.restarts = true,
                Setting::ChoiceCount => request.choice_count = Some(int_term(terms, value)?),
                Setting::EveryImprovement => request.every_improvement = true,
            }
        }
        request.phases = map_list(terms, phases, |terms, phase| {
            let [variable, value, items] = components(terms.heap(), phase)?;
            let strategy = strategy(known_int(terms, variable)?, known_int(terms, value)?, seed);
            let strategy = strategy.ok_or_else(|| Halt::ill_typed("a labeling strategy"))?;
            Ok(Phase {
                vars: map_list(terms, items, int_term)?.into_iter().filter_map(IntTerm::var).collect(),
                strategy,
            })
        })?;
        Ok(request)
    }
}

/// The solvers do not depend on the file format, so they have their own types with the same names.
macro_rules! translate {
    ($type:ident, $code:expr, $($name:ident)*) => {
        match codes::$type::with_code($code)? { $(codes::$type::$name => $type::$name,)* }
    };
}

fn strategy(variable: i64, value: i64, seed: u64) -> Option<Strategy> {
    let (enumerate, splits_unbounded) = (value & KEEP_VARIABLE != 0, value & SPLIT_UNBOUNDED != 0);
    let variable = translate!(VariableChoice, variable,
        Leftmost FirstFail MostConstrained SmallestMin LargestMax DomWdeg MaxRegret Random AntiFirstFail Occurrence);
    let value = translate!(ValueChoice, value & !(KEEP_VARIABLE | SPLIT_UNBOUNDED),
        Up Down BisectUp BisectDown Median Random Middle Interval);
    Some(Strategy { variable, value, enumerate, splits_unbounded, seed })
}
