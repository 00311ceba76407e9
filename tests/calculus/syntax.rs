//! Expressions and rules as the calculus has them, and a reader for the part of TOY that the tests are written in.
//!
//! There is one rule on a line, and no precedence: an operand that has an operator of its own is in parentheses.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Variable(usize),
    /// An integer or a real. The tests divide only by two, so a double is exact.
    Number(f64),
    /// A constructor, a defined function or a primitive, with any number of arguments.
    Term(Rc<str>, Rc<[Expr]>),
    Apply(Rc<Expr>, Rc<[Expr]>),
}

/// Its variables are numbered from zero. A goal is a rule without patterns.
#[derive(Clone)]
pub struct Rule {
    pub variables: Vec<String>,
    pub patterns: Vec<Expr>,
    pub body: Expr,
    pub conditions: Vec<Expr>,
    /// Those of `where`, as productions.
    pub bindings: Vec<(Expr, Expr)>,
}

#[derive(Clone, Default)]
pub struct Program {
    pub functions: HashMap<Rc<str>, Vec<Rule>>,
    /// The constructors of each data type, with their arities.
    pub families: Vec<Vec<(Rc<str>, usize)>>,
}

impl Expr {
    pub fn term(symbol: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::Term(symbol.into(), arguments.into_iter().collect())
    }

    pub fn truth(holds: bool) -> Self {
        Self::term(if holds { "true" } else { "false" }, [])
    }

    pub fn applied_to(self, more: &[Self]) -> Self {
        match self {
            _ if more.is_empty() => self,
            Self::Term(symbol, arguments) => Self::Term(symbol, arguments.iter().chain(more).cloned().collect()),
            _ => Self::Apply(self.into(), more.into()),
        }
    }

    pub fn substitute(&self, value: &impl Fn(usize) -> Self) -> Self {
        let all = |arguments: &[Self]| arguments.iter().map(|argument| argument.substitute(value)).collect();
        match self {
            Self::Variable(variable) => value(*variable),
            Self::Number(_) => self.clone(),
            Self::Term(symbol, arguments) => Self::Term(symbol.clone(), all(arguments)),
            Self::Apply(function, arguments) => Self::Apply(function.substitute(value).into(), all(arguments)),
        }
    }

    pub fn variables(&self) -> Vec<usize> {
        match self {
            Self::Variable(variable) => vec![*variable],
            Self::Number(_) => Vec::new(),
            Self::Term(_, arguments) => arguments.iter().flat_map(Self::variables).collect(),
            Self::Apply(function, arguments) => {
                arguments.iter().chain([&**function]).flat_map(Self::variables).collect()
            }
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spaced = |arguments: &[Self]| arguments.iter().map(|it| format!(" {it}")).collect::<String>();
        match self {
            Self::Variable(_) => write!(f, "_"),
            // Adding zero takes the sign off a zero.
            Self::Number(number) => write!(f, "{}", number + 0.0),
            Self::Term(symbol, arguments) => match (&**symbol, &**arguments) {
                (_, []) => write!(f, "{symbol}"),
                (":" | ",", [left, right]) => write!(f, "({left} {symbol} {right})"),
                _ => write!(f, "({symbol}{})", spaced(arguments)),
            },
            Self::Apply(function, arguments) => write!(f, "({function}{})", spaced(arguments)),
        }
    }
}

impl Program {
    /// With the library, as far as the tests use it.
    pub fn new() -> Self {
        let built_in: [&[_]; 3] = [&[("true", 0), ("false", 0)], &[("[]", 0), (":", 2)], &[(",", 2)]];
        let families = built_in.map(|family| family.iter().map(|&(name, arity)| (name.into(), arity)).collect());
        Self { families: families.into(), ..Self::default() }.with(include_str!("library.toy"))
    }

    pub fn with(mut self, text: &str) -> Self {
        for line in text.lines().filter(|line| !line.starts_with('%')) {
            let mut reader = Reader::new(&mut self, line);
            match reader.tokens[..] {
                [] | [.., "::", _] => {}
                [.., "data"] => reader.data(),
                _ => reader.rule(),
            }
        }
        self
    }

    pub fn goal(&mut self, text: &str) -> Rule {
        let mut reader = Reader::new(self, text);
        let conditions = reader.list();
        reader.finish(Vec::new(), Expr::truth(true), conditions)
    }
}

/// A value as an answer shows it.
pub fn value(text: &str) -> Expr {
    Program::default().goal(text).conditions.remove(0)
}

const KEYWORDS: [&str; 14] = [")", "]", "}", ",", "|", "=", ":-", "<==", "::", "then", "else", "where", "in", ""];

fn is_operator(character: char) -> bool {
    "+-*/\\<>=:#.".contains(character)
}

fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let run = |belongs: fn(char) -> bool| text[1..].find(|it| !belongs(it)).map_or(text.len(), |end| end + 1);
        let length = if text.strip_prefix('-').unwrap_or(text).starts_with(|it: char| it.is_ascii_digit()) {
            run(|it| it.is_ascii_digit() || it == '.')
        } else if first.is_alphabetic() || first == '_' {
            run(|it| it.is_alphanumeric() || "_'".contains(it))
        } else if is_operator(first) {
            run(is_operator)
        } else {
            1
        };
        tokens.extend((first != ' ').then_some(&text[..length]));
        text = &text[length..];
    }
    tokens
}

