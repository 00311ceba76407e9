//! Random well-typed programs that lean on sharing, laziness, choice, narrowing and higher order.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Bool,
    List,
    Pair,
    Function,
}

use Type::*;

const TYPES: [Type; 8] = [Int, Int, Int, Bool, List, List, Pair, Function];

const PRELUDE: &str = "\
coin :: int
coin = 0
coin = 1
twice F X = F (F X)
add :: int -> int -> int
add X Y = X + Y
one [X|_] = X
one [_|Xs] = one Xs
down :: int -> [int]
down N = if N <= 0 then [] else [N | down (N - 1)]
total :: [int] -> int -> int
total [] A = A
total [X|Xs] A = total Xs (A + X)
steps :: int -> int -> int
steps N A = if N <= 0 then A else steps (N - 1) (twice (add N) A)
";

/// Expressions by type. A lower-case letter after `$` is an expression of a type, and `#` is the variable that the form
/// binds, an integer, visible after an upper-case one.
const FORMS: [(Type, &[&str]); 5] = [
    (
        Int,
        &[
            "$i + $i",
            "$i - $i",
            "$i * 2",
            "mod $i 3",
            "$f $i",
            "fst $p",
            "length $l",
            "total $l $i",
            "foldr add $i $l",
            "steps $i $i",
            "twice $f $i",
            "foldl (+) $i $l",
            "const $i $i",
            "strict' $f $i",
            "max $i $i",
            "!coin",
            "!$i // $i",
            "!div $i $i",
            "!one $l",
            "!head $l",
            "!once $i",
            "!if $b then $i",
        ],
    ),
    (
        Bool,
        &[
            "$i < $i",
            "$i >= $i",
            "$i == $i",
            "$i /= 1",
            "not $b",
            "$b /\\ $b",
            "$b \\/ $b",
            "even $i",
            "all even $l",
            "!$b `or` $b",
            "!fails $i",
        ],
    ),
    (
        List,
        &[
            "[$i | $l]",
            "[$i, $i]",
            "$l ++ $l",
            "map $f $l",
            "snd $p",
            "down $i",
            "filter (\\# -> $B) $l",
            "take 2 (iterate $f $i)",
            "[$I || # <- $l]",
            "!tail $l",
            "!collect $i",
            "!$l // $l",
        ],
    ),
    (Pair, &["($i, $l)", "mkpair $i $l", "id $p"]),
    (Function, &["add $i", "(+) $i", "\\# -> $I", "$f . $f", "twice $f", "const $i", "flip (-) $i", "!$f // $f"]),
];

struct Generator {
    random: Rng,
    /// Whether choice, failure and free variables may occur.
    effects: bool,
    functions: Vec<(Vec<Type>, Type)>,
    scope: Vec<(String, Type)>,
    names: usize,
}

/// A program and some goals.
pub fn generate(seed: u64) -> (String, Vec<String>) {
    let random = Rng::with_seed(seed);
    let mut generator = Generator { random, effects: false, functions: Vec::new(), scope: Vec::new(), names: 0 };
    let mut program = PRELUDE.to_owned();
    for index in 0..8 {
        generator.effects = index >= seed % 6;
        program += &generator.function();
    }
    (program, (0..8).map(|index| generator.goal(index)).collect())
}

fn name(of: Type) -> &'static str {
    ["int", "bool", "[int]", "(int, [int])", "(int -> int)"][of as usize]
}

impl Generator {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn variable(&mut self, of: Type) -> String {
        self.names += 1;
        self.scope.push((format!("V{}", self.names), of));
        format!("V{}", self.names)
    }

    fn function(&mut self) -> String {
        let arguments: Vec<_> = (0..self.random.usize(..4)).map(|_| self.pick(&TYPES)).collect();
        let (function, result) = (format!("f{}", self.functions.len()), self.pick(&TYPES));
        let types: Vec<_> = arguments.iter().chain([&result]).map(|&of| name(of)).collect();
        let mut text = format!("{function} :: {}\n", types.join(" -> "));
        for _ in 0..if self.effects { self.random.usize(1..4) } else { 1 } {
            self.scope.clear();
            text += &function;
            for &of in &arguments {
                text += &format!(" {}", self.pattern(of));
            }
            let bindings = if self.one_in(3) { format!(" where {}", self.binding(2)) } else { String::new() };
            let count = if self.effects { self.random.usize(..3) } else { 0 };
            let conditions: Vec<_> = (0..count).map(|_| self.condition()).collect();
            let arrow = if conditions.is_empty() { "" } else { " <== " };
            let depth = self.random.u32(1..4);
            text += &format!(" = {}{arrow}{}{bindings}\n", self.expr(result, depth), conditions.join(", "));
        }
        self.functions.push((arguments, result));
        text
    }

