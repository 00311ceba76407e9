//! Raw pointers from C. No Rust code can make these types, so each holds what `toy.h` asks the caller to pass.

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::MaybeUninit;

use toy::Value;

use crate::errors::{Failure, Outcome, misuse};

/// Where a result is to be stored. What is there now may be anything.
pub type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

pub fn required<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| misuse(format!("`{name}` is NULL")))
}

pub fn store<T>(out: Out<T>, result: T) -> Outcome {
    required(out, "the place for the result")?.write(result);
    Ok(())
}

/// A string that ends in a NUL, or null.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    pub fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: it is not null, so it is a string that lasts for the call.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    pub fn get(&self, name: &str) -> Outcome<&str> {
        str::from_utf8(required(self.bytes(), name)?).map_err(|_| misuse(format!("`{name}` is not UTF-8")))
    }
}

/// The start of an array, and then its length. It may be null if it is empty.
#[repr(transparent)]
pub struct Array<T>(*const T);

impl<T> Array<T> {
    /// `length` must be the argument that came with it.
    pub fn get(&self, length: usize) -> Outcome<&[T]> {
        if length == 0 {
            return Ok(&[]);
        }
        if self.0.is_null() || length > isize::MAX as usize / size_of::<T>() {
            return Err(misuse("an array is NULL, or its length is impossible"));
        }
        // SAFETY: the caller passed this many items, which last for the call.
        Ok(unsafe { std::slice::from_raw_parts(self.0, length) })
    }
}

/// A value that the caller gives up, or null.
#[repr(transparent)]
pub struct Given(*mut Value);

/// Takes over every value, even if one is null. It must be called once only for an array.
pub fn take_all<'a>(values: impl Iterator<Item = &'a Given>) -> Result<Vec<Value>, Failure> {
    // SAFETY: a value that is not null came from a `Box` of this library, and the caller no longer owns it.
    let taken: Vec<_> = values.map(|given| (!given.0.is_null()).then(|| *unsafe { Box::from_raw(given.0) })).collect();
    taken.into_iter().map(|value| required(value, "a value")).collect()
}

/// Bytes to write to, and then their number. It may be null.
#[repr(transparent)]
pub struct Buffer(*mut u8);

impl Buffer {
    /// As `snprintf` does. `size` must be the argument that came with it.
    pub fn fill(self, size: usize, text: &str) -> usize {
        if size > 0 && !self.0.is_null() {
            let length = text.len().min(size - 1);
            // SAFETY: the buffer has `size` bytes, which is more than `length`, and `text` is not within it.
            unsafe {
                self.0.copy_from_nonoverlapping(text.as_ptr(), length);
                self.0.add(length).write(0);
            }
        }
        text.len()
    }
}

/// What a callback is to be given. It is never read here.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Data(*mut c_void);

// SAFETY: the header tells the caller on which threads callbacks run.
unsafe impl Send for Data {}
// SAFETY: as for `Send`.
unsafe impl Sync for Data {}

/// A NUL within it becomes the replacement character.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}
