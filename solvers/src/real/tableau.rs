//! The variables with their rows, bounds and values, and the trail that restores them.

use std::ops::{AddAssign, Mul, Sub};

use smallvec::SmallVec;

use super::row::{Id, Row, Term};
use crate::{Origin, Rational, Relation};

/// `real + slope * δ`, for an infinitesimal δ > 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delta {
    pub real: Rational,
    pub slope: Rational,
}

impl Delta {
    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.slope.is_zero()
    }
}

impl From<Rational> for Delta {
    fn from(real: Rational) -> Self {
        Self { real, slope: Rational::ZERO }
    }
}

impl Sub for &Delta {
    type Output = Delta;
    fn sub(self, other: Self) -> Delta {
        Delta { real: &self.real - &other.real, slope: &self.slope - &other.slope }
    }
}

impl Mul<&Rational> for &Delta {
    type Output = Delta;
    fn mul(self, factor: &Rational) -> Delta {
        Delta { real: &self.real * factor, slope: &self.slope * factor }
    }
}

impl AddAssign<&Delta> for Delta {
    fn add_assign(&mut self, other: &Delta) {
        self.real += &other.real;
        self.slope += &other.slope;
    }
}

/// One end of a range, and the direction that leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub fn opposite(self) -> Self {
        self.flipped_if(true)
    }

    #[inline]
    pub fn flipped_if(self, flip: bool) -> Self {
        if (self == Self::Upper) != flip { Self::Upper } else { Self::Lower }
    }

    /// Whether `a` lies further this way than `b`.
    #[inline]
    pub fn beyond<T: Ord>(self, a: &T, b: &T) -> bool {
        if self == Self::Upper { a > b } else { a < b }
    }

    /// The side that an inequality bounds, and whether strictly.
    pub fn of(relation: Relation) -> Option<(Self, bool)> {
        match relation {
            Relation::Equal | Relation::NotEqual => None,
            Relation::Less => Some((Self::Upper, true)),
            Relation::LessOrEqual => Some((Self::Upper, false)),
            Relation::Greater => Some((Self::Lower, true)),
            Relation::GreaterOrEqual => Some((Self::Lower, false)),
        }
    }

    pub fn relation(self, strict: bool) -> Relation {
        let upper = if strict { Relation::Less } else { Relation::LessOrEqual };
        if self == Self::Upper { upper } else { upper.mirrored() }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    /// Always a little inside the bound that was posted, strict or not.
    pub at: Delta,
    pub strict: bool,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(super) enum State {
    /// Not basic: it may take any value within its bounds.
    #[default]
    Parameter,
    /// Has a bound, and a row over parameters alone.
    Basic(Row),
    /// Has no bound, so neither its row nor its value is kept up to date. The row may name any variable, but
    /// defined ones only of lower rank.
    Defined(Row, i64),
    Fixed(Rational),
}

impl State {
    #[inline]
    pub fn row(&self) -> Option<&Row> {
        match self {
            Self::Basic(row) | Self::Defined(row, _) => Some(row),
            Self::Parameter | Self::Fixed(_) => None,
        }
    }

    fn terms(&self) -> &[Term] {
        self.row().map_or(&[], |row| &row.terms)
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Parameter => 0,
            // Each term has an entry in a column too.
            Self::Basic(row) | Self::Defined(row, _) => row.bytes() + 8 * row.terms.len(),
            Self::Fixed(value) => value.heap_bytes(),
        }
    }
}

/// What a variable is for. The numbers index the log of constraints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Vacant,
    Public,
    /// Equals the sum of an inequality.
    Slack(u32),
    /// Serves a constraint whose place in the log is unknown.
    Retired,
    NonZero(u32),
    Factor(u32),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Variable {
    pub state: State,
    pub bounds: [Option<Bound>; 2],
    /// Of a parameter or a basic variable.
    pub value: Delta,
    pub role: Role,
    /// How long the trail was just after the state, and the value, were last saved.
    pub saved: [u32; 2],
}

impl Variable {
    #[inline]
    pub fn bound(&self, side: Side) -> Option<&Bound> {
        self.bounds[side as usize].as_ref()
    }

    pub fn is_bounded(&self) -> bool {
        self.bounds.iter().any(Option::is_some)
    }

    #[inline]
    pub fn can_move(&self, toward: Side) -> bool {
        self.bound(toward).is_none_or(|bound| bound.at != self.value)
    }

    /// The bound that the value breaks.
    pub fn violation(&self) -> Option<(Side, &Bound)> {
        let broken = |side: Side| self.bound(side).filter(|bound| side.beyond(&self.value, &bound.at));
        Side::BOTH.into_iter().find_map(|side| Some((side, broken(side)?)))
    }
}

/// The rows that name one variable.
#[derive(Clone, Debug, Default)]
struct Column {
    /// All of them, and until the next cleaning also repeats and rows that once did.
    users: Vec<Id>,
    count: u32,
}

impl Column {
    fn clean(&mut self, id: Id, variables: &[Variable]) {
        self.users.sort_unstable();
        self.users.dedup();
        self.users.retain(|&user| variables[user as usize].state.row().is_some_and(|row| row.position(id).is_some()));
    }
}

/// What to do on the way back.
#[derive(Clone, Debug)]
pub(super) enum Change {
    Created(Id),
    State(Id, State),
    Value(Id, Delta),
    Bound(Id, Side, Option<Bound>),
    Logged,
}

/// The basic variables that a parameter moves, each with the parameter's position in its row.
pub(super) type Dependents = SmallVec<[(Id, usize); 8]>;

