//! The statements outside functions: files, types, symbols, constants and the goal.

use toy_bytecode::{
    Definition, FileRole, Fixity, Function, Goal, GoalVariable, Primitive, Scope, SourceFile, Symbol, Type,
    TypeDeclaration, TypeId, TypeNode,
};

use super::Reader;
use super::cursor::{Cursor, shown};
use crate::error::{Fault, Parsed};
use crate::lex::Kind;
use crate::spelling;

pub(super) const KEYWORDS: [&str; 12] = [
    "function",
    "primitive",
    "constructor",
    "host",
    "data",
    "type",
    "constant",
    "goal",
    "file",
    "record",
    "import",
    "callee",
];

pub(super) fn any_keyword() -> String {
    format!("a declaration ({})", KEYWORDS.join(", "))
}

/// The rest of a declaration, which may mention names that come later in the text.
pub(super) enum Pending<'a> {
    Alias(usize, Cursor<'a>),
    /// Any symbol but a function.
    Symbol(usize, Cursor<'a>),
    Function {
        index: usize,
        heading: Cursor<'a>,
        body: Vec<Cursor<'a>>,
    },
    Constant(Cursor<'a>),
    Goal(Cursor<'a>),
    Record(Cursor<'a>),
    Import(Cursor<'a>),
    Callee(Cursor<'a>),
}

impl<'a> Reader<'a> {
    pub(super) fn declare(
        &mut self,
        scope: Option<Scope>,
        mut line: Cursor<'a>,
        pending: &mut Vec<Pending<'a>>,
    ) -> Parsed<'a, ()> {
        let keyword = line.here();
        if !KEYWORDS.contains(&keyword) {
            return Err(line.expected(&any_keyword()));
        }
        line.eat(keyword);
        let within = scope.unwrap_or(Scope::Program);
        match keyword {
            "constant" | "goal" | "file" if scope.is_some() => {
                return Err(Fault::new(keyword, format!("a {keyword} has no scope")));
            }
            "record" | "import" | "callee" if scope.is_some() => {
                return Err(Fault::new(keyword, format!("`{keyword}` takes no scope")));
            }
            "record" => pending.push(Pending::Record(line)),
            "import" => pending.push(Pending::Import(line)),
            "callee" => pending.push(Pending::Callee(line)),
            "file" => self.declare_file(line)?,
            "constant" => pending.push(Pending::Constant(line)),
            "goal" if self.origins.goal.replace(keyword).is_some() => {
                return Err(Fault::new(keyword, "a module has only one goal"));
            }
            "goal" => pending.push(Pending::Goal(line)),
            "data" => self.declare_type(within, &mut line, Type::new()).and_then(|_| line.finish())?,
            // Until the alias is read, any type will do to tell it from a data type.
            "type" => pending.push(Pending::Alias(self.declare_type(within, &mut line, vec![TypeNode::Int])?, line)),
            "function" => {
                let index = self.declare_symbol(within, &mut line, Definition::Function(Function::default()))?;
                pending.push(Pending::Function { index, heading: line, body: Vec::new() });
            }
            "primitive" => loop {
                // Internal unless it says otherwise, so that an import never hides the library from a new goal.
                let index = self.declare_symbol(scope.unwrap_or(Scope::Internal), &mut line, Definition::Primitive)?;
                if !line.eat(",") {
                    break pending.push(Pending::Symbol(index, line));
                }
            },
            _ => {
                let is_host = keyword == "host";
                let definition = if is_host { Definition::Host } else { Definition::Constructor(TypeId::UNIT) };
                pending.push(Pending::Symbol(self.declare_symbol(within, &mut line, definition)?, line));
            }
        }
        Ok(())
    }

    fn declare_file(&mut self, mut line: Cursor<'a>) -> Parsed<'a, ()> {
        let handle = line.require(&[Kind::Word], "a word for places to call the file by")?.text;
        if self.files.insert(handle, self.module.files.len() as u32).is_some() {
            return Err(Fault::new(handle, format!("there is already a file {}", shown(handle))));
        }
        let name = line.text("the file's path in double quotes")?;
        let role = line.keyword().unwrap_or(FileRole::Program);
        let checksum = if line.is_done() { 0 } else { line.unsigned("the checksum")? };
        self.module.files.push(SourceFile { name, role, checksum });
        line.finish()
    }

    fn declare_type(&mut self, scope: Scope, line: &mut Cursor<'a>, alias: Type) -> Parsed<'a, usize> {
        let (name, index) = (line.bare_name("the type's name")?, self.module.types.len());
        if spelling::BUILT_IN_TYPES.iter().any(|&(taken, _)| taken == name.at) {
            return Err(Fault::new(name.at, format!("{} is built in", shown(name.at))));
        }
        self.types.declare(&name, scope, index)?;
        let mut parameters = 0u8;
        while let Some(token) = line.take(&[Kind::Variable]) {
            if spelling::read_type_variable(token.text) != Some(TypeNode::Variable(parameters.into())) {
                let wanted = spelling::type_variable(parameters.into());
                self.faults.push(Fault::new(token.text, format!("parameters go in order: this one is `{wanted}`")));
            }
            let Some(more) = parameters.checked_add(1) else {
                self.faults.push(Fault::new(token.text, "a type has at most 255 parameters"));
                break;
            };
            parameters = more;
        }
        self.module.types.push(TypeDeclaration { name: name.text.into_owned(), scope, parameters, alias });
        Ok(index)
    }

    fn declare_symbol(&mut self, scope: Scope, line: &mut Cursor<'a>, definition: Definition) -> Parsed<'a, usize> {
        let (name, index) = (line.bare_name("a name")?, self.module.symbols.len());
        self.symbols.declare(&name, scope, index)?;
        let primitive = Primitive::named(&name.text).filter(|_| definition == Definition::Primitive);
        let arity = primitive.map_or(0, |primitive| primitive.arity() as u16);
        self.origins.symbols.push((name.at, Vec::new()));
        let name = name.text.into_owned();
        let symbol = Symbol { name, scope, arity, hidden: 0, fixity: None, signature: Type::new(), definition };
        self.module.symbols.push(symbol);
        Ok(index)
    }

    pub(super) fn define(&mut self, declaration: Pending<'a>) {
        let outcome = match declaration {
            Pending::Alias(index, line) => self.define_alias(index, line),
            Pending::Symbol(index, line) => self.define_symbol(index, line, &mut Vec::new()),
            Pending::Constant(line) => self.define_constant(line),
            Pending::Goal(line) => self.define_goal(line),
            Pending::Record(line) => self.define_record(line),
            Pending::Import(line) => self.define_import(line),
            Pending::Callee(line) => self.define_callee(line),
            Pending::Function { index, heading, body } => {
                let mut parameters = Vec::new();
                let outcome = self.define_symbol(index, heading, &mut parameters);
                self.define_code(index, &parameters, &body);
                outcome
            }
        };
        self.note(outcome);
    }

    fn define_alias(&mut self, index: usize, mut line: Cursor<'a>) -> Parsed<'a, ()> {
        line.expect("=")?;
        self.module.types[index].alias = self.read_type(&mut line)?;
        line.finish()
    }

    fn signature(&self, line: &mut Cursor<'a>) -> Parsed<'a, Type> {
        if line.eat("::") { self.read_type(line) } else { Ok(Type::new()) }
    }

    /// Reads what follows the name: the arity or the parameters, the attributes and the signature.
    fn define_symbol(&mut self, index: usize, mut line: Cursor<'a>, parameters: &mut Vec<&'a str>) -> Parsed<'a, ()> {
        let at = self.origins.symbols[index].0;
        let is_constructor = self.module.symbols[index].is_constructor();
        let arity = if line.eat("/") { Some(line.unsigned::<u16>("the arity")?) } else { None };
        if arity.is_none() && self.module.symbols[index].function().is_some() {
            parameters.extend(std::iter::from_fn(|| line.take(&[Kind::Variable])).map(|token| token.text));
        }
        let (mut hidden, mut fixity, mut of) = (None, None, None);
        loop {
            if hidden.is_none() && line.eat("hidden") {
                hidden = Some(line.unsigned::<u8>("the number of hidden arguments")?);
            } else if let Some(associativity) = fixity.is_none().then(|| line.keyword()).flatten() {
                fixity = Some(Fixity { associativity, level: line.unsigned("the level")? });
            } else if is_constructor && of.is_none() && line.eat("of") {
                of = Some(self.data_type(&line.name("a data type")?)?);
            } else {
                break;
            }
        }
        let signature = self.signature(&mut line)?;
        line.finish()?;

        let (arrows, result) = crate::write::arrows_and_result(&self.module, &signature);
        let symbol = &mut self.module.symbols[index];
        let implied = match symbol.definition {
            Definition::Function(_) => parameters.len(),
            Definition::Primitive => symbol.arity.into(),
            Definition::Constructor(_) | Definition::Host => arrows + usize::from(hidden.unwrap_or(0)),
        };
        symbol.arity = arity.or(implied.try_into().ok()).ok_or_else(|| Fault::new(at, "too many arguments"))?;
        (symbol.hidden, symbol.fixity, symbol.signature) = (hidden.unwrap_or(0), fixity, signature);
        if is_constructor {
            let untyped = || Fault::new(at, "a constructor needs `of TYPE`, or a signature that ends in a data type");
            symbol.definition = Definition::Constructor(of.or(result).ok_or_else(untyped)?);
        }
        Ok(())
    }

    fn define_goal(&mut self, mut line: Cursor<'a>) -> Parsed<'a, ()> {
        let kind = line.keyword().ok_or_else(|| line.expected("`solve`, `evaluate` or `perform`"))?;
        let function = self.symbol(&mut line, "the goal's function")?;
        let text = if line.kind() == Some(Kind::Text) { line.text("the goal's text")? } else { String::new() };
        let mut variables = Vec::new();
        while line.eat(",") {
            variables.push(GoalVariable { name: line.variable_name()?, signature: self.signature(&mut line)? });
        }
        self.module.goal = Some(Goal { text, function, variables, kind });
        line.finish()
    }
}
