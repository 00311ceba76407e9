//! How large a program may be, and the stack that the compiler needs for one that large.

/// In bytes of UTF-8, with everything that it includes; the same again for a goal.
pub const SOURCE_SIZE: usize = 64 << 20;
/// Levels of an expression, pattern or type. Each operator of a chain is a level, as is each item of a list pattern.
pub const NESTING: usize = 100_000;
/// Arguments of a function, constructor, type or call, and components of a tuple.
pub const ARITY: usize = toy_bytecode::limits::ARGUMENTS;
/// Characters of a number.
pub const LITERAL_SIZE: usize = 1_000_000;
/// The magnitude of a number's exponent.
pub const EXPONENT: u32 = 10_000;
/// Names, arrows and brackets in one type, with its aliases expanded.
pub const TYPE_SIZE: usize = 10_000;
/// Named variables of a goal.
pub const GOAL_VARIABLES: usize = 50_000;
/// Errors shown by one run, and warnings likewise.
pub const DIAGNOSTICS: usize = 50;

/// Runs one level of a recursion over the program, on a new piece of stack if this one is nearly spent.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// Runs work that recurses `depth` levels deep without looking at the stack. Pages never touched cost nothing.
pub(crate) fn with_stack_for<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    const BASE: usize = 2 << 20;
    const PER_LEVEL: usize = 8 << 10;
    let size = BASE + depth * PER_LEVEL;
    stacker::maybe_grow(size, size + BASE, work)
}
