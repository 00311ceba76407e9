//! Answers as data.

use toy::{Number, Value};

use crate::{first, goal};

fn value_of(expression: &str) -> Value {
    first(&goal("data tree A = leaf | node (tree A) A\ninc N = N + 1", &format!("X == ({expression})")))
        .get("X")
        .unwrap()
}

#[test]
fn every_kind_of_term() {
    let leaf = Value::constructor("leaf", []);
    assert_eq!(value_of("[(1, 'a', true)]"), [(1, 'a', true)].into());
    assert_eq!(value_of("()"), ().into());
    assert_eq!(value_of("node leaf \"né\""), Value::constructor("node", [leaf, "né".into()]));
    assert_eq!(value_of("[Y, _]"), [Value::variable("Y"), Value::variable("_A")].into());
    assert_eq!(value_of("[1 | Y]"), Value::constructor(":", [1.into(), Value::variable("Y")]));
    assert_eq!(value_of("['a', 'b' | Y]").to_string(), "['a', 'b' | Y]");
    assert_eq!(value_of("(map inc, node leaf)").to_string(), "(map inc, node leaf)");
    assert_eq!(value_of("node leaf"), Value::Expression("node leaf".into()));
}

#[test]
fn the_type_tells_the_empty_string_from_the_empty_list() {
    let empty = || Value::List(Default::default());
    assert_eq!(value_of("(tail \"a\", tail [1])"), ("", empty()).into());
    assert_eq!(value_of("node leaf (tail \"a\")").parts()[1], "".into());
    let polymorphic = goal("", "Y == tail X");
    assert_eq!(first(&polymorphic.bind("X", "a").unwrap()).get("Y"), Some("".into()));
    assert_eq!(first(&polymorphic.bind("X", [1]).unwrap()).get("Y"), Some(empty()));
}

#[test]
fn numbers_are_exact() {
    assert_eq!(value_of("-2 / 6"), Number::fraction(-1, 3).unwrap().into());
    assert_eq!(value_of("4294967296 * 4294967296 * 4"), (1_u128 << 66).into());
    assert_eq!(value_of("sqrt 2"), 2_f64.sqrt().into());
    assert_eq!(Number::fraction(1, 0), None);
    assert!("1.2.3".parse::<Number>().is_err());
    for integer in [0, 1, -1, 127, 128, -128, -129, -256, 1 << 63, -(1 << 64), i128::MAX, i128::MIN] {
        let number = Number::from(integer);
        assert_eq!(Number::from_le_bytes(&integer.to_le_bytes()), number);
        assert_eq!(Number::from_le_bytes(&number.to_le_bytes().unwrap()), number);
    }
}

#[test]
fn text_reads_back_as_the_same_value() {
    let value = value_of(r#"node (node leaf (-1/3, "a\"\n\\", '\'')) (2.5, "", 'x')"#);
    assert_eq!(value_of(&value.to_string()), value);
    assert_eq!(value_of("node leaf (-1)").to_string(), "node leaf (-1)");
}

#[test]
fn depth_takes_no_native_stack() {
    const DEPTH: usize = 30_000;
    let query = goal("data nat = z | s nat", "Y == X");
    let work = move || {
        let nat = (0..DEPTH).fold(Value::constructor("z", []), |inner, _| Value::constructor("s", [inner]));
        let nested = (0..DEPTH).fold(Value::from(1), |inner, _| [inner].into());
        for deep in [nat, nested] {
            let back = first(&query.bind("X", deep.clone()).unwrap()).get("Y").unwrap();
            assert!(back == deep && back != deep.parts()[0]);
            assert!(format!("{back:?}").len() > 2 * DEPTH);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
