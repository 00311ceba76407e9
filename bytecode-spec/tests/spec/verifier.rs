//! One test for each rule of the verifier, under the rule's name in SPEC.md.

use toy_bytecode::Instruction::*;
use toy_bytecode::*;

const NAT: TypeId = TypeId(3);
const ALIAS: TypeId = TypeId(4);
const SUCCESSOR: SymbolId = SymbolId(5);
const SINE: SymbolId = SymbolId(6);
/// The function of one argument whose code the tests replace.
const F: SymbolId = SymbolId(7);
const ONE: Value = Value::Integer(1);
const R0: Register = Register(0);
const R1: Register = Register(1);

fn symbol(name: &str, arity: u16, definition: Definition) -> Symbol {
    Symbol { name: name.into(), scope: Scope::Program, arity, hidden: 0, fixity: None, signature: vec![], definition }
}

fn with_code(code: Vec<Instruction>) -> Definition {
    Definition::Function(Function { code, ..Function::default() })
}

fn number(negative: bool, numerator: &[u8], denominator: &[u8]) -> Constant {
    Constant::Number { negative, numerator: numerator.into(), denominator: denominator.into() }
}

/// The verdict on a sound module after a change.
fn after(change: impl FnOnce(&mut Module)) -> Result<(), VerifyError> {
    let mut module = Module::default();
    module.files.push(SourceFile { name: "f.toy".into(), role: FileRole::Program, checksum: 0 });
    for (name, alias) in [("nat", vec![]), ("whole", vec![TypeNode::Int])] {
        module.types.push(TypeDeclaration { name: name.into(), scope: Scope::Program, parameters: 0, alias });
    }
    module.symbols.push(symbol("s", 1, Definition::Constructor(NAT)));
    module.symbols.push(symbol("sin", 1, Definition::Primitive));
    module.symbols.push(symbol("f", 1, with_code(vec![Fail {}])));
    module.constants = vec![number(true, &[1], &[2]), Constant::Text("a".into())];
    let variables = vec![GoalVariable { name: "X".into(), signature: vec![] }];
    module.goal = Some(Goal { text: "f X".into(), function: F, variables, kind: GoalKind::Solve });
    change(&mut module);
    verify(module).map(drop)
}

fn function(change: impl FnOnce(&mut Function)) -> Result<(), VerifyError> {
    after(|module| match &mut module.symbols[7].definition {
        Definition::Function(function) => change(function),
        _ => unreachable!(),
    })
}

fn code(code: impl Into<Vec<Instruction>>) -> Result<(), VerifyError> {
    function(|function| function.code = code.into())
}

fn adding(symbol: Symbol) -> Result<(), VerifyError> {
    after(|module| module.symbols.push(symbol))
}

fn constant(constant: Constant) -> Result<(), VerifyError> {
    after(|module| module.constants.push(constant))
}

fn switch(cases: impl IntoIterator<Item = (Pattern, u32)>) -> Instruction {
    Switch { register: R0, cases: cases.into_iter().map(|(pattern, to)| Case { pattern, target: Label(to) }).collect() }
}

fn give(register: Register) -> Instruction {
    Return { value: Value::Register(register) }
}

#[track_caller]
fn refused(verdict: Result<(), VerifyError>, reason: &str) {
    let message = verdict.expect_err(reason).to_string();
    assert!(message.contains(reason), "{message}");
}

#[test]
fn every_rule_of_the_specification_has_its_test() {
    let section = crate::between("## 6. The verifier", "## 7.");
    let starts = section.lines().filter_map(|line| line.strip_prefix("- ").or(line.strip_prefix("| ")));
    let rules: Vec<_> = starts.filter(|line| line.as_bytes()[1].is_ascii_digit()).map(|line| &line[..2]).collect();
    assert!(rules.len() > 20);
    for rule in rules {
        assert!(include_str!("verifier.rs").contains(&format!("#[test]\nfn {}_", rule.to_lowercase())), "{rule}");
    }
}

#[test]
fn t1_predeclared_entries() {
    after(|_| {}).unwrap();
    refused(after(|module| module.symbols.truncate(4)), "predeclared types and symbols are missing");
    refused(after(|module| module.symbols[3].arity = 3), "predeclared types and symbols are missing");
    refused(after(|module| module.types[1].parameters = 0), "predeclared types and symbols are missing");
}

#[test]
fn t2_type_names() {
    after(|module| module.types[4].name = "bool".into()).unwrap();
    refused(after(|module| module.types[4].name = "nat".into()), "the type `nat` is declared twice");
}

