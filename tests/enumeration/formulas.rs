//! Random expressions and formulas, each as TOY text and as a function that evaluates it.

use std::rc::Rc;

use fastrand::Rng;

pub const INTS: [&str; 3] = ["X", "Y", "Z"];
/// Reals are held in units of one part in this many.
pub const ONE: i128 = 16 * 1024;

/// Values of the integers, and of the real `S`.
#[derive(Clone, Copy)]
pub struct Point {
    pub ints: [i128; 3],
    pub real: i128,
}

#[derive(Clone)]
pub struct Term<T> {
    pub text: String,
    evaluate: Rc<dyn Fn(&Point) -> T>,
}

pub type Number = Term<i128>;
pub type Formula = Term<bool>;

impl<T: 'static> Term<T> {
    pub fn new(text: impl Into<String>, evaluate: impl Fn(&Point) -> T + 'static) -> Self {
        Self { text: text.into(), evaluate: Rc::new(evaluate) }
    }

    pub fn at(&self, point: &Point) -> T {
        (self.evaluate)(point)
    }

    pub fn apply<U: 'static>(self, function: &str, map: impl Fn(T) -> U + 'static) -> Term<U> {
        Term::new(format!("({function} {})", self.text), move |point| map(self.at(point)))
    }

    pub fn infix<U: 'static>(self, operator: &str, right: Self, map: impl Fn(T, T) -> U + 'static) -> Term<U> {
        Term::new(format!("({} {operator} {})", self.text, right.text), move |point| {
            map(self.at(point), right.at(point))
        })
    }
}

pub fn constant(value: i128) -> Number {
    Term::new(format!("({value})"), move |_| value)
}

pub fn variable(index: usize) -> Number {
    Term::new(INTS[index], move |point| point.ints[index])
}

pub fn show_real(value: i128) -> String {
    format!("{}", value as f64 / ONE as f64)
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// What the generator may use.
#[derive(Clone, Copy)]
pub struct Palette {
    pub reals: bool,
    /// Functions that wait for their arguments.
    pub waiting: bool,
    pub products: bool,
    /// Numbers are multiples of this, give or take one.
    pub unit: i128,
}

pub struct Generator {
    pub rng: Rng,
    pub palette: Palette,
}

impl Generator {
    pub fn atom(&mut self) -> Number {
        match self.rng.u8(..4) {
            0 if self.palette.unit > 1 => constant(self.palette.unit * self.rng.i128(-1..=1) + self.rng.i128(-1..=1)),
            0 => constant(self.rng.i128(-1..=3)),
            _ => variable(self.rng.usize(..3)),
        }
    }

    pub fn int(&mut self, depth: u32) -> Number {
        let Some(below) = depth.checked_sub(1) else { return self.atom() };
        let (left, right, divisor) = (self.int(below), self.atom(), self.rng.i128(2..=4));
        match self.rng.u8(..16) {
            0 | 1 => left.infix("#+", right, |a, b| a + b),
            2 => left.infix("#-", right, |a, b| a - b),
            3 => left.apply("abs", i128::abs),
            4 => left.infix("`min`", right, i128::min),
            5 => left.infix("`max`", right, i128::max),
            6 if self.palette.products => left.infix("#*", right, |a, b| a * b),
            7 => left.infix("#/", constant(divisor), |a, b| a / b),
            8 => left.infix("#&", constant(divisor), |a, b| a % b),
            9 if self.palette.waiting => constant(2).infix("^", right.apply("abs", i128::abs), |a, b| a.pow(b as u32)),
            10 if self.palette.waiting => left.infix("`floorMod`", constant(divisor), i128::rem_euclid),
            11 if self.palette.waiting => left.infix("`gcd`", right, gcd),
            12 | 13 if self.palette.reals => self.rounding(below),
            _ => left,
        }
    }

    fn rounding(&mut self, depth: u32) -> Number {
        let real = self.real(depth);
        match self.rng.u8(..4) {
            0 => real.apply("floor", |it| it.div_euclid(ONE)),
            1 => real.apply("ceiling", |it| -(-it).div_euclid(ONE)),
            2 => real.apply("trunc", |it| it / ONE),
            _ => real.apply("round", |it| (it + it.signum() * ONE / 2) / ONE),
        }
    }

    /// Its slope in `S` is 0 or ±1, so at this depth it bends and jumps only at sixteenths.
    pub fn real(&mut self, depth: u32) -> Number {
        let halves = self.rng.i128(-5..=5) * ONE / 2;
        let shift = Term::new(format!("({:.1})", halves as f64 / ONE as f64), move |_| halves);
        let bridged = variable(self.rng.usize(..3)).apply("toReal", |it| it * ONE);
        let Some(below) = depth.checked_sub(1) else {
            let base = if self.rng.u8(..3) == 0 { bridged } else { Term::new("S", |point| point.real) };
            return base.infix("+", shift, |a, b| a + b);
        };
        let left = self.real(below);
        match self.rng.u8(..7) {
            0 => left.apply("abs", i128::abs),
            1 => left.infix("`min`", self.real(0), i128::min),
            2 => left.infix("`max`", self.real(0), i128::max),
            3 => bridged.infix("-", left, |a, b| a - b),
            4 => self.int(depth).infix("#+", constant(0), |a, _| a).apply("toReal", |it| it * ONE),
            _ => left,
        }
    }

    pub fn comparison(&mut self) -> Formula {
        let is_real = self.palette.reals && self.rng.bool();
        let depths = [self.rng.u32(..3), self.rng.u32(..2)];
        let [left, right] = depths.map(|depth| if is_real { self.real(depth) } else { self.int(depth) });
        type Test = fn(&i128, &i128) -> bool;
        let tests: [(&str, Test); 6] =
            [("<", i128::lt), ("<=", i128::le), (">", i128::gt), (">=", i128::ge), ("=", i128::eq), ("\\=", i128::ne)];
        let (name, test) = tests[self.rng.usize(..6)];
        let operator = match (is_real, name) {
            (false, _) => format!("#{name}"),
            (true, "=") => "==".into(),
            (true, "\\=") => "/=".into(),
            (true, _) => name.into(),
        };
        // As a sum, a side says which solver the equation is for.
        let left = if is_real { left.infix("+", constant(0), |a, _| a) } else { left };
        left.infix(&operator, right, move |a, b| test(&a, &b))
    }

    pub fn formula(&mut self, depth: u32) -> Formula {
        let Some(below) = depth.checked_sub(1) else {
            return if self.rng.u8(..3) == 0 { self.global() } else { self.comparison() };
        };
        let (left, right) = (self.formula(below), self.formula(0));
        match self.rng.u8(..7) {
            0 | 1 => left.infix("#\\/", right, |a, b| a || b),
            2 => left.infix("#/\\", right, |a, b| a && b),
            3 => left.infix("#=>", right, |a, b| a <= b),
            4 => left.infix("#<=>", right, |a, b| a == b),
            5 => left.apply("fd_not", |it| !it),
            _ => left.apply("reify", i128::from).infix("#<=", self.atom(), |a, b| a <= b),
        }
    }
}
