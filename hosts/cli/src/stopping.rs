//! Ends a run that a signal or a time limit should have stopped, and that cannot look up: one that waits for input, say,
//! or turns millions of digits into text.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use toy::Cancel;
use toy::internal::Writes;

use crate::output::Output;
use crate::report::{self, Status};
use crate::signals;

/// How long a run is given to stop by itself.
const GRACE: Duration = Duration::from_millis(500);

/// What is finished before the process is ended under a run.
pub static WRITES: LazyLock<Writes> = LazyLock::new(Writes::tracked);

pub fn cancel_on_signal(cancel: &Cancel) {
    let cancel = cancel.clone();
    signals::on_any(move || {
        cancel.cancel();
        std::thread::sleep(GRACE);
        exit_interrupted();
    });
}

pub fn exit_interrupted() {
    WRITES.finish_and_then(|| std::process::exit(Status::Interrupted as i32));
}

/// Holds the process to a time limit until it is dropped.
pub struct Deadline {
    _wakes_on_drop: Sender<()>,
}

impl Deadline {
    pub fn after(timeout: Duration, output: Arc<Output>) -> Self {
        let (sender, dropped) = mpsc::channel();
        // Without the thread, the machine still heeds the limit wherever it can.
        let _ = std::thread::Builder::new().spawn(move || {
            if dropped.recv_timeout(timeout.saturating_add(GRACE)) == Err(RecvTimeoutError::Timeout) {
                // Files come first, since standard output may be a full pipe.
                WRITES.finish_and_then(|| {});
                output.flush_and_then(|| {
                    WRITES.finish_and_then(|| {
                        report::note("error: the time limit was reached");
                        std::process::exit(Status::Limit as i32)
                    })
                });
            }
        });
        Self { _wakes_on_drop: sender }
    }
}