#[test]
fn t3_well_formed_types() {
    use TypeNode::{Data, Function, Int, Tuple};
    let uses: [fn(&mut Module) -> &mut Type; 3] = [
        |module| &mut module.types[4].alias,
        |module| &mut module.symbols[7].signature,
        |module| &mut module.goal.as_mut().unwrap().variables[0].signature,
    ];
    for slot in uses {
        let typed = |nodes: &[TypeNode]| after(|module| *slot(module) = nodes.into());
        typed(&[Function, Tuple(2), Int, Data(NAT), Data(TypeId::LIST), Int]).unwrap();
        refused(typed(&[Int, Int]), "a type goes on after its end");
        refused(typed(&[Function, Int]), "a type is incomplete");
        refused(typed(&[Data(TypeId::LIST)]), "a type is incomplete");
        refused(typed(&[Tuple(1), Int]), "fewer than two components");
        refused(typed(&[Data(ALIAS)]), "there is no data type 4");
        refused(typed(&[Data(TypeId(5))]), "there is no data type 5");
    }
}

#[test]
fn s1_symbol_names() {
    adding(Symbol { scope: Scope::Internal, ..symbol("f", 0, Definition::Host) }).unwrap();
    refused(adding(symbol("f", 0, Definition::Host)), "in `f`: the name is declared twice");
    refused(adding(symbol("", 0, Definition::Host)), "the name is empty");
}

#[test]
fn s2_hidden_arguments() {
    after(|module| module.symbols[7].hidden = 1).unwrap();
    refused(after(|module| module.symbols[7].hidden = 2), "more arguments are hidden than it takes");
    refused(after(|module| module.symbols[5].hidden = 1), "a constructor has no hidden arguments");
}

#[test]
fn s3_constructors() {
    let of = |id| adding(symbol("c", 0, Definition::Constructor(id)));
    of(NAT).unwrap();
    refused(of(ALIAS), "there is no data type 4");
    refused(of(TypeId(5)), "there is no data type 5");
    (0..3).for_each(|index| refused(of(TypeId(index)), "a predeclared type takes no more constructors"));
    let copy_of_true = Symbol { scope: Scope::Program, ..Module::default().symbols[0].clone() };
    refused(adding(copy_of_true), "a predeclared type takes no more constructors");
}

#[test]
fn s4_primitives() {
    adding(symbol("+", 3, Definition::Primitive)).unwrap();
    refused(adding(symbol("+", 2, Definition::Primitive)), "the primitive takes 3 arguments");
    refused(adding(symbol("teleport", 2, Definition::Primitive)), "in `teleport`: this toy has no such primitive");
}

/// The verdicts on the symbol with so many arguments: built, matched, and as a constant.
fn as_data(head: SymbolId, count: u16) -> [Result<(), VerifyError>; 3] {
    [
        code([Build { to: R0, head, arguments: vec![ONE; count.into()] }, Fail {}]),
        code([switch([(Pattern::Term(head, (0..count).map(Register).collect()), 1)]), Fail {}]),
        constant(Constant::Term(head, vec![ONE; count.into()])),
    ]
}

#[test]
fn d1_data() {
    for (head, count) in [(SUCCESSOR, 0), (SUCCESSOR, 1), (F, 0), (SINE, 0), (SymbolId::TUPLE, 0), (SymbolId::TUPLE, 2)]
    {
        assert_eq!(as_data(head, count), [Ok(()), Ok(()), Ok(())]);
    }
    for (head, count, reason) in [
        (SymbolId(8), 0, "there is no symbol 8"),
        (SUCCESSOR, 2, "`s` takes 1 argument, not 2"),
        (F, 1, "`f` with 1 argument is a call, not data"),
        (SymbolId::TUPLE, 1, "a tuple cannot have one component"),
    ] {
        as_data(head, count).into_iter().for_each(|verdict| refused(verdict, reason));
    }
    refused(code([Return { value: Value::Atom(SymbolId(8)) }]), "there is no symbol 8");
    let call_as_atom = after(|module| {
        module.symbols.push(symbol("coin", 0, with_code(vec![Return { value: Value::Atom(SymbolId(8)) }])));
    });
    refused(call_as_atom, "`coin` with 0 arguments is a call, not data");
}

#[test]
fn k1_numbers() {
    constant(number(false, &[], &[0, 1])).unwrap();
    refused(constant(number(false, &[1], &[])), "in constant 2: the denominator is zero");
    refused(constant(number(false, &[1], &[0])), "a magnitude ends in a zero byte");
    refused(constant(number(false, &[1, 0], &[1])), "a magnitude ends in a zero byte");
    refused(constant(number(true, &[], &[1])), "zero has no sign");
}

#[test]
fn k2_parts_of_constants() {
    for holding in [Constant::List, |parts| Constant::Term(SUCCESSOR, parts)] {
        constant(holding(vec![Value::Constant(ConstantId(1))])).unwrap();
        refused(constant(holding(vec![Value::Constant(ConstantId(2))])), "constant 2 is not yet defined");
        refused(constant(holding(vec![Value::Register(R0)])), "a constant cannot mention a register");
    }
}

