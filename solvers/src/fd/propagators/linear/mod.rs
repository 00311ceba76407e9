//! Linear constraints: choosing how to propagate one.

mod exact;
pub(in crate::fd) mod long;
mod normal;
pub(in crate::fd) mod pairs;
pub(in crate::fd) mod short;

use dashu_int::IBig;

pub(in crate::fd) use normal::Normal;
use normal::{add_record, saturate};

use super::literals;
use crate::fd::domains::{Domains, Events};
use crate::fd::model::{INFINITY, IntLinear, IntVar, MAX_VALUE};
use crate::fd::network::{Kind, Network};
use crate::fd::propagator::Cost;
use crate::{Outcome, Relation, Stop};

impl Normal {
    /// Whether it holds for all values in the domains. May miss that a disequality of three or more terms does.
    pub fn is_implied(&self, domains: &Domains) -> bool {
        let is_unit = |coefficient: &IBig| saturate(coefficient).abs() == 1;
        let constant = saturate(&self.constant);
        match (&self.terms[..], self.relation) {
            ([(_, var)], Relation::NotEqual) => !domains.contains(*var, constant),
            ([(a, x), (b, y)], Relation::NotEqual) if is_unit(a) && is_unit(b) && constant.abs() <= MAX_VALUE => {
                domains.domain(*y).image(-saturate(b), constant).intersection(&domains.domain(*x)).is_empty()
            }
            _ => exact::verdict(domains, &self.terms, self.relation, &self.constant) == Some(true),
        }
    }
}

/// `truth <=> (sum relation 0)`; no `truth` means that it holds.
pub(super) fn install(network: &mut Network, sum: IntLinear, relation: Relation, truth: Option<IntVar>) -> Outcome {
    let truth = truth.map(|truth| network.representative(truth));
    if let Some(truth) = truth {
        network.domains.set_bounds(truth, 0, 1)?;
        if let Some(value) = network.domains.value(truth) {
            return install(network, sum, if value == 1 { relation } else { relation.negated() }, None);
        }
    }
    let normal = Normal::new(network, sum, relation);
    let (relation, constant) = (normal.relation, saturate(&normal.constant));
    match (&normal.terms[..], truth) {
        ([], _) => {
            let holds = relation.holds(0.cmp(&constant));
            match truth {
                Some(truth) => network.domains.assign(truth, holds.into()),
                None if holds => Ok(()),
                None => Err(Stop::Fail),
            }
        }
        ([(coefficient, var)], None) if constant.abs() <= MAX_VALUE => match relation {
            Relation::Equal => network.domains.assign(*var, constant),
            Relation::NotEqual => network.domains.remove(*var, constant),
            _ if coefficient.is_one() => network.domains.set_max(*var, constant),
            _ => network.domains.set_min(*var, -constant),
        },
        (&[(_, var)], Some(truth))
            if constant.abs() <= MAX_VALUE && relation != Relation::LessOrEqual && var != truth =>
        {
            if !network.domains.contains(var, constant) {
                return network.domains.assign(truth, (relation == Relation::NotEqual).into());
            }
            let id = add_record(network, Kind::Literal, Cost::Low, &normal, Some(truth));
            literals::attach(network, id, var, truth);
            Ok(())
        }
        (_, None) if normal.is_unit_pair() && relation != Relation::LessOrEqual => {
            pairs::add(network, &normal);
            Ok(())
        }
        _ => add_sum(network, normal, truth),
    }
}

fn add_sum(network: &mut Network, normal: Normal, truth: Option<IntVar>) -> Outcome {
    if !normal.fits_word(&network.domains) {
        // Most often a new variable is being defined, and one pass bounds it.
        if truth.is_none() {
            exact::narrow_once(&mut network.domains, &normal)?;
        }
        if !normal.fits_word(&network.domains) || normal.terms.iter().any(|term| saturate(&term.0).abs() == INFINITY) {
            exact::add(network, normal, truth);
            return Ok(());
        }
    }
    if normal.terms.len() > network.parameters.longest_short_sum {
        long::add(network, &normal, truth);
    } else {
        add_short_sum(network, normal, truth);
    }
    Ok(())
}

fn add_short_sum(network: &mut Network, mut normal: Normal, truth: Option<IntVar>) {
    let length = normal.terms.len();
    let kind = match (truth, normal.relation, length) {
        (None, Relation::Equal, 2) => Kind::Equation2,
        (None, Relation::Equal, 3) if normal.arrange_as_addition() => Kind::Addition,
        (None, Relation::Equal, 3) => Kind::Equation3,
        (None, Relation::Equal, 4) => Kind::Equation4,
        (None, Relation::Equal, _) => Kind::Equation,
        (None, Relation::LessOrEqual, 2) => Kind::Inequality2,
        (None, Relation::LessOrEqual, _) => Kind::Inequality,
        _ => Kind::Linear,
    };
    let cost = if length <= 4 { Cost::Low } else { Cost::Medium };
    let id = add_record(network, kind, cost, &normal, truth);
    for (coefficient, var) in &normal.terms {
        let events = match (truth, normal.relation) {
            (None, Relation::NotEqual) => Events::FIXED,
            (None, Relation::LessOrEqual) if *coefficient > IBig::ZERO => Events::MIN,
            (None, Relation::LessOrEqual) => Events::MAX,
            (Some(_), Relation::Equal | Relation::NotEqual) if length <= 2 => Events::ANY,
            _ => Events::BOUNDS,
        };
        network.wake_on(*var, id, events);
    }
    if let Some(truth) = truth {
        network.wake_on(truth, id, Events::FIXED);
    }
    network.schedule(id);
}
