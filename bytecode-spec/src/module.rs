//! A compiled program. The order of fields and variants is the file format: add at the end, under a new version.

use bincode::{Decode, Encode};

use crate::{Instruction, Register, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    pub files: Vec<SourceFile>,
    pub types: Vec<TypeDeclaration>,
    pub symbols: Vec<Symbol>,
    pub constants: Vec<Constant>,
    pub goal: Option<Goal>,
    /// This and what follows are new in format 2.
    pub records: Vec<Record>,
    pub imports: Vec<Import>,
    pub calls: Vec<Call>,
}

/// The names of a constructor's fields.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Record {
    pub constructor: SymbolId,
    pub fields: Vec<String>,
}

/// A name that new goals may use for something of another source module.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Import {
    pub name: String,
    pub target: Imported,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Imported {
    Symbol(SymbolId),
    Type(TypeId),
    /// A function or a type of the compiler's library, which the module need not hold.
    Library(String),
}

/// What the source calls at a place, so that a failure there can be named although the call was inlined.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Call {
    pub place: Place,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct SymbolId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct TypeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct ConstantId(pub u32);

/// The symbols that every module begins with.
impl SymbolId {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
    pub const NIL: Self = Self(2);
    pub const CONS: Self = Self(3);
    /// Takes any number of arguments but one; with none it is `()`.
    pub const TUPLE: Self = Self(4);
}

/// The types that every module begins with.
impl TypeId {
    pub const BOOL: Self = Self(0);
    pub const LIST: Self = Self(1);
    pub const UNIT: Self = Self(2);
}