struct Reader<'a> {
    program: &'a mut Program,
    /// The next is the last.
    tokens: Vec<&'a str>,
    variables: Vec<String>,
}

impl<'a> Reader<'a> {
    fn new(program: &'a mut Program, text: &'a str) -> Self {
        Self { program, tokens: tokens(text).into_iter().rev().collect(), variables: Vec::new() }
    }

    fn peek(&self) -> &'a str {
        self.tokens.last().copied().unwrap_or_default()
    }

    fn next(&mut self) -> &'a str {
        self.tokens.pop().expect("the line goes on")
    }

    fn accept(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert_eq!(self.next(), token);
    }

    fn data(&mut self) {
        let words: Vec<_> = self.tokens.iter().rev().skip(3).copied().collect();
        let family = words.split(|&word| word == "|").map(|words| (words[0].into(), words.len() - 1));
        self.program.families.push(family.collect());
    }

    fn rule(&mut self) {
        let Expr::Term(function, patterns) = self.expr() else { panic!("a rule begins with its function") };
        let body = if self.accept("=") { self.expr() } else { Expr::truth(true) };
        let conditions = if self.accept("<==") || self.accept(":-") { self.list() } else { Vec::new() };
        let rule = self.finish(patterns.to_vec(), body, conditions);
        self.program.functions.entry(function).or_default().push(rule);
    }

    fn finish(&mut self, patterns: Vec<Expr>, body: Expr, conditions: Vec<Expr>) -> Rule {
        let bindings = self.accept("where").then(|| self.binding()).into_iter().collect();
        assert_eq!(self.peek(), "", "the line ends");
        Rule { variables: self.variables.clone(), patterns, body, conditions, bindings }
    }

    fn binding(&mut self) -> (Expr, Expr) {
        let variable = self.atom();
        self.expect("=");
        (self.expr(), variable)
    }

    fn list(&mut self) -> Vec<Expr> {
        let mut items = vec![self.expr()];
        while self.accept(",") {
            items.push(self.expr());
        }
        items
    }

    fn expr(&mut self) -> Expr {
        if self.accept("if") {
            let mut parts = vec![self.expr()];
            self.expect("then");
            parts.push(self.expr());
            parts.extend(self.accept("else").then(|| self.expr()));
            Expr::term(if parts.len() == 3 { "if_then_else" } else { "if_then" }, parts)
        } else if self.accept("\\") {
            let parameter = self.atom();
            self.expect("->");
            self.lifted(parameter)
        } else if self.accept("let") {
            self.expect("{");
            let (value, variable) = self.binding();
            self.expect("}");
            self.expect("in");
            self.lifted(variable).applied_to(&[value])
        } else {
            let left = self.application();
            if KEYWORDS.contains(&self.peek()) { left } else { Expr::term(self.next(), [left, self.application()]) }
        }
    }

    /// Reads the body of a lambda, and makes it a function of the variables that it shares with the rule.
    fn lifted(&mut self, parameter: Expr) -> Expr {
        let body = self.expr();
        let used = body.variables();
        let all = (0..self.variables.len()).filter(|variable| used.contains(variable)).map(Expr::Variable);
        let shared: Vec<_> = all.filter(|variable| *variable != parameter).collect();
        let name = format!("\\{}", self.program.functions.len());
        let patterns = shared.iter().cloned().chain([parameter]).collect();
        let rule = Rule { variables: self.variables.clone(), patterns, body, conditions: vec![], bindings: vec![] };
        self.program.functions.insert(name.as_str().into(), vec![rule]);
        Expr::term(&name, shared)
    }

    fn application(&mut self) -> Expr {
        let (function, mut arguments) = (self.atom(), Vec::new());
        while !KEYWORDS.contains(&self.peek()) && !self.peek().chars().all(is_operator) {
            arguments.push(self.atom());
        }
        function.applied_to(&arguments)
    }

    fn atom(&mut self) -> Expr {
        match self.next() {
            "(" => {
                let is_section = self.peek() != "\\" && self.peek().chars().all(is_operator);
                let mut items = if is_section { vec![Expr::term(self.next(), [])] } else { self.list() };
                if self.accept("::") {
                    // The types that are written read as expressions too.
                    self.atom();
                }
                self.expect(")");
                if items.len() == 1 { items.remove(0) } else { Expr::term(",", items) }
            }
            "[" => {
                let items = if self.peek() == "]" { Vec::new() } else { self.list() };
                let end = if self.accept("|") { self.expr() } else { Expr::term("[]", []) };
                self.expect("]");
                items.into_iter().rfold(end, |rest, item| Expr::term(":", [item, rest]))
            }
            name if name.starts_with(|it: char| it.is_uppercase() || it == '_') => {
                let known = self.variables.iter().position(|it| it == name && name != "_");
                self.variables.extend(known.is_none().then(|| name.to_owned()));
                Expr::Variable(known.unwrap_or(self.variables.len() - 1))
            }
            name if name.starts_with(char::is_alphabetic) => Expr::term(name, []),
            number => Expr::Number(number.parse().expect("a number")),
        }
    }
}
