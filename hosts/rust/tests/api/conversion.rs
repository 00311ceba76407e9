//! The user's types, through serde.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toy::{Number, Value};

use crate::{first, goal, refusal};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shift {
    DayOff,
    Late(u8),
    Split { from: u8, to: u8 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Id(u128);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Nurse {
    id: Id,
    name: String,
    shifts: [Shift; 3],
    rate: Number,
    mentor: Option<Box<Nurse>>,
    scores: BTreeMap<char, f64>,
}

#[test]
fn there_and_back_through_a_program() {
    let source = "data maybe A = nothing | just A\n\
                  data shift = dayOff | late int | split int int\n\
                  data nurse = nurse int string [shift] real (maybe nurse) [(char, real)]";
    let nurse = |mentor| Nurse {
        id: Id(u128::MAX),
        name: String::new(),
        shifts: [Shift::DayOff, Shift::Late(2), Shift::Split { from: 1, to: 3 }],
        rate: Number::fraction(100, 3).unwrap(),
        mentor,
        scores: [('a', 0.1)].into(),
    };
    let nurse = nurse(Some(Box::new(nurse(None))));
    let query = goal(source, "Y == (X :: nurse)").bind("X", Value::serialize(&nurse).unwrap()).unwrap();
    assert_eq!(first(&query).get("Y").unwrap().deserialize::<Nurse>().unwrap(), nurse);
    assert_eq!(serde_json::from_str::<Nurse>(&serde_json::to_string(&nurse).unwrap()).unwrap(), nurse);
}

#[test]
fn an_answer_fills_a_struct() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Plan {
        total_cost: f64,
        spare: Option<u8>,
    }
    let plan = |text| first(&goal("", text)).deserialize::<Plan>();
    assert_eq!(plan("TotalCost == 1/4, Spare > 1, Other == 1").unwrap(), Plan { total_cost: 0.25, spare: None });
    assert_eq!(refusal(plan("TotalCost > 1")), "in `TotalCost`: expected f64, found the unbound variable `TotalCost`");
    assert_eq!(refusal(plan("Spare == 256")), "in `Spare`: invalid value: integer `256`, expected u8");
    assert_eq!(refusal(plan("Spare == 1")), "missing field `total_cost`");
}

#[test]
fn nothing_is_dropped_or_rounded_to_fit() {
    assert!(Value::from((1, 2, 3)).deserialize::<(u8, u8)>().is_err());
    assert!(Value::from(Number::fraction(1, 2).unwrap()).deserialize::<i64>().is_err());
    assert!(Value::constructor("dayOff", [1.into()]).deserialize::<Shift>().is_err());
    assert!(Value::constructor(":", [1.into(), Value::variable("Xs")]).deserialize::<Vec<u8>>().is_err());
}

#[test]
fn nesting_is_bounded() {
    #[derive(Debug, Serialize, Deserialize)]
    enum Nat {
        Z,
        S(Box<Nat>),
    }
    let value = |depth| (0..depth).fold(Value::constructor("z", []), |inner, _| Value::constructor("s", [inner]));
    let deepest: Nat = value(128).deserialize().unwrap();
    assert_eq!(refusal(value(129).deserialize::<Nat>()), "nested more than 128 deep");
    assert_eq!(refusal(Value::serialize(&Nat::S(Box::new(deepest)))), "nested more than 128 deep");
}
