//! Goals and their answers, written as comments in a program. `tests/README.md` has the notation.

use std::path::Path;

use crate::toy_command::{Run, toy};

/// A case of more steps than this runs from source only, and without the collector's stress mode.
const LONG: u64 = 20_000;

pub struct Case {
    pub line: usize,
    pub goal: String,
    marks: Vec<(char, String)>,
}

pub fn read(source: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for (index, line) in source.lines().enumerate() {
        let mut characters = line.chars();
        let (Some('%'), Some(mark), None | Some(' ')) = (characters.next(), characters.next(), characters.next())
        else {
            continue;
        };
        let rest = characters.as_str().trim().to_owned();
        if mark == '?' {
            cases.push(Case { line: index + 1, goal: rest, marks: Vec::new() });
        } else if ":=~#+-!".contains(mark) {
            cases.last_mut().expect("an expectation comes after its goal").marks.push((mark, rest));
        }
    }
    cases
}

/// Without blanks, and with the parts and the sides of `X == Y` in order.
fn normal(answer: &str) -> Vec<String> {
    let (mut parts, mut depth, mut quote, mut previous) = (vec![String::new()], 0, None, ' ');
    let mut characters = answer.chars();
    while let Some(character) = characters.next() {
        let part = parts.last_mut().unwrap();
        match (quote, character) {
            (Some(_), '\\') => part.extend([character].into_iter().chain(characters.next())),
            (None, ' ') => {}
            (None, ',') if depth == 0 => parts.push(String::new()),
            _ => {
                part.push(character);
                match (quote, character) {
                    (Some(mark), _) if mark == character => quote = None,
                    (None, '"' | '\'') if !previous.is_alphanumeric() && previous != '\'' => quote = Some(character),
                    (None, '(' | '[' | '{') => depth += 1,
                    (None, ')' | ']' | '}') => depth -= 1,
                    _ => {}
                }
            }
        }
        previous = character;
    }
    let is_variable = |text: &str| {
        text.starts_with(|it: char| it.is_uppercase() || it == '_')
            && text.chars().all(|it| it.is_alphanumeric() || it == '_')
    };
    for part in &mut parts {
        for operator in ["==", "/="] {
            if let Some((left, right)) = part.split_once(operator).filter(|(a, b)| is_variable(a) && is_variable(b)) {
                *part = [left.min(right), operator, left.max(right)].concat();
            }
        }
    }
    parts.sort();
    parts
}

fn expect(holds: bool, wanted: impl std::fmt::Debug, run: &Run) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("wanted {wanted:?}, got {run:?}").chars().take(2000).collect()) }
}

impl Case {
    fn marked(&self, mark: char) -> Vec<&str> {
        self.marks.iter().filter(|(it, _)| *it == mark).map(|(_, text)| text.as_str()).collect()
    }

    pub fn check(&self, file: &Path) -> Result<(), String> {
        if self.marks.iter().all(|(mark, _)| *mark == ':') {
            return Err("the case expects nothing".into());
        }
        let option_lines = Some(self.marked(':')).filter(|lines| !lines.is_empty()).unwrap_or(vec![""]);
        for line in option_lines {
            let mut options: Vec<&str> = line.split_whitespace().collect();
            options.extend((!self.marked('#').is_empty()).then_some("--count"));
            self.check_with(file.to_str().unwrap(), &options).map_err(|reason| format!("{line} {reason}"))?;
        }
        Ok(())
    }

    fn check_with(&self, file: &str, options: &[&str]) -> Result<(), String> {
        let goal = format!("--goal={}", self.goal);
        let run = |extra: &[&str]| toy([&["run", file, &goal], options, extra].concat());
        let plain = run(&["--stats"]);
        self.judge(file, &plain)?;
        let steps = plain.err.lines().find_map(|line| line.strip_prefix("steps")?.trim().parse::<u64>().ok());
        if steps.is_none_or(|steps| steps > LONG) || plain.status == 4 {
            return Ok(());
        }
        let same = |way: &str, other: Run| {
            expect((other.status, &other.out) == (plain.status, &plain.out), (way, &plain.out), &other)
        };
        same("under stress", run(&["--stress-collector"]))?;
        same("unoptimised", run(&["--no-optimise", "--stress-collector"]))?;

        let scratch = tempfile::tempdir().unwrap();
        let [first, text, second] =
            ["a.tbc", "a.tasm", "b.tbc"].map(|name| scratch.path().join(name).display().to_string());
        for step in [
            &["compile", file, &goal, "-o", &first][..],
            &["disasm", &first, "-o", &text],
            &["asm", &text, "-o", &second],
        ] {
            let done = toy(step);
            expect(done.status == 0, step, &done)?;
        }
        expect(
            std::fs::read(&first).unwrap() == std::fs::read(&second).unwrap(),
            "the same bytes from assembly",
            &plain,
        )?;
        same("from bytecode", toy([&["run", &second], options].concat()))?;
        // The goal is compiled afresh, against bytecode that has another.
        let done = toy(["compile", file, "-g", "true", "-o", &first]);
        expect(done.status == 0, "a module", &done)?;
        same("as a new goal for bytecode", toy([&["run", &first, &goal], options].concat()))
    }

    fn judge(&self, file: &str, run: &Run) -> Result<(), String> {
        let lines: Vec<&str> = run.out.lines().collect();
        let (ordered, unordered, count) = (self.marked('='), self.marked('~'), self.marked('#'));
        let mut status = i32::from(ordered == ["no"] || count == ["0"]);
        for error in self.marked('!') {
            let (code, words) = error.split_once(' ').unwrap_or((error, ""));
            status = code.parse().unwrap();
            // The statistics come first, and have words of their own.
            let message = run.err.find("error").map_or("", |start| &run.err[start..]);
            expect(message.to_lowercase().contains(&words.to_lowercase()), words, run)?;
        }
        expect(run.status == status, ("status", status), run)?;
        expect(count.is_empty() || lines == count, &count, run)?;
        let normalised = |answers: &[&str]| answers.iter().map(|answer| normal(answer)).collect::<Vec<_>>();
        expect(ordered.is_empty() || normalised(&lines) == normalised(&ordered), &ordered, run)?;
        let sorted = |answers: &[&str]| {
            let mut answers = normalised(answers);
            answers.sort();
            answers
        };
        expect(unordered.is_empty() || sorted(&lines) == sorted(&unordered), &unordered, run)?;
        for (mark, status) in [('+', 0), ('-', 1)] {
            for probe in self.marked(mark) {
                expect(lines.len() == 1, "one answer", run)?;
                let goal =
                    if lines == ["yes"] { format!("--goal={probe}") } else { format!("--goal={}, {probe}", lines[0]) };
                let again = toy(["run", file, &goal, "-n", "1"]);
                expect(again.status == status, (&goal, status), &again)?;
            }
        }
        Ok(())
    }
}
