//! Buffers that another thread can empty, when it has to end the process under a run that cannot look up.

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::destination::identity;

type Buffer = Mutex<BufWriter<File>>;

/// The writing of files by the runs that share it.
#[derive(Clone, Default)]
pub struct Writes(Option<Arc<Mutex<Vec<Weak<Buffer>>>>>);

pub(crate) struct Writer(Arc<Buffer>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Writes {
    /// The default keeps track of nothing.
    pub fn tracked() -> Self {
        Self(Some(Arc::default()))
    }

    /// Writes out every open file. No file is half replaced while `last_act` runs.
    pub fn finish_and_then(&self, last_act: impl FnOnce()) {
        let open = self.0.as_deref().map(lock);
        for buffer in open.iter().flat_map(|open| open.iter()).filter_map(Weak::upgrade) {
            let _ = lock(&buffer).flush();
        }
        last_act();
    }

    pub(crate) fn writer(&self, file: File) -> Writer {
        // A full pipe would keep the process from ending.
        let is_regular = file.metadata().is_ok_and(|it| it.is_file());
        let buffer = Arc::new(Mutex::new(BufWriter::new(file)));
        if let Some(mut open) = self.0.as_deref().filter(|_| is_regular).map(lock) {
            open.retain(|it| it.strong_count() > 0);
            open.push(Arc::downgrade(&buffer));
        }
        Writer(buffer)
    }

    /// Runs work that `finish_and_then` waits for.
    pub(crate) fn unbroken<T>(&self, work: impl FnOnce() -> T) -> T {
        let _open = self.0.as_deref().map(lock);
        work()
    }
}

impl Writer {
    pub fn write(&self, text: &str) -> io::Result<()> {
        lock(&self.0).write_all(text.as_bytes())
    }

    pub fn flush(&self) -> io::Result<()> {
        lock(&self.0).flush()
    }

    pub fn writes_to(&self, file: &Metadata) -> bool {
        let own = lock(&self.0).get_ref().metadata().ok();
        own.and_then(|own| identity(&own)).is_some_and(|own| Some(own) == identity(file))
    }
}
