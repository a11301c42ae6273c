//! Ending with a message and status 3 when the system refuses memory, where Rust would abort, and
//! asking for huge pages for large tables.
#![allow(unsafe_code, reason = "an allocator can only be written with it")]

use std::alloc::{GlobalAlloc, Layout, System};

use crate::failure::{Status, say};
use crate::tuning::TUNING;

/// The system's allocator, but for those two things.
pub struct Allocator;

#[inline]
fn granted(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() {
        say("incomplete: stopped because the system has no more memory to give\n");
        std::process::exit(Status::Limited as i32);
    }
    if size >= TUNING.least_for_huge_pages {
        prefer_huge_pages(memory, size);
    }
    memory
}

/// A search reads its tables at random, and with small pages most reads first miss in the
/// processor's table of pages.
#[cfg(target_os = "linux")]
#[cold]
fn prefer_huge_pages(memory: *mut u8, size: usize) {
    let offset = memory.addr() % 4096;
    // SAFETY: this advice changes no byte and no permission, and a refusal does no harm.
    unsafe {
        libc::madvise(
            memory.wrapping_sub(offset).cast(),
            size + offset,
            libc::MADV_HUGEPAGE,
        )
    };
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: *mut u8, _: usize) {}

#[allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body has the very contract of its function"
)]
// SAFETY: each call goes to the system's allocator unchanged, and its result is returned unchanged
// or not at all.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(System.alloc(layout), layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(System.alloc_zeroed(layout), layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(System.realloc(memory, layout, size), size)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        System.dealloc(memory, layout);
    }
}
