//! Writes the code that posts a model and searches it.

use toy_bytecode::labeling::{KEEP_VARIABLE, SPLIT_UNBOUNDED, Setting};
use toy_bytecode::{
    Case, Definition, Form, Function, Goal, GoalKind, GoalVariable, Instruction, Label, Pattern, Place, Primitive,
    Register, SymbolId, Value,
};

use super::expression::Expression;
use super::model::{Domain, HOLDS, Model};
use super::parser::Solve;
use super::pool::Pool;
use super::search::{Phase, Plan};
use super::{Outcome, Settings, Sort, Translation};
use crate::Diagnostic;
use crate::source::{Sources, Span};

/// Up to this many, each constraint is posted by an instruction with its place, for the stepper and for errors. More
/// are posted together and propagated once, since propagating after each can take quadratic time.
const MOST_CONSTRAINTS_WITH_PLACES: usize = 512;
/// With more outputs than this, the goal has one variable for all of them.
const MOST_NAMED_OUTPUTS: usize = 255;

// Every function but that of the goal takes the table of variables as its argument.
const TABLE: Register = Register(0);
const RESULT: Register = Register(1);
const ITEM: Register = Register(2);
const PHASES: Register = Register(3);
const SETTINGS: Register = Register(4);
const NIL: Value = Value::Atom(SymbolId::NIL);

/// A function being written.
struct Code<'a> {
    pool: &'a mut Pool,
    function: Function,
    place: Place,
}

pub fn write<'a>(
    mut model: Model<'a>,
    solve: &Solve<'a>,
    settings: Settings,
    sources: &Sources,
) -> Outcome<Translation> {
    model.span = solve.span;
    let (variables, constraints) = (model.variables.len(), model.identities.len() + model.constraints.len());
    let plan = Plan::new(&model, solve, settings.free_search);
    let cost = real_cost(&mut model, solve)?;
    let place = sources.place(solve.span);
    let shown = model.outputs.iter().flat_map(|(_, value)| value.items().iter().chain([value]));
    let reals = cost.iter().chain(solve.objective.iter().map(|(objective, _)| objective)).chain(shown);
    let reals = reals.filter(|item| item.is_of(Sort::Float)).filter_map(Expression::position).collect();
    let search = Search { plan: &plan, solve, seed: settings.seed, reals, has_products: model.has_products, place };
    let solver = match cost.and_then(|cost| cost.position()) {
        Some(cost) => search.write_rounds(&mut model, cost),
        None => search.write_labeling(&mut model.pool),
    };
    let poster = write_posting(&mut model, sources);
    let kind = if solve.objective.is_some() { GoalKind::Evaluate } else { GoalKind::Solve };
    write_goal(&mut model, [poster, solver], kind, place);
    let mut module = model.pool.module;
    module.files = sources.listed.clone();
    let outputs = model.outputs.into_iter().map(|(output, _)| output).collect();
    let warnings = plan.warnings.into_iter().map(|warning| Diagnostic::new(warning, sources)).collect();
    Ok(Translation { module, outputs, may_repeat: plan.may_repeat, variables, constraints, warnings })
}

/// The variable to minimise, if the objective is a float.
fn real_cost<'a>(model: &mut Model<'a>, solve: &Solve<'a>) -> Outcome<Option<Expression<'a>>> {
    match &solve.objective {
        Some((objective @ (Expression::Variable(_, Sort::Float) | Expression::Float(_)), maximise)) => {
            let cost = model.declare(Sort::Float, &Domain::Any, true)?;
            let factors = [1, if *maximise { 1 } else { -1 }];
            model.post_sum(Form::RealEqual, &factors, &[cost.clone(), objective.clone()], 0, HOLDS);
            Ok(Some(cost))
        }
        _ => Ok(None),
    }
}

