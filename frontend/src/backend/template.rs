//! Writes an expression back as source, for answers that show a function without a name.

use dashu_int::UBig;
pub use toy_bytecode::text::quoted;
use toy_bytecode::{Module, Piece, Scope, SymbolId};

use super::deeper;
use super::ir::Var;
use crate::core::{Expr, ExprKind, Number, Pattern, Variable};

/// Longer text is cut short, or lambdas within lambdas would take quadratic room.
const LONGEST: usize = 4000;

/// Where an expression stands, by how little it may leave unparenthesised.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Context {
    Whole,
    Condition,
    Operand,
    Argument,
}

enum Part {
    Text(String),
    Captured(Variable),
}

pub struct Template {
    parts: Vec<Part>,
}

struct Writer<'w> {
    module: &'w Module,
    names: &'w [&'w str],
    captures: &'w [(Variable, Var)],
    parts: Vec<Part>,
    length: usize,
}

impl Template {
    pub fn of(module: &Module, names: &[&str], captures: &[(Variable, Var)], expr: &Expr) -> Self {
        let mut writer = Writer { module, names, captures, parts: Vec::new(), length: 0 };
        writer.expr(expr, Context::Whole);
        if writer.length > LONGEST {
            writer.parts.push(Part::Text(" ...".into()));
        }
        Self { parts: writer.parts }
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Captured(it) if *it == variable))
    }

    /// For a function whose first arguments are `captures`.
    pub fn pieces(self, captures: &[(Variable, Var)]) -> Vec<Piece> {
        let piece = |part| match part {
            Part::Text(text) => Piece::Text(text),
            Part::Captured(it) => Piece::Argument(captures.iter().take_while(|other| other.0 != it).count() as u16),
        };
        self.parts.into_iter().map(piece).collect()
    }
}

pub fn is_operator(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_alphanumeric() && !"[(_".contains(first))
}

pub fn prefix_name(name: &str) -> String {
    if is_operator(name) { format!("({name})") } else { name.into() }
}

/// A decimal where one ends, else a fraction. Anything but digits and a point is parenthesised.
pub fn number(number: Number) -> String {
    let (negative, numerator, denominator) = match number {
        Number::Integer(number) if number < 0 => return format!("({number})"),
        Number::Integer(number) => return number.to_string(),
        Number::Ratio { negative, numerator, denominator } => {
            (negative, UBig::from_le_bytes(numerator), UBig::from_le_bytes(denominator))
        }
    };
    let sign = if negative { "-" } else { "" };
    // A denominator of twos and fives divides a power of ten with as many digits as it has bits.
    let places = denominator.to_le_bytes().len() * 8;
    let scaled = &numerator * UBig::from(10u8).pow(places);
    if &scaled % &denominator != UBig::ZERO {
        return format!("({sign}{numerator}/{denominator})");
    }
    let digits = (scaled / denominator).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let decimal = format!("{whole}.{fraction}");
    let decimal = decimal.trim_end_matches('0').trim_end_matches('.');
    if negative { format!("(-{decimal})") } else { decimal.into() }
}