#[test]
fn c1_control_flow() {
    code([switch([])]).unwrap();
    refused(code([]), "a function needs code");
    refused(code([Fail {}, Fail {}]), "in `f`, instruction 1: no path leads here");
    refused(code([Fresh { to: R0 }]), "the code runs off its end");
}

#[test]
fn c2_labels() {
    let branches: [fn(u32) -> Instruction; 5] = [
        |to| Jump { target: Label(to) },
        |to| TryExclusive { alternative: Label(to) },
        |to| Try { alternative: Label(to) },
        |to| UnlessKnown { register: R0, target: Label(to) },
        |to| switch([(Pattern::Char('a'), to)]),
    ];
    for branch in branches {
        code([Fresh { to: R1 }, branch(2), Fail {}]).unwrap();
        for target in [0, 1, 3, u32::MAX] {
            refused(code([Fresh { to: R1 }, branch(target), Fail {}]), "instruction 1: a label must name a later");
        }
    }
}

#[test]
fn c3_registers() {
    code([give(R0)]).unwrap();
    for register in [R1, Register(63), Register(64), Register(u16::MAX)] {
        let (unwritten, value) =
            (format!("r{} may be read before it is written", register.0), Value::Register(register));
        let (write, other) = (Fresh { to: register }, Try { alternative: Label(2) });
        code([write.clone(), other.clone(), give(register)]).unwrap();
        refused(code([other, write, give(register)]), &unwritten);
        refused(code([Move { to: register, value }, Fail {}]), &unwritten);
        refused(code([Evaluate { register }, Fail {}]), &unwritten);
        refused(code([TailCall { callee: F, arguments: vec![value] }]), &unwritten);
        let field = || Pattern::Term(SUCCESSOR, vec![register]);
        code([switch([(field(), 1), (Pattern::Integer(0), 2)]), give(register), Fail {}]).unwrap();
        refused(code([switch([(field(), 1), (Pattern::Integer(0), 2)]), Fail {}, give(register)]), &unwritten);
        refused(code([switch([(field(), 1), (Pattern::Integer(0), 1)]), give(register)]), &unwritten);
    }
}

#[test]
fn c4_calls() {
    let calls: [fn(SymbolId, Vec<Value>) -> _; 3] = [
        |callee, arguments| vec![TailCall { callee, arguments }],
        |callee, arguments| vec![Instruction::Call { to: R0, callee, arguments }, Fail {}],
        |callee, arguments| vec![Suspend { to: R0, callee, arguments }, Fail {}],
    ];
    for call in calls {
        code(call(SINE, vec![ONE])).unwrap();
        refused(code(call(SymbolId(8), vec![])), "there is no symbol 8");
        refused(code(call(SUCCESSOR, vec![ONE])), "`s` is a constructor, and cannot be called");
        refused(code(call(F, vec![])), "`f` takes 1 argument, not 0");
        refused(code(call(F, vec![ONE, ONE])), "`f` takes 1 argument, not 2");
    }
    refused(code([TailApply { function: ONE, arguments: vec![] }]), "nothing to apply the function to");
    refused(code([Apply { to: R0, function: ONE, arguments: vec![] }, Fail {}]), "nothing to apply the function to");
}

#[test]
fn c5_constants_and_patterns() {
    let matching = |pattern| code([switch([(pattern, 1)]), Fail {}]);
    matching(Pattern::Number(ConstantId(0))).unwrap();
    refused(matching(Pattern::Number(ConstantId(1))), "constant 1 is not a number");
    refused(matching(Pattern::Number(ConstantId(2))), "constant 2 is not a number");
    refused(matching(Pattern::Term(SymbolId::CONS, vec![R1, R1])), "a pattern writes r1 twice");
    refused(code([Return { value: Value::Constant(ConstantId(2)) }]), "constant 2 is not yet defined");
}

#[test]
fn c6_places() {
    let placed = |places: &[Place]| function(|function| function.places = places.into());
    let place = Place { file: 0, line: 1, column: 1, length: 1 };
    placed(&[place]).unwrap();
    placed(&[Place::default()]).unwrap();
    refused(placed(&[place, place]), "places do not match instructions");
    refused(placed(&[Place { file: 1, ..place }]), "a place is in no file");
    refused(placed(&[Place { line: 0, ..place }]), "a place is in no file");
}

