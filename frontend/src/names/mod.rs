//! What names mean. A program's functions, constructors, types and fixities hide the library's, and the library's
//! enter the module when they are first asked for.

mod declare;
mod import;
mod types;

use bumpalo::Bump;
use hashbrown::HashMap;
use toy_bytecode::{Associativity, Definition, Fixity, Module, Primitive, Scope, Symbol, SymbolId};

use self::types::TypeName;
use crate::library::{Entry, Library, is_private};
use crate::limits;
use crate::problem::{Problem, Problems};
use crate::source::{Sources, Span, Text};
use crate::syntax::parse_program;
use crate::syntax::precedence::DEFAULT_FIXITY;
use crate::syntax::tree::{Declaration, Name, Rule};
use crate::types::{Numbering, Scheme, Types};

/// Everything that the passes share.
pub struct Program<'a> {
    pub arena: &'a Bump,
    pub sources: Sources<'a>,
    pub problems: Problems,
    pub types: Types<'a>,
    pub module: Module,
    /// The functions whose rules have not been looked into yet.
    pub unresolved: Vec<SymbolId>,
    /// By `SymbolId`.
    details: Vec<Details<'a>>,
    own: Names<'a>,
    /// What has been taken from the library so far.
    taken: Names<'a>,
    /// The library's part of the module that compilation began with.
    inherited: Names<'a>,
    library: Library<'a>,
    fixities: HashMap<&'a str, (Fixity, Span)>,
}

#[derive(Default)]
struct Names<'a> {
    symbols: HashMap<&'a str, SymbolId>,
    types: HashMap<&'a str, TypeName<'a>>,
}

/// What the module does not keep of a symbol.
#[derive(Clone, Copy, Default)]
pub struct Details<'a> {
    /// Where it is defined.
    pub span: Span,
    /// Where its signature is, if it has one.
    pub signature: Option<Span>,
    /// `None` until it is inferred.
    pub scheme: Option<Scheme<'a>>,
    pub rules: &'a [&'a Rule<'a>],
}

impl<'a> Program<'a> {
    /// Begins with what a verified module holds, which is `Module::default()` for a program in source.
    pub fn new(arena: &'a Bump, mut module: Module) -> Self {
        let mut sources = Sources::default();
        sources.listed = std::mem::take(&mut module.files);
        let mut program = Self {
            arena,
            sources,
            problems: Problems::default(),
            types: Types::new(arena),
            module,
            unresolved: Vec::new(),
            details: Vec::new(),
            own: Names::default(),
            taken: Names::default(),
            inherited: Names::default(),
            library: Library::default(),
            fixities: HashMap::new(),
        };
        program.import();
        program
    }

    /// Comes after the program's files are read, so that its own is the module's first.
    pub fn open_library(&mut self) {
        self.library = Library::new(self.arena, &mut self.sources, &mut self.problems);
    }

