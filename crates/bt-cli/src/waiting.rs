//! Work that cannot look for a stop, such as opening or reading a pipe. It runs on a thread that a
//! stop leaves behind.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};

use crate::failure::Failure;
use crate::tuning::TUNING;
use crate::watchdog;

/// The next message, or `None` once the sender is gone.
fn receive<T>(receiver: &Receiver<T>) -> Result<Option<T>, Failure> {
    loop {
        match receiver.recv_timeout(TUNING.read_poll) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {
                if let Some(stop) = watchdog::stopped() {
                    return Err(Failure::Stopped(stop));
                }
            }
        }
    }
}

/// The result of `work`, unless a stop comes first.
pub fn until_stopped<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Failure> {
    let (sender, receiver) = sync_channel(1);
    let thread = std::thread::Builder::new()
        .stack_size(8 << 20)
        .spawn(move || sender.send(work()).is_ok());
    thread.map_err(|error| Failure::usage(format!("cannot start a thread: {error}")))?;
    Ok(receive(&receiver)?.expect("the work gives a result"))
}

/// An input that fails after a stop, however long it is.
pub struct Stoppable<R>(pub R);

impl<R: Read> Read for Stoppable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if watchdog::stopped().is_some() {
            Err(io::Error::other("stopped"))
        } else {
            self.0.read(buffer)
        }
    }
}

/// An input that may block, and that fails if a stop comes meanwhile.
pub struct Pipe {
    receiver: Receiver<io::Result<Vec<u8>>>,
    arrived: Cursor<Vec<u8>>,
}

impl Pipe {
    pub fn new(mut input: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, receiver) = sync_channel(2);
        let pump = move || {
            let mut buffer = vec![0; TUNING.read_bytes];
            loop {
                let read = match input.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(read).is_err() {
                    return;
                }
            }
        };
        std::thread::Builder::new()
            .stack_size(256 << 10)
            .spawn(pump)?;
        Ok(Self {
            receiver,
            arrived: Cursor::default(),
        })
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.arrived.position() == self.arrived.get_ref().len() as u64 {
            let Some(bytes) = receive(&self.receiver).map_err(|_| io::Error::other("stopped"))?
            else {
                return Ok(0);
            };
            self.arrived = Cursor::new(bytes?);
        }
        self.arrived.read(buffer)
    }
}