    fn pattern(&mut self, of: Type) -> String {
        let tests = self.effects && self.one_in(2);
        match of {
            Int if tests && self.one_in(2) => self.random.u32(..3).to_string(),
            Bool if tests => self.random.bool().to_string(),
            List if tests && self.one_in(3) => "[]".into(),
            List if tests => format!("{}@[{} | {}]", self.variable(List), self.pattern(Int), self.pattern(List)),
            Pair if self.one_in(2) => format!("({}, {})", self.pattern(Int), self.pattern(List)),
            _ => self.variable(of),
        }
    }

    fn binding(&mut self, depth: u32) -> String {
        let of = self.pick(&TYPES);
        let value = self.expr(of, depth);
        match of {
            Pair => format!("({}, {}) = {value}", self.variable(Int), self.variable(List)),
            _ => format!("{} = {value}", self.variable(of)),
        }
    }

    fn condition(&mut self) -> String {
        match self.random.u32(..5) {
            0 => self.expr(Bool, 2),
            1 => {
                let of = self.pick(&[Int, List, Bool]);
                let value = self.expr(of, 1);
                format!("{} == {value}", self.variable(of))
            }
            _ => {
                let relation = self.pick(&["<", "<=", ">", ">=", "==", "/="]);
                format!("{} {relation} {}", self.leaf(Int), self.leaf(Int))
            }
        }
    }

    fn goal(&mut self, index: usize) -> String {
        self.scope.clear();
        self.effects = self.one_in(2);
        let (arguments, _) = self.functions[index].clone();
        let mut text = format!("f{index}");
        for of in arguments {
            let is_free = self.effects && of != Function && self.one_in(2);
            text += &format!(" {}", if is_free { self.variable(of) } else { self.expr(of, 1) });
        }
        let unknowns = self.scope.iter().filter(|(_, of)| *of == Int).map(|(name, _)| name.as_str());
        format!("domain [{}] 0 2, {text} == R", unknowns.collect::<Vec<_>>().join(", "))
    }

    fn leaf(&mut self, of: Type) -> String {
        let visible: Vec<_> = self.scope.iter().filter(|(_, other)| *other == of).cloned().collect();
        if !visible.is_empty() && !self.one_in(5) {
            return self.pick(&visible).0;
        }
        match of {
            Int if self.effects && self.one_in(3) => "coin".into(),
            Int => self.random.u32(..4).to_string(),
            Bool => self.random.bool().to_string(),
            List => self.pick(&["[]", "[1]", "[2, 0, 1]"]).into(),
            Pair => "(1, [2])".into(),
            Function => self.pick(&["id", "(add 1)"]).into(),
        }
    }

    fn expr(&mut self, of: Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1).filter(|_| !self.one_in(6)) else { return self.leaf(of) };
        let callable: Vec<_> = (0..self.functions.len()).filter(|&index| self.functions[index].1 == of).collect();
        let outer = self.scope.len();
        let text = match self.random.u32(..8) {
            0 => format!("if {} then {} else {}", self.expr(Bool, depth), self.expr(of, depth), self.expr(of, depth)),
            1 => format!("let {{ {} }} in {}", self.binding(depth), self.expr(of, depth + 1)),
            2 | 3 if !callable.is_empty() => {
                let index = self.pick(&callable);
                let arguments = self.functions[index].0.clone();
                arguments.into_iter().fold(format!("f{index}"), |text, of| text + " " + &self.expr(of, depth))
            }
            _ => self.form(of, depth),
        };
        self.scope.truncate(outer);
        format!("(({text}) :: {})", name(of))
    }

    fn form(&mut self, of: Type, depth: u32) -> String {
        let forms = FORMS[of as usize].1.iter().filter(|form| self.effects || !form.starts_with('!'));
        let form = self.pick(&forms.collect::<Vec<_>>()).trim_start_matches('!');
        let bound = self.variable(Int);
        self.scope.pop();
        let form = form.replace('#', &bound);
        let mut parts = form.split('$');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (letter, rest) = part.split_at(1);
            let of = FORMS["iblpf".find(&letter.to_lowercase()).expect("a letter names a type")].0;
            let outer = self.scope.len();
            self.scope.extend((letter != letter.to_lowercase()).then(|| (bound.clone(), Int)));
            text += &(self.expr(of, depth) + rest);
            self.scope.truncate(outer);
        }
        text
    }
}
