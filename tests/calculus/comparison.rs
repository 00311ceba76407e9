//! Runs a goal on the machine in every way there is, and compares its ground solutions with those of the calculus.

use toy::{Answer, Compiler, ErrorKind, Options, Program, Projections, Query, Search};

use crate::goal::Solutions;
use crate::random::RandomGoal;
use crate::syntax;

const MOST_STEPS: u64 = 200_000;
/// Of a goal's answers, so many are typed back in.
const MOST_TYPED: usize = 8;

/// Why a goal was not found to agree.
pub enum Objection {
    TooLong,
    Fault(String),
}

type Verdict<T = ()> = Result<T, Objection>;

impl RandomGoal {
    pub fn grounded_last(&self) -> String {
        let (conditions, bindings) =
            self.conditions.split_at(self.conditions.find(" where ").unwrap_or(self.conditions.len()));
        format!("{conditions}, {}{bindings}", self.grounding)
    }
}

fn options() -> Options {
    Options::new().max_steps(MOST_STEPS)
}

fn compile(source: &str, goal: &str, optimise: bool) -> Verdict<Query> {
    let program = Compiler::new().optimise(optimise).goal(goal).text("random.toy", source);
    Ok(program.map_err(|error| Objection::Fault(error.to_string()))?.own_goal().expect("it was given a goal"))
}

fn run(query: &Query, options: &Options, way: &str) -> Verdict<Vec<Answer>> {
    query.answers_with(options).collect::<Result<_, _>>().map_err(|error| match error.kind() {
        ErrorKind::StepLimit => Objection::TooLong,
        // Bounds can grow without end while a variable has no domain yet.
        _ if error.to_string().contains("out of the range of finite domains") => Objection::TooLong,
        _ => Objection::Fault(format!("{way}: {error}")),
    })
}

fn solutions(answers: &[Answer]) -> Solutions {
    let mut solutions = Solutions::default();
    for answer in answers {
        let shown = answer.bindings().filter(|(name, _)| name.starts_with('X'));
        let values = shown.map(|(name, value)| (name, syntax::value(&value.to_string())));
        // All that is shown is ground, so only a constraint on an unnamed variable has a right to be undecided.
        let is_open = |text: &String| text.split('_').skip(1).any(|rest| rest.starts_with(char::is_uppercase));
        solutions.add(values, !answer.pending().iter().any(is_open));
    }
    solutions
}

fn includes(larger: &Solutions, smaller: &Solutions, complaint: &str) -> Verdict {
    let missing = smaller.certain.difference(&larger.possible).next();
    missing.map_or(Ok(()), |valuation| Err(Objection::Fault(format!("{complaint} {valuation}"))))
}

fn agree(expected: &Solutions, answers: &[Answer], way: &str) -> Verdict {
    let found = solutions(answers);
    includes(expected, &found, &format!("{way}: the machine wrongly finds"))?;
    includes(&found, expected, &format!("{way}: the machine loses"))
}

fn texts(answers: &[Answer]) -> Vec<String> {
    answers.iter().map(Answer::to_string).collect()
}

fn first_difference(these: &[String], usual: &[String]) -> String {
    let index = these.iter().zip(usual).take_while(|(this, that)| this == that).count();
    format!("answer {index} is {:?}, not {:?}", these.get(index), usual.get(index))
}

/// `program` is `source` compiled without a goal.
pub fn check(source: &str, program: &Program, goal: &RandomGoal, expected: &Solutions) -> Verdict {
    let text = goal.grounded_last();
    let (optimised, plain) = (compile(source, &text, true)?, compile(source, &text, false)?);
    let answers = run(&optimised, &options(), "optimised")?;
    agree(expected, &answers, "optimised")?;
    let usual = texts(&answers);
    for (way, query, options, may_differ) in [
        ("without the optimiser", &plain, options(), false),
        ("under stress", &optimised, options().stress_collector(true), false),
        ("without projections", &optimised, options().projections(Projections::Off), true),
        ("with posted projections", &optimised, options().projections(Projections::Posted), true),
        ("by iterative deepening", &optimised, options().search(Search::IterativeDeepening), true),
    ] {
        let answers = run(query, &options, way)?;
        let printed = texts(&answers);
        if printed != usual {
            agree(expected, &answers, way)?;
            if !may_differ {
                return Err(Objection::Fault(format!("{way}: {}", first_difference(&printed, &usual))));
            }
        }
    }

    let new_goal = |text: &str| program.goal(text).map_err(|error| Objection::Fault(error.to_string()));
    let grounded_first = new_goal(&format!("{}, {}", goal.grounding, goal.conditions))?;
    agree(expected, &run(&grounded_first, &options(), "grounded first")?, "grounded first")?;

    let projections = [Projections::Live, Projections::Posted, Projections::Off][text.len() % 3];
    let open =
        |optimise| run(&compile(source, &goal.conditions, optimise)?, &options().projections(projections), "left open");
    let (mut printed, plain) = (texts(&open(true)?), texts(&open(false)?));
    if plain != printed {
        return Err(Objection::Fault(format!(
            "left open, without the optimiser: {}",
            first_difference(&plain, &printed)
        )));
    }
    printed.sort();
    printed.dedup();
    let mut together = Vec::new();
    for answer in printed.iter().take(MOST_TYPED) {
        let way = format!("typing in `{answer}` ({projections:?})");
        let again = new_goal(&format!("{}, {}", if answer == "yes" { "true" } else { answer }, goal.grounding))?;
        let answers = run(&again, &options(), &way)?;
        includes(expected, &solutions(&answers), &format!("{way} wrongly finds"))?;
        together.extend(answers);
    }
    if printed.len() <= MOST_TYPED {
        agree(expected, &together, &format!("typing in {printed:?} ({projections:?})"))?;
    }
    Ok(())
}
