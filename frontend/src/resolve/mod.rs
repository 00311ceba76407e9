//! Resolution: finds what each name and variable means, and removes the sugar.

mod expression;
mod older;
mod operators;
mod pattern;
mod sugar;
pub mod term;

use std::cell::Cell;

use hashbrown::HashMap;
use toy_bytecode::{Scope, SymbolId};

use self::pattern::{Binder, Binds};
use self::term::{Function, Mention, Role, Rule, Term, TermKind};
use crate::core::Variable;
use crate::limits;
use crate::names::Program;
use crate::problem::{Problem, abridged, suggest};
use crate::source::Span;
use crate::syntax::habits;
use crate::syntax::tree::{self, Binding, Expr, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Author {
    Library,
    Program,
    Goal,
}

struct Local<'a> {
    /// Empty if the source has none for it.
    name: &'a str,
    /// Its first occurrence in the text.
    span: Span,
    occurrences: u32,
}

struct Resolver<'a, 'p> {
    program: &'p mut Program<'a>,
    author: Author,
    mentions: Vec<&'a Mention<'a>>,
    depth: usize,
    deepest: usize,
    /// The rest concerns the current rule. By `Variable`:
    locals: Vec<Local<'a>>,
    scope: HashMap<&'a str, Variable>,
    /// The names that patterns have bound, with what they meant before.
    shadowed: Vec<(&'a str, Option<Variable>)>,
    /// The named variables that nothing binds. They belong to the whole rule.
    free: Vec<Variable>,
    /// The `_` in expressions. They belong to the innermost lambda or rule, so each call makes new ones.
    anonymous: Vec<Variable>,
}

pub fn function<'a>(program: &mut Program<'a>, symbol: SymbolId) -> Function<'a> {
    let author = if program.module.symbol(symbol).scope == Scope::Library { Author::Library } else { Author::Program };
    let written = program.details(symbol).rules;
    let mut resolver = Resolver::new(program, author);
    let rules = written.iter().map(|rule| resolver.rule(rule)).collect();
    resolver.finish(symbol, rules)
}

/// A function of the goal's variables. With `value` it returns that; the other expressions are its conditions.
pub fn goal<'a>(
    program: &mut Program<'a>,
    symbol: SymbolId,
    goal: &tree::Goal<'a>,
    value: Option<&Expr<'a>>,
) -> Function<'a> {
    let mut resolver = Resolver::new(program, Author::Goal);
    let conditions = if value.is_some() { &[] } else { goal.expressions };
    let body = resolver.right_side(resolver.binder(Binds::Arguments), value, conditions, goal.bindings, goal.span);
    let anonymous = std::mem::take(&mut resolver.anonymous);
    let body = resolver.exists(&anonymous, body);
    let variable = |&variable: &Variable| Term {
        kind: TermKind::Variable(variable),
        span: resolver.locals[variable.0 as usize].span,
    };
    let mut patterns: Vec<Term> = resolver.free.iter().map(variable).collect();
    patterns.sort_by_key(|pattern| pattern.span);
    if let Some(extra) = patterns.get(limits::GOAL_VARIABLES) {
        resolver.fail(Problem::limit(
            extra.span,
            "the goal has too many variables",
            limits::GOAL_VARIABLES,
            "variables",
        ));
    }
    let rule = Rule { patterns: resolver.all(&patterns), body, names: resolver.names(), span: goal.span };
    resolver.finish(symbol, vec![rule])
}

impl<'a, 'p> Resolver<'a, 'p> {
    fn new(program: &'p mut Program<'a>, author: Author) -> Self {
        Self {
            program,
            author,
            mentions: Vec::new(),
            depth: 0,
            deepest: 0,
            locals: Vec::new(),
            scope: HashMap::new(),
            shadowed: Vec::new(),
            free: Vec::new(),
            anonymous: Vec::new(),
        }
    }