fn write_posting(model: &mut Model, sources: &Sources) -> SymbolId {
    let all = model.identities.iter().chain(&model.constraints);
    let calls: Vec<(Vec<Value>, Span)> = match all.clone().count() <= MOST_CONSTRAINTS_WITH_PLACES {
        true => all.map(|&(constraint, span)| (vec![constraint], span)).collect(),
        false => vec![(all.map(|&(constraint, _)| constraint).collect(), Span::NOWHERE)],
    };
    let mut code = Code::new(&mut model.pool, Place::default());
    for (constraints, span) in calls {
        code.place = sources.place(span);
        let constraints = code.pool.list(constraints);
        code.call(RESULT, Primitive::Post, &[Value::Register(TABLE), constraints]);
    }
    code.add(Instruction::Return { value: Value::Atom(SymbolId::TRUE) });
    code.finish("post", 1)
}

fn write_goal(model: &mut Model, [poster, solver]: [SymbolId; 2], kind: GoalKind, place: Place) {
    let domains = model.domains();
    let mut outputs: Vec<(String, Expression)> = Vec::new();
    if model.outputs.len() > MOST_NAMED_OUTPUTS {
        let items = model.outputs.iter().flat_map(|(output, value)| match output.dimensions.is_empty() {
            true => std::slice::from_ref(value),
            false => value.items(),
        });
        outputs.push(("Output".into(), Expression::array(items.cloned().collect())));
    } else {
        // Answers would leave out a name that begins with `_`.
        let visible = |name: &str| if name.starts_with('_') { format!("'{name}'") } else { name.into() };
        outputs.extend(model.outputs.iter().map(|(output, value)| (visible(&output.name), value.clone())));
    }
    let [table, item] = [0, 1].map(|offset| Register(outputs.len() as u16 + offset));
    let mut code = Code::new(&mut model.pool, place);
    code.call(table, Primitive::Variables, &[domains]);
    for (argument, (_, value)) in (0..).map(Register).zip(&outputs) {
        let value = code.look_up(item, table, value);
        code.add(Instruction::Unify { left: Value::Register(argument), right: value });
    }
    code.add(Instruction::Call { to: item, callee: poster, arguments: vec![Value::Register(table)] });
    code.add(Instruction::TailCall { callee: solver, arguments: vec![Value::Register(table)] });
    let function = code.finish("model", outputs.len());
    let variables = outputs.into_iter().map(|(name, _)| GoalVariable { name, signature: Vec::new() }).collect();
    model.pool.module.goal = Some(Goal { text: "solve".into(), function, variables, kind });
}

struct Search<'a, 'b> {
    plan: &'a Plan,
    solve: &'a Solve<'b>,
    seed: u32,
    /// Those that must have a value in an answer, the cost first.
    reals: Vec<u32>,
    has_products: bool,
    place: Place,
}

impl Search<'_, '_> {
    /// For a satisfaction problem or an integer objective.
    fn write_labeling(&self, pool: &mut Pool) -> SymbolId {
        let mut code = Code::new(pool, self.place);
        match &self.solve.objective {
            Some((objective, maximise)) => {
                self.prepare(&mut code, self.plan.deciding.iter().chain(&self.plan.completing), self.plan.restarts);
                let objective = code.look_up(ITEM, TABLE, objective);
                code.set(if *maximise { Setting::Maximise } else { Setting::Minimise }, objective);
                code.set(Setting::EveryImprovement, Value::Integer(0));
                code.label();
            }
            None => {
                self.prepare(&mut code, self.plan.deciding.iter(), self.plan.restarts);
                code.label();
                if !self.plan.completing.is_empty() {
                    self.prepare(&mut code, self.plan.completing.iter(), false);
                    let (callee, arguments) = (code.pool.import(Primitive::Label), Code::labeling());
                    code.add(Instruction::Suspend { to: ITEM, callee, arguments });
                    code.call(RESULT, Primitive::Once, &[Value::Register(ITEM)]);
                }
            }
        }
        self.answer(&mut code);
        code.finish("search", 1)
    }

