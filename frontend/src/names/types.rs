//! The names of types: declaring data types and aliases, and reading written types.

use hashbrown::HashMap;
use toy_bytecode::{Definition, Scope, TypeId};

use super::{Program, defined_twice};
use crate::limits;
use crate::problem::{Problem, counted, suggest};
use crate::source::Span;
use crate::syntax::habits;
use crate::syntax::tree::{Name, Type, TypeBody, TypeDeclaration, TypeKind};
use crate::types::{Alias, Head, Node, Numbering, Parameter, Scheme, Ty};

const BUILT_IN: [(&str, Head); 3] = [("int", Head::Int), ("real", Head::Real), ("char", Head::Char)];

#[derive(Clone, Copy)]
pub(super) enum TypeName<'a> {
    /// With its number of parameters.
    Data(Head, usize),
    Alias(&'a Alias<'a>),
    /// An alias that nothing has needed yet.
    Unread(&'a TypeDeclaration<'a>),
    /// An alias whose right side is being read.
    Reading,
    /// Occurs in a declaration that has a syntax error.
    Damaged,
}

/// The variables of one written type.
#[derive(Default)]
struct TypeVariables<'a> {
    parameters: Vec<Parameter<'a>>,
    indices: HashMap<&'a str, usize>,
    /// In a declaration only those on the left may occur.
    closed: bool,
}

impl<'a> TypeVariables<'a> {
    fn add(&mut self, name: &'a str, numeric: bool) -> usize {
        self.indices.insert(name, self.parameters.len());
        self.parameters.push(Parameter { name, numeric });
        self.parameters.len() - 1
    }
}

impl<'a> Program<'a> {
    pub(super) fn declare_types(&mut self, declarations: &[&'a TypeDeclaration<'a>]) {
        let mut places = HashMap::new();
        let mut accepted = Vec::new();
        for &declared in declarations {
            let name = declared.name;
            if BUILT_IN.iter().any(|&(built_in, _)| built_in == name.text) {
                self.problems.push(Problem::error(name.span, format!("the type `{}` is built in", name.text)));
            } else if let Some(earlier) = places.insert(name.text, name.span) {
                self.problems.push(defined_twice(name, earlier, "the type "));
            } else {
                accepted.push((declared, self.introduce(declared, Scope::Program)));
            }
        }
        for (declared, id) in accepted {
            self.complete(declared, id, Scope::Program);
        }
    }

    /// Makes the name known, so that declarations can refer to each other.
    fn introduce(&mut self, declared: &'a TypeDeclaration<'a>, scope: Scope) -> Option<TypeId> {
        let (name, count) = (declared.name.text, declared.parameters.len());
        let id = match (declared.body, self.inherited.types.get(name).filter(|_| scope == Scope::Library)) {
            (TypeBody::Alias(_), _) => None,
            (_, Some(&TypeName::Data(Head::Data(id), _))) => Some(id),
            _ => Some(self.add_type(name, scope, count, Vec::new())),
        };
        let meaning = id.map_or(TypeName::Unread(declared), |id| TypeName::Data(Head::Data(id), count));
        self.names(scope).types.insert(name, meaning);
        id
    }

    fn add_type(&mut self, name: &str, scope: Scope, count: usize, alias: toy_bytecode::Type) -> TypeId {
        let parameters = count.min(limits::ARITY) as u8;
        self.module.types.push(toy_bytecode::TypeDeclaration { name: name.into(), scope, parameters, alias });
        TypeId(self.module.types.len() as u32 - 1)
    }

