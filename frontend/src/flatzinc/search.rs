//! Plans the search: the phases that the annotations ask for, and those that fix whatever they leave open.

use super::Sort;
use super::expression::{Annotation, Expression};
use super::model::Model;
use super::parser::Solve;
use crate::limits;
use crate::problem::{Problem, abridged};

// The codes of `primLabel`.
const FIRST_FAIL: i64 = 1;
const DOM_WDEG: i64 = 5;
const SMALLEST_FIRST: i64 = 0;
const LARGEST_FIRST: i64 = 1;
const KEEP_VARIABLE: i64 = 16;
pub const SPLIT_UNBOUNDED: i64 = 32;

pub struct Phase {
    pub variable_choice: i64,
    pub value_choice: i64,
    pub variables: Vec<u32>,
}

#[derive(Default)]
pub struct Plan {
    /// Each way to fix these is a solution of its own.
    pub deciding: Vec<Phase>,
    /// The other integers and Booleans, for which one way will do.
    pub completing: Vec<Phase>,
    /// Whether some of `deciding` only tell solutions apart by way of the floats.
    pub may_repeat: bool,
    pub is_free: bool,
    pub restarts: bool,
    pub warnings: Vec<Problem>,
}

fn variable_choice(name: &str) -> Option<i64> {
    Some(match name {
        "input_order" => 0,
        "first_fail" => FIRST_FAIL,
        "most_constrained" => 2,
        "smallest" => 3,
        "largest" => 4,
        "dom_w_deg" => DOM_WDEG,
        "max_regret" => 6,
        "random" | "random_order" => 7,
        "anti_first_fail" => 8,
        "occurrence" => 9,
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<i64> {
    Some(match name {
        "indomain" => SMALLEST_FIRST + KEEP_VARIABLE,
        "indomain_min" | "outdomain_max" => SMALLEST_FIRST,
        "indomain_max" | "outdomain_min" => LARGEST_FIRST,
        "indomain_split" => 2,
        "indomain_reverse_split" => 3,
        "indomain_median" => 4,
        "indomain_random" => 5,
        "indomain_middle" => 6,
        "indomain_interval" => 7,
        _ => return None,
    })
}

impl Plan {
    pub fn new(model: &Model, solve: &Solve, free_search: bool) -> Self {
        let mut plan = Self::default();
        solve.annotations.iter().for_each(|annotation| plan.follow(annotation));
        let mut is_open: Vec<bool> = model.variables.iter().map(|variable| variable.sort != Sort::Float).collect();
        if let Some(objective) = solve.objective.as_ref().and_then(|(objective, _)| objective.position()) {
            is_open[objective as usize] = false;
        }
        let mut claim = |positions: &mut dyn Iterator<Item = u32>| -> Vec<u32> {
            positions.filter(|&position| std::mem::take(&mut is_open[position as usize])).collect()
        };
        let all = 0..model.variables.len() as u32;
        let mut own = all.clone().filter(|&position| !model.variables[position as usize].is_auxiliary);
        let shown = model.outputs.iter().flat_map(|(_, value)| value.items().iter().chain([value]));
        let mut shown = shown.filter_map(Expression::position);

        let annotated = claim(&mut plan.deciding.iter().flat_map(|phase| phase.variables.iter().copied()));
        let shows_floats = shown.clone().any(|position| model.variables[position as usize].sort == Sort::Float);
        let mut variables = claim(&mut shown);
        plan.is_free = free_search || plan.deciding.is_empty();
        if plan.is_free {
            variables = [annotated, variables].concat();
            if solve.objective.is_some() {
                variables.extend(claim(&mut own));
            }
            (plan.deciding, plan.restarts) = (Vec::new(), true);
        }
        let phase = |variable_choice, variables| Phase { variable_choice, value_choice: SMALLEST_FIRST, variables };
        let choice = if plan.is_free { DOM_WDEG } else { FIRST_FAIL };
        plan.deciding.push(phase(choice, variables));
        if shows_floats && solve.objective.is_none() {
            let steering = claim(&mut model.steering.iter().copied());
            plan.may_repeat = !steering.is_empty();
            plan.deciding.push(phase(choice, steering));
        }
        plan.completing = vec![phase(choice, claim(&mut own)), phase(choice, claim(&mut all.clone()))];
        // Only labeling asks the simplex for an integer's range, and without that the objective may seem unbounded.
        if let Some((Expression::Variable(objective, Sort::Int), maximise)) = solve.objective
            && !model.bridged.is_empty()
        {
            let value_choice = if maximise { LARGEST_FIRST } else { SMALLEST_FIRST };
            plan.completing.push(Phase { variable_choice: FIRST_FAIL, value_choice, variables: vec![objective] });
        }
        plan.deciding.retain(|phase| !phase.variables.is_empty());
        plan.completing.retain(|phase| !phase.variables.is_empty());
        plan
    }

    /// The parser has limited the depth.
    fn follow(&mut self, annotation: &Expression) {
        let Expression::Annotation(annotation) = annotation else { return };
        match (annotation.name, &annotation.arguments[..]) {
            ("seq_search" | "warm_start_array", [steps]) => steps.items().iter().for_each(|step| self.follow(step)),
            ("int_search" | "bool_search", [variables, variable, value, ..]) => {
                let variables = variables.items().iter().chain([variables]).filter(|item| !item.is_of(Sort::Float));
                let variables = variables.filter_map(Expression::position).collect();
                let variable_choice = self.choice(variable, variable_choice).unwrap_or(FIRST_FAIL);
                let value_choice = self.choice(value, value_choice).unwrap_or(SMALLEST_FIRST);
                self.deciding.push(Phase { variable_choice, value_choice, variables });
            }
            ("restart_luby" | "restart_geometric" | "restart_linear" | "restart_constant", _) => self.restarts = true,
            // The simplex needs no search.
            ("float_search" | "restart_none", _) => {}
            _ => self.ignore(annotation),
        }
    }

    fn choice(&mut self, choice: &Expression, code: fn(&str) -> Option<i64>) -> Option<i64> {
        let Expression::Annotation(annotation) = choice else { return None };
        let code = code(annotation.name);
        if code.is_none() {
            self.ignore(annotation);
        }
        code
    }

    fn ignore(&mut self, annotation: &Annotation) {
        if self.warnings.len() < limits::DIAGNOSTICS {
            let message = format!("the annotation `{}` is ignored", abridged(annotation.name));
            self.warnings.push(Problem::warning(annotation.span, message));
        }
    }
}