#[test]
fn c7_locals_and_templates() {
    let local = |start, end| function(|it| it.locals.push(Local { name: "X".into(), register: R0, start, end }));
    local(0, 1).unwrap();
    refused(local(0, 2), "outlasts the code");
    refused(local(1, 0), "outlasts the code");
    function(|function| function.template.push(Piece::Argument(0))).unwrap();
    refused(function(|function| function.template.push(Piece::Argument(1))), "the template names a missing argument");
}

#[test]
fn g1_the_goal() {
    let goal = |change: fn(&mut Goal)| after(|module| change(module.goal.as_mut().unwrap()));
    refused(goal(|goal| goal.function = SymbolId(8)), "in the goal: there is no symbol 8");
    refused(goal(|goal| goal.function = SINE), "`sin` has no code");
    refused(goal(|goal| goal.variables.clear()), "one argument per variable");
    let twins = after(|module| {
        module.symbols[7].arity = 2;
        module.goal.as_mut().unwrap().variables.extend_from_within(..);
    });
    refused(twins, "two variables are named `X`");
}

fn with_records(records: &[(SymbolId, &[&str])]) -> Result<(), VerifyError> {
    let record = |&(constructor, fields): &(SymbolId, &[&str])| Record {
        constructor,
        fields: fields.iter().map(|&field| field.into()).collect(),
    };
    after(|module| module.records = records.iter().map(record).collect())
}

#[test]
fn n1_records() {
    with_records(&[(SUCCESSOR, &["less"])]).unwrap();
    refused(with_records(&[(F, &["less"])]), "is no constructor");
    refused(with_records(&[(SymbolId::TRUE, &[])]), "predeclared");
    refused(with_records(&[(SUCCESSOR, &["less"]), (SUCCESSOR, &["less"])]), "repeated");
}

#[test]
fn n2_fields() {
    refused(with_records(&[(SUCCESSOR, &[])]), "must name each field");
    refused(with_records(&[(SUCCESSOR, &[""])]), "need names");
}

#[test]
fn n3_imports() {
    let importing = |targets: &[Imported]| {
        after(|module| {
            module.imports = targets.iter().map(|it| Import { name: "m.x".into(), target: it.clone() }).collect()
        })
    };
    importing(&[Imported::Symbol(F), Imported::Type(ALIAS), Imported::Library("dict.get".into())]).unwrap();
    refused(importing(&[Imported::Symbol(F), Imported::Symbol(SINE)]), "imported twice");
    refused(importing(&[Imported::Symbol(SymbolId(8))]), "there is no symbol 8");
    refused(importing(&[Imported::Type(TypeId(5))]), "there is no type 5");
}

#[test]
fn n4_calls() {
    let calling = |file, line| {
        let place = Place { file, line, column: 1, length: 1 };
        after(|module| module.calls.push(toy_bytecode::Call { place, name: "head".into() }))
    };
    calling(0, 1).unwrap();
    refused(calling(1, 1), "in no file");
    refused(calling(0, 0), "in no file");
}

#[test]
fn l1_symbols() {
    // The count is checked before the names, so at the limit the verifier gets as far as the first nameless symbol.
    let filled_to = |total| after(|module| module.symbols.resize(total, symbol("", 0, Definition::Host)));
    refused(filled_to(limits::SYMBOLS), "the name is empty");
    refused(filled_to(limits::SYMBOLS + 1), "more than 1048576 symbols");
}

#[test]
fn l2_arguments() {
    let verdicts = |count: u16| {
        let applied = code([TailApply { function: ONE, arguments: vec![ONE; count.into()] }]);
        as_data(SymbolId::TUPLE, count).into_iter().chain([applied, adding(symbol("h", count, Definition::Host))])
    };
    verdicts(255).for_each(Result::unwrap);
    verdicts(256).for_each(|verdict| refused(verdict, "more than 255 arguments"));
    adding(symbol("many", u16::MAX, with_code(vec![give(Register(u16::MAX - 1))]))).unwrap();
}

/// So many instructions, nearly all of them cases.
fn wide(instructions: usize) -> Vec<Instruction> {
    vec![switch(vec![(Pattern::Integer(0), 1); instructions - 2]), Fail {}]
}

#[test]
fn l3_instructions() {
    // `f` has one.
    adding(symbol("wide", 1, with_code(wide(limits::INSTRUCTIONS - 1)))).unwrap();
    refused(adding(symbol("wide", 1, with_code(wide(limits::INSTRUCTIONS)))), "more than 8388608 instructions");
}

#[test]
fn l4_instructions_times_registers() {
    let most = limits::INSTRUCTIONS_TIMES_REGISTERS >> 16;
    let using_all_registers =
        |instructions: usize| code([vec![Fresh { to: Register(u16::MAX) }; instructions - 1], vec![Fail {}]].concat());
    using_all_registers(most).unwrap();
    refused(using_all_registers(most + 1), "too much code for so many registers");
}