    pub fn details(&self, id: SymbolId) -> Details<'a> {
        self.details[id.0 as usize]
    }

    /// How many arguments the source gives it.
    pub fn arity(&self, id: SymbolId) -> usize {
        let symbol = self.module.symbol(id);
        usize::from(symbol.arity) - usize::from(symbol.hidden)
    }

    pub fn own_symbol(&self, name: &str) -> Option<SymbolId> {
        self.own.symbols.get(name).copied()
    }

    /// What text in `scope` means by a name.
    pub fn symbol(&mut self, name: &'a str, scope: Scope) -> Option<SymbolId> {
        if scope == Scope::Program && (self.own.symbols.contains_key(name) || is_private(name)) {
            return self.own_symbol(name);
        }
        if !self.taken.symbols.contains_key(name) {
            match self.library.entries.get(name) {
                Some(&Entry::Constructor(of)) => _ = self.type_name(of, Scope::Library),
                Some(&Entry::Function(section)) => self.take_function(name, section),
                None => {}
            }
        }
        self.taken.symbols.get(name).or_else(|| self.inherited.symbols.get(name)).copied()
    }

    pub fn visible_names(&self) -> impl Iterator<Item = &'a str> {
        self.own.symbols.keys().copied().chain(self.library.public_names())
    }

    /// Its name, if it is the library's.
    pub fn library_name(&self, id: SymbolId) -> Option<&str> {
        let symbol = self.module.symbol(id);
        (symbol.scope == Scope::Library).then_some(&symbol.name)
    }

    /// Whether the library has a public function or constructor of this name.
    pub fn library_offers(&self, name: &str) -> bool {
        matches!(name, ":" | "true" | "false") || self.library.entries.contains_key(name) && !is_private(name)
    }

    /// The name of the library's file that has this function.
    pub fn library_file(&self, name: &str) -> Option<&str> {
        let Entry::Function(section) = self.library.entries.get(name)? else { return None };
        Some(&self.sources.file(section.whole())?.name)
    }

    pub fn library_offers_type(&self, name: &str) -> bool {
        matches!(name, "int" | "real" | "char" | "bool" | "unit") || self.library.types.contains_key(name)
    }

    pub fn library_fixity(&self, name: &str) -> Option<Fixity> {
        self.library.fixities.get(name).copied()
    }

    pub fn declared_fixity(&self, name: &str, scope: Scope) -> Option<Fixity> {
        match self.fixities.get(name) {
            _ if scope == Scope::Library => self.library_fixity(name),
            Some(&(fixity, _)) => Some(fixity),
            None => self.library_fixity(name).filter(|_| self.own_symbol(name).is_none()),
        }
    }

    /// A program's own `++` has the default level, as it had where the library was not always there. But it may be
    /// repeated like the library's, which was an error before and so changes no program's meaning.
    pub fn fixity(&self, name: &str, scope: Scope) -> Fixity {
        self.declared_fixity(name, scope).unwrap_or_else(|| {
            let associativity = self.library_fixity(name).map_or(Associativity::None, |fixity| fixity.associativity);
            Fixity { associativity, ..DEFAULT_FIXITY }
        })
    }

    /// Answers are read back in the program's scope, so they are printed with its fixities.
    fn printed_fixity(&self, name: &str, scope: Scope) -> Option<Fixity> {
        self.declared_fixity(name, if self.own_symbol(name).is_some() { scope } else { Scope::Program })
    }

    /// Gives a symbol its type, and a hidden argument for each of the first `hidden` parameters of that.
    pub fn set_scheme(&mut self, id: SymbolId, mut scheme: Scheme<'a>, hidden: usize) {
        let span = self.details(id).span;
        let arity = self.arity(id) + hidden;
        let signature = self.types.encode(scheme, &mut Numbering::default());
        let symbol = &mut self.module.symbols[id.0 as usize];
        match signature {
            Some(signature) if arity <= limits::ARITY => {
                (symbol.signature, symbol.arity, symbol.hidden) = (signature, arity as u16, hidden as u8);
            }
            Some(_) => {
                let note = "each type that may be `int` or `real` counts as one; a signature would decide them";
                self.problems.push(Problem::too_many(span, "arguments").note(note));
            }
            None => {
                self.problems.push(Problem::type_too_large(span));
                scheme = self.types.unchecked();
            }
        }
        self.details[id.0 as usize].scheme = Some(scheme);
    }

    /// Adds a symbol that no name leads to.
    pub fn add_symbol(&mut self, name: Name, scope: Scope, arity: usize, definition: Definition) -> SymbolId {
        let symbol = Symbol {
            name: name.text.into(),
            scope,
            arity: arity as u16,
            hidden: 0,
            fixity: None,
            signature: Vec::new(),
            definition,
        };
        self.module.symbols.push(symbol);
        self.details.push(Details { span: name.span, ..Details::default() });
        SymbolId(self.module.symbols.len() as u32 - 1)
    }

    /// Gives a name its symbol. `None` if it has one already: in the program that is an error, while a library symbol
    /// that the module came with simply stays.
    fn define(&mut self, name: Name<'a>, scope: Scope, mut arity: usize, definition: Definition) -> Option<SymbolId> {
        if scope == Scope::Library && self.inherited.symbols.contains_key(name.text) {
            self.taken.symbols.insert(name.text, self.inherited.symbols[name.text]);
            return None;
        }
        if let Some(earlier) = self.own_symbol(name.text).filter(|_| scope == Scope::Program) {
            self.problems.push(defined_twice(name, self.details(earlier).span, ""));
            return None;
        }
        if arity > limits::ARITY {
            self.problems.push(Problem::too_many(name.span, "arguments"));
            arity = 0;
        }
        let id = self.add_symbol(name, scope, arity, definition);
        self.names(scope).symbols.insert(name.text, id);
        self.module.symbols[id.0 as usize].fixity = self.printed_fixity(name.text, scope);
        Some(id)
    }

    fn names(&mut self, scope: Scope) -> &mut Names<'a> {
        if scope == Scope::Program { &mut self.own } else { &mut self.taken }
    }

    fn take_function(&mut self, name: &'a str, section: Text<'a>) {
        let mut declared = None;
        let mut rules = Vec::new();
        for declaration in parse_program(self.arena, section, &mut self.problems) {
            match declaration {
                Declaration::Signature { names, signature, .. } => {
                    declared =
                        names.iter().find(|listed| listed.text == name).map(|&name| (name, signature)).or(declared);
                }
                Declaration::Rule(rule) if rule.name.text == name => rules.push(rule),
                _ => {}
            }
        }
        let Some((name, signature)) = declared else { return };
        let scheme = self.scheme(signature, Scope::Library);
        let hidden = scheme.parameters.iter().filter(|parameter| parameter.numeric).count();
        let (arity, definition) = match (rules.first(), Primitive::named(name.text)) {
            (Some(rule), _) => (rule.patterns.len(), Definition::Function(Default::default())),
            (None, Some(primitive)) => (primitive.arity() - hidden, Definition::Primitive),
            (None, None) => return self.problems.push(declare::no_rules(name)),
        };
        let id = match self.define(name, Scope::Library, arity, definition) {
            Some(id) => id,
            None => self.taken.symbols[name.text],
        };
        // A symbol that the module came with gets the rules too, for the optimiser, if it is the same function.
        let symbol = self.module.symbol(id);
        let is_alike = symbol.function().is_some() != rules.is_empty() && self.arity(id) == arity;
        let is_new = self.details(id).scheme.is_none();
        if is_new || (is_alike && usize::from(symbol.hidden) == hidden) {
            let rules = self.arena.alloc_slice_copy(&rules);
            self.details[id.0 as usize] =
                Details { span: name.span, signature: Some(signature.span), scheme: None, rules };
            self.set_scheme(id, scheme, hidden);
            self.unresolved.extend((!rules.is_empty()).then_some(id));
        }
    }

    /// Takes all that the library has, so that a test can check it.
    #[cfg(test)]
    pub fn take_whole_library(&mut self) {
        let mut names: Vec<_> = self.library.entries.keys().copied().collect();
        names.sort_unstable();
        for name in names {
            assert!(self.symbol(name, Scope::Library).is_some(), "`{name}` is in the index only");
        }
        for name in self.library.types.keys().copied().collect::<Vec<_>>() {
            self.type_name(name, Scope::Library);
        }
    }
}

fn defined_twice(name: Name, earlier: Span, kind: &str) -> Problem {
    Problem::error(name.span, format!("{kind}`{}` is defined twice", name.text))
        .label("defined again here")
        .related(earlier, "first defined here")
}
