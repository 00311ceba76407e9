//! The passes in their order: load, declare, resolve, infer, look for traps, elaborate, generate.

use bumpalo::Bump;
use hashbrown::HashSet;
use toy_bytecode::{Definition, FileRole, Goal, GoalKind, GoalVariable, Module, Scope, SymbolId};

use crate::backend::{self, Unit};
use crate::diagnostic::Diagnostic;
use crate::load::{self, Source};
use crate::names::Program;
use crate::problem::{Problem, abridged, suggest};
use crate::resolve::term::{Function, TermKind};
use crate::source::Span;
use crate::syntax::tree::Name;
use crate::types::{Head, Node, Numbering, Printer, Scheme, Ty};
use crate::{elaborate, infer, limits, placeholders, resolve, syntax, traps};

#[derive(Clone, Copy, Debug)]
pub enum Query<'a> {
    None,
    /// Conditions to solve.
    Goal(&'a str),
    /// An expression to evaluate, or an action to perform.
    Eval(&'a str),
    /// Evaluates `main` if there is one; else there is no goal.
    Main,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub optimise: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { optimise: true }
    }
}

#[derive(Clone, Debug)]
pub struct Compiled {
    /// `None` on any error.
    pub module: Option<Module>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn compile(source: Source, query: Query, options: &Options) -> Compiled {
    let (module, diagnostics) = run(Module::default(), |compiler| {
        compiler.program(source)?;
        compiler.query(query);
        compiler.generate(options)
    });
    Compiled { module, diagnostics }
}

/// Gives a verified module a new goal, and whatever else of the library that needs.
pub fn compile_query(module: &Module, query: Query, options: &Options) -> Compiled {
    let (module, diagnostics) = run(Module { goal: None, ..module.clone() }, |compiler| {
        compiler.program.open_library();
        compiler.query(query);
        compiler.generate(options)
    });
    Compiled { module, diagnostics }
}

/// The type of an expression over a verified module, with variables `_A`, `_B` and so on.
pub fn type_of(module: &Module, expression: &str) -> Result<String, Vec<Diagnostic>> {
    let (shown, diagnostics) = run(module.clone(), |compiler| {
        compiler.program.open_library();
        let ty = compiler.goal(expression, GoalKind::Evaluate)?;
        compiler.is_sound().then(|| Printer::for_source(&compiler.program.module).show(ty))
    });
    shown.ok_or(diagnostics)
}

pub fn definitional_tree(source: Source, function: &str) -> Result<String, Vec<Diagnostic>> {
    let (shown, diagnostics) = run(Module::default(), |compiler| {
        compiler.program(source)?;
        let id = compiler.defined_function(function.trim().trim_matches(['(', ')', '`']))?;
        let (unit, depth) = compiler.unit()?;
        Some(limits::with_stack_for(depth, || backend::show_tree(&unit, id)))
    });
    shown.ok_or(diagnostics)
}

fn run<T>(module: Module, work: impl for<'a> FnOnce(&mut Compiler<'a>) -> Option<T>) -> (Option<T>, Vec<Diagnostic>) {
    limits::with_stack_for(0, || {
        let arena = Bump::with_capacity(64 << 10);
        let mut compiler = Compiler { program: Program::new(&arena, module), functions: Vec::new() };
        let result = work(&mut compiler);
        (result, compiler.program.problems.finish(&compiler.program.sources))
    })
}

struct Compiler<'a> {
    program: Program<'a>,
    /// Those that have been checked.
    functions: Vec<Function<'a>>,
}

impl<'a> Compiler<'a> {
    fn is_sound(&self) -> bool {
        self.program.problems.errors() == 0
    }

    fn program(&mut self, source: Source) -> Option<()> {
        let declarations = load::load(&mut self.program, source)?;
        self.program.open_library();
        self.program.declare(&placeholders::set_aside(&self.program, declarations));
        self.check_reached();
        Some(())
    }

    /// Checks the functions that have not been, and the library functions that they reach.
    fn check_reached(&mut self) {
        let checked = self.functions.len();
        while !self.program.unresolved.is_empty() {
            for symbol in std::mem::take(&mut self.program.unresolved) {
                self.functions.push(resolve::function(&mut self.program, symbol));
            }
        }
        infer::functions(&mut self.program, &mut self.functions[checked..]);
    }

    fn query(&mut self, query: Query) {
        let (text, kind) = match query {
            Query::Goal(text) => (text, GoalKind::Solve),
            Query::Eval(text) => (text, GoalKind::Evaluate),
            Query::Main if self.program.own_symbol("main").is_some() => ("main", GoalKind::Evaluate),
            Query::Main | Query::None => return,
        };
        self.goal(text, kind);
    }

    /// Makes it the module's goal, and gives the type of its value.
    fn goal(&mut self, text: &str, kind: GoalKind) -> Option<Ty<'a>> {
        let program = &mut self.program;
        let Some(text) = load::add_text(program, "<goal>", FileRole::Goal, text.as_bytes(), limits::SOURCE_SIZE) else {
            program.problems.push(load::too_long(Span::NOWHERE, "the goal"));
            return None;
        };
        let goal = syntax::parse_goal(program.arena, text, &mut program.problems)?;
        if let (GoalKind::Evaluate, [_, second, ..]) = (kind, goal.expressions) {
            let problem = Problem::error(second.span, "only one expression can be evaluated");
            program.problems.push(problem.help("put parentheses around a tuple; conditions are solved as a goal"));
            return None;
        }
        // The goal that this one replaces may still be in the module.
        let is_taken = |name: &str| {
            program.module.symbols.iter().any(|symbol| symbol.scope == Scope::Internal && symbol.name == name)
        };
        let name = (0..).map(|primes| format!("goal{}", "'".repeat(primes))).find(|name| !is_taken(name))?;
        let definition = Definition::Function(Default::default());
        let symbol = program.add_symbol(Name { text: &name, span: goal.span }, Scope::Internal, 0, definition);

