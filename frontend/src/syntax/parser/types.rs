//! Types, and the declarations of data types and aliases.

use super::{Parsed, Parser};
use crate::problem::Problem;
use crate::syntax::token::Kind;
use crate::syntax::tree::{Constructor, Type, TypeBody, TypeDeclaration, TypeKind};

impl<'a> Parser<'a, '_> {
    pub(super) fn type_declaration(&mut self) -> Parsed<TypeDeclaration<'a>> {
        let is_data = self.take().text == "data";
        let name = self.expect(Kind::Word, "the name of a type")?;
        let parameters =
            self.items(Vec::new(), |parser| parser.peek() == Kind::Variable, |parser| Ok(parser.take()))?;
        if self.peek() == Kind::Word {
            return Err(self.unexpected("a type variable or `=`").help("a type variable begins with a capital").into());
        }
        self.expect(Kind::Equals, "`=`")?;
        let body = if is_data {
            TypeBody::Data(self.separated(Kind::Bar, Self::constructor)?)
        } else {
            TypeBody::Alias(self.type_expression()?)
        };
        Ok(TypeDeclaration { name, parameters, body })
    }

    fn constructor(&mut self) -> Parsed<Constructor<'a>> {
        if self.at_prefix_operator() {
            return Ok(Constructor { name: self.function_name("a constructor")?, fields: self.type_atoms()? });
        }
        if self.peek() == Kind::Number {
            return Err(self.unexpected("a constructor").into());
        }
        let left = self.type_application()?;
        if self.peek() == Kind::Operator && self.spelling().starts_with([':', '`']) {
            let name = self.take_operator();
            return Ok(Constructor { name, fields: self.arena.alloc([left, self.type_application()?]) });
        }
        match left.kind {
            TypeKind::Named(name, fields) => Ok(Constructor { name, fields }),
            _ => Err(Problem::error(left.span, "expected a constructor")
                .help("a constructor begins with a small letter, or is an operator that begins with `:`")
                .into()),
        }
    }

    pub(super) fn type_expression(&mut self) -> Parsed<Type<'a>> {
        self.nested(|parser| {
            let from = parser.type_application()?;
            if !parser.eat(Kind::Arrow) {
                return Ok(from);
            }
            let to = parser.type_expression()?;
            let kind = TypeKind::Function(parser.arena.alloc(from), parser.arena.alloc(to));
            Ok(Type { kind, span: from.span.to(to.span) })
        })
    }

    fn type_application(&mut self) -> Parsed<Type<'a>> {
        if self.peek() != Kind::Word {
            return self.type_atom();
        }
        let name = self.take();
        Ok(Type { kind: TypeKind::Named(name, self.type_atoms()?), span: self.since(name.span) })
    }

    fn type_atoms(&mut self) -> Parsed<&'a [Type<'a>]> {
        self.items(Vec::new(), |parser| parser.peek().begins_atom(), Self::type_atom)
    }

    fn type_atom(&mut self) -> Parsed<Type<'a>> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Variable => TypeKind::Variable(self.take().text),
            Kind::Word => TypeKind::Named(self.take(), &[]),
            Kind::OpenBracket => {
                self.take();
                let item = self.type_expression()?;
                self.close(Kind::CloseBracket, "`]`", start)?;
                TypeKind::List(self.arena.alloc(item))
            }
            Kind::OpenParen => {
                self.take();
                let is_unit = self.peek() == Kind::CloseParen;
                let components = if is_unit { &[] } else { self.separated(Kind::Comma, Self::type_expression)? };
                self.close(Kind::CloseParen, "`)`", start)?;
                if let [only] = components { only.kind } else { TypeKind::Tuple(components) }
            }
            _ => return Err(self.unexpected("a type").into()),
        };
        Ok(Type { kind, span: self.since(start) })
    }
}