    fn finish(self, symbol: SymbolId, rules: Vec<Rule<'a>>) -> Function<'a> {
        Function { symbol, rules, mentions: self.mentions, hidden: Vec::new(), depth: self.deepest }
    }

    fn rule(&mut self, rule: &tree::Rule<'a>) -> Rule<'a> {
        let mut binder = self.binder(Binds::Arguments);
        let patterns = self.patterns(rule.patterns, &mut binder);
        let body = self.right_side(binder, rule.body, rule.conditions, rule.bindings, rule.span);
        let mut free = std::mem::take(&mut self.free);
        free.append(&mut self.anonymous);
        let rule = Rule { patterns, body: self.exists(&free, body), names: self.names(), span: rule.span };
        if self.author == Author::Program {
            self.warn_of_single_uses();
        }
        // Not `clear`, which takes time by the size of the largest rule so far.
        self.locals.drain(..).for_each(|local| _ = self.scope.remove(local.name));
        self.shadowed.clear();
        rule
    }

    /// Without a value it gives `true`.
    fn right_side(
        &mut self,
        mut head: Binder<'a>,
        value: Option<&Expr<'a>>,
        conditions: &[Expr<'a>],
        bindings: &[Binding<'a>],
        span: Span,
    ) -> Term<'a> {
        let bindings = self.bindings(bindings, 0);
        let value = match value {
            Some(value) => self.expression(value),
            None => self.symbol(SymbolId::TRUE, span, Role::Implied, &[], span),
        };
        head.tests.extend(conditions.iter().map(|condition| self.expression(condition)));
        head.definitions.extend(bindings);
        self.under(head, value)
    }

    /// A binding may not take the name of a variable numbered `from` or higher.
    fn bindings(&mut self, bindings: &[Binding<'a>], from: usize) -> Vec<(Term<'a>, Term<'a>)> {
        let resolve = |binding: &Binding<'a>| {
            if let Some(problem) = self.local_function(&binding.pattern) {
                return (self.fail(problem), Term { kind: TermKind::Error, span: binding.value.span });
            }
            let value = self.expression(&binding.value);
            let mut binder = Binder { from, ..self.binder(Binds::Definition) };
            (self.pattern(&binding.pattern, &mut binder), value)
        };
        bindings.iter().map(resolve).collect()
    }

    /// The body, within what its patterns and conditions demand.
    fn under(&self, binder: Binder<'a>, mut body: Term<'a>) -> Term<'a> {
        if !binder.tests.is_empty() {
            body.kind = TermKind::Guard(self.all(&binder.tests), self.one(body));
        }
        if !binder.definitions.is_empty() {
            body.kind = TermKind::Let(self.all(&binder.definitions), self.one(body));
        }
        body
    }

    fn exists(&self, variables: &[Variable], body: Term<'a>) -> Term<'a> {
        if variables.is_empty() {
            body
        } else {
            Term { kind: TermKind::Exists(self.all(variables), self.one(body)), ..body }
        }
    }

    fn one<T>(&self, value: T) -> &'a T {
        self.program.arena.alloc(value)
    }

    fn all<T: Copy>(&self, values: &[T]) -> &'a [T] {
        self.program.arena.alloc_slice_copy(values)
    }

    fn names(&self) -> &'a [&'a str] {
        self.program.arena.alloc_slice_fill_iter(self.locals.iter().map(|local| local.name))
    }