impl Writer<'_> {
    fn is_full(&self) -> bool {
        self.length > LONGEST
    }

    fn text(&mut self, text: &str) {
        if self.is_full() {
            return;
        }
        self.length += text.len();
        match self.parts.last_mut() {
            Some(Part::Text(last)) => last.push_str(text),
            _ => self.parts.push(Part::Text(text.into())),
        }
    }

    fn within(&mut self, parentheses: bool, write: impl FnOnce(&mut Self)) {
        if parentheses {
            self.text("(");
        }
        write(self);
        if parentheses {
            self.text(")");
        }
    }

    fn joined<T>(&mut self, items: &[T], separator: &str, mut write: impl FnMut(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            if self.is_full() {
                return;
            }
            if index > 0 {
                self.text(separator);
            }
            write(self, item);
        }
    }

    fn variable(&mut self, variable: Variable) {
        if self.captures.iter().any(|&(captured, _)| captured == variable) {
            self.length += 1;
            return self.parts.push(Part::Captured(variable));
        }
        let mut name = match self.names.get(variable.0 as usize) {
            Some(name) if !name.is_empty() && !name.starts_with('_') => (*name).to_owned(),
            _ => format!("V'{}", variable.0),
        };
        // A captured value may show a variable of the goal, which this one must not hide.
        let goal = self.module.goal.as_ref().filter(|_| !self.captures.is_empty());
        while goal.is_some_and(|goal| goal.variables.iter().any(|other| other.name == name)) {
            name.push('\'');
        }
        self.text(&name);
    }

    fn term<T>(&mut self, id: SymbolId, arguments: &[T], context: Context, write: fn(&mut Self, &T, Context)) {
        let symbol = self.module.symbol(id);
        let arguments = arguments.get(symbol.hidden.into()..).unwrap_or_default();
        let enclosed = |writer: &mut Self, open, separator, close| {
            writer.text(open);
            writer.joined(arguments, separator, |writer, item| write(writer, item, Context::Condition));
            writer.text(close);
        };
        let name = match (symbol.scope, symbol.name.as_str(), arguments) {
            _ if id == SymbolId::TUPLE => return enclosed(self, "(", ", ", ")"),
            (Scope::Library, ":", [_, _]) => return enclosed(self, "[", " | ", "]"),
            (Scope::Library, "auxRange", [_, _]) => return enclosed(self, "[", " .. ", "]"),
            (Scope::Library, "auxFrom", [_]) => return enclosed(self, "[", "", " ..]"),
            (Scope::Library, "auxConcatMap", _) => "(\\F Xs -> concat (map F Xs))".into(),
            (_, name, [_, _]) if is_operator(name) => {
                return self.within(context >= Context::Operand, |writer| {
                    writer.joined(arguments, &format!(" {name} "), |writer, it| write(writer, it, Context::Operand));
                });
            }
            (_, name, _) => prefix_name(name),
        };
        self.within(context == Context::Argument && !arguments.is_empty(), |writer| {
            writer.text(&name);
            writer.text(if arguments.is_empty() { "" } else { " " });
            writer.joined(arguments, " ", |writer, argument| write(writer, argument, Context::Argument));
        });
    }

    fn pattern(&mut self, pattern: &Pattern, context: Context) {
        deeper(|| match *pattern {
            Pattern::Wildcard => self.text("_"),
            Pattern::Variable(variable) => self.variable(variable),
            Pattern::As(variable, inner) => {
                self.variable(variable);
                self.text("@");
                self.pattern(inner, Context::Argument);
            }
            Pattern::Number(it) => self.text(&number(it)),
            Pattern::Char(character) => self.text(&quoted([character], '\'')),
            Pattern::Term(symbol, fields) => self.term(symbol, fields, context, Self::pattern),
        });
    }

    fn expr(&mut self, expr: &Expr, context: Context) {
        if self.is_full() {
            return;
        }
        deeper(|| match expr.kind {
            ExprKind::Variable(variable) => self.variable(variable),
            ExprKind::Number(it) => self.text(&number(it)),
            ExprKind::Char(character) => self.text(&quoted([character], '\'')),
            ExprKind::Text(text) => self.text(&quoted(text.chars().take(LONGEST), '"')),
            ExprKind::List(items, tail) => {
                self.text("[");
                self.joined(items, ", ", |writer, item| writer.expr(item, Context::Condition));
                if let Some(tail) = tail {
                    self.text(" | ");
                    self.expr(tail, Context::Condition);
                }
                self.text("]");
            }
            ExprKind::Symbol(symbol, arguments) => self.term(symbol, arguments, context, Self::expr),
            ExprKind::Apply(function, arguments) => self.within(context == Context::Argument, |writer| {
                writer.expr(function, Context::Operand);
                writer.text(" ");
                writer.joined(arguments, " ", |writer, argument| writer.expr(argument, Context::Argument));
            }),
            _ => self.within(context > Context::Whole, |writer| writer.open_ended(expr)),
        });
    }

    /// The forms that reach as far to the right as they can.
    fn open_ended(&mut self, expr: &Expr) {
        let last = match expr.kind {
            ExprKind::Lambda(patterns, body) => {
                self.text("\\");
                self.joined(patterns, " ", |writer, pattern| writer.pattern(pattern, Context::Argument));
                self.text(" -> ");
                body
            }
            ExprKind::If(condition, yes, no) => {
                self.test(condition);
                let Some(no) = no else { return self.expr(yes, Context::Whole) };
                self.expr(yes, Context::Condition);
                self.text(" else ");
                no
            }
            ExprKind::Guard(conditions, value) => {
                self.joined(conditions, "", Self::test);
                value
            }
            ExprKind::Let(bindings, value) => {
                self.text("let { ");
                self.joined(bindings, "; ", |writer, (pattern, value)| {
                    writer.pattern(pattern, Context::Whole);
                    writer.text(" = ");
                    writer.expr(value, Context::Whole);
                });
                self.text(" } in ");
                value
            }
            ExprKind::Exists(variables, value) => {
                self.text("let { ");
                self.joined(variables, "; ", |writer, &variable| {
                    writer.variable(variable);
                    writer.text(" = _");
                });
                self.text(" } in ");
                value
            }
            _ => expr,
        };
        self.expr(last, Context::Whole);
    }

    fn test(&mut self, condition: &Expr) {
        self.text("if ");
        self.expr(condition, Context::Condition);
        self.text(" then ");
    }
}
