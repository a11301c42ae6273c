//! Takes each input as a spec, and as a puzzle file for each reader.
#![no_main]

use std::sync::mpsc::channel;
use std::time::Duration;

use bt_compiler::{Settings, Spec};
use bt_core::{Control, Stop};
use bt_readers::{Data, Example, Kind, Puzzles};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(spec) = Spec::parse("spec.bt", &bt_readers::decode(bytes)) {
        let (control, (_done, wait)) = (Control::new(), channel::<()>());
        let watched = control.clone();
        std::thread::spawn(move || wait.recv_timeout(Duration::from_millis(50)).map_err(|_| watched.stop(Stop::Time)));
        let _ = spec.compile(&Settings::default().control(control)).map(|program| program.warnings());
    }
    let nine = Puzzles::new(Kind::Square, Example::NONE, &[b'.'; 81][..]).flatten().map(|data| Example::of(&data));
    for example in nine.chain([Example::NONE]) {
        for kind in [Kind::Grid, Kind::Square, Kind::Picture, Kind::Lines] {
            for data in Puzzles::new(kind, example, bytes).flatten() {
                if let Data::Grid(grid) = data {
                    assert_eq!(grid.cells().count(), grid.rows() * grid.cols());
                }
            }
        }
    }
});
