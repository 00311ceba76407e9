//! What signals and time limits leave behind.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};

use crate::workspace::Workspace;

const PROGRAM: &str = r#"
loop = loop
forever = putStrLn "again" >> forever
logging Rest = do { F <- openFile "log" writeMode; putStrFile F "kept"; putStrLn "ready"; Rest }
"#;

fn start(mut command: Command, input: &str) -> Child {
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    assert!(BufReader::new(child.stdout.as_mut().unwrap()).lines().any(|line| line.unwrap() == "ready"));
    child
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Standard input stays open, and standard output unread.
fn wait(mut child: Child) -> std::process::ExitStatus {
    let _input = child.stdin.take();
    child.wait().unwrap()
}

#[test]
fn written_text_survives_a_signal_whatever_the_run_is_doing() {
    for (rest, signal) in [("getLine", Signal::INT), ("loop", Signal::TERM), ("forever", Signal::TERM)] {
        let workspace = Workspace::with(PROGRAM);
        let child = start(workspace.command(&["run", "main.toy", "-e", &format!("logging {rest}")]), "");
        send(&child, signal);
        assert_eq!((wait(child).code(), workspace.read("log").as_str()), (Some(130), "kept"), "{rest}");
    }
}

#[test]
fn written_text_survives_a_time_limit_during_a_wait_for_input() {
    let workspace = Workspace::with(PROGRAM);
    let child = start(workspace.command(&["run", "main.toy", "-e", "logging getLine", "--timeout", "1"]), "");
    assert_eq!((wait(child).code(), workspace.read("log").as_str()), (Some(4), "kept"));
}

#[test]
fn written_text_survives_the_end_of_the_top_level_and_the_stepper() {
    let workspace = Workspace::with(PROGRAM);
    let child = start(workspace.command(&["repl", "main.toy"]), "> logging forever\n");
    send(&child, Signal::TERM);
    assert_eq!((wait(child).signal(), workspace.read("log").as_str()), (Some(Signal::TERM.as_raw()), "kept"));

    workspace.write("log", "");
    let child = start(workspace.command(&["debug", "main.toy", "-e", "logging (done // done)"]), "answer\n");
    send(&child, Signal::INT);
    assert_eq!((wait(child).code(), workspace.read("log").as_str()), (Some(130), "kept"));
}

#[test]
fn a_hang_up_that_is_to_be_ignored_is() {
    let workspace =
        Workspace::with(&format!("{PROGRAM}main = logging (getLine >> work)\nwork = done <== length [1..50000] > 0"));
    for (verb, input) in [("run", ""), ("repl", "> main\n")] {
        let mut child = start(workspace.shell(&format!("trap '' HUP; exec \"$0\" {verb} main.toy")), input);
        send(&child, Signal::HUP);
        // Time for a handler to act, if there were one.
        std::thread::sleep(std::time::Duration::from_millis(100));
        child.stdin.take().unwrap().write_all(b"go on\n").unwrap();
        assert_eq!(wait(child).code(), Some(0), "{verb}");
    }
}

#[test]
fn a_signal_at_a_prompt_gives_the_terminal_back() {
    for (keys, prompt) in [("", "toy> "), ("1 // 2\r", "more?"), ("putStr (reverse \"?eman\") >> getLine\r", "name?")] {
        let (mut pty, pts) = pty_process::blocking::open().unwrap();
        let before = tcgetattr(&pty).unwrap();
        let command = pty_process::blocking::Command::new(crate::toy_command::binary());
        let child = command.env("TERM", "xterm").env("TOY_HISTORY", "").spawn_borrowed(&pts).unwrap();
        let mut shown = Vec::new();
        for (keys, wanted) in [("", "toy> "), (keys, prompt)] {
            pty.write_all(keys.as_bytes()).unwrap();
            while !String::from_utf8_lossy(&shown).contains(wanted) {
                let mut bytes = [0; 256];
                let count = pty.read(&mut bytes).unwrap();
                shown.extend(&bytes[..count]);
            }
            while tcgetattr(&pty).unwrap().local_modes.contains(LocalModes::ECHO) {
                std::thread::yield_now();
            }
        }
        send(&child, Signal::TERM);
        assert_eq!(wait(child).signal(), Some(Signal::TERM.as_raw()));
        let after = tcgetattr(&pty).unwrap();
        assert_eq!((after.local_modes, after.input_modes), (before.local_modes, before.input_modes));
    }
}