/// A name is unique within its scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub enum Scope {
    Program,
    /// Hidden by a program's name.
    Library,
    /// Made by a compiler; no goal can name it.
    Internal,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Symbol {
    pub name: String,
    pub scope: Scope,
    /// Counts the hidden arguments too.
    pub arity: u16,
    /// How many leading arguments the source does not show. Argument `i` says whether `TypeNode::Number(i)` is
    /// `int` (0) or `real` (1).
    pub hidden: u8,
    pub fixity: Option<Fixity>,
    /// Without the hidden arguments; empty when none was given.
    pub signature: Type,
    pub definition: Definition,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Definition {
    Constructor(TypeId),
    Function(Function),
    /// Supplied by the machine, and found by name and arity.
    Primitive,
    /// Supplied by the embedding program, and found by name.
    Host,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Function {
    pub code: Vec<Instruction>,
    /// One for each instruction, or none at all.
    pub places: Vec<Place>,
    pub locals: Vec<Local>,
    /// How an answer shows a function that has no name in the source; arguments after the last one that it mentions
    /// follow it. Empty for a function that is shown by name.
    pub template: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Piece {
    Text(String),
    Argument(u16),
}

/// The source's name for what a register holds before each of the instructions `start..end`.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Local {
    pub name: String,
    pub register: Register,
    pub start: u32,
    pub end: u32,
}

/// Lines and columns count from 1, and columns and lengths count characters. Line 0 is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Place {
    pub file: u32,
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct SourceFile {
    pub name: String,
    pub role: FileRole,
    /// Of the text as UTF-8 with `\n` line ends, to tell whether a file found later is the one that was compiled.
    pub checksum: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub enum FileRole {
    Program,
    Library,
    /// `Goal::text`.
    Goal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Fixity {
    pub level: u32,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Associativity {
    None,
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct TypeDeclaration {
    pub name: String,
    pub scope: Scope,
    pub parameters: u8,
    /// What the name stands for; empty for a data type.
    pub alias: Type,
}

/// A type in prefix order, so that nothing in a file nests.
pub type Type = Vec<TypeNode>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub enum TypeNode {
    Int,
    Real,
    Char,
    Variable(u32),
    /// A variable that stands for `int` or `real`, numbered apart from the others.
    Number(u32),
    /// Followed by the argument and the result.
    Function,
    /// Followed by that many components, at least two.
    Tuple(u8),
    /// A data type, followed by its parameters. Aliases are expanded.
    Data(TypeId),
}

/// Data without variables or calls. It may mention earlier constants only.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub enum Constant {
    /// The magnitudes are little-endian, with no zero byte at their end.
    Number {
        negative: bool,
        numerator: Vec<u8>,
        denominator: Vec<u8>,
    },
    Text(String),
    List(Vec<Value>),
    Term(SymbolId, Vec<Value>),
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Goal {
    pub text: String,
    /// Takes the variables as its arguments.
    pub function: SymbolId,
    pub variables: Vec<GoalVariable>,
    pub kind: GoalKind,
}

/// One whose name begins with `_` is left out of answers. Type variables are shared by the whole goal.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct GoalVariable {
    pub name: String,
    pub signature: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub enum GoalKind {
    /// Each return of the function is an answer, whatever it returns.
    Solve,
    /// The normal form of the function's result belongs to the answer.
    Evaluate,
    /// The result is an action: it is run, and not shown.
    Perform,
}

impl Default for Module {
    /// A module with only the predeclared types and symbols.
    fn default() -> Self {
        use TypeNode::{Data, Function, Variable};
        let data = |name: &str, parameters| TypeDeclaration {
            name: name.into(),
            scope: Scope::Library,
            parameters,
            alias: Type::new(),
        };
        let constructor = |name: &str, arity, of, signature: &[TypeNode]| Symbol {
            name: name.into(),
            scope: Scope::Library,
            arity,
            hidden: 0,
            fixity: (name == ":").then_some(Fixity { level: 15, associativity: Associativity::Right }),
            signature: signature.to_vec(),
            definition: Definition::Constructor(of),
        };
        let (list, item) = (Data(TypeId::LIST), Variable(0));
        Self {
            files: Vec::new(),
            types: vec![data("bool", 0), data("[]", 1), data("unit", 0)],
            symbols: vec![
                constructor("true", 0, TypeId::BOOL, &[Data(TypeId::BOOL)]),
                constructor("false", 0, TypeId::BOOL, &[Data(TypeId::BOOL)]),
                constructor("[]", 0, TypeId::LIST, &[list, item]),
                constructor(":", 2, TypeId::LIST, &[Function, item, Function, list, item, list, item]),
                constructor("()", 0, TypeId::UNIT, &[Data(TypeId::UNIT)]),
            ],
            constants: Vec::new(),
            goal: None,
            records: Vec::new(),
            imports: Vec::new(),
            calls: Vec::new(),
        }
    }
}

impl Module {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    /// The lowest format version that can hold the module.
    pub fn format_version(&self) -> u32 {
        if self.records.is_empty() && self.imports.is_empty() && self.calls.is_empty() { 1 } else { 2 }
    }

    /// The names of the constructor's fields, if it is a record's.
    pub fn fields(&self, constructor: SymbolId) -> Option<&[String]> {
        let index = self.records.binary_search_by_key(&constructor, |record| record.constructor).ok()?;
        Some(&self.records[index].fields)
    }

    /// The symbol that a goal means by `name`.
    pub fn find(&self, name: &str) -> Option<SymbolId> {
        let within = |scope| self.symbols.iter().position(|symbol| symbol.scope == scope && symbol.name == name);
        within(Scope::Program).or_else(|| within(Scope::Library)).map(|index| SymbolId(index as u32))
    }
}

/// Splits `dict.insert` into the name of its module and its own. An operator such as `<.>` has no module.
pub fn split_qualified(name: &str) -> Option<(&str, &str)> {
    let is_qualified =
        |(module, own): &(&str, &str)| module.starts_with(|first: char| first.is_ascii_lowercase()) && !own.is_empty();
    name.split_once('.').filter(is_qualified)
}

/// The name without that of its module.
pub fn unqualified(name: &str) -> &str {
    split_qualified(name).map_or(name, |(_, own)| own)
}

impl Symbol {
    pub fn is_constructor(&self) -> bool {
        matches!(self.definition, Definition::Constructor(_))
    }

    pub fn function(&self) -> Option<&Function> {
        if let Definition::Function(function) = &self.definition { Some(function) } else { None }
    }
}

impl Function {
    /// One more than the highest register that the code mentions.
    pub fn registers(&self) -> usize {
        let mut count = 0;
        let mut note = |register: Register| count = count.max(usize::from(register.0) + 1);
        for instruction in &self.code {
            instruction.each_read(&mut note);
            instruction.destination().into_iter().for_each(&mut note);
            instruction.each_branch(|_, fields| fields.iter().copied().for_each(&mut note));
        }
        count
    }
}
