//! The body of a function. The instruction table says what follows each name.

use hashbrown::HashMap;
use toy_bytecode::{
    Case, Definition, Function, INSTRUCTIONS, Instruction, Label, Local, Operand, OperandKind, Pattern, Piece, Place,
    Register, SymbolId, Value,
};

use super::Reader;
use super::cursor::{Cursor, shown};
use crate::error::{Fault, Parsed};
use crate::lex::Kind;

const REGISTER: &[Kind] = &[Kind::Register, Kind::Variable];
const LABEL: &[Kind] = &[Kind::Word, Kind::Variable];

struct Body<'r, 'a> {
    reader: &'r mut Reader<'a>,
    function: Function,
    labels: HashMap<&'a str, Label>,
    named_registers: HashMap<&'a str, Register>,
    /// Above the arguments and every register that is written by number.
    next_register: usize,
    /// The last place given, which holds until the next.
    place: Option<Place>,
    file: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn define_code(&mut self, index: usize, parameters: &[&'a str], lines: &[Cursor<'a>]) {
        let tokens = lines.iter().flat_map(Cursor::rest).filter(|token| token.kind == Kind::Register);
        let numbered = tokens.filter_map(|token| token.text[1..].parse::<u16>().ok()).max();
        let next_register = numbered.map_or(0, |it| usize::from(it) + 1).max(self.module.symbols[index].arity.into());
        let mut body = Body {
            reader: self,
            function: Function::default(),
            labels: HashMap::new(),
            named_registers: HashMap::new(),
            next_register,
            place: None,
            file: 0,
        };
        body.name_parameters(parameters);
        let mut origins = Vec::new();
        for mut line in body.take_labels(lines) {
            let outcome = if line.eat("locals") {
                body.locals(&mut line)
            } else if line.eat("template") {
                body.template(&mut line)
            } else {
                body.instruction(&mut line).map(|name| origins.push(name))
            };
            body.reader.note(outcome.and_then(|()| line.finish()));
        }
        if body.place.is_none() {
            body.function.places = Vec::new();
        }
        let Body { function, named_registers, .. } = body;
        self.module.symbols[index].definition = Definition::Function(function);
        let id = SymbolId(index as u32);
        self.origins.registers.extend(named_registers.into_iter().map(|(name, register)| (id, register, name)));
        self.origins.symbols[index].1 = origins;
    }
}

