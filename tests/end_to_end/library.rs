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
