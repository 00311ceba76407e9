//! Rules that apply together where their author probably took them for one case each.

use crate::names::Program;
use crate::problem::{Problem, abridged};
use crate::resolve::term::{Function, Rule, Term, TermKind};

pub fn warnings(program: &Program, function: &Function) -> Vec<Problem> {
    let name = || abridged(&program.module.symbol(function.symbol).name);
    let file = |rule: &Rule| program.sources.file(rule.span).map(|file| file.text.base);
    let mut warnings = Vec::new();
    for pair in function.rules.windows(2).filter(|pair| file(&pair[0]) != file(&pair[1])) {
        let warning = Problem::warning(pair[1].span, format!("the rules of `{}` run on from another file", name()))
            .related(pair[0].span, "this is a rule of the same function")
            .note("the rules of both files apply; one does not replace the other")
            .help("give one of the functions another name, or keep all the rules in one file");
        warnings.push(warning);
    }
    let first_special = function.rules.iter().position(|rule| !catches_all(rule)).unwrap_or(function.rules.len());
    if let [special, later @ ..] = &function.rules[first_special..]
        && let Some(general) = later.iter().find(|rule| catches_all(rule))
    {
        let message = format!("this rule of `{}` applies even where an earlier one does", name());
        let warning = Problem::warning(general.span, message)
            .related(special.span, "this does not keep it from being tried")
            .note("every rule that matches gives answers, not only the first")
            .help("rule out the earlier cases with a condition, as in `<== N > 1`; if both are meant, add `<== true`");
        warnings.push(warning);
    }
    warnings
}

fn catches_all(rule: &Rule) -> bool {
    let mut waiting: Vec<&Term> = rule.patterns.iter().collect();
    while let Some(pattern) = waiting.pop() {
        match pattern.kind {
            TermKind::Variable(_) | TermKind::Wildcard => {}
            TermKind::As(_, inner) => waiting.push(inner),
            TermKind::Tuple(components) => waiting.extend(components),
            _ => return false,
        }
    }
    let mut body = &rule.body;
    loop {
        match body.kind {
            TermKind::Exists(_, inner) | TermKind::Let(_, inner) => body = inner,
            TermKind::Guard(..) | TermKind::If(_, _, None) => return false,
            _ => return true,
        }
    }
}
