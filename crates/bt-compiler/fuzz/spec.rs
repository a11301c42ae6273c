//! Takes each input as a spec.
#![no_main]

use std::sync::mpsc::channel;
use std::time::Duration;

use bt_compiler::{Settings, Spec};
use bt_core::{Control, Stop};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(spec) = Spec::parse("spec.bt", &bt_readers::decode(bytes)) {
        let (control, (_done, wait)) = (Control::new(), channel::<()>());
        let watched = control.clone();
        std::thread::spawn(move || {
            wait.recv_timeout(Duration::from_millis(50))
                .map_err(|_| watched.stop(Stop::Time))
        });
        let _ = spec
            .compile(&Settings::default().control(control))
            .map(|program| program.warnings());
    }
});
