//! Textbook elimination, which shares nothing with the solver but the numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::*;

/// `terms + constant < 0`, or `<= 0`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Inequality {
    terms: BTreeMap<RealVar, Rational>,
    constant: Rational,
    strict: bool,
}

impl Inequality {
    fn new(parts: &[(&Rational, &RealLinear)], strict: bool) -> Self {
        let (mut terms, mut constant) = (BTreeMap::<RealVar, Rational>::new(), Rational::ZERO);
        for &(factor, sum) in parts {
            sum.terms.iter().for_each(|(value, variable)| *terms.entry(*variable).or_default() += factor * value);
            constant += factor * &sum.constant;
        }
        terms.retain(|_, value| !value.is_zero());
        let unit = terms.values().next().map_or(Rational::ONE, Rational::abs);
        terms.values_mut().for_each(|value| *value /= &unit);
        Self { terms, constant: constant / unit, strict }
    }

    fn sum(&self) -> RealLinear {
        let terms = self.terms.iter().map(|(variable, value)| (value.clone(), *variable)).collect();
        Linear { terms, constant: self.constant.clone() }
    }
}

/// The inequalities on `kept` alone, disequalities aside; `None` if they have no solution.
fn eliminate(system: &[Comparison], kept: Option<RealVar>) -> Option<Vec<Inequality>> {
    let mut all = BTreeSet::new();
    for (sum, relation) in system {
        for (sign, relations) in [(1, [Less, LessOrEqual, Equal]), (-1, [Greater, GreaterOrEqual, Equal])] {
            if relations.contains(relation) {
                all.insert(Inequality::new(&[(&sign.into(), sum)], *relation == relations[0]));
            }
        }
    }
    loop {
        let with =
            |variable, sign| all.iter().filter(move |one| one.terms.get(&variable).map(Rational::signum) == Some(sign));
        let named = all.iter().flat_map(|one| one.terms.keys().copied()).filter(|variable| Some(*variable) != kept);
        let pairs = |&variable: &RealVar| with(variable, 1).count() * with(variable, -1).count();
        let Some(variable) = named.collect::<BTreeSet<_>>().into_iter().min_by_key(pairs) else { break };
        let mut next: BTreeSet<_> = all.iter().filter(|one| !one.terms.contains_key(&variable)).cloned().collect();
        for (upper, lower) in with(variable, 1).flat_map(|upper| with(variable, -1).map(move |lower| (upper, lower))) {
            let parts = [(&-&lower.terms[&variable], &upper.sum()), (&upper.terms[&variable], &lower.sum())];
            next.insert(Inequality::new(&parts, upper.strict || lower.strict));
        }
        // Of parallel ones, the last is the strongest.
        all = next.into_iter().map(|one| (one.terms.clone(), one)).collect::<BTreeMap<_, _>>().into_values().collect();
    }
    let (constant, rest): (Vec<_>, _) = all.into_iter().partition(|one| one.terms.is_empty());
    constant.iter().all(|one| if one.strict { Less } else { LessOrEqual }.holds(one.constant.sign())).then_some(rest)
}

pub fn is_satisfiable(system: &[Comparison]) -> bool {
    let Some(index) = system.iter().position(|(_, relation)| *relation == NotEqual) else {
        return eliminate(system, None).is_some();
    };
    [Less, Greater].into_iter().any(|relation| {
        let mut case = system.to_vec();
        case[index].1 = relation;
        eliminate(&case, None).is_some() && is_satisfiable(&case)
    })
}

pub fn allows(system: &[Comparison], more: &[Comparison]) -> bool {
    is_satisfiable(&[system, more].concat())
}

/// Of a system that has solutions.
pub fn range(system: &[Comparison], sum: &RealLinear) -> RealRange {
    let name = RealVar(u32::MAX);
    let definition = (plus(sum, &[(-Rational::ONE, name)], &Rational::ZERO), Equal);
    let bounds = eliminate(&[system, &[definition]].concat(), Some(name)).unwrap();
    let with = |sign| bounds.iter().filter(move |one| one.terms[&name].signum() == sign);
    let end = |value: Rational| {
        let strict = !allows(system, &[(plus(sum, &[], &-&value), Equal)]);
        Extreme { value, strict }
    };
    let (lower, upper) = (with(-1).map(|one| one.constant.clone()).max(), with(1).map(|one| -&one.constant).min());
    RealRange { lower: lower.map(end), upper: upper.map(end) }
}
