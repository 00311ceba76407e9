//! Ctrl-C stops the goal, and not the session. Other signals end the session, once its files are written.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use toy::Cancel;

use crate::{signals, stopping};

pub struct Interrupt {
    token: Cancel,
    is_searching: Arc<AtomicBool>,
}

impl Interrupt {
    /// Where input is not a terminal and no goal is running, the signal ends the process as usual.
    pub fn watch(is_terminal: bool) -> Self {
        let interrupt = Self { token: Cancel::new(), is_searching: Arc::default() };
        let (token, is_searching) = (interrupt.token.clone(), interrupt.is_searching.clone());
        signals::on_termination(|end| stopping::WRITES.finish_and_then(end));
        signals::on_ctrl_c(move || {
            if !is_terminal && !is_searching.load(Ordering::SeqCst) {
                stopping::exit_interrupted();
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