    fn complete(&mut self, declared: &'a TypeDeclaration<'a>, id: Option<TypeId>, scope: Scope) {
        let (TypeBody::Data(constructors), Some(id)) = (declared.body, id) else {
            self.type_name(declared.name.text, scope);
            return;
        };
        let mut variables = self.parameters_of(declared);
        let parameters = &*self.arena.alloc_slice_copy(&variables.parameters);
        let arguments: Vec<Ty> =
            (0..parameters.len()).map(|index| &*self.arena.alloc(Node::Parameter(index))).collect();
        let result = self.types.known(Head::Data(id), &arguments);
        for constructor in constructors {
            let fields: Vec<Ty> =
                constructor.fields.iter().map(|field| self.read(field, scope, &mut variables)).collect();
            if let Some(symbol) = self.define(constructor.name, scope, fields.len(), Definition::Constructor(id)) {
                let body = self.within_limit(self.types.function(&fields, result), constructor.name.span);
                self.set_scheme(symbol, Scheme { parameters, body }, 0);
            }
        }
    }

    fn parameters_of(&mut self, declared: &TypeDeclaration<'a>) -> TypeVariables<'a> {
        if declared.parameters.len() > limits::ARITY {
            self.problems.push(Problem::too_many(declared.name.span, "parameters"));
        }
        let mut variables = TypeVariables { closed: true, ..TypeVariables::default() };
        for &parameter in declared.parameters {
            if let Some(&earlier) = variables.indices.get(parameter.text).filter(|_| parameter.text != "_") {
                self.problems.push(defined_twice(parameter, declared.parameters[earlier].span, "the parameter "));
            }
            variables.add(parameter.text, false);
        }
        variables
    }

    pub(super) fn type_name(&mut self, name: &'a str, scope: Scope) -> Option<TypeName<'a>> {
        if let Some(&(_, head)) = BUILT_IN.iter().find(|&&(built_in, _)| built_in == name) {
            return Some(TypeName::Data(head, 0));
        }
        let scope = if scope == Scope::Program && self.own.types.contains_key(name) { scope } else { Scope::Library };
        match (self.names(scope).types.get(name).copied(), self.library.types.get(name).copied()) {
            (Some(TypeName::Unread(declared)), _) => Some(self.read_alias(declared, scope)),
            (Some(meaning), _) => Some(meaning),
            (None, Some(declared)) => {
                let id = self.introduce(declared, scope);
                self.complete(declared, id, scope);
                self.type_name(name, scope)
            }
            (None, None) => self.inherited.types.get(name).copied(),
        }
    }

    fn read_alias(&mut self, declared: &'a TypeDeclaration<'a>, scope: Scope) -> TypeName<'a> {
        let (name, count) = (declared.name.text, declared.parameters.len());
        self.names(scope).types.insert(name, TypeName::Reading);
        let mut variables = self.parameters_of(declared);
        let body = match &declared.body {
            TypeBody::Alias(written) => self.read(written, scope, &mut variables),
            TypeBody::Data(_) => self.types.error,
        };
        let body = self.within_limit(body, declared.name.span);
        let scheme = Scheme { parameters: self.arena.alloc_slice_copy(&variables.parameters), body };
        if let Some(encoded) = self.types.encode(scheme, &mut Numbering::default()).filter(|_| scope == Scope::Program)
        {
            self.add_type(name, scope, count, encoded);
        }
        let meaning = TypeName::Alias(self.arena.alloc(Alias { name, parameters: count, body }));
        self.names(scope).types.insert(name, meaning);
        meaning
    }

    fn within_limit(&mut self, ty: Ty<'a>, span: Span) -> Ty<'a> {
        if self.types.fits(ty) {
            return ty;
        }
        self.problems.push(Problem::type_too_large(span));
        self.types.error
    }

    /// A signature or an annotation. Only the library can write numeric variables: `N`, `N1` and `N2`.
    pub fn scheme(&mut self, written: &Type<'a>, scope: Scope) -> Scheme<'a> {
        let mut variables = TypeVariables::default();
        if scope == Scope::Library {
            let words = self.sources.slice(written.span).split(|next: char| !next.is_ascii_alphanumeric());
            for word in words.filter(|word| matches!(*word, "N" | "N1" | "N2")) {
                if !variables.indices.contains_key(word) {
                    variables.add(word, true);
                }
            }
        }
        let body = self.read(written, scope, &mut variables);
        Scheme {
            body: self.within_limit(body, written.span),
            parameters: self.arena.alloc_slice_copy(&variables.parameters),
        }
    }

    fn read(&mut self, written: &Type<'a>, scope: Scope, variables: &mut TypeVariables<'a>) -> Ty<'a> {
        let read = limits::deeper(|| match written.kind {
            TypeKind::Variable(name) => match variables.indices.get(name).filter(|_| name != "_") {
                Some(&index) => Ok(&*self.arena.alloc(Node::Parameter(index))),
                None if !variables.closed => Ok(&*self.arena.alloc(Node::Parameter(variables.add(name, false)))),
                None => Err(Box::new(unbound_variable(name, written.span))),
            },
            TypeKind::List(item) => {
                let item = self.read(item, scope, variables);
                Ok(self.types.list(item))
            }
            TypeKind::Function(from, to) => {
                let (from, to) = (self.read(from, scope, variables), self.read(to, scope, variables));
                Ok(self.types.function(&[from], to))
            }
            TypeKind::Tuple(parts) if parts.len() > limits::ARITY => {
                Err(Problem::too_many(written.span, "components").into())
            }
            TypeKind::Tuple(parts) => {
                let parts: Vec<Ty> = parts.iter().map(|part| self.read(part, scope, variables)).collect();
                Ok(self.types.tuple(&parts))
            }
            TypeKind::Named(name, parts) => {
                let parts: Vec<Ty> = parts.iter().map(|part| self.read(part, scope, variables)).collect();
                self.apply(name, &parts, scope, written.span)
            }
        });
        read.unwrap_or_else(|problem| {
            self.problems.push(*problem);
            self.types.error
        })
    }

    fn apply(&mut self, name: Name<'a>, parts: &[Ty<'a>], scope: Scope, span: Span) -> Result<Ty<'a>, Box<Problem>> {
        let parts = &*self.arena.alloc_slice_copy(parts);
        let (node, count) = match self.type_name(name.text, scope) {
            Some(TypeName::Data(head, count)) => (Node::Known(head, parts), count),
            Some(TypeName::Alias(alias)) => (Node::Alias(alias, parts), alias.parameters),
            Some(TypeName::Unread(_) | TypeName::Reading) => {
                let problem = Problem::error(name.span, format!("the alias `{}` is defined by itself", name.text));
                return Err(problem.help("a recursive type is declared with `data`").into());
            }
            Some(TypeName::Damaged) => return Ok(self.types.error),
            None => return Err(self.unknown_type(name).into()),
        };
        if count != parts.len() {
            let message = format!("the type `{}` takes {}", name.text, counted(count, "argument"));
            return Err(Problem::error(span, message)
                .label(format!("here it has {}", counted(parts.len(), "argument")))
                .into());
        }
        Ok(self.arena.alloc(node))
    }

    fn unknown_type(&self, name: Name) -> Problem {
        let known = self.own.types.keys().chain(self.library.types.keys()).copied();
        let help = match name.text {
            _ if self.problems.is_full() => None,
            "float" | "double" | "number" | "num" => Some("numbers are `int` or `real`".into()),
            "integer" => Some("did you mean `int`?".into()),
            "boolean" => Some("did you mean `bool`?".into()),
            "list" => Some("a list of `A` is written `[A]`".into()),
            short if short.len() == 1 => Some(format!("a type variable is a capital: `{}`", short.to_uppercase())),
            _ => suggest(name.text, known.chain(["int", "real", "char", "bool", "unit"])),
        };
        Problem::error(name.span, format!("unknown type `{}`", name.text)).maybe_help(help)
    }
}

fn unbound_variable(name: &str, span: Span) -> Problem {
    let help = match habits::capitalised(name) {
        Some(meant) => format!("did you mean `{meant}`? A capital makes it a variable"),
        None => "name it on the left, after the name of the type".into(),
    };
    Problem::error(span, format!("the type variable `{name}` is not a parameter")).help(help)
}
