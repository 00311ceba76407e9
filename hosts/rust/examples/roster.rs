//! Makes a roster from the host's own types: `cargo run -p toy --example roster -- hosts/roster.toy`.

use serde::Serialize;
use toy::{Options, Program, Value};

#[derive(Serialize)]
struct Nurse {
    name: &'static str,
    most_shifts: u32,
    leave: Vec<u32>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let program = Program::load(std::env::args().nth(1).ok_or("give the path of roster.toy")?)?;
    let nurses = vec![
        Nurse { name: "Ada", most_shifts: 3, leave: vec![0] },
        Nurse { name: "Bo", most_shifts: 3, leave: vec![2, 3] },
        Nurse { name: "Cy", most_shifts: 4, leave: vec![] },
    ];
    let query = program.goal("roster Nurses Needs == Rows")?;
    let query = query.bind("Nurses", Value::serialize(&nurses)?)?.bind("Needs", [(1, 1); 4])?;

    let options = Options::new().timeout(std::time::Duration::from_secs(10));
    let answer = query.answers_with(&options).next().ok_or("no roster")??;
    let rows: Vec<(String, Vec<u8>)> = answer.get("Rows").ok_or("no rows")?.deserialize()?;
    for (name, shifts) in rows {
        println!("{name} {shifts:?}");
    }
    Ok(())
}
