//! Holds the library's cases and its manual to what the library offers.

use std::collections::BTreeSet;

use crate::case;
use crate::toy_command::{files_under, root};

/// The library's public names that are neither a word nor an operator of the text.
fn missing_from(text: &str) -> Vec<String> {
    let words = text.split(|it: char| !it.is_alphanumeric() && !"_'".contains(it));
    let operators = text.split(|it| !"!#&*+./:<=>?@\\^|-".contains(it));
    let mentioned: BTreeSet<&str> = words.chain(operators).collect();
    let mut names = toy::Program::compile("").unwrap().names();
    assert!(names.len() > 200);
    names.retain(|name| !mentioned.contains(name.as_str()));
    names
}

#[test]
fn every_public_name_is_in_a_case() {
    let sources = files_under(&root().join("tests/cases/library"), "toy").into_iter().map(std::fs::read_to_string);
    let goals: Vec<String> = sources.flat_map(|source| case::read(&source.unwrap())).map(|case| case.goal).collect();
    // The cases for files need a folder to write in, so they are below.
    assert_eq!(missing_from(&format!("{} {FILE_ACTIONS}", goals.join(" "))), [""; 0]);
}

#[test]
fn every_public_name_is_in_the_docs() {
    assert_eq!(missing_from(&std::fs::read_to_string(root().join("docs/library.md")).unwrap()), [""; 0]);
}

const FILE_ACTIONS: &str = r#"do {
    writeFile "a.txt" "old"; writeFile "a.txt" "añ\n";
    A <- openFile "a.txt" appendMode; putCharFile A 'b'; putStrLnFile A "c"; putStrFile A "de"; closeFile A;
    R <- openFile "a.txt" readMode; First <- getLineFile R; C <- getCharFile R; Second <- getLineFile R;
    Before <- end_of_file R; Last <- getLineFile R; After <- end_of_file R; closeFile R;
    W <- openFile "b.txt" writeMode; putStrFile W (Last ++ Second ++ [C] ++ First); closeFile W;
    Text <- readFile "b.txt"; Key <- getChar; Line <- getLine;
    putStrLn (Text ++ Line ++ [Key] ++ (if (Before, After) == (false, true) then "!" else "?")) }"#;

#[test]
fn files_and_the_console_are_read_and_written() {
    use std::io::Write;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.toy"), format!("main = {FILE_ACTIONS}")).unwrap();
    for options in [&[][..], &["--no-optimise", "--stress-collector"]] {
        std::fs::write(folder.path().join("b.txt"), "longer than what replaces it").unwrap();
        let mut command = crate::toy_command::command([&["run", "main.toy"], options].concat());
        let mut child = command.current_dir(&folder).spawn().unwrap();
        child.stdin.take().unwrap().write_all(b"xyz\n").unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), "decbañyzx!\n", "{output:?}");
        assert_eq!(std::fs::read_to_string(folder.path().join("a.txt")).unwrap(), "añ\nbc\nde");
    }
}

/// TOY source cannot import the table of codes, so `fd.toy` spells them out.
#[test]
fn labeling_options_have_the_codes_of_the_specification() {
    use toy_bytecode::labeling::{KEEP_VARIABLE, Setting, ValueChoice, VariableChoice::*};
    let variables = [
        ("", Leftmost),
        ("leftmost", Leftmost),
        ("ff", FirstFail),
        ("ffc", MostConstrained),
        ("mini", SmallestMin),
        ("maxi", LargestMax),
        ("dom_wdeg", DomWdeg),
        ("max_regret", MaxRegret),
        ("random 1", Random),
    ];
    let values = [
        ("", ValueChoice::Up.code()),
        ("step, up", ValueChoice::Up.code()),
        ("down", ValueChoice::Down.code()),
        ("bisect", ValueChoice::BisectUp.code()),
        ("bisect, down", ValueChoice::BisectDown.code()),
        ("random 1", ValueChoice::Random.code()),
        ("enum, down", ValueChoice::Down.code() + KEEP_VARIABLE),
    ];
    let settings = [
        ("toMinimize 1", Setting::Minimise),
        ("toMaximize 1", Setting::Maximise),
        ("random 1", Setting::Seed),
        ("restarts", Setting::Restarts),
        ("assumptions 1", Setting::ChoiceCount),
    ];
    let codes =
        variables.map(|(options, choice)| (format!("auxVariableChoice [{options}]"), choice.code())).into_iter();
    let codes = codes.chain(values.map(|(options, code)| (format!("auxValueChoice [{options}]"), code)));
    let codes = codes.chain(settings.map(|(option, setting)| (format!("fst (auxSetting ({option}))"), setting.code())));
    let program = toy::Program::compile("").unwrap();
    for (expression, code) in codes {
        let mut answers = program.goal(&format!("{expression} == {code}")).unwrap().answers();
        assert!(answers.next().is_some_and(|answer| answer.is_ok()), "{expression} is not {code}");
    }
}
