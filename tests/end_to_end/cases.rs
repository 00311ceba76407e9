//! Every case in `tests/cases`, in the examples and in the documentation.

use std::path::Path;

use crate::case;
use crate::toy_command::{files_under, root, toy};

/// Returns how many cases there are, and describes those that fail.
fn check_file(file: &Path, shown_as: &str, faults: &mut Vec<String>) -> usize {
    let cases = case::read(&std::fs::read_to_string(file).unwrap());
    for case in &cases {
        if let Err(reason) = case.check(file) {
            faults.push(format!("{shown_as}:{}: {}\n    {reason}", case.line, case.goal));
        }
    }
    cases.len()
}

fn check_folder(folder: &str) {
    let (files, mut faults) = (files_under(&root().join(folder), "toy"), Vec::new());
    let count: usize = files.iter().map(|file| check_file(file, &file.display().to_string(), &mut faults)).sum();
    assert!(count > 0, "no cases in {folder}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! folders {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            check_folder(concat!("tests/cases/", stringify!($name)));
        })*

        #[test]
        fn every_folder_has_its_test() {
            for entry in root().join("tests/cases").read_dir().unwrap() {
                let name = entry.unwrap().file_name();
                assert!([$(stringify!($name)),*].contains(&name.to_str().unwrap()), "{name:?} is not run");
            }
        }
    };
}

folders! { first language library machine fd real bridge limits truth }

#[test]
fn examples() {
    check_folder("examples");
}

/// The lines of each fenced block with that language, and where it begins.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<(usize, Vec<&'a str>)> {
    let (mut lines, mut blocks) = (page.lines().enumerate(), Vec::new());
    while let Some((index, _)) = lines.find(|(_, line)| line.strip_prefix("```") == Some(language)) {
        blocks.push((index + 1, lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```").collect()));
    }
    blocks
}

fn pages() -> impl Iterator<Item = (String, String)> {
    let files = files_under(&root().join("docs"), "md").into_iter().chain([root().join("README.md")]);
    files.map(|file| (file.display().to_string(), std::fs::read_to_string(file).unwrap()))
}

/// A `toy` block is a whole program: it must compile, and its cases must hold.
#[test]
fn programs_in_the_docs() {
    let (scratch, mut faults, mut count) = (tempfile::tempdir().unwrap(), Vec::new(), 0);
    let file = scratch.path().join("block.toy");
    for (name, page) in pages() {
        for (start, lines) in blocks(&page, "toy") {
            std::fs::write(&file, "\n".repeat(start) + &lines.join("\n")).unwrap();
            let checked = toy(["check".as_ref(), file.as_os_str()]);
            assert_eq!(checked.status, 0, "{name}: {}", checked.err);
            count += check_file(&file, &name, &mut faults);
        }
    }
    assert!(count > 0);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// A `console` block is a run of `$ COMMAND` lines, each followed by all that it prints.
#[test]
#[cfg(unix)]
fn commands_in_the_docs() {
    let binary = crate::toy_command::binary();
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for (name, page) in pages() {
        // Commands run in a scratch folder that sees the examples, so that what they write is thrown away.
        let scratch = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(root().join("examples"), scratch.path().join("examples")).unwrap();
        for (start, lines) in blocks(&page, "console") {
            for exchange in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
                let script = format!("exec 2>&1; {}", exchange[0].strip_prefix("$ ").expect("a command comes first"));
                let mut shell = std::process::Command::new("sh");
                let output =
                    shell.args(["-c", &script]).env("PATH", &path).current_dir(scratch.path()).output().unwrap();
                let printed = String::from_utf8(output.stdout).unwrap();
                assert_eq!(printed.trim_end(), exchange[1..].join("\n").trim_end(), "{name}:{start}: {}", exchange[0]);
                count += 1;
            }
        }
    }
    assert!(count > 0);
}