impl<'a> Body<'_, 'a> {
    fn name_parameters(&mut self, parameters: &[&'a str]) {
        for (number, &name) in (0..=u16::MAX).zip(parameters) {
            if name != "_" && self.named_registers.insert(name, Register(number)).is_some() {
                self.reader.faults.push(Fault::new(name, format!("two parameters are named {}", shown(name))));
            }
        }
    }

    /// Notes where each label stands, and returns the lines without them.
    fn take_labels(&mut self, lines: &[Cursor<'a>]) -> Vec<Cursor<'a>> {
        let (mut rest, mut instructions) = (Vec::with_capacity(lines.len()), 0);
        for mut line in lines.iter().copied() {
            while let Some(label) = line.second_is(":").then(|| line.take(LABEL)).flatten() {
                line.eat(":");
                if self.labels.insert(label.text, Label(instructions)).is_some() {
                    let message = format!("the label {} is already in this function", shown(label.text));
                    self.reader.faults.push(Fault::new(label.text, message));
                }
            }
            if !line.is_done() {
                instructions += u32::from(!matches!(line.here(), "locals" | "template"));
                rest.push(line);
            }
        }
        rest
    }

    /// Returns the instruction's name as it stands in the text.
    fn instruction(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, &'a str> {
        let mut destination = None;
        if line.second_is("=") {
            destination = Some(self.register(line)?);
            line.eat("=");
        }
        let name = line.require(&[Kind::Word], "an instruction")?.text;
        let Some(info) = INSTRUCTIONS.iter().find(|info| info.name == name) else {
            let known: Vec<_> = INSTRUCTIONS.iter().map(|info| info.name).collect();
            return Err(Fault::new(
                name,
                format!("there is no instruction {}; there are {}", shown(name), known.join(", ")),
            ));
        };
        let mut operands = Vec::with_capacity(info.operands.len());
        for &(_, kind) in info.operands {
            operands.push(match kind {
                OperandKind::Destination => Operand::Destination(destination.take().ok_or_else(|| {
                    Fault::new(name, format!("`{name}` needs a register for its result, as in `r0 = {name} ...`"))
                })?),
                OperandKind::Source => Operand::Source(self.register(line)?),
                OperandKind::Value => Operand::Value(self.value(line)?),
                OperandKind::Values => Operand::Values(self.values(line)?),
                OperandKind::Head => Operand::Head(self.reader.symbol(line, "a constructor or a function")?),
                OperandKind::Callee => Operand::Callee(self.reader.symbol(line, "a function")?),
                OperandKind::Label => Operand::Label(self.label(line)?),
                OperandKind::Cases => Operand::Cases(self.cases(line)?),
            });
        }
        if destination.is_some() {
            return Err(Fault::new(name, format!("`{name}` has no result to put in a register")));
        }
        self.place(line)?;
        self.function.code.push(Instruction::from_operands(name, operands).expect("the operands follow the table"));
        self.function.places.push(self.place.unwrap_or_default());
        Ok(name)
    }

    fn register(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Register> {
        let token = line.require(REGISTER, "a register")?;
        let too_high = || Fault::new(token.text, format!("the last register is r{}", u16::MAX));
        if token.kind == Kind::Register {
            return token.text[1..].parse().map(Register).map_err(|_| too_high());
        }
        if let Some(&register) = self.named_registers.get(token.text) {
            return Ok(register);
        }
        let register = Register(self.next_register.try_into().map_err(|_| too_high())?);
        self.next_register += 1;
        if token.text != "_" {
            self.named_registers.insert(token.text, register);
        }
        Ok(register)
    }

    fn value(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Value> {
        match line.kind() {
            Some(Kind::Register | Kind::Variable) => self.register(line).map(Value::Register),
            _ => self.reader.fixed_value(line),
        }
    }

    fn values(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Vec<Value>> {
        let mut values = Vec::new();
        while !line.is_done() && line.here() != "@" {
            values.push(self.value(line)?);
        }
        Ok(values)
    }

    fn label(&self, line: &mut Cursor<'a>) -> Parsed<'a, Label> {
        let name = line.require(LABEL, "a label")?.text;
        let unknown = || Fault::new(name, format!("there is no label {} in this function", shown(name)));
        self.labels.get(name).copied().ok_or_else(unknown)
    }

    fn cases(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Vec<Case>> {
        // With a case to a line, the place stays beside the instruction's name.
        self.place(line)?;
        let mut cases = Vec::new();
        while line.eat("|") {
            let pattern = self.pattern(line)?;
            line.expect("->")?;
            cases.push(Case { pattern, target: self.label(line)? });
        }
        Ok(cases)
    }

    fn pattern(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Pattern> {
        if matches!(line.kind(), Some(Kind::Register | Kind::Variable | Kind::Text | Kind::Mark) | None) {
            return Err(line.expected("a pattern: a number, a character, or a symbol and its registers"));
        }
        Ok(match self.reader.fixed_value(line)? {
            Value::Integer(integer) => Pattern::Integer(integer),
            Value::Char(c) => Pattern::Char(c),
            Value::Constant(id) => Pattern::Number(id),
            Value::Atom(head) => {
                let mut fields = Vec::new();
                while !line.is_done() && line.here() != "->" {
                    fields.push(self.register(line)?);
                }
                Pattern::Term(head, fields)
            }
            Value::Register(_) => unreachable!("a fixed value is no register"),
        })
    }

    /// Reads `@file:line:column+length` or `@-`, if one comes next.
    fn place(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, ()> {
        if !line.eat("@") {
            return Ok(());
        } else if line.eat("-") {
            self.place = Some(Place::default());
            return Ok(());
        }
        let place = self.reader.place(line, self.file)?;
        (self.file, self.place) = (place.file, Some(place));
        Ok(())
    }

    fn locals(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, ()> {
        loop {
            let (name, register, start) = (line.variable_name()?, self.register(line)?, self.position(line)?);
            line.expect("..")?;
            self.function.locals.push(Local { name, register, start, end: self.position(line)? });
            if !line.eat(",") {
                return Ok(());
            }
        }
    }

    fn position(&self, line: &mut Cursor<'a>) -> Parsed<'a, u32> {
        if line.kind() == Some(Kind::Number) {
            line.unsigned("an instruction's index")
        } else {
            Ok(self.label(line)?.0)
        }
    }

    fn template(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, ()> {
        while !line.is_done() {
            let piece = match line.kind() {
                Some(Kind::Register | Kind::Variable) => Piece::Argument(self.register(line)?.0),
                _ => Piece::Text(line.text("a text or an argument's register")?),
            };
            self.function.template.push(piece);
        }
        Ok(())
    }
}
