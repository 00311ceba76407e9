//! A global constraint as the library call that states it, for answers and traces.

use super::global::{Consistency, Global};
use super::terms::IntTerm;

/// An expression over integer terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notation {
    Term(IntTerm),
    List(Vec<Notation>),
    Tuple(Vec<Notation>),
    /// A function or constructor of the library, with its arguments. The only operator is `==`.
    Call(&'static str, Vec<Notation>),
}

impl Global {
    pub fn reified_notation(&self, truth: IntTerm) -> Notation {
        Notation::Call("==", vec![Notation::Call("reify", vec![self.notation()]), Notation::Term(truth)])
    }
    /// A `Notation::Call` of type `bool` with the same solutions. It may name fixed variables.
    pub fn notation(&self) -> Notation {
        use Notation::{Call, List, Term, Tuple};
        let list = |terms: &[IntTerm]| List(terms.iter().copied().map(Term).collect());
        let fold = |function, items, result| {
            Call("==", vec![Call("foldl1", vec![Call(function, Vec::new()), list(items)]), Term(result)])
        };
        match self {
            Self::AllDifferent { items, consistency: Consistency::Value } => Call("all_different", vec![list(items)]),
            Self::AllDifferent { items, consistency: Consistency::Bounds } => {
                Call("all_different'", vec![list(items), List(vec![Call("on", vec![Call("range", Vec::new())])])])
            }
            Self::AllDifferent { items, consistency: Consistency::Domain } => Call("all_distinct", vec![list(items)]),
            Self::Element { index, items, value } => Call("element", vec![Term(*index), list(items), Term(*value)]),
            Self::Count { value, items, times } => Call("exactly", vec![Term(*value), list(items), Term(*times)]),
            Self::Table { items, rows } => {
                let row = |row: &Vec<i64>| List(row.iter().map(|&value| Term(IntTerm::Value(value))).collect());
                Call("tuples_in", vec![list(items), List(rows.iter().map(row).collect())])
            }
            Self::Circuit { successors } => Call("circuit", vec![list(successors)]),
            Self::Inverse { forward, backward } => Call("assignment", vec![list(forward), list(backward)]),
            Self::Serialized { starts, durations } => Call("serialized", vec![list(starts), list(durations)]),
            Self::Cumulative { starts, durations, uses, limit } => {
                Call("cumulative", vec![list(starts), list(durations), list(uses), Term(*limit)])
            }
            Self::Cardinality { items, values, counts } => {
                let pairs = values.iter().zip(counts).map(|(&value, &count)| Tuple(vec![Term(value), Term(count)]));
                Call("global_cardinality", vec![list(items), List(pairs.collect())])
            }
            Self::Lex { left, right, strict } => {
                Call(if *strict { "lex_less" } else { "lex_lesseq" }, vec![list(left), list(right)])
            }
            Self::Maximum { items, result } => fold("max", items, *result),
            Self::Minimum { items, result } => fold("min", items, *result),
        }
    }
}