    fn fail(&mut self, problem: Problem) -> Term<'a> {
        let span = problem.span;
        self.program.problems.push(problem);
        Term { kind: TermKind::Error, span }
    }

    /// Resolves something that lies `levels` deeper.
    fn nested(&mut self, levels: usize, span: Span, resolve: impl FnOnce(&mut Self) -> Term<'a>) -> Term<'a> {
        let depth = self.depth + levels;
        let is_first = self.deepest <= limits::NESTING;
        self.deepest = self.deepest.max(depth);
        if depth > limits::NESTING {
            return if is_first { self.fail(Problem::too_deep(span)) } else { Term { kind: TermKind::Error, span } };
        }
        self.depth = depth;
        let term = limits::deeper(|| resolve(self));
        self.depth -= levels;
        term
    }

    /// The names that `resolve` binds mean afterwards what they meant before.
    fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.shadowed.len();
        let resolved = resolve(self);
        for (name, earlier) in self.shadowed.drain(mark..).rev() {
            match earlier {
                Some(variable) => self.scope.insert(name, variable),
                None => self.scope.remove(name),
            };
        }
        resolved
    }

    fn is_anonymous(&self, name: &str) -> bool {
        if self.author == Author::Goal { name == "_" } else { name.starts_with('_') }
    }

    fn new_variable(&mut self, name: &'a str, span: Span) -> Variable {
        self.locals.push(Local { name, span, occurrences: 1 });
        Variable(self.locals.len() as u32 - 1)
    }

    fn use_variable(&mut self, name: &'a str, span: Span) -> Variable {
        if let Some(&variable) = self.scope.get(name) {
            let local = &mut self.locals[variable.0 as usize];
            (local.span, local.occurrences) = (local.span.min(span), local.occurrences + 1);
            return variable;
        }
        if self.is_anonymous(name) {
            let variable = self.new_variable("", span);
            self.anonymous.push(variable);
            return variable;
        }
        let variable = self.new_variable(name, span);
        self.scope.insert(name, variable);
        self.free.push(variable);
        variable
    }

    /// One warning for the rule, however many there are.
    fn warn_of_single_uses(&mut self) {
        const SHOWN: usize = 8;
        let is_single = |local: &&Local| local.occurrences == 1 && !local.name.is_empty();
        let mut singles = self.locals.iter().filter(is_single);
        let Some(first) = singles.next() else { return };
        let name = abridged(first.name);
        let others = self.locals.iter().map(|local| local.name).filter(|other| other.len() > 1 && name.len() > 1);
        let help = match habits::capitalised(&name) {
            Some(meant) => format!("did you mean `{meant}`? A capital makes it a variable"),
            None => suggest(&name, others.filter(|other| !other.starts_with(&name) && !name.starts_with(other)))
                .unwrap_or_else(|| format!("if that is intended, write `_{name}` or `_`")),
        };
        let warning = Problem::warning(first.span, format!("the variable `{name}` is used only once")).help(help);
        self.program
            .problems
            .push(singles.take(SHOWN).fold(warning, |warning, other| warning.related(other.span, "so is this")));
    }

    fn name_scope(&self) -> Scope {
        if self.author == Author::Library { Scope::Library } else { Scope::Program }
    }

    fn find(&mut self, name: &'a str) -> Option<SymbolId> {
        let found = self.program.symbol(name, self.name_scope());
        // An answer may show a private function of the library, and must be a goal again.
        found.or_else(|| self.program.symbol(name, Scope::Library).filter(|_| self.author == Author::Goal))
    }

    fn symbol(&mut self, symbol: SymbolId, name: Span, role: Role, arguments: &'a [Term<'a>], span: Span) -> Term<'a> {
        let mention = self.one(Mention { symbol, span: name, role, instance: Cell::new(&[]) });
        if !self.program.module.symbol(symbol).is_constructor() {
            self.mentions.push(mention);
        }
        Term { kind: TermKind::Symbol(mention, arguments), span }
    }

    /// A call of the library's function, whatever the program means by its name.
    fn implied(&mut self, name: &'static str, role: Role, arguments: &[Term<'a>], span: Span) -> Term<'a> {
        match self.program.symbol(name, Scope::Library) {
            Some(symbol) => self.symbol(symbol, span, role, self.all(arguments), span),
            None => self.fail(Problem::error(span, format!("the library lacks `{name}`"))),
        }
    }

    fn unknown_name(&mut self, name: Name<'a>) -> Problem {
        let is_word = name.text.starts_with(char::is_alphabetic);
        let kind = if is_word { "function or constructor" } else { "operator" };
        let problem = Problem::error(name.span, format!("unknown {kind} `{}`", abridged(name.text)));
        if self.program.problems.is_full() {
            return problem;
        }
        let variables = self.scope.keys().copied().filter(|variable| variable.eq_ignore_ascii_case(name.text));
        let help = (variables.min().map(|variable| format!("did you mean the variable `{variable}`?")))
            .or_else(|| habits::foreign_name(name.text).map(Into::into))
            .or_else(|| habits::run_together(name.text))
            .or_else(|| suggest(name.text, self.program.visible_names()))
            .or_else(|| (is_word && name.text.len() <= 2).then(|| "a variable begins with a capital letter".into()));
        problem.maybe_help(help)
    }
}
