//! The constraints on some variables, with the others eliminated: what an answer shows.

mod equations;
mod inequalities;
mod system;

use hashbrown::HashMap;

use super::expansion::Expander;
use super::row::{Id, Row};
use super::{RealLinear, RealVar, Reals, Shape};
use crate::{Outcome, Rational, Relation, Watchdog};
use system::System;

/// Numbers variables in the order in which they are met.
#[derive(Default)]
struct Numbering {
    ids: HashMap<RealVar, Id>,
    variables: Vec<RealVar>,
}

impl Numbering {
    fn id(&mut self, variable: RealVar) -> Id {
        *self.ids.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() as Id - 1
        })
    }

    fn row(&mut self, mut sum: RealLinear) -> Row {
        for (_, variable) in &mut sum.terms {
            *variable = RealVar(self.id(*variable));
        }
        Row::from(&sum)
    }

    fn sum(&self, row: &Row) -> RealLinear {
        let mut sum = RealLinear::from(row);
        for (_, variable) in &mut sum.terms {
            *variable = self.variables[variable.0 as usize];
        }
        sum
    }
}

impl Reals {
    /// What the constraints that are not hidden say about `shown`, with fixed variables replaced by their values and
    /// nothing said twice, unless finding that out takes very long. Other variables remain only where a product or a disequality needs them, or where
    /// eliminating them would make the result much longer.
    ///
    /// Equations come first, each solved for its first term, whose coefficient is 1. Then come bounds, also with
    /// coefficient 1; the other comparisons, with coprime whole coefficients of which the first is positive; and
    /// products. Terms and constraints otherwise follow the order of `shown`.
    pub fn project(&self, shown: &[RealVar], watchdog: &mut Watchdog) -> Outcome<Vec<Shape>> {
        let (mut system, numbering) = self.visible_system(shown, watchdog)?;
        system.substitute_hidden(watchdog)?;
        system.drop_idle_products();
        let subjects = system.solve_equations(watchdog)?;
        system.project_inequalities(watchdog)?;

        let mut linear: Vec<_> = system.comparisons().collect();
        linear.sort_by_cached_key(|&(index, row, relation)| {
            let variables: Vec<Id> = subjects.get(&index).copied().into_iter().chain(row.variables()).collect();
            let leads_down = row.terms[0].coefficient.is_negative();
            (relation != Relation::Equal, row.terms.len() > 1 && relation != Relation::Equal, variables, {
                if relation == Relation::NotEqual { 2 } else { u8::from(!leads_down) }
            })
        });
        let linear = linear.into_iter().map(|(index, row, relation)| {
            let lead = subjects.get(&index).and_then(|&subject| row.position(subject));
            let unit = lead.map_or_else(|| row.unit(), |position| row.rate(position));
            let mut sum = numbering.sum(row);
            sum.terms[..=lead.unwrap_or(0)].rotate_right(1);
            for coefficient in sum.terms.iter_mut().map(|(coefficient, _)| coefficient).chain([&mut sum.constant]) {
                *coefficient /= &unit;
            }
            Shape::Linear(sum, if unit < Rational::ZERO { relation.mirrored() } else { relation })
        });
        let products = system.products().map(|[a, b, result]| Shape::Product {
            factors: [numbering.sum(a), numbering.sum(b)],
            result: numbering.sum(result),
        });
        Ok(linear.chain(products).collect())
    }

    fn visible_system(&self, shown: &[RealVar], watchdog: &mut Watchdog) -> Outcome<(System, Numbering)> {
        let (mut numbering, mut expander) = (Numbering::default(), Expander::default());
        for &variable in shown {
            numbering.id(variable);
        }
        let mut system = System::new(numbering.variables.len());
        for constraint in self.constraints().filter(|constraint| !constraint.source.hidden) {
            watchdog.spend(1)?;
            match &constraint.shape {
                Shape::Product { factors: [a, b], result } => {
                    system.add_product([a, b, result].map(|sum| numbering.row(self.simplified(sum))));
                }
                Shape::Linear(sum, relation) => {
                    let tight = matches!(relation, Relation::LessOrEqual | Relation::GreaterOrEqual) && {
                        let row = expander.expand(sum.into(), &self.tableau, watchdog)?;
                        row.terms.is_empty() && row.constant.is_zero()
                    };
                    system.add(numbering.row(self.simplified(sum)), if tight { Relation::Equal } else { *relation });
                }
            }
        }
        Ok((system, numbering))
    }
}
