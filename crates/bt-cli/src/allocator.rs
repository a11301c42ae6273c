//! Ending with a message and status 3 when the system refuses memory, where Rust would abort.
#![allow(unsafe_code, reason = "an allocator can only be written with it")]

use std::alloc::{GlobalAlloc, Layout, System};

use crate::failure::{Status, say};

/// The system's allocator, but for what happens when it has no more.
pub struct Allocator;

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        say("incomplete: stopped because the system has no more memory to give\n");
        std::process::exit(Status::Limited as i32);
    }
    memory
}

#[allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body has the very contract of its function"
)]
// SAFETY: each call goes to the system's allocator unchanged, and its result is returned unchanged
// or not at all.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(System.realloc(memory, layout, size))
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        System.dealloc(memory, layout);
    }
}
