//! `toy run --trace` and `--tree`: a search that is followed event by event.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toy::stepper::{Event, EventKind, Events};
use toy::{Answer, Options, Query, Statistics};

use crate::arguments::{Run, Source};
use crate::output::Output;
use crate::progress::ProgressLine;
use crate::report::Failure;
use crate::run::Search;
use crate::tree::Tree;
use crate::{Outcome, files, text};

/// Deeper calls are indented no further.
const DEEPEST_INDENT: u32 = 16;

pub struct Tracer {
    events: Events,
    /// To be flushed before each line of a trace, which may go to the same place.
    traced: Option<Arc<Output>>,
    tree: Option<(PathBuf, Tree)>,
}

/// The optimiser would inline the very calls that one wants to see.
pub fn as_written(source: &Source) -> Outcome<Query> {
    Source { no_optimise: true, ..source.clone() }.query()
}

/// Better now than after a long search.
fn check_tree_path(query: &Query, input: &Path, path: &Path) -> Outcome<()> {
    files::spare_sources(query.program().source_files().chain([input]), path)?;
    let reason = if path.is_dir() {
        "it is a folder"
    } else if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        "there is no such folder"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(format!("cannot write `{}`: {reason}", path.display())))
}

/// The event's number, rule, kind, text and place.
pub fn line(event: &Event) -> String {
    let Event { number, rule, kind, text, .. } = event;
    let indent = event.depth.saturating_sub(1).min(DEEPEST_INDENT) as usize;
    let place = event.location.as_ref().map(|location| format!("  [{location}]")).unwrap_or_default();
    text::harmless(&format!("{number:>4} {rule:<7} {kind:<7} {:indent$}{text}{place}", ""))
}

impl Tracer {
    pub fn new(query: &Query, options: &Options, arguments: &Run, output: Arc<Output>) -> Outcome<Self> {
        if let Some(path) = &arguments.tree {
            check_tree_path(query, &arguments.source.file, path)?;
        }
        let tree = arguments.tree.clone().map(|path| (path, Tree::default()));
        Ok(Self { events: Events::new(query, options)?, traced: arguments.trace.then_some(output), tree })
    }
}

impl Search for Tracer {
    fn next_answer(&mut self, progress: &ProgressLine) -> Outcome<Option<Answer>> {
        while let Some(event) = self.events.next().transpose()? {
            if let Some(output) = &self.traced {
                output.flush()?;
                io::stderr().write_all((line(&event) + "\n").as_bytes()).map_err(Failure::Output)?;
            }
            if let Some((_, tree)) = &mut self.tree {
                tree.add(&event);
            }
            if event.kind == EventKind::Answer {
                return Ok(self.events.answer());
            }
            progress.update(|| self.events.statistics());
        }
        Ok(None)
    }

    fn statistics(&self) -> Statistics {
        self.events.statistics()
    }

    fn finish(&mut self) -> Outcome<()> {
        self.tree.take().map_or(Ok(()), |(path, tree)| files::replace(&path, tree.into_svg().as_bytes()))
    }
}