    /// For a float objective. Each round looks for one solution, gives it, and then demands a better one of the next.
    /// A linear model without search annotations needs only a second round, in which `bb_minimize` finds the best.
    fn write_rounds(&self, model: &mut Model, cost: u32) -> SymbolId {
        let cost = Expression::Variable(cost, Sort::Float);
        let is_integer = |&position: &u32| model.variables[position as usize].sort != Sort::Float;
        let integers: Vec<u32> = (0..model.variables.len() as u32).filter(is_integer).collect();
        let pool = &mut model.pool;
        let integers = pool.variables(&integers);
        let find = self.write_finder(pool, &cost, integers, None);
        let next = (model.is_linear && self.plan.is_free && !model.bridged.is_empty()).then(|| {
            let find = self.write_finder(pool, &cost, integers, Some(&model.bridged));
            self.write_round(pool, "last_round", &cost, integers, find, |_| None)
        });
        self.write_round(pool, "search", &cost, integers, find, |itself| next.or(Some(itself)))
    }

    /// The function gives the least cost that one solution allows, followed by that solution's integers.
    fn write_finder(&self, pool: &mut Pool, cost: &Expression, integers: Value, wholes: Option<&[u32]>) -> SymbolId {
        let mut code = Code::new(pool, self.place);
        if let Some(wholes) = wholes {
            let (cost, wholes) = (code.look_up(ITEM, TABLE, cost), code.pool.variables(wholes));
            code.call(RESULT, Primitive::Lookup, &[Value::Register(TABLE), wholes]);
            code.call(RESULT, Primitive::MinimizeWhole, &[cost, Value::Register(RESULT)]);
        }
        self.prepare(&mut code, self.plan.deciding.iter().chain(&self.plan.completing), self.plan.restarts);
        code.label();
        let cost = code.look_up(ITEM, TABLE, cost);
        code.call(ITEM, Primitive::Minimize, &[cost]);
        code.call(RESULT, Primitive::Lookup, &[Value::Register(TABLE), integers]);
        let arguments = vec![Value::Register(ITEM), Value::Register(RESULT)];
        code.add(Instruction::Build { to: RESULT, head: SymbolId::CONS, arguments });
        code.add(Instruction::Return { value: Value::Register(RESULT) });
        code.finish(if wholes.is_some() { "find_best" } else { "find" }, 1)
    }

    fn write_round(
        &self,
        pool: &mut Pool,
        name: &str,
        cost: &Expression,
        integers: Value,
        find: SymbolId,
        next: impl Fn(SymbolId) -> Option<SymbolId>,
    ) -> SymbolId {
        let (least, values) = (PHASES, SETTINGS);
        let itself = pool.symbol(name, 1, Definition::Host);
        let mut code = Code::new(pool, self.place);
        code.add(Instruction::Suspend { to: ITEM, callee: find, arguments: vec![Value::Register(TABLE)] });
        code.call(RESULT, Primitive::CollectN, &[Value::Integer(1), Value::Register(ITEM)]);
        code.split(RESULT, [ITEM, RESULT]);
        code.split(ITEM, [least, values]);
        let choice = code.function.code.len();
        if next(itself).is_some() {
            code.add(Instruction::Try { alternative: Label(0) });
        }
        code.call(RESULT, Primitive::Lookup, &[Value::Register(TABLE), integers]);
        code.add(Instruction::Unify { left: Value::Register(RESULT), right: Value::Register(values) });
        self.answer(&mut code);
        if let Some(callee) = next(itself) {
            code.function.code[choice] = Instruction::Try { alternative: Label(code.function.code.len() as u32) };
            let cost = code.look_up(ITEM, TABLE, cost);
            code.call(RESULT, Primitive::Less, &[Value::Integer(1), cost, Value::Register(least)]);
            code.add(Instruction::Require { condition: Value::Register(RESULT) });
            code.add(Instruction::TailCall { callee, arguments: vec![Value::Register(TABLE)] });
        }
        let function = code.function;
        pool.module.symbols[itself.0 as usize].definition = Definition::Function(function);
        itself
    }

