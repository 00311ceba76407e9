//! Functions of the host that a program declares with `primitive`.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use toy_bytecode::{Definition, SymbolId};
use toy_vm::Term;

use crate::call::is_action;
use crate::data::{Encoder, Instance, decode};
use crate::error::panic_message;
use crate::{Error, ErrorKind, Program, Result, Value};

/// What a host function gives: a value, `None` if it has none for these arguments, or an error that ends the query.
pub type HostResult = Result<Option<Value>, Box<dyn std::error::Error + Send + Sync>>;

type HostFunction = dyn Fn(&[Value]) -> HostResult + Send + Sync;

/// By name, since compiling a goal renumbers the symbols.
#[derive(Clone, Default)]
pub(crate) struct Functions(Option<Arc<BTreeMap<String, Arc<HostFunction>>>>);

impl fmt::Debug for Functions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.iter().flat_map(|functions| functions.keys())).finish()
    }
}

impl Program {
    /// Supplies a function that the program declares with `primitive`, for the queries that are made from now on.
    ///
    /// It is called with its arguments fully evaluated, and an unbound variable in them is an error. Its result is
    /// checked against the declared type; for `io A` it gives the `A`. An error or a panic ends the query with
    /// [`ErrorKind::Host`].
    ///
    /// ```
    /// let mut program = toy::Program::compile("primitive price :: string -> int")?;
    /// program.define("price", |arguments| Ok((arguments[0].as_str() == Some("tea")).then(|| 3.into())))?;
    /// let query = program.goal(r#"member Item ["coal", "tea"], P == price Item"#)?;
    /// assert_eq!(query.answers().next().unwrap()?.to_string(), r#"Item == "tea", P == 3"#);
    /// # Ok::<(), toy::Error>(())
    /// ```
    pub fn define(
        &mut self,
        name: &str,
        function: impl Fn(&[Value]) -> HostResult + Send + Sync + 'static,
    ) -> Result<()> {
        if self.catalogue().find(name).is_none_or(|id| self.module().symbol(id).definition != Definition::Host) {
            return Err(Error::new(ErrorKind::Usage, format!("the program declares no primitive `{name}`")));
        }
        Arc::make_mut(self.functions.0.get_or_insert_default()).insert(name.into(), Arc::new(function));
        Ok(())
    }

    pub(crate) fn host_functions(&self) -> Option<Arc<dyn toy_vm::HostFunctions>> {
        self.functions.0.as_ref().map(|_| Arc::new(Dispatcher(self.clone())) as _)
    }
}

struct Dispatcher(Program);

impl toy_vm::HostFunctions for Dispatcher {
    fn call(&self, id: SymbolId, arguments: &[Term]) -> Result<Option<Term>, Box<dyn std::error::Error + Send + Sync>> {
        let symbol = self.0.module().symbol(id);
        let function = self.0.functions.0.as_ref().and_then(|functions| functions.get(&symbol.name));
        let function = function.ok_or("the host does not supply this function")?;

        let arguments = &arguments[symbol.hidden.into()..];
        // It must outlive the encoder.
        let result: Option<Value>;
        let mut encoder = Encoder::new(&self.0);
        let (first, result_type) = encoder.types.function(&symbol.signature, arguments.len(), &mut Instance::new());
        let values: Vec<Value> =
            arguments.iter().zip(first..).map(|(term, ty)| decode(term, &[], &mut encoder.types, ty)).collect();
        if !symbol.signature.is_empty() {
            // The caller may have meant any type for a type variable; only the arguments tell which.
            encoder.types.make_rigid();
        }

        let given = catch_unwind(AssertUnwindSafe(|| function(&values)));
        let given = given.map_err(|payload| format!("panicked: {}", panic_message(&*payload)))??;
        // An action is a constructor around what it yields, and a tuple serves for that.
        let is_action = is_action(self.0.module(), encoder.types.head(result_type));
        result = given.map(|value| if is_action { Value::Tuple(vec![value].into()) } else { value });
        let term = result.as_ref().map(|value| encoder.encode(value, result_type)).transpose();
        Ok(term.map_err(|reason| format!("in its result{reason}"))?)
    }
}
