//! Writes an [`Output`] on a thread of its own, so that a run need not wait for the file system.

use super::Output;
use crate::error::{Error, Result};
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::thread::{self, JoinHandle};

/// Buffers that may wait to be written.
const QUEUE: usize = 4;

/// A buffer, and how many of its bytes count.
type Filled = (Vec<u8>, usize);

pub struct Background {
    /// Gone once the thread has been waited for.
    writer: Option<(SyncSender<Filled>, JoinHandle<Result<Output>>)>,
    emptied: Receiver<Vec<u8>>,
}

impl Background {
    pub fn new(mut output: Output) -> Self {
        let ((filled, queue), (spent, emptied)) = (sync_channel::<Filled>(QUEUE), channel());
        let thread = thread::spawn(move || {
            for (buffer, len) in queue {
                output.append(&buffer[..len])?;
                spent.send(buffer).ok();
            }
            Ok(output)
        });
        Self { writer: Some((filled, thread)), emptied }
    }

    /// Queues the first `len` bytes, and leaves another buffer of the same size in their place.
    /// An error is that of an earlier write.
    pub fn append(&mut self, buffer: &mut Vec<u8>, len: usize) -> Result<()> {
        let next = self.emptied.try_recv().unwrap_or_else(|_| vec![0; buffer.len()]);
        let filled = (std::mem::replace(buffer, next), len);
        let is_queued = self.writer.as_ref().is_some_and(|(queue, _)| queue.send(filled).is_ok());
        if is_queued { Ok(()) } else { self.finish().map(drop) }
    }

    /// Waits until all is written.
    pub fn finish(&mut self) -> Result<Output> {
        let (queue, thread) = self.writer.take().ok_or_else(|| Error::usage("an earlier write failed"))?;
        drop(queue);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// The thread must remove its draft before the program ends.
impl Drop for Background {
    fn drop(&mut self) {
        self.finish().ok();
    }
}
