//! Reads the items of a FlatZinc file, and gives each to the model at once.

use std::rc::Rc;

use dashu_ratio::RBig;
use hashbrown::HashMap;

use super::expression::{Annotation, Expression, Ranges, ranges_of};
use super::lexer::{Lexer, Token};
use super::model::{Domain, Model};
use super::{Outcome, Output, Sort, error, floats};
use crate::problem::{Problem, abridged, counted};
use crate::source::{Span, Text};

const DEEPEST_ANNOTATION: usize = 64;

pub struct Solve<'a> {
    pub span: Span,
    pub annotations: Vec<Expression<'a>>,
    /// With whether it is to be maximised.
    pub objective: Option<(Expression<'a>, bool)>,
}

/// What the annotations of a declaration or a constraint ask for.
#[derive(Default)]
struct Notes {
    is_auxiliary: bool,
    /// The index sets, if it is printed.
    output: Option<Ranges>,
    /// As `primAllDifferent` numbers them.
    consistency: i64,
}

struct Type {
    is_variable: bool,
    /// `None` for a set.
    sort: Option<Sort>,
    domain: Domain,
    length: Option<i64>,
}

struct Parser<'a> {
    text: Text<'a>,
    lexer: Lexer<'a>,
    token: Token<'a>,
    span: Span,
    previous: Span,
    names: HashMap<&'a str, Expression<'a>>,
    model: Model<'a>,
}

