//! Builds a module's constants, and gives each a place in the register file so that operands have one form.

use dashu_int::{IBig, UBig};
use hashbrown::HashMap;
use toy_bytecode::{Constant, Module, Value};
use toy_solvers::Rational;

use super::op::In;
use crate::memory::{Heap, Word};

pub(super) struct Pool {
    heap: Heap,
    constants: Vec<Word>,
    register_file: Vec<Word>,
    positions: HashMap<Word, In>,
}

impl Pool {
    pub fn new(module: &Module, registers: usize) -> Self {
        let mut pool = Self {
            heap: Heap::blank(),
            constants: Vec::with_capacity(module.constants.len()),
            register_file: vec![Word::ZERO; registers],
            positions: HashMap::new(),
        };
        for constant in &module.constants {
            let word = pool.build(constant);
            pool.constants.push(word);
        }
        pool
    }

    fn build(&mut self, constant: &Constant) -> Word {
        match constant {
            Constant::Number { negative, numerator, denominator } => {
                let numerator = IBig::from_parts((*negative).into(), UBig::from_le_bytes(numerator));
                let value = Rational::fraction(numerator, UBig::from_le_bytes(denominator).into());
                self.heap.rational(&value.expect("the verifier refuses a zero denominator"))
            }
            Constant::Text(text) => self.heap.list(&text.chars().map(Word::character).collect::<Vec<_>>()),
            Constant::List(items) => {
                let items = self.words(items);
                self.heap.list(&items)
            }
            Constant::Term(symbol, fields) => {
                let fields = self.words(fields);
                self.heap.term(*symbol, &fields)
            }
        }
    }

    fn words(&mut self, values: &[Value]) -> Vec<Word> {
        values.iter().map(|&value| self.word(value)).collect()
    }

    pub fn word(&mut self, value: Value) -> Word {
        match value {
            Value::Integer(integer) => self.heap.int(integer),
            Value::Char(character) => Word::character(character),
            Value::Atom(symbol) => Word::atom(symbol),
            Value::Constant(id) => self.constants[id.0 as usize],
            Value::Register(_) => unreachable!("a register is no constant"),
        }
    }

    pub fn operand(&mut self, value: Value) -> In {
        if let Value::Register(register) = value {
            return In(register.0.into());
        }
        let word = self.word(value);
        *self.positions.entry(word).or_insert_with(|| {
            self.register_file.push(word);
            In(self.register_file.len() as u32 - 1)
        })
    }

    /// The register file, and the heap that holds the constants.
    pub fn finish(self) -> (Vec<Word>, Heap) {
        (self.register_file, self.heap)
    }
}
