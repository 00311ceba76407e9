//! A folder of its own in which the command runs.

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::toy_command::{Run, command};

pub struct Workspace(TempDir);

impl Workspace {
    /// The program is `main.toy`.
    pub fn with(program: &str) -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        workspace.write("main.toy", program);
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Sorted, and separated by blanks.
    pub fn names(&self) -> String {
        let mut names: Vec<_> = self.0.path().read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
        names.sort();
        names.join(" ".as_ref()).into_string().unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(arguments);
        command.current_dir(&self.0);
        command
    }

    pub fn toy(&self, arguments: &[&str], input: &[u8]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }

    /// A shell's command, in which `$0` is toy.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Command {
        use std::process::Stdio;
        let mut command = Command::new("sh");
        command.args(["-c", script]).arg(crate::toy_command::binary()).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}