    /// Fills `PHASES` and `SETTINGS`.
    fn prepare<'p>(&self, code: &mut Code, phases: impl DoubleEndedIterator<Item = &'p Phase>, restarts: bool) {
        code.add(Instruction::Move { to: PHASES, value: NIL });
        for phase in phases.rev() {
            let variables = code.pool.variables(&phase.variables);
            code.call(ITEM, Primitive::Unfixed, &[Value::Register(TABLE), variables]);
            let flags = SPLIT_UNBOUNDED + if phase.keeps_variable { KEEP_VARIABLE } else { 0 };
            let choices = [phase.variable_choice.code(), phase.value_choice.code() + flags].map(Value::Integer);
            code.prepend(PHASES, &[choices[0], choices[1], Value::Register(ITEM)]);
        }
        code.add(Instruction::Move { to: SETTINGS, value: NIL });
        code.set(Setting::Seed, Value::Integer(self.seed.into()));
        if restarts {
            code.set(Setting::Restarts, Value::Integer(0));
        }
    }

    /// Fixes the reals, and returns the objective.
    fn answer(&self, code: &mut Code) {
        if !self.reals.is_empty() || self.has_products {
            let reals = code.pool.variables(&self.reals);
            code.call(ITEM, Primitive::Lookup, &[Value::Register(TABLE), reals]);
            code.call(RESULT, Primitive::Witness, &[Value::Register(ITEM)]);
        }
        let objective = self.solve.objective.as_ref().map(|(objective, _)| code.look_up(ITEM, TABLE, objective));
        code.add(Instruction::Return { value: objective.unwrap_or(Value::Atom(SymbolId::TRUE)) });
    }
}

impl<'a> Code<'a> {
    fn new(pool: &'a mut Pool, place: Place) -> Self {
        Self { pool, function: Function::default(), place }
    }

    fn add(&mut self, instruction: Instruction) {
        self.function.code.push(instruction);
        self.function.places.push(self.place);
    }

    fn call(&mut self, to: Register, primitive: Primitive, arguments: &[Value]) {
        let callee = self.pool.import(primitive);
        self.add(Instruction::Call { to, callee, arguments: arguments.to_vec() });
    }

    fn labeling() -> Vec<Value> {
        vec![Value::Register(PHASES), Value::Register(SETTINGS)]
    }

    fn label(&mut self) {
        self.call(RESULT, Primitive::Label, &Self::labeling());
    }

    fn set(&mut self, setting: Setting, value: Value) {
        self.prepend(SETTINGS, &[Value::Integer(setting.code()), value]);
    }

    /// Takes a list apart, or fails if it is empty.
    fn split(&mut self, list: Register, parts: [Register; 2]) {
        let target = Label(self.function.code.len() as u32 + 1);
        let case = Case { pattern: Pattern::Term(SymbolId::CONS, parts.to_vec()), target };
        self.add(Instruction::Switch { register: list, cases: vec![case] });
    }

    /// Puts a tuple at the front of a list.
    fn prepend(&mut self, list: Register, components: &[Value]) {
        self.add(Instruction::Build { to: ITEM, head: SymbolId::TUPLE, arguments: components.to_vec() });
        let arguments = vec![Value::Register(ITEM), Value::Register(list)];
        self.add(Instruction::Build { to: list, head: SymbolId::CONS, arguments });
    }

    /// The expression with the table's variables in it. It may use `to`, and a register above all that have a purpose.
    fn look_up(&mut self, to: Register, table: Register, expression: &Expression) -> Value {
        match expression {
            Expression::Array(_) => {
                let items = self.pool.value(expression);
                self.call(to, Primitive::Lookup, &[Value::Register(table), items]);
            }
            Expression::Variable(position, _) => {
                let items = self.pool.variables(&[*position]);
                self.call(to, Primitive::Lookup, &[Value::Register(table), items]);
                self.split(to, [to, Register(to.0.max(SETTINGS.0) + 1)]);
            }
            _ => return self.pool.value(expression),
        }
        Value::Register(to)
    }

    fn finish(self, name: &str, arity: usize) -> SymbolId {
        self.pool.symbol(name, arity, Definition::Function(self.function))
    }
}