pub fn read(text: Text<'_>) -> Outcome<(Model<'_>, Solve<'_>)> {
    let mut lexer = Lexer::new(text);
    let (token, span) = lexer.next()?;
    let mut parser = Parser { text, lexer, token, span, previous: span, names: HashMap::new(), model: Model::new() };
    let mut arguments = Vec::new();
    loop {
        match parser.token {
            Token::Name("constraint") => parser.constraint(&mut arguments)?,
            Token::Name("predicate") => parser.skip_predicate()?,
            Token::Name("solve") => break,
            Token::End => return parser.expected("a `solve` item"),
            _ => parser.declaration()?,
        }
        parser.expect(b';')?;
    }
    let solve = parser.solve()?;
    parser.expect(b';')?;
    if parser.token != Token::End {
        return parser.expected("nothing after `solve`");
    }
    parser.model.bound_floats()?;
    Ok((parser.model, solve))
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Outcome {
        self.previous = self.span;
        (self.token, self.span) = self.lexer.next()?;
        Ok(())
    }

    fn accept(&mut self, token: Token) -> Outcome<bool> {
        if self.token == token { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn expected<T>(&self, what: &str) -> Outcome<T> {
        match self.token {
            Token::End => error(self.previous.after(), format!("expected {what}, but the file ends")),
            _ => error(self.span, format!("expected {what}, found `{}`", abridged(self.text.slice(self.span)))),
        }
    }

    fn expect(&mut self, mark: u8) -> Outcome {
        if self.accept(Token::Mark(mark))? { Ok(()) } else { self.expected(&format!("`{}`", char::from(mark))) }
    }

    fn keyword(&mut self, word: &str) -> Outcome {
        if self.accept(Token::Name(word))? { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    fn name(&mut self) -> Outcome<(&'a str, Span)> {
        let Token::Name(name) = self.token else { return self.expected("a name") };
        self.advance().map(|()| (name, self.previous))
    }

    fn integer(&mut self) -> Outcome<i64> {
        let Token::Int(value) = self.token else { return self.expected("an integer") };
        self.advance().map(|()| value)
    }

    fn float(&mut self) -> Outcome<RBig> {
        let Token::Float(literal) = self.token else { return self.expected("a float") };
        let Some(value) = floats::exact(literal) else { return error(self.span, "this float is out of range") };
        self.advance().map(|()| value)
    }

    /// Items between commas, up to and including the mark that closes them.
    fn sequence(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Outcome) -> Outcome {
        while !self.accept(Token::Mark(close))? {
            item(self)?;
            if self.token != Token::Mark(close) && !self.accept(Token::Mark(b','))? {
                return self.expected(&format!("`,` or `{}`", char::from(close)));
            }
        }
        Ok(())
    }

    fn list<T>(&mut self, close: u8, item: impl Fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = Vec::new();
        self.sequence(close, |parser| item(parser).map(|item| items.push(item)))?;
        Ok(items)
    }

    fn basic_expression(&mut self) -> Outcome<Expression<'a>> {
        match self.token {
            Token::Name(word @ ("true" | "false")) => self.advance().map(|()| Expression::Bool(word == "true")),
            Token::Name(name) => self.named(name),
            Token::Int(low) => {
                self.advance()?;
                if !self.accept(Token::DotDot)? {
                    return Ok(Expression::Int(low));
                }
                let high = self.integer()?;
                Ok(Expression::Set(Rc::new(if low <= high { vec![(low, high)] } else { Vec::new() })))
            }
            Token::Float(_) => {
                let low = self.float()?;
                Ok(match self.accept(Token::DotDot)? {
                    true => Expression::FloatRange(Rc::new([low, self.float()?])),
                    false => Expression::Float(Rc::new(low)),
                })
            }
            Token::Mark(b'{') => {
                self.advance()?;
                if let Token::Float(_) = self.token {
                    return error(self.span, "sets of floats are not supported");
                }
                Ok(Expression::Set(Rc::new(ranges_of(self.list(b'}', Self::integer)?))))
            }
            _ => self.expected("an expression"),
        }
    }

    fn named(&mut self, name: &str) -> Outcome<Expression<'a>> {
        let Some(value) = self.names.get(name).cloned() else {
            return error(self.span, format!("`{}` is not declared", abridged(name)));
        };
        self.advance()?;
        // Older versions of the language index arrays.
        if !self.accept(Token::Mark(b'['))? {
            return Ok(value);
        }
        let index = self.integer()?;
        match usize::try_from(index - 1).ok().and_then(|index| value.items().get(index)) {
            Some(item) => self.expect(b']').map(|()| item.clone()),
            None => error(self.previous, format!("`{}` has no element {index}", abridged(name))),
        }
    }

    fn expression(&mut self) -> Outcome<Expression<'a>> {
        match self.accept(Token::Mark(b'['))? {
            true => self.list(b']', Self::basic_expression).map(Expression::array),
            false => self.basic_expression(),
        }
    }

    fn annotation(&mut self, depth: usize) -> Outcome<Expression<'a>> {
        if depth > DEEPEST_ANNOTATION {
            return Err(Problem::limit(self.span, "this is nested too deeply", DEEPEST_ANNOTATION, "levels").into());
        }
        let inner = |parser: &mut Self| parser.annotation(depth + 1);
        match self.token {
            Token::Text => self.advance().map(|()| Expression::Text),
            Token::Mark(b'[') => self.advance().and_then(|()| self.list(b']', inner)).map(Expression::array),
            Token::Name(name) if depth == 0 || !(matches!(name, "true" | "false") || self.names.contains_key(name)) => {
                let (name, span) = self.name()?;
                let arguments = if self.accept(Token::Mark(b'('))? { self.list(b')', inner)? } else { Vec::new() };
                Ok(Expression::Annotation(Rc::new(Annotation { name, span, arguments })))
            }
            _ => self.basic_expression(),
        }
    }

    fn notes(&mut self) -> Outcome<Notes> {
        let mut notes = Notes::default();
        while self.accept(Token::ColonColon)? {
            match self.name()?.0 {
                "var_is_introduced" | "is_defined_var" => notes.is_auxiliary = true,
                "output_var" => notes.output = Some(Vec::new()),
                "output_array" => {
                    self.expect(b'(')?;
                    self.expect(b'[')?;
                    notes.output = Some(self.list(b']', Self::index_set)?);
                    self.expect(b')')?;
                }
                "bounds" | "boundsZ" | "boundsR" | "boundsD" | "bounds_propagation" => notes.consistency = 1,
                "domain" | "domain_propagation" => notes.consistency = 2,
                _ => self.skip_arguments()?,
            }
        }
        Ok(notes)
    }

    fn index_set(&mut self) -> Outcome<(i64, i64)> {
        if self.accept(Token::Mark(b'{'))? {
            return self.expect(b'}').map(|()| (1, 0));
        }
        let low = self.integer()?;
        if self.accept(Token::DotDot)? { Ok((low, self.integer()?)) } else { self.expected("`..`") }
    }

    fn skip_arguments(&mut self) -> Outcome {
        let mut open = usize::from(self.accept(Token::Mark(b'('))?);
        while open > 0 {
            match self.token {
                Token::Mark(b'(') => open += 1,
                Token::Mark(b')') => open -= 1,
                Token::Mark(b';') | Token::End => return self.expected("`)`"),
                _ => {}
            }
            self.advance()?;
        }
        Ok(())
    }

    fn skip_predicate(&mut self) -> Outcome {
        self.advance()?;
        self.name()?;
        self.skip_arguments()
    }

    fn constraint(&mut self, arguments: &mut Vec<Expression<'a>>) -> Outcome {
        self.advance()?;
        let (name, span) = self.name()?;
        self.expect(b'(')?;
        arguments.clear();
        self.sequence(b')', |parser| parser.expression().map(|argument| arguments.push(argument)))?;
        self.model.span = span.to(self.previous);
        let consistency = self.notes()?.consistency;
        self.model.constrain(name, arguments, consistency)
    }

    fn declared_type(&mut self) -> Outcome<Type> {
        let mut length = None;
        if self.accept(Token::Name("array"))? {
            self.expect(b'[')?;
            let start = self.span;
            let (1, last) = self.index_set()? else { return error(start, "the indices of an array start at 1") };
            length = Some(last.max(0));
            self.expect(b']')?;
            self.keyword("of")?;
        }
        let (start, is_variable) = (self.span, self.accept(Token::Name("var"))?);
        let is_set = self.accept(Token::Name("set"))?;
        if is_set && is_variable && length != Some(0) {
            let help = "flatten the model with toy's own library, which turns them into Booleans: `toy fzn --install`";
            return Err(Problem::error(start.to(self.previous), "set variables are not supported").help(help).into());
        } else if is_set {
            self.keyword("of")?;
        }
        let (sort, domain) = match self.token {
            Token::Name("bool") => self.advance().map(|()| (Sort::Bool, Domain::Any))?,
            Token::Name("int") => self.advance().map(|()| (Sort::Int, Domain::Any))?,
            Token::Name("float") => self.advance().map(|()| (Sort::Float, Domain::Any))?,
            Token::Int(_) | Token::Float(_) | Token::Mark(b'{') => match self.basic_expression()? {
                Expression::Set(ranges) => (Sort::Int, Domain::Ints(ranges)),
                Expression::FloatRange(ends) => (Sort::Float, Domain::Floats(ends)),
                _ => return self.expected("`..`"),
            },
            _ => return self.expected(if is_variable || is_set || length.is_some() { "a type" } else { "an item" }),
        };
        Ok(Type { is_variable, sort: (!is_set).then_some(sort), domain, length })
    }

    fn declaration(&mut self) -> Outcome {
        let start = self.span;
        let declared = self.declared_type()?;
        self.expect(b':')?;
        let (name, span) = self.name()?;
        self.model.span = start.to(span);
        let notes = self.notes()?;
        let value = match (self.accept(Token::Mark(b'='))?, &declared) {
            (true, _) => self.assigned_value(&declared)?,
            (false, &Type { is_variable: true, sort: Some(sort), length: None, .. }) => {
                self.model.declare(sort, &declared.domain, notes.is_auxiliary)?
            }
            _ => return self.expected("`=`"),
        };
        let sort = declared.sort.or((declared.length == Some(0)).then_some(Sort::Int));
        if let (Some(dimensions), Some(sort)) = (notes.output, sort) {
            let size = |&(low, high): &(i64, i64)| high.saturating_sub(low).saturating_add(1).max(0);
            let length = dimensions.iter().map(size).fold(1, i64::saturating_mul);
            if declared.length != (!dimensions.is_empty()).then_some(length) {
                return error(span, "the output annotation does not fit the size of this");
            }
            let output = Output { name: name.into(), sort, dimensions, length: length as usize };
            self.model.outputs.push((output, value.clone()));
        }
        match self.names.insert(name, value) {
            Some(_) => error(span, format!("`{}` is declared twice", abridged(name))),
            None => Ok(()),
        }
    }

    fn assigned_value(&mut self, declared: &Type) -> Outcome<Expression<'a>> {
        let (start, value) = (self.span, self.expression()?);
        let span = start.to(self.previous);
        let items = match (declared.length, &value) {
            (None, _) => std::slice::from_ref(&value),
            (Some(length), Expression::Array(array)) if array.items.len() as i64 == length => &array.items[..],
            (Some(length), _) => {
                return error(span, format!("expected an array of {}", counted(length as usize, "element")));
            }
        };
        for item in items {
            let fits = declared.sort.map_or(matches!(item, Expression::Set(_)), |sort| item.is_of(sort));
            if !fits || (!declared.is_variable && item.position().is_some()) {
                return error(span, "this value is not of the declared type");
            } else if declared.sort.is_some() {
                self.model.restrict(item, &declared.domain)?;
            }
        }
        Ok(value)
    }

    fn solve(&mut self) -> Outcome<Solve<'a>> {
        let (span, mut annotations) = (self.span, Vec::new());
        self.advance()?;
        while self.accept(Token::ColonColon)? {
            annotations.push(self.annotation(0)?);
        }
        let objective = match self.token {
            Token::Name("satisfy") => self.advance().map(|()| None)?,
            Token::Name(sense @ ("minimize" | "maximize")) => {
                self.advance()?;
                let (start, objective) = (self.span, self.basic_expression()?);
                if ![Sort::Bool, Sort::Int, Sort::Float].into_iter().any(|sort| objective.is_of(sort)) {
                    return error(start.to(self.previous), "the objective must be a number");
                }
                Some((objective, sense == "maximize"))
            }
            _ => return self.expected("`satisfy`, `minimize` or `maximize`"),
        };
        Ok(Solve { span: span.to(self.previous), annotations, objective })
    }
}
