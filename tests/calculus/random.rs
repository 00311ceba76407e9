//! Random programs and goals that are well typed and end.

use fastrand::Rng;

use crate::forms::*;

pub const PRELUDE: &str = include_str!("prelude.toy");
const FUNCTIONS: usize = 4;

/// The variables that answers show begin with `X`.
pub struct RandomGoal {
    pub conditions: String,
    /// Conditions that give those variables all their ground values.
    pub grounding: String,
}

#[derive(Clone)]
struct Function {
    /// With the count of its recursion, if it has one.
    call: String,
    arguments: Vec<Type>,
    result: Type,
}

pub struct Generator {
    random: Rng,
    theme: &'static Theme,
    /// The optimiser does most with functions that have none.
    effects: bool,
    functions: Vec<Function>,
    scope: Vec<(String, Type)>,
    names: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let (random, theme) = (Rng::with_seed(seed), &THEMES[seed as usize % THEMES.len()]);
        Self { random, theme, effects: false, functions: Vec::new(), scope: Vec::new(), names: 0 }
    }

    /// Without the prelude.
    pub fn program(&mut self) -> String {
        (0..FUNCTIONS).map(|_| self.function()).collect()
    }

    pub fn goal(&mut self) -> RandomGoal {
        (self.scope, self.effects) = (Vec::new(), true);
        let (mut conditions, mut grounding) = (Vec::new(), Vec::new());
        for _ in 0..self.random.usize(2..4) {
            let of = self.pick(self.theme.types);
            let name = self.variable("X", of);
            let label =
                format!("domain [{name}] (-1) 3, labeling [{}] [{name}]", self.pick(&["", "ff", "bisect", "down"]));
            grounding.push(if of == INT && self.one_in(2) { label } else { format!("{} {name}", of.values) });
            // An answer is shown, so the goal by itself must decide the types of its variables.
            conditions.push(match of {
                _ if of == INT && self.one_in(2) => format!("domain [{name}] (-1) 3"),
                _ => format!("const true ({name} :: {})", of.name),
            });
        }
        if self.one_in(4) {
            conditions.push(format!("domain [{}] 0 2", self.variable("_H", INT)));
        }
        let bindings = self.bindings();
        let mut tests: Vec<_> = (0..self.random.usize(1..5)).map(|_| self.condition()).collect();
        if self.one_in(2) {
            let function = self.pick(&self.functions.clone());
            let test =
                if function.result == FUNCTION { "0 == $i".into() } else { format!("== ${}", function.result.letter) };
            tests[0] = format!("{} {}", self.call(&function, 1), self.fill(&test, INT, 0));
        }
        conditions.extend(tests);
        self.random.shuffle(&mut conditions);
        self.random.shuffle(&mut grounding);
        RandomGoal { conditions: conditions.join(", ") + &bindings, grounding: grounding.join(", ") }
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn any_type(&mut self) -> Type {
        if self.one_in(8) { FUNCTION } else { self.pick(self.theme.types) }
    }

    fn variable(&mut self, prefix: &str, of: Type) -> String {
        self.names += 1;
        self.scope.push((format!("{prefix}{}", self.names), of));
        format!("{prefix}{}", self.names)
    }

    fn function(&mut self) -> String {
        self.effects = !self.one_in(3);
        let arguments: Vec<_> = (0..self.random.usize(..3)).map(|_| self.any_type()).collect();
        let (name, result, recurs) = (format!("f{}", self.functions.len()), self.any_type(), self.one_in(4));
        let mut function = Function { call: name.clone(), arguments, result };
        let types = recurs.then_some(&INT).into_iter().chain(&function.arguments).chain([&result]);
        let mut text = format!("{name} :: {}\n", types.map(|of| of.name).collect::<Vec<_>>().join(" -> "));
        for _ in 0..if self.effects && !recurs { self.random.usize(1..4) } else { 1 } {
            self.scope.clear();
            let patterns: String = function.arguments.iter().map(|&of| format!(" {}", self.pattern(of))).collect();
            text += &if recurs {
                self.recursion(&function, &patterns)
            } else {
                format!("{name}{patterns} = {}\n", self.right_side(result))
            };
        }
        function.call += if recurs { " 2" } else { "" };
        self.functions.push(function.clone());
        text
    }

    /// Rules that count down.
    fn recursion(&mut self, function: &Function, patterns: &str) -> String {
        let name = &function.call;
        self.scope.push(("Count".into(), INT));
        let base = self.expr(function.result, 1);
        let mut step = self.call(&Function { call: format!("{name} (Count - 1)"), ..function.clone() }, 1);
        if self.one_in(2) {
            let inner = self.variable("V", function.result);
            step = format!("let {{ {inner} = {step} }} in {}", self.expr(function.result, 2));
        }
        if self.one_in(2) {
            format!("{name} Count{patterns} = if Count <= 0 then {base} else {step}\n")
        } else {
            format!("{name} Count{patterns} = {base} <== Count == 0\n{name} Count{patterns} = ({step}) <== Count > 0\n")
        }
    }

    fn right_side(&mut self, result: Type) -> String {
        let mut conditions = Vec::new();
        let bindings = self.bindings();
        if self.effects && self.one_in(4) {
            let of = self.pick(self.theme.types);
            let (value, extra) = (self.expr(of, 1), self.variable("V", of));
            conditions.push(match self.random.u32(..3) {
                0 if of == INT => format!("domain [{extra}] 0 2"),
                0 => format!("{extra} /= {value}, {} {extra}", of.values),
                _ => format!("({extra} :: {}) == {value}", of.name),
            });
        }
        conditions.extend((self.effects && self.one_in(2)).then(|| self.condition()));
        let arrow = if conditions.is_empty() { "" } else { " <== " };
        format!("{}{arrow}{}{bindings}", self.expr(result, 2), conditions.join(", "))
    }

    fn bindings(&mut self) -> String {
        if !self.one_in(3) {
            return String::new();
        }
        let of = self.any_type();
        let value = if self.effects && self.one_in(2) {
            format!("({})", self.fill("$s // $s", of, 1))
        } else {
            self.expr(of, 2)
        };
        format!(" where {} = {value}", self.variable("V", of))
    }

    fn pattern(&mut self, of: Type) -> String {
        if !self.effects || self.one_in(2) {
            return self.variable("V", of);
        }
        let mut parts = self.pick(of.patterns).split('$');
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |text, part| text + &self.pattern(named(&part[..1])) + &part[1..])
    }

    fn condition(&mut self) -> String {
        let (form, depth) = (self.pick(self.theme.conditions), self.pick(&[0, 0, 1, 1, 2]));
        self.fill(form, BOOL, if form == "$b" { depth + 1 } else { depth })
    }

    fn call(&mut self, function: &Function, depth: u32) -> String {
        function.arguments.iter().fold(function.call.clone(), |text, &of| text + " " + &self.expr(of, depth))
    }

    fn expr(&mut self, of: Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1).filter(|_| !self.one_in(4)) else {
            let visible: Vec<_> =
                self.scope.iter().filter(|it| it.1.letter == of.letter).map(|it| it.0.clone()).collect();
            return if visible.is_empty() || self.one_in(5) {
                self.pick(of.constants).into()
            } else {
                self.pick(&visible)
            };
        };
        let callable: Vec<_> = self.functions.iter().filter(|it| it.result.letter == of.letter).cloned().collect();
        let forms = match self.random.u32(..12) {
            0 | 1 if !callable.is_empty() => {
                let function = self.pick(&callable);
                return format!("({})", self.call(&function, depth));
            }
            2 => GENERAL_FORMS,
            3 if self.effects => GENERAL_EFFECTS,
            4 | 5 if self.effects => of.effects,
            _ => of.forms,
        };
        let form = self.pick(forms);
        format!("({})", self.fill(form, of, depth))
    }

    fn fill(&mut self, form: &str, own: Type, depth: u32) -> String {
        let in_scope: Vec<_> = self.scope.iter().map(|it| it.1).filter(|of| of.letter != FUNCTION.letter).collect();
        let chosen = self.pick(if in_scope.is_empty() { self.theme.types } else { &in_scope });
        self.variable("V", INT);
        let bound = self.scope.pop().expect("it has just been added");
        let form = form.replace('?', &bound.0).replace('~', self.pick(COMPARISONS));
        let mut parts = form.split('$');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (letter, outer) = (part[..1].to_lowercase(), self.scope.len());
            self.scope.extend((letter != part[..1]).then(|| bound.clone()));
            let of = match letter.as_str() {
                "t" => chosen,
                "s" => own,
                _ => named(&letter),
            };
            text += &(self.expr(of, depth) + &part[1..]);
            self.scope.truncate(outer);
        }
        text
    }
}

fn named(letter: &str) -> Type {
    TYPES.into_iter().find(|of| letter.starts_with(of.letter)).expect("a letter names a type")
}
