//! The constants and symbols of the module that is being made.

use dashu_int::Sign;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;
use hashbrown::HashMap;
use toy_bytecode::{
    Constant, ConstantId, Definition, Form, Module, Primitive, Scope, Symbol, SymbolId, TypeDeclaration, TypeId, Value,
};

use super::expression::Expression;

pub struct Pool {
    pub module: Module,
    data_type: TypeId,
    var: SymbolId,
    forms: Vec<Option<SymbolId>>,
    /// The term that stands for each variable.
    positions: Vec<Value>,
    integer_lists: HashMap<Vec<i64>, Value>,
}

impl Pool {
    pub fn new() -> Self {
        let mut module = Module::default();
        let data_type = TypeId(module.types.len() as u32);
        let alias = Vec::new();
        module.types.push(TypeDeclaration { name: "model".into(), scope: Scope::Internal, parameters: 0, alias });
        let (forms, positions, integer_lists) = (vec![None; Form::ALL.len()], Vec::new(), HashMap::new());
        let mut pool = Self { module, data_type, var: SymbolId::NIL, forms, positions, integer_lists };
        pool.var = pool.symbol("var", 1, Definition::Constructor(data_type));
        pool
    }

    pub fn symbol(&mut self, name: &str, arity: usize, definition: Definition) -> SymbolId {
        let (name, arity, signature) = (name.into(), arity as u16, Vec::new());
        let symbol = Symbol { name, scope: Scope::Internal, arity, hidden: 0, fixity: None, signature, definition };
        self.module.symbols.push(symbol);
        SymbolId(self.module.symbols.len() as u32 - 1)
    }

    pub fn import(&mut self, primitive: Primitive) -> SymbolId {
        match self.module.symbols.iter().position(|symbol| symbol.name == primitive.name()) {
            Some(index) => SymbolId(index as u32),
            None => self.symbol(primitive.name(), primitive.arity(), Definition::Primitive),
        }
    }

    fn add(&mut self, constant: Constant) -> Value {
        self.module.constants.push(constant);
        Value::Constant(ConstantId(self.module.constants.len() as u32 - 1))
    }

    pub fn add_variable(&mut self) {
        let term = self.add(Constant::Term(self.var, vec![Value::Integer(self.positions.len() as i64)]));
        self.positions.push(term);
    }

    pub fn variable(&self, position: u32) -> Value {
        self.positions[position as usize]
    }

    pub fn variables(&mut self, positions: &[u32]) -> Value {
        self.list(positions.iter().map(|&position| self.variable(position)).collect())
    }

    pub fn constraint(&mut self, form: Form, fields: Vec<Value>) -> Value {
        let known = self.forms[form as usize];
        let symbol =
            known.unwrap_or_else(|| self.symbol(form.name(), form.arity(), Definition::Constructor(self.data_type)));
        self.forms[form as usize] = Some(symbol);
        self.add(Constant::Term(symbol, fields))
    }

    pub fn list(&mut self, items: Vec<Value>) -> Value {
        self.add(Constant::List(items))
    }

    /// Equal lists share one constant.
    pub fn integers(&mut self, items: &[i64]) -> Value {
        if let Some(&list) = self.integer_lists.get(items) {
            return list;
        }
        let list = self.list(items.iter().copied().map(Value::Integer).collect());
        self.integer_lists.insert(items.to_vec(), list);
        list
    }

    pub fn ranges(&mut self, ranges: &[(i64, i64)]) -> Value {
        match *ranges {
            [(low, high)] => self.integers(&[low, high]),
            _ => self.integers(&ranges.iter().flat_map(|&(low, high)| [low, high]).collect::<Vec<_>>()),
        }
    }

    pub fn fraction(&mut self, value: &RBig) -> Value {
        match i64::try_from(value.numerator()) {
            Ok(whole) if value.denominator().is_one() => Value::Integer(whole),
            _ => self.add(Constant::Number {
                negative: value.sign() == Sign::Negative,
                numerator: value.numerator().unsigned_abs().to_le_bytes().into(),
                denominator: value.denominator().to_le_bytes().into(),
            }),
        }
    }

    /// The expression has been checked to be a number, a Boolean, a set or a flat array.
    pub fn value(&mut self, expression: &Expression) -> Value {
        match expression {
            Expression::Bool(value) => Value::Integer((*value).into()),
            Expression::Int(value) => Value::Integer(*value),
            Expression::Float(value) => self.fraction(value),
            Expression::Variable(position, _) => self.variable(*position),
            Expression::Set(ranges) => self.ranges(ranges),
            Expression::Array(array) => {
                let list = array.constant.get().unwrap_or_else(|| self.values(&array.items));
                array.constant.set(Some(list));
                list
            }
            Expression::FloatRange(_) | Expression::Annotation(_) | Expression::Text => Value::Atom(SymbolId::NIL),
        }
    }

    pub fn values(&mut self, expressions: &[Expression]) -> Value {
        let items = expressions.iter().map(|expression| self.value(expression)).collect();
        self.list(items)
    }
}
