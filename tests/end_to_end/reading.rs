//! Text as a program reads it, and as answers show it.

use std::io::{BufRead, BufReader, Write};

use crate::workspace::Workspace;

const PROGRAM: &str = r#"
lines File = do { End <- end_of_file File; if End then return [] else do { L <- getLineFile File; Ls <- lines File; return [L|Ls] } }
show Lines = putStr (concat (map (++ "|") Lines))
fileLines Path = openFile Path readMode >>= lines >>= show
typed = do { A <- getLine; B <- getLine; C <- getLine; show [A, B, C] }
echo = do { L <- getLine; putStrLn ("<" ++ L ++ ">"); echo }
"#;

fn encodings(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    let latin1 = text.chars().map(|it| u8::try_from(it).unwrap()).collect();
    [text.into(), marked.as_str().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1]
}

#[test]
fn files_and_standard_input_are_decoded_and_lines_lose_their_ends() {
    let workspace = Workspace::with(PROGRAM);
    let action = r#"typed >> fileLines "in" >> readFile "in" >>= putStr"#;
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("año{end}{end}café{end}");
        for bytes in encodings(&text) {
            workspace.write("in", &bytes);
            let run = workspace.toy(&["run", "main.toy", "-e", action], &bytes);
            assert_eq!(run.out, format!("año||café|año||café|{text}"), "{bytes:?} {run:?}");
        }
    }
}

#[test]
fn a_file_has_one_encoding_however_late_it_shows() {
    let workspace = Workspace::with(PROGRAM);
    let read = |bytes: &[&[u8]]| {
        workspace.write("in", bytes.concat());
        let action = r#"getLine >>= putStr >> openFile "in" readMode >>= getLineFile >>= putStr"#;
        let mut command = workspace.command(&["run", "main.toy", "-e", action]);
        String::from_utf8(command.stdin(std::fs::File::open(workspace.path("in")).unwrap()).output().unwrap().stdout)
    };
    // Some of these characters lie across the ends of buffers.
    let filling = "€".repeat(100_000);
    assert_eq!(read(&["é\n".as_bytes(), filling.as_bytes()]).unwrap(), "éé");
    if cfg!(unix) {
        assert_eq!(read(&["é\n".as_bytes(), filling.as_bytes(), b"\xE9"]).unwrap(), "Ã©Ã©");
    }
}

#[test]
fn each_line_is_answered_before_the_next_is_typed() {
    let workspace = Workspace::with(PROGRAM);
    let mut child = workspace.command(&["run", "main.toy", "-e", "echo", "--timeout", "60"]).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (typed, reply) in [("é\r", "<é>"), ("\nb\r", "<b>"), ("\r\n", "<>"), ("\n", "<>"), ("c\n", "<c>")] {
        input.write_all(typed.as_bytes()).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), reply);
    }
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn the_top_level_and_the_program_share_one_decoded_input() {
    let workspace = Workspace::with("");
    for end in ["\r\n", "\r"] {
        for bytes in encodings(&["> getLine >>= putStr . reverse", "año", "> 1 // 2", "n", "> \"é\""].join(end)) {
            assert_eq!(workspace.toy(&["repl"], &bytes).out, "oña\n1\n\"é\"\n", "{bytes:?}");
        }
    }
}

#[test]
fn answers_escape_control_characters_and_can_be_typed_back_in() {
    let workspace = Workspace::with("");
    let run = |arguments: &[&str]| workspace.toy(&[&["run", "main.toy"], arguments].concat(), b"").out;
    let goal = "C == chr 0, S == map chr [1, 49, 27, 155, 8238, 233], F == (\\X -> [X, '\u{2}']), D /= chr 3";
    let shown = r#"C == '\u{0}', S == "\u{1}1\e\u{9b}\u{202e}é", F == (\X -> [X, '\u{2}']), D /= '\u{3}'"#;
    assert_eq!(run(&["-g", goal]).trim_end(), shown);
    assert!(!run(&["-g", goal, "--json"]).trim_end().contains(char::is_control));

    let all = "S == map chr ([0..300] ++ [8230..8300] ++ [65279, 65535])";
    let answer = run(&["-g", all]);
    assert!(!answer.trim_end().contains(char::is_control), "{answer}");
    assert_eq!(run(&["-g", &format!("{all}, {answer}")]), answer);
}