#[derive(Clone, Debug, Default)]
pub(super) struct Tableau {
    pub variables: Vec<Variable>,
    columns: Vec<Column>,
    vacant: Vec<Id>,
    pub trail: Vec<Change>,
    /// The newest mark. What was saved since need not be saved again.
    pub floor: u32,
    /// Held by the rows, those on the trail included.
    pub row_bytes: usize,
    pub strict_bounds: usize,
}

impl std::ops::Index<Id> for Tableau {
    type Output = Variable;
    #[inline]
    fn index(&self, id: Id) -> &Variable {
        &self.variables[id as usize]
    }
}

impl Tableau {
    pub fn create(&mut self, role: Role) -> Id {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.variables.push(Variable::default());
            self.columns.push(Column::default());
            self.variables.len() as Id - 1
        });
        self.trail.push(Change::Created(id));
        let variable = &mut self.variables[id as usize];
        (variable.role, variable.saved) = (role, [self.trail.len() as u32; 2]);
        id
    }

    pub fn destroy(&mut self, id: Id) {
        self.row_bytes -= self.install(id, State::Parameter).bytes();
        for side in Side::BOTH {
            self.install_bound(id, side, None);
        }
        self.variables[id as usize] = Variable::default();
        self.vacant.push(id);
    }

    pub fn bytes(&self) -> usize {
        let variables = (self.variables.len() - self.vacant.len()) * (size_of::<Variable>() + size_of::<Column>());
        variables + self.trail.len() * size_of::<Change>() + self.row_bytes
    }

    #[inline]
    pub fn fixed(&self, id: Id) -> Option<&Rational> {
        match &self[id].state {
            State::Fixed(value) => Some(value),
            _ => None,
        }
    }

    /// The row of a variable that is known to have one.
    #[inline]
    pub fn row(&self, id: Id) -> &Row {
        self[id].state.row().expect("the variable is basic or defined")
    }

    /// How many rows name the variable.
    #[inline]
    pub fn occurrences(&self, id: Id) -> u32 {
        self.columns[id as usize].count
    }

    /// The variables whose rows name this one, in no particular order.
    pub fn users(&mut self, id: Id) -> (&[Id], &[Variable]) {
        let column = &mut self.columns[id as usize];
        if column.users.len() != column.count as usize {
            column.clean(id, &self.variables);
        }
        (&column.users, &self.variables)
    }

    pub fn dependents(&mut self, parameter: Id) -> Dependents {
        let (users, variables) = self.users(parameter);
        let place = |&user: &Id| match &variables[user as usize].state {
            State::Basic(row) => Some((user, row.position(parameter)?)),
            _ => None,
        };
        users.iter().filter_map(place).collect()
    }

    /// The value of a row over parameters.
    pub fn evaluate(&self, row: &Row) -> Delta {
        let mut sum = Delta::from(row.constant.to_rational());
        for term in &row.terms {
            sum += &(&self[term.variable].value * &term.coefficient.to_rational());
        }
        if row.denominator.is_one() { sum } else { &sum * &row.denominator.to_rational().recip() }
    }

    pub fn set_state(&mut self, id: Id, state: State) {
        self.row_bytes += state.bytes();
        let old = self.install(id, state);
        let saved = &mut self.variables[id as usize].saved[0];
        if *saved > self.floor {
            self.row_bytes -= old.bytes();
        } else {
            self.trail.push(Change::State(id, old));
            *saved = self.trail.len() as u32;
        }
    }

    pub fn set_value(&mut self, id: Id, value: Delta) {
        let variable = &mut self.variables[id as usize];
        let old = std::mem::replace(&mut variable.value, value);
        if variable.saved[1] <= self.floor {
            self.trail.push(Change::Value(id, old));
            variable.saved[1] = self.trail.len() as u32;
        }
    }

    pub fn set_bound(&mut self, id: Id, side: Side, bound: Bound) {
        let old = self.install_bound(id, side, Some(bound));
        self.trail.push(Change::Bound(id, side, old));
    }

    pub fn revert(&mut self, change: Change) {
        match change {
            Change::Created(id) => self.destroy(id),
            Change::State(id, state) => {
                self.row_bytes -= self.install(id, state).bytes();
                self.variables[id as usize].saved[0] = 0;
            }
            Change::Value(id, value) => {
                let variable = &mut self.variables[id as usize];
                (variable.value, variable.saved[1]) = (value, 0);
            }
            Change::Bound(id, side, bound) => drop(self.install_bound(id, side, bound)),
            Change::Logged => {}
        }
    }

    fn install_bound(&mut self, id: Id, side: Side, bound: Option<Bound>) -> Option<Bound> {
        let strict = |bound: &Option<Bound>| usize::from(bound.as_ref().is_some_and(|bound| bound.strict));
        let slot = &mut self.variables[id as usize].bounds[side as usize];
        self.strict_bounds = self.strict_bounds + strict(&bound) - strict(slot);
        std::mem::replace(slot, bound)
    }

    /// Exchanges the state, and brings the columns in line with it.
    fn install(&mut self, id: Id, state: State) -> State {
        let old = std::mem::replace(&mut self.variables[id as usize].state, state);
        let mut before = old.terms().iter().map(|term| term.variable).peekable();
        for term in self.variables[id as usize].state.terms() {
            while let Some(gone) = before.next_if(|&variable| variable < term.variable) {
                self.columns[gone as usize].count -= 1;
            }
            if before.next_if_eq(&term.variable).is_none() {
                let column = &mut self.columns[term.variable as usize];
                if column.count == 0 {
                    column.users.clear();
                }
                column.count += 1;
                column.users.push(id);
                if column.users.len() > 4 * column.count as usize + 32 {
                    column.clean(term.variable, &self.variables);
                }
            }
        }
        for gone in before {
            self.columns[gone as usize].count -= 1;
        }
        old
    }
}
