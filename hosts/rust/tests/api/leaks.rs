//! Counts the bytes that each thread holds.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use toy::{Options, Program};

thread_local!(static HELD: Cell<isize> = const { Cell::new(0) });

struct Counting;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD.set(HELD.get() + layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_hundred_thousand_queries_leak_nothing() {
    let mut program = Program::compile("primitive echo :: int -> int").unwrap();
    program.define("echo", |arguments| Ok(Some(arguments[0].clone()))).unwrap();
    let simple = program.goal("X == N").unwrap();
    let searching = program.goal("domain [X] (echo N) (N + 9), X #== R, R > 0.5, indomain X").unwrap();
    let run = |round: i64| {
        let query = if round % 100 == 0 { &searching } else { &simple }.bind("N", round + 1).unwrap();
        if round % 1000 == 0 {
            assert!(query.answers_with(&Options::new().max_steps(0)).any(|answer| answer.is_err()));
        }
        // The search is dropped half way.
        assert_eq!(query.answers().next().unwrap().unwrap().get("X"), Some((round + 1).into()));
    };
    (0..2).for_each(run);
    let before = HELD.get();
    (0..100_000).for_each(run);
    assert_eq!(HELD.get(), before);
}
