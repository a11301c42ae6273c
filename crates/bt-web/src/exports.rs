//! The module's interface to its worker, which is `web/src/worker.js`.
#![allow(
    unsafe_code,
    reason = "naming an export and declaring an import both need the word; no pointer is followed here"
)]

use std::cell::RefCell;

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

#[link(wasm_import_module = "worker")]
unsafe extern "C" {
    /// Only reads the bytes, before it returns.
    safe fn reply(start: *const u8, length: usize);
}

/// Makes room for a request, for the worker to write it there.
#[unsafe(no_mangle)]
extern "C" fn make_room(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        request.resize(length, 0);
        request.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn answer() {
    let send = |own: serde_json::Value| {
        let text = own.to_string();
        reply(text.as_ptr(), text.len());
    };
    std::panic::set_hook(Box::new(move |panic| {
        send(serde_json::json!({"error": format!("bt has failed: {panic}")}));
    }));
    crate::answer(&String::from_utf8_lossy(&REQUEST.take()), &mut |own| {
        send(own)
    });
}