        let function =
            resolve::goal(program, symbol, &goal, goal.expressions.first().filter(|_| kind != GoalKind::Solve));
        let (types, value) = infer::goal(program, &function);
        let variables = goal_variables(program, &function, &types);
        if !program.types.fits(value) {
            program.problems.push(Problem::type_too_large(goal.span));
        }
        let kind = if is_action(program, value) { GoalKind::Perform } else { kind };
        program.module.symbols[symbol.0 as usize].arity = variables.len() as u16;
        program.module.goal = Some(Goal { text: text.content.into(), function: symbol, variables, kind });
        self.functions.push(function);
        Some(value)
    }

    fn defined_function(&mut self, name: &str) -> Option<SymbolId> {
        let program = &mut self.program;
        let problem = match program.symbol(program.arena.alloc_str(name), Scope::Program) {
            Some(id) if program.module.symbol(id).function().is_some() => return Some(id),
            Some(_) => Problem::error(Span::NOWHERE, format!("`{name}` is not defined by rules")),
            None => Problem::error(Span::NOWHERE, format!("unknown function `{}`", abridged(name)))
                .maybe_help(suggest(name, program.visible_names())),
        };
        program.problems.push(problem);
        None
    }

    /// What the back end takes, and how deep its terms are.
    fn unit(&mut self) -> Option<(Unit<'a>, usize)> {
        self.check_reached();
        if !self.is_sound() {
            return None;
        }
        traps::check(&mut self.program, &self.functions);
        let mut bodies = vec![None; self.program.module.symbols.len()];
        let mut depth = 0;
        for function in std::mem::take(&mut self.functions) {
            bodies[function.symbol.0 as usize] = Some(elaborate::function(&self.program, &function));
            depth = depth.max(function.depth);
        }
        let files = std::mem::take(&mut self.program.sources.listed);
        Some((Unit { module: Module { files, ..std::mem::take(&mut self.program.module) }, bodies }, depth))
    }

    fn generate(&mut self, options: &Options) -> Option<Module> {
        let (mut unit, depth) = self.unit()?;
        // A library symbol with a fixity of the program's must stay for later goals, so it passes for the program's.
        let mut lent = HashSet::new();
        for symbol in unit.module.symbols.iter_mut().filter(|symbol| symbol.scope == Scope::Library) {
            if symbol.fixity != self.program.library_fixity(&symbol.name)
                && self.program.own_symbol(&symbol.name).is_none()
            {
                symbol.scope = Scope::Program;
                lent.insert(symbol.name.clone());
            }
        }
        let mut generated = limits::with_stack_for(depth, || backend::generate(unit, options.optimise));
        for symbol in generated.iter_mut().flat_map(|module| &mut module.symbols) {
            if symbol.scope == Scope::Program && lent.contains(&symbol.name) {
                symbol.scope = Scope::Library;
            }
        }
        let Program { problems, sources, .. } = &mut self.program;
        generated.map_err(|error| problems.push(Problem::error(sources.span(error.place), error.message))).ok()
    }
}

fn goal_variables<'a>(program: &mut Program<'a>, goal: &Function<'a>, types: &[Ty<'a>]) -> Vec<GoalVariable> {
    let rule = &goal.rules[0];
    let mut unknowns = Numbering::default();
    let mut variables = Vec::new();
    for (pattern, &body) in rule.patterns.iter().zip(types) {
        match (pattern.kind, program.types.encode(Scheme { parameters: &[], body }, &mut unknowns)) {
            (TermKind::Variable(variable), Some(signature)) => {
                variables.push(GoalVariable { name: rule.names[variable.0 as usize].into(), signature });
            }
            _ => program.problems.push(Problem::type_too_large(pattern.span)),
        }
    }
    variables
}

fn is_action<'a>(program: &Program<'a>, ty: Ty<'a>) -> bool {
    let Node::Known(Head::Data(id), _) = program.types.expose(ty) else { return false };
    let declared = &program.module.types[id.0 as usize];
    declared.scope == Scope::Library && declared.name == "io"
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::library_source;
    use crate::syntax::tree::Declaration;

    /// Programs check only what they reach. This checks everything, and that the index misses no rule.
    #[test]
    fn the_whole_library_compiles() {
        let (module, diagnostics) = run(Module::default(), |compiler| {
            let program = &mut compiler.program;
            program.open_library();
            program.take_whole_library();
            for file in program.sources.listed.clone() {
                let text = program.sources.add(&file.name, file.role, library_source(&file.name).unwrap());
                for declaration in syntax::parse_program(program.arena, text, &mut program.problems) {
                    let Declaration::Rule(rule) = declaration else { continue };
                    let id = program.symbol(rule.name.text, Scope::Library).expect(rule.name.text);
                    let place = |rule: &syntax::tree::Rule| program.sources.place(rule.span);
                    assert!(program.details(id).rules.iter().any(|taken| place(taken) == place(rule)), "{rule:?}");
                    assert_eq!(rule.patterns.len(), program.arity(id), "{}", rule.name.text);
                }
            }
            let (mut unit, _) = compiler.unit()?;
            // Only what is the program's is sure to get code.
            let functions = unit.module.symbols.iter_mut().filter(|symbol| symbol.function().is_some());
            functions.for_each(|symbol| symbol.scope = Scope::Program);
            backend::generate(unit, true).ok()
        });
        assert_eq!(diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"), "");
        let module = toy_bytecode::verify(module.unwrap()).unwrap();
        assert!(module.find("scanr1").is_some() && module.find("labeling").is_some());
    }
}
