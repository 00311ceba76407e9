//! Enters a program's declarations, which may come in any order.

use toy_bytecode::{Definition, Fixity, Scope};

use super::types::TypeName;
use super::{Program, defined_twice};
use crate::limits;
use crate::problem::{Problem, counted, suggest};
use crate::syntax::tree::{Declaration, Name, Rule, Type};

impl<'a> Program<'a> {
    pub fn declare(&mut self, declarations: &[Declaration<'a>]) {
        let mut types = Vec::new();
        let mut rules = Vec::new();
        let mut damaged: Vec<&Name> = Vec::new();
        for &declaration in declarations {
            match declaration {
                Declaration::Fixity(fixity, names) => names.iter().for_each(|&name| self.declare_fixity(name, fixity)),
                Declaration::Type(declared) => types.push(declared),
                Declaration::Rule(rule) => rules.push(rule),
                Declaration::Damaged(names) => damaged.extend(names),
                Declaration::Include { .. } | Declaration::Signature { .. } => {}
            }
        }
        self.own.types.extend(damaged.iter().map(|name| (name.text, TypeName::Damaged)));
        self.declare_types(&types);
        let rules = self.arena.alloc_slice_copy(&rules);
        for group in rules.chunk_by(|one, next| one.name.text == next.name.text) {
            self.declare_function(group);
        }
        self.declare_signatures(declarations, true);
        damaged.into_iter().for_each(|&name| self.declare_damaged(name));
        self.declare_signatures(declarations, false);
        // The module keeps a fixity with its symbol, so a library symbol that the program gives one must be there.
        for &declaration in declarations {
            if let Declaration::Fixity(_, names) = declaration {
                names.iter().for_each(|name| _ = self.symbol(name.text, Scope::Program));
            }
        }
        // Only now is it known which names are the program's own.
        for index in 0..self.module.symbols.len() {
            let symbol = &self.module.symbols[index];
            self.module.symbols[index].fixity = self.printed_fixity(&symbol.name, symbol.scope);
        }
    }

    /// Lets the name stand for anything, so that the rest of the program can be checked without false alarms.
    fn declare_damaged(&mut self, name: Name<'a>) {
        // Hiding an operator of the library would hide its fixity.
        if self.own_symbol(name.text).is_none()
            && self.library_fixity(name.text).is_none()
            && let Some(id) = self.define(name, Scope::Program, limits::ARITY, Definition::Host)
        {
            self.set_scheme(id, self.types.unchecked(), 0);
        }
    }

    fn declare_fixity(&mut self, name: Name<'a>, fixity: Fixity) {
        if name.text == ":" {
            if self.library_fixity(":") != Some(fixity) {
                self.problems.push(Problem::error(name.span, "the fixity of `:` cannot be changed"));
            }
        } else if let Some((_, earlier)) = self.fixities.insert(name.text, (fixity, name.span)) {
            self.problems.push(defined_twice(name, earlier, "the fixity of "));
        }
    }

    fn declare_function(&mut self, rules: &'a [&'a Rule<'a>]) {
        let Rule { name, patterns, span, .. } = *rules[0];
        let earlier = self.own_symbol(name.text);
        if name.text.starts_with(':') || earlier.is_some_and(|id| self.module.symbol(id).is_constructor()) {
            let problem =
                Problem::error(name.span, format!("`{}` is a constructor, so it cannot have rules", name.text));
            return self.problems.push(match earlier {
                Some(id) => problem.related(self.details(id).span, "declared here"),
                None => problem.help("only the operators that are constructors begin with `:`"),
            });
        }
        if let Some(id) = earlier {
            let problem = Problem::error(name.span, format!("the rules of `{}` are not together", name.text))
                .related(self.details(id).span, "its first rule")
                .help("keep the rules of a function next to each other, or give this one another name");
            return self.problems.push(problem);
        }
        let Some(id) = self.define(name, Scope::Program, patterns.len(), Definition::Function(Default::default()))
        else {
            return;
        };
        if let Some(other) = rules.iter().find(|rule| rule.patterns.len() != patterns.len()) {
            let problem =
                Problem::error(other.span, format!("the rules of `{}` differ in their number of arguments", name.text))
                    .label(format!("this has {}", counted(other.patterns.len(), "argument")))
                    .related(span, format!("this has {}", counted(patterns.len(), "argument")))
                    .help("a pattern of several words needs parentheses, as in `f (s X)`");
            self.problems.push(problem);
        } else if self.arity(id) == patterns.len() {
            self.details[id.0 as usize].rules = rules;
            return self.unresolved.push(id);
        }
        self.set_scheme(id, self.types.unchecked(), 0);
    }

    fn declare_signatures(&mut self, declarations: &[Declaration<'a>], of_primitives: bool) {
        for &declaration in declarations {
            if let Declaration::Signature { names, signature, primitive } = declaration
                && primitive == of_primitives
            {
                self.declare_signature(names, signature, primitive);
            }
        }
    }

    fn declare_signature(&mut self, names: &[Name<'a>], signature: &Type<'a>, primitive: bool) {
        let scheme = self.scheme(signature, Scope::Program);
        for &name in names {
            let id = if primitive {
                self.define(name, Scope::Program, self.types.arrows(scheme.body), Definition::Host)
            } else {
                self.own_symbol(name.text).or_else(|| {
                    let unsigned = self.own.symbols.iter().filter(|&(_, &id)| self.details(id).scheme.is_none());
                    let help = if self.problems.is_full() {
                        None
                    } else {
                        suggest(name.text, unsigned.map(|(&name, _)| name))
                    };
                    self.problems.push(no_rules(name).maybe_help(help));
                    self.define(name, Scope::Program, 0, Definition::Host)
                })
            };
            let Some(id) = id else { continue };
            if let Some(earlier) = self.details(id).signature {
                self.problems.push(defined_twice(name, earlier, "the type of "));
            } else if self.module.symbol(id).is_constructor() {
                let problem =
                    Problem::error(name.span, format!("`{}` is a constructor, so it takes no signature", name.text));
                self.problems.push(problem.related(self.details(id).span, "this gives its type"));
            } else {
                self.details[id.0 as usize].signature = Some(signature.span);
                self.set_scheme(id, scheme, 0);
            }
        }
    }
}

pub(super) fn no_rules(name: Name) -> Problem {
    Problem::error(name.span, format!("`{}` has a signature but no rules", name.text))
}
