//! Limits, grants and cancelling.

use std::io;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use toy::{Cancel, Projections, Search};

use crate::boundary::{Data, Text, required};
use crate::errors::{MISUSE, OK, Outcome, Status, misuse, status_of};

#[derive(Default)]
pub struct Options(RwLock<toy::Options>);

impl Options {
    pub fn get(&self) -> toy::Options {
        self.0.read().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

fn set(options: Option<&Options>, change: impl FnOnce(toy::Options) -> Outcome<toy::Options>) -> Status {
    status_of(|| {
        let mut options = required(options, "options")?.0.write().unwrap_or_else(PoisonError::into_inner);
        *options = change(options.clone())?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_options_new() -> Box<Options> {
    Box::default()
}

#[unsafe(no_mangle)]
extern "C" fn toy_options_free(_: Option<Box<Options>>) {}

#[unsafe(no_mangle)]
extern "C" fn toy_set_timeout(options: Option<&Options>, seconds: f64) -> Status {
    set(options, |options| match Duration::try_from_secs_f64(seconds) {
        Ok(timeout) => Ok(options.timeout(timeout)),
        Err(_) if seconds > 0.0 => Ok(options.timeout(Duration::MAX)),
        Err(_) => Err(misuse("the timeout is not a number of at least 0")),
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_max_steps(options: Option<&Options>, steps: u64) -> Status {
    set(options, |options| Ok(options.max_steps(steps)))
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_max_memory(options: Option<&Options>, bytes: usize) -> Status {
    set(options, |options| Ok(options.max_memory(bytes)))
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_cancel(options: Option<&Options>, cancel: Option<&Cancel>) -> Status {
    set(options, |options| Ok(options.cancel(required(cancel, "cancel")?)))
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_projections(options: Option<&Options>, mode: Text) -> Status {
    set(options, |options| match mode.get("mode")? {
        "off" => Ok(options.projections(Projections::Off)),
        "posted" => Ok(options.projections(Projections::Posted)),
        "live" => Ok(options.projections(Projections::Live)),
        _ => Err(misuse("unknown mode")),
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_search(options: Option<&Options>, strategy: Text) -> Status {
    set(options, |options| match strategy.get("strategy")? {
        "depth" => Ok(options.search(Search::DepthFirst)),
        "iterative" => Ok(options.search(Search::IterativeDeepening)),
        _ => Err(misuse("unknown strategy")),
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_tolerance(options: Option<&Options>, tolerance: Text) -> Status {
    set(options, |options| Ok(options.tolerance(tolerance.get("tolerance")?)?))
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_files(options: Option<&Options>, allowed: bool) -> Status {
    set(options, |options| Ok(options.allow_files(allowed)))
}

type Writer = extern "C" fn(Data, *const u8, usize) -> bool;
type Reader = extern "C" fn(Data) -> Text;

struct Console {
    writer: Writer,
    reader: Option<Reader>,
    data: Data,
}

impl toy::Console for Console {
    fn write(&self, text: &str) -> io::Result<()> {
        let is_written = text.is_empty() || (self.writer)(self.data, text.as_ptr(), text.len());
        if is_written { Ok(()) } else { Err(io::Error::other("the writer failed")) }
    }

    fn read_line(&self) -> io::Result<String> {
        let line = self.reader.map(|reader| reader(self.data));
        Ok(toy::internal::decode(line.as_ref().and_then(Text::bytes).unwrap_or_default()))
    }
}

#[unsafe(no_mangle)]
extern "C" fn toy_set_console(
    options: Option<&Options>,
    writer: Option<Writer>,
    reader: Option<Reader>,
    data: Data,
) -> Status {
    set(options, |options| Ok(options.console(Arc::new(Console { writer: required(writer, "writer")?, reader, data }))))
}

#[unsafe(no_mangle)]
extern "C" fn toy_cancel_new() -> Box<Cancel> {
    Box::default()
}

#[unsafe(no_mangle)]
extern "C" fn toy_cancel_set(cancel: Option<&Cancel>, cancelled: bool) -> Status {
    // It allocates nothing, so that a signal handler may call it.
    let Some(cancel) = cancel else { return MISUSE };
    if cancelled {
        cancel.cancel()
    } else {
        cancel.reset()
    }
    OK
}

#[unsafe(no_mangle)]
extern "C" fn toy_cancel_free(_: Option<Box<Cancel>>) {}
