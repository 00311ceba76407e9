//! Plans the search: the phases that the annotations ask for, and those that fix whatever they leave open.

use toy_bytecode::labeling::{ValueChoice, VariableChoice};

use super::Sort;
use super::expression::{Annotation, Expression};
use super::model::Model;
use super::parser::Solve;
use crate::limits;
use crate::problem::{Problem, abridged};

pub struct Phase {
    pub variable_choice: VariableChoice,
    pub value_choice: ValueChoice,
    pub keeps_variable: bool,
    pub variables: Vec<u32>,
}

impl Phase {
    fn new(variable_choice: VariableChoice, value_choice: ValueChoice, variables: Vec<u32>) -> Self {
        Self { variable_choice, value_choice, keeps_variable: false, variables }
    }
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

fn variable_choice(name: &str) -> Option<VariableChoice> {
    use VariableChoice::*;
    Some(match name {
        "input_order" => Leftmost,
        "first_fail" => FirstFail,
        "most_constrained" => MostConstrained,
        "smallest" => SmallestMin,
        "largest" => LargestMax,
        "dom_w_deg" => DomWdeg,
        "max_regret" => MaxRegret,
        "random" | "random_order" => Random,
        "anti_first_fail" => AntiFirstFail,
        "occurrence" => Occurrence,
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<ValueChoice> {
    use ValueChoice::*;
    Some(match name {
        "indomain" | "indomain_min" | "outdomain_max" => Up,
        "indomain_max" | "outdomain_min" => Down,
        "indomain_split" => BisectUp,
        "indomain_reverse_split" => BisectDown,
        "indomain_median" => Median,
        "indomain_random" => Random,
        "indomain_middle" => Middle,
        "indomain_interval" => Interval,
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
        let phase = |variable_choice, variables| Phase::new(variable_choice, ValueChoice::Up, variables);
        let choice = if plan.is_free { VariableChoice::DomWdeg } else { VariableChoice::FirstFail };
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
            let value_choice = if maximise { ValueChoice::Down } else { ValueChoice::Up };
            plan.completing.push(Phase::new(VariableChoice::FirstFail, value_choice, vec![objective]));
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
                let variable_choice = self.choice(variable, variable_choice).unwrap_or(VariableChoice::FirstFail);
                let value_choice = self.choice(value, value_choice).unwrap_or(ValueChoice::Up);
                let keeps_variable = matches!(value, Expression::Annotation(it) if it.name == "indomain");
                self.deciding.push(Phase { variable_choice, value_choice, keeps_variable, variables });
            }
            ("restart_luby" | "restart_geometric" | "restart_linear" | "restart_constant", _) => self.restarts = true,
            // The simplex needs no search.
            ("float_search" | "restart_none", _) => {}
            _ => self.ignore(annotation),
        }
    }

    fn choice<T>(&mut self, choice: &Expression, code: fn(&str) -> Option<T>) -> Option<T> {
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
