//! Files that a program or the command writes: whole or not at all, and never a source.

use crate::toy_command::Run;
use crate::workspace::Workspace;

/// `long` is more than `writeFile` takes in one part.
const PROGRAM: &str = "loop = loop\nlong = copy 70000 'x'\nvalue (return X) = X\n";

fn perform(workspace: &Workspace, action: &str, options: &[&str]) -> Run {
    workspace.toy(&[&["run", "main.toy", "-e", action], options].concat(), b"")
}

#[test]
fn a_text_that_does_not_come_to_its_end_changes_nothing() {
    let workspace = Workspace::with(PROGRAM);
    workspace.write("old", "precious");
    let ends = [("undefined", 1), ("[C]", 3), ("value getLine", 3), ("loop", 4)];
    for (start, (end, status)) in ["\"new\"", "long"].into_iter().flat_map(|start| ends.map(|end| (start, end))) {
        for name in ["old", "absent"] {
            let run =
                perform(&workspace, &format!("writeFile {name:?} ({start} ++ {end})"), &["--max-steps", "2000000"]);
            assert_eq!(run.status, status, "{run:?}");
            assert_eq!((workspace.read("old").as_str(), workspace.names().as_str()), ("precious", "main.toy old"));
        }
    }
}

#[test]
fn a_text_may_read_the_file_that_it_replaces() {
    let workspace = Workspace::with(PROGRAM);
    for (start, written) in [("\"x\"", 1), ("long", 70000)] {
        workspace.write("a", "old");
        perform(&workspace, &format!("writeFile \"a\" ({start} ++ value (readFile \"a\"))"), &[]);
        assert!(workspace.read("a") == "x".repeat(written) + "old");
    }
}

