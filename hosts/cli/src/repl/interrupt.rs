//! Ctrl-C stops the goal, and not the session.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use toy::Cancel;

use crate::report::Status;

pub struct Interrupt {
    token: Cancel,
    is_searching: Arc<AtomicBool>,
}

impl Interrupt {
    /// Where input is not a terminal and no goal is running, the signal ends the process as usual.
    pub fn watch(is_terminal: bool) -> Self {
        let interrupt = Self { token: Cancel::new(), is_searching: Arc::default() };
        let (token, is_searching) = (interrupt.token.clone(), interrupt.is_searching.clone());
        on_ctrl_c(move || {
            if !is_terminal && !is_searching.load(Ordering::SeqCst) {
                std::process::exit(Status::Interrupted as i32);
            }
            token.cancel();
        });
        interrupt
    }

    pub fn token(&self) -> &Cancel {
        &self.token
    }

    pub fn during<T>(&self, search: impl FnOnce() -> T) -> T {
        self.token.reset();
        self.is_searching.store(true, Ordering::SeqCst);
        let result = search();
        self.is_searching.store(false, Ordering::SeqCst);
        result
    }
}

/// `ctrlc` would also catch the signals that should end the session.
#[cfg(unix)]
fn on_ctrl_c(handler: impl Fn() + Send + 'static) {
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT]) {
        std::thread::spawn(move || signals.forever().for_each(|_| handler()));
    }
}

#[cfg(not(unix))]
fn on_ctrl_c(handler: impl Fn() + Send + 'static) {
    let _ = ctrlc::set_handler(handler);
}
