//! Signals. Their handlers run on a thread of their own, unless it says otherwise. Where one cannot be set, the signal
//! still ends the process.

pub use system::*;

#[cfg(unix)]
mod system {
    #![allow(unsafe_code)]

    use std::ffi::c_int;
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::SeqCst;

    use rustix::termios::{self, OptionalActions};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::{self, emulate_default_handler};

    /// For Ctrl-C, a hang-up or a request to end.
    pub fn on_any(handler: impl Fn() + Send + 'static) {
        watch(heeded([SIGHUP, SIGTERM]).chain([SIGINT]), move |_| handler());
    }

    pub fn on_ctrl_c(handler: impl Fn() + Send + 'static) {
        watch([SIGINT], move |_| handler());
    }

    /// The handler is given what ends the process as the signal would have.
    pub fn on_termination(handler: impl Fn(&dyn Fn()) + Send + 'static) {
        watch(heeded([SIGHUP, SIGTERM]), move |signal| handler(&|| drop(emulate_default_handler(signal))));
    }

    /// While `is_raw` is set, a signal that ends the process first gives the terminal the settings that it has now.
    ///
    /// This is done within the signal's own handler. After Ctrl-Z and `kill`, the line editor would otherwise go on, ask
    /// for the terminal and be stopped again, before any thread could end the process.
    pub fn restore_terminal_on_termination(is_raw: &'static AtomicBool) {
        let (input, output) = (rustix::stdio::stdin(), rustix::stdio::stdout());
        let Ok(settings) = termios::tcgetattr(input) else { return };
        for signal in heeded([SIGHUP, SIGTERM, SIGQUIT]) {
            let settings = settings.clone();
            let handler = move || {
                if !is_raw.load(SeqCst) {
                    return;
                }
                let is_in_background = termios::tcgetpgrp(input).is_ok_and(|it| it != rustix::process::getpgrp());
                if !is_in_background {
                    let _ = termios::tcsetattr(input, OptionalActions::Now, &settings);
                    // Turns bracketed paste off, and ends the prompt's line.
                    let _ = rustix::io::write(output, b"\x1b[?2004l\n");
                }
                let _ = emulate_default_handler(signal);
            };
            // SAFETY: the handler reads an atomic and makes system calls; it neither allocates, locks nor panics.
            let _ = unsafe { low_level::register(signal, handler) };
        }
    }

    fn watch(signals: impl IntoIterator<Item = c_int>, handler: impl Fn(c_int) + Send + 'static) {
        let (sender, receiver) = std::sync::mpsc::channel::<Signals>();
        let watcher = move || receiver.recv().map(|mut signals| signals.forever().for_each(handler));
        // The thread comes first, since a signal that is caught for no one would be lost.
        if std::thread::Builder::new().spawn(watcher).is_ok() {
            let _ = Signals::new(signals).map(|signals| sender.send(signals));
        }
    }

    /// What the parent has the process ignore, as `nohup` does, stays ignored. Ctrl-C is exempt: a shell ignores it for
    /// each background job of a script, which may still stop that job with `kill -INT`.
    fn heeded(signals: impl IntoIterator<Item = c_int>) -> impl Iterator<Item = c_int> {
        signals.into_iter().filter(|&signal| {
            // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
            unsafe {
                let mut action: libc::sigaction = std::mem::zeroed();
                libc::sigaction(signal, std::ptr::null(), &mut action) != 0 || action.sa_sigaction != libc::SIG_IGN
            }
        })
    }
}

#[cfg(not(unix))]
mod system {
    pub fn on_any(handler: impl Fn() + Send + 'static) {
        let _ = ctrlc::set_handler(handler);
    }

    pub use on_any as on_ctrl_c;

    pub fn on_termination(_: impl Fn(&dyn Fn()) + Send + 'static) {}

    pub fn restore_terminal_on_termination(_: &'static std::sync::atomic::AtomicBool) {}
}