#[test]
fn a_branch_that_fails_leaves_nothing_in_the_file() {
    let workspace = Workspace::with(PROGRAM);
    for (text, expected) in [
        (r#""a" ++ (("bad" ++ undefined) // "b")"#, "ab".to_owned()),
        (r#""é" ++ ((long ++ undefined) // "b")"#, "éb".into()),
        (r#"take 65536 long ++ ((long ++ undefined) // [])"#, "x".repeat(65536)),
        (r#"long ++ ((long ++ undefined) // "b")"#, "x".repeat(70000) + "b"),
    ] {
        let run = perform(&workspace, &format!("writeFile \"a\" ({text})"), &[]);
        assert!(run.status == 0 && workspace.read("a") == expected, "{text}: {run:?}");
    }
    let run = perform(&workspace, r#"writeFile "a" ("t" ++ ("ea" // "wo")) >> readFile "a" >>= putStrLn"#, &[]);
    assert_eq!((run.status, run.out.as_str()), (0, "tea\ntwo\n"));
}

#[test]
fn a_long_text_need_not_fit_in_memory() {
    let workspace = Workspace::with("");
    let run = perform(&workspace, "writeFile \"a\" (copy 1000000 'x')", &["--max-memory", "8M"]);
    assert_eq!((run.status, workspace.read("a").len()), (0, 1_000_000), "{run:?}");
}

#[test]
fn a_path_that_cannot_be_written_is_an_error() {
    let workspace = Workspace::with("");
    for path in ["no/folder", ".", "new/", "main.toy/a", ""] {
        let run = perform(&workspace, &format!("writeFile {path:?} \"a\""), &[]);
        assert!(run.status == 3 && run.err.contains(&format!("cannot open `{path}`")), "{run:?}");
    }
    assert_eq!(workspace.names(), "main.toy");
}

#[test]
fn a_file_is_written_when_the_host_gets_an_answer_or_an_error() {
    let workspace = Workspace::with("");
    let program = toy::Program::compile(PROGRAM).unwrap();
    for (end, is_answer) in [("done", true), ("loop", false)] {
        let action = format!("do {{ F <- openFile {:?} writeMode; putStrFile F {end:?}; {end} }}", workspace.path("a"));
        let options = toy::Options::new().allow_files(true).max_steps(10_000);
        let mut answers = program.expression(&action).unwrap().answers_with(&options);
        assert_eq!((answers.next().unwrap().is_ok(), workspace.read("a").as_str()), (is_answer, end));
    }
}

#[test]
fn no_output_replaces_a_source() {
    let source = "include \"part.toy\"\nmain = one";
    let workspace = Workspace::with(source);
    workspace.write("part.toy", "one = 1");
    let mut outputs = vec!["main.toy", "part.toy", "./part.toy"];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("part.toy", workspace.path("main.tbc")).unwrap();
        std::fs::hard_link(workspace.path("part.toy"), workspace.path("twin")).unwrap();
        outputs.extend(["main.tbc", "twin"]);
        assert!(workspace.toy(&["repl"], b"/compile main").err.contains("would replace"));
    }
    for output in outputs {
        for (verb, flag) in [("compile", "-o"), ("asm", "-o"), ("disasm", "-o"), ("run", "--tree")] {
            let run = workspace.toy(&[verb, "main.toy", flag, output], b"");
            assert!(run.status == 2 && run.err.contains("would replace"), "{run:?}");
        }
    }
    assert_eq!((workspace.read("main.toy").as_str(), workspace.read("part.toy").as_str()), (source, "one = 1"));
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};

    use super::*;

    #[test]
    fn links_and_permissions_stay() {
        let workspace = Workspace::with("");
        workspace.write("secret", "old");
        fs::set_permissions(workspace.path("secret"), Permissions::from_mode(0o604)).unwrap();
        fs::create_dir(workspace.path("sub")).unwrap();
        symlink("../secret", workspace.path("sub/link")).unwrap();
        symlink("later", workspace.path("dangling")).unwrap();
        let run = perform(&workspace, r#"writeFile "sub/link" "a" >> writeFile "dangling" "b""#, &[]);
        assert_eq!((run.status, workspace.read("secret") + &workspace.read("later")), (0, "ab".into()));
        assert!(workspace.path("sub/link").is_symlink() && workspace.path("dangling").is_symlink());
        let mode = |name| workspace.path(name).metadata().unwrap().mode() & 0o777;
        assert_eq!((mode("secret"), mode("later")), (0o604, mode("main.toy")));

        fs::hard_link(workspace.path("secret"), workspace.path("twin")).unwrap();
        for text in ["longer", "tiny"] {
            perform(&workspace, &format!("writeFile \"secret\" {text:?}"), &[]);
            assert_eq!(workspace.read("twin"), text);
        }
    }

    #[test]
    fn a_read_only_file_is_refused_as_the_system_would() {
        let workspace = Workspace::with("");
        workspace.write("a", "old");
        fs::set_permissions(workspace.path("a"), Permissions::from_mode(0o444)).unwrap();
        // The superuser may.
        let may_write = fs::OpenOptions::new().write(true).open(workspace.path("a")).is_ok();
        let run = perform(&workspace, r#"writeFile "a" "new""#, &[]);
        assert_eq!((run.status, workspace.read("a").as_str()), if may_write { (0, "new") } else { (3, "old") });
    }

    #[test]
    fn a_handle_goes_on_writing_to_a_file_that_was_replaced() {
        let workspace = Workspace::with("");
        let action = r#"do { F <- openFile "a" appendMode; putStrFile F "1"; writeFile "a" "2"; putStrFile F "3" }"#;
        perform(&workspace, action, &[]);
        assert_eq!(workspace.read("a"), "23");
    }

    #[test]
    fn a_write_that_the_system_refuses_spares_the_old_text() {
        let workspace = Workspace::with(&format!("{PROGRAM}main = writeFile \"a\" long"));
        workspace.write("a", "old");
        let output = workspace.shell("trap '' XFSZ; ulimit -f 8; \"$0\" run main.toy").output().unwrap();
        assert_eq!((output.status.code(), workspace.read("a").as_str()), (Some(3), "old"), "{output:?}");
        assert_eq!(workspace.names(), "a main.toy");
    }

    #[test]
    fn streams_and_pipes_are_written_to_and_not_replaced() {
        let workspace = Workspace::with(
            r#"main = putStr "a" >> writeFile "/dev/stdout" "b" >> putStr "c" >> writeFile "/dev/null" "d" >> writeFile "pipe" "e""#,
        );
        let script = "mkfifo pipe; cat pipe > piped & { echo before; \"$0\" run main.toy; echo after; } > log; wait";
        let output = workspace.shell(script).output().unwrap();
        assert_eq!(workspace.read("log") + &workspace.read("piped"), "before\nabcafter\ne", "{output:?}");
        assert!(workspace.path("pipe").metadata().unwrap().file_type().is_fifo());
    }
}
