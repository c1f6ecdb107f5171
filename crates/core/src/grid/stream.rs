//! Fields stay in the caller's memory and pass through the core a few rows at a time. So the core's memory follows
//! the size of a slice, and the rows it works on are already in the cache.

/// Progress is reported in steps of at least this, since each report is a call to the host.
const PROGRESS_STEP: f64 = 0.01;

/// Values in C order, read on demand.
pub trait Source<T> {
    fn read(&self, start: usize, into: &mut [T]);
}

/// Where results go, in C order and each exactly once. It may share its storage with the source.
pub trait Sink<T> {
    fn write(&mut self, start: usize, values: &[T]);
}

impl<T: Copy> Source<T> for Vec<T> {
    fn read(&self, start: usize, into: &mut [T]) {
        into.copy_from_slice(&self[start..start + into.len()]);
    }
}

impl<T, F: Fn(usize, &mut [T])> Source<T> for F {
    fn read(&self, start: usize, into: &mut [T]) {
        self(start, into);
    }
}

impl<T: Copy> Sink<T> for Vec<T> {
    fn write(&mut self, start: usize, values: &[T]) {
        self[start..start + values.len()].copy_from_slice(values);
    }
}

impl<T, F: FnMut(usize, &[T])> Sink<T> for F {
    fn write(&mut self, start: usize, values: &[T]) {
        self(start, values);
    }
}

/// Enough values to hide the cost of a call to the host, and few enough to stay in the first-level cache.
pub const BATCH: usize = 2048;

/// Collects rows and hands them to a sink in batches.
pub struct RowWriter<'a, T> {
    sink: &'a mut dyn Sink<T>,
    buffer: Vec<T>,
    row_len: usize,
    held: usize,
    written: usize,
}

impl<'a, T: bytemuck::Pod> RowWriter<'a, T> {
    /// Values past the end of each row that a kernel may overwrite, so that its vector loops need no tails.
    pub const SLACK: usize = 16;

    pub fn new(sink: &'a mut dyn Sink<T>, row_len: usize) -> Self {
        Self { sink, buffer: vec![T::zeroed(); BATCH + row_len + Self::SLACK], row_len, held: 0, written: 0 }
    }

    /// Room for the next row, followed by the slack. It holds stale values.
    pub fn next_row(&mut self) -> &mut [T] {
        if self.held >= BATCH {
            self.flush();
        }
        self.held += self.row_len;
        &mut self.buffer[self.held - self.row_len..self.held + Self::SLACK]
    }

    pub fn flush(&mut self) {
        self.sink.write(self.written, &self.buffer[..self.held]);
        self.written += std::mem::take(&mut self.held);
    }
}

/// Passes on the fraction of a job that is done, in steps of a hundredth or more.
pub struct Progress<'a> {
    report: &'a dyn Fn(f64),
    reported: f64,
}

impl<'a> Progress<'a> {
    pub fn new(report: &'a dyn Fn(f64)) -> Self {
        Self { report, reported: 0.0 }
    }

    /// `done` of `steps` steps are complete in the stage that spans `stage` of the whole job.
    pub fn update(&mut self, stage: [f64; 2], done: usize, steps: usize) {
        self.reach(stage[0] + (stage[1] - stage[0]) * done as f64 / steps as f64);
    }

    /// This fraction of the whole job is complete.
    pub fn reach(&mut self, fraction: f64) {
        if fraction >= self.reported + PROGRESS_STEP {
            self.reported = fraction;
            (self.report)(fraction);
        }
    }
}
