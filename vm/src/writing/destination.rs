//! Replaces a file whole or not at all, by renaming a new file over it.
//!
//! Where a rename is refused, or would part the file from its owner or its other names, the finished text is copied into
//! it. A device, a pipe or a descriptor such as `/dev/stdout` is only written to.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, Cursor, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// More than systems follow.
const MOST_LINKS: usize = 64;

pub fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    let destination = Destination::of(path)?;
    if destination.is_replaceable() {
        destination.replace(&mut Cursor::new(contents), |_| false)
    } else {
        destination.open(OpenOptions::new().write(true).truncate(true))?.write_all(contents)
    }
}

/// Whether both paths lead to one regular file.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let key = |path: &Path| match identity(&path.metadata().ok().filter(Metadata::is_file)?) {
        Some(identity) => Some(Ok(identity)),
        None => path.canonicalize().ok().map(Err),
    };
    key(first).is_some_and(|first| Some(first) == key(second))
}

/// Where a path leads.
pub(crate) enum Destination {
    /// A regular file, or the place for one, with all symbolic links followed.
    Regular(PathBuf),
    StandardOutput,
    StandardError,
    Other(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            // `file_name` overlooks a `/` or `/.` at the end.
            let ends_path =
                |name: &&std::ffi::OsStr| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes());
            let (Some(folder), Some(name)) = (path.parent(), path.file_name().filter(ends_path)) else { break };
            let folder = Path::new(".").join(folder).canonicalize()?;
            if folder == Path::new("/dev/fd") || folder == Path::new(&format!("/proc/{}/fd", std::process::id())) {
                match name.to_str() {
                    Some("1") => return Ok(Self::StandardOutput),
                    Some("2") => return Ok(Self::StandardError),
                    _ => break,
                }
            }
            let resolved = folder.join(name);
            match resolved.symlink_metadata() {
                _ if folder.starts_with("/proc") || folder.starts_with("/sys") => break,
                Ok(found) if found.is_symlink() => path = folder.join(resolved.read_link()?),
                Ok(found) if !found.is_file() => break,
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::Regular(resolved)),
            }
        }
        Ok(Self::Other(path))
    }

    pub fn is_replaceable(&self) -> bool {
        matches!(self, Self::Regular(_))
    }

    /// A standard stream is not opened anew, which would wipe or write over the file that it is redirected to.
    pub fn open(&self, options: &OpenOptions) -> io::Result<File> {
        match self {
            Self::Regular(path) | Self::Other(path) => options.open(path),
            Self::StandardOutput => system::duplicate(io::stdout()),
            Self::StandardError => system::duplicate(io::stderr()),
        }
    }

    fn path(&self) -> io::Result<(&Path, &Path)> {
        match self {
            Self::Regular(path) => Ok((path.parent().unwrap_or(path), path)),
            _ => Err(io::Error::other("it is not a regular file")),
        }
    }

    /// The old file, if there is one. A rename alone would not notice that it is read-only.
    fn existing(&self) -> io::Result<Option<File>> {
        match self.open(OpenOptions::new().write(true)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// A file without a name, on the same disk if possible. It fails where replacing would be refused.
    pub fn scratch_file(&self) -> io::Result<File> {
        let exists = self.existing()?.is_some();
        tempfile::tempfile_in(self.path()?.0).or_else(|error| if exists { tempfile::tempfile() } else { Err(error) })
    }

    /// `is_in_use` tells whether someone goes on writing to the old file, and so would be cut off by a rename.
    pub fn replace(&self, text: &mut (impl Read + Seek), is_in_use: impl Fn(&Metadata) -> bool) -> io::Result<()> {
        let (folder, path) = self.path()?;
        text.rewind()?;
        let Some(mut old) = self.existing()? else {
            let mut new = create_in(folder, None)?;
            io::copy(text, new.as_file_mut())?;
            return new.persist(path).map(drop).map_err(|failure| failure.error);
        };
        let metadata = old.metadata()?;
        if !system::has_other_names(&metadata) && !is_in_use(&metadata) {
            match create_in(folder, Some(&metadata)) {
                Ok(mut new) => {
                    io::copy(text, new.as_file_mut())?;
                    new.as_file().sync_data()?;
                    if new.persist(path).is_ok() {
                        return Ok(());
                    }
                }
                Err(error) if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
                    return Err(error);
                }
                Err(_) => {}
            }
        }
        copy_into(&mut old, metadata.len(), text)
    }
}

/// What lies beyond the old end goes first, so that a full disk shows before any old byte is lost.
fn copy_into(file: &mut File, old_length: u64, text: &mut (impl Read + Seek)) -> io::Result<()> {
    let (length, old_end) = (text.seek(io::SeekFrom::End(0))?, io::SeekFrom::Start(old_length));
    text.seek(old_end)?;
    file.seek(old_end)?;
    io::copy(text, file).inspect_err(|_| drop(file.set_len(old_length)))?;
    text.rewind()?;
    file.rewind()?;
    io::copy(&mut text.take(old_length), file)?;
    file.set_len(length)
}

/// With the owner and the permissions of `model`, or else those of any new file.
fn create_in(folder: &Path, model: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    let Some(model) = model else { return builder.make_in(folder, |path| File::create_new(path)) };
    let file = builder.permissions(model.permissions()).tempfile_in(folder)?;
    system::give_owner_of(model, file.as_file())?;
    file.as_file().set_permissions(model.permissions())?;
    Ok(file)
}

pub(super) use system::identity;

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{MetadataExt, fchown};

    pub fn identity(file: &Metadata) -> Option<(u64, u64)> {
        Some((file.dev(), file.ino()))
    }

    pub fn has_other_names(file: &Metadata) -> bool {
        file.nlink() > 1
    }

    pub fn give_owner_of(model: &Metadata, file: &File) -> io::Result<()> {
        let own = file.metadata()?;
        let differs = (own.uid(), own.gid()) != (model.uid(), model.gid());
        if differs { fchown(file, Some(model.uid()), Some(model.gid())) } else { Ok(()) }
    }

    pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
        stream.as_fd().try_clone_to_owned().map(File::from)
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;

    pub fn identity(_: &Metadata) -> Option<(u64, u64)> {
        None
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn give_owner_of(_: &Metadata, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn duplicate<T>(_: T) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
