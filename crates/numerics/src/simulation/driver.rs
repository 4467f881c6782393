//! The simulation driver. It divides a simulation into blocks of paths, runs the blocks on a pool of threads,
//! and hands back their results in block order.
//!
//! A block's random stream depends only on the seed, the name of its purpose and the block's index. Since the
//! results are also combined in index order, the outcome has the same bits for any number of threads.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::sync_channel;
use std::time::{Duration, Instant};

use super::random::{Stream, StreamKey};

/// The usual number of paths in a block. A few arrays of this length stay in the first-level cache.
pub const BLOCK_PATHS: usize = 1024;
/// A thread is given several consecutive tasks at once, as a batch. A batch should take about this long, so
/// that the cost of handing it over is small beside the work.
const BATCH_TIME: Duration = Duration::from_millis(2);
const MAX_BATCH_TASKS: usize = 256;
/// A calculation has at most this many unfinished batches for each thread. The limit bounds the memory that
/// results take, and makes calculations that share a pool take turns.
const BATCHES_PER_THREAD: usize = 3;

/// The calculation was asked to stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the calculation was cancelled")]
pub struct Cancelled;

/// A fixed number of compute threads, which any number of calculations may share.
#[derive(Debug)]
pub struct ComputePool(rayon::ThreadPool);

impl ComputePool {
    /// Starts the threads. It fails if the operating system refuses one.
    pub fn new(threads: NonZeroUsize) -> std::io::Result<Self> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.get())
            .thread_name(|index| format!("compute-{index}"))
            .build()
            .map(Self)
            .map_err(std::io::Error::other)
    }
}

/// Lets another thread watch and stop a calculation.
#[derive(Debug, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    /// The progress is a double, kept as its bits because there is no atomic double.
    progress_bits: AtomicU64,
}

impl Control {
    /// Asks the calculation to stop. It ends with [`Cancelled`] at its next check.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails once the calculation has been asked to stop.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// The share of the work done, from 0 to 1. It never falls.
    pub fn progress(&self) -> f64 {
        f64::from_bits(self.progress_bits.load(Relaxed))
    }

    fn advance_to(&self, progress: f64) {
        // Of two doubles that are not negative, the larger also has the larger bits.
        self.progress_bits.fetch_max(progress.clamp(0.0, 1.0).to_bits(), Relaxed);
    }
}

/// A block of consecutive paths, and the random stream that belongs to it.
pub struct Block {
    pub paths: Range<usize>,
    pub stream: Stream,
}

/// The part of the whole job's progress, which runs from 0 to 1, that one stage covers.
#[derive(Debug, Clone, Copy)]
struct ProgressSpan {
    start: f64,
    end: f64,
}

impl ProgressSpan {
    /// The whole job's progress when this `share` of the stage is done.
    fn at(self, share: f64) -> f64 {
        self.start + share * (self.end - self.start)
    }
}

/// What a calculation needs from its job: threads, random streams, cancellation and a share of the progress.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    pool: &'a ComputePool,
    control: &'a Control,
    key: StreamKey,
    progress: ProgressSpan,
}

impl<'a> Context<'a> {
    pub fn new(pool: &'a ComputePool, control: &'a Control, seed: u64) -> Self {
        Self { pool, control, key: StreamKey::new(seed), progress: ProgressSpan { start: 0.0, end: 1.0 } }
    }

    /// A copy of this context whose random streams are independent of those of any other purpose. The name
    /// is part of the seed, so changing it changes seeded results.
    pub fn named(&self, purpose: &str) -> Self {
        Self { key: self.key.named(purpose), ..*self }
    }

    /// The random stream of the block with this index. Every call starts it afresh.
    pub fn stream(&self, index: usize) -> Stream {
        self.key.stream(index)
    }

    /// Divides this context's share of the progress among consecutive stages, in proportion to `weights`.
    /// The stages keep this context's random streams.
    pub fn stages(&self, weights: &[f64]) -> Vec<Self> {
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut stages = Vec::with_capacity(weights.len());
        let mut done = 0.0;
        for weight in weights {
            let start = self.progress.at(done / total);
            done += weight;
            let end = self.progress.at(done / total);
            stages.push(Self { progress: ProgressSpan { start, end }, ..*self });
        }
        stages
    }

    /// Does what [`Self::stages`] does, but returns an array, so that the caller can name each stage.
    pub fn split<const N: usize>(&self, weights: [f64; N]) -> [Self; N] {
        let stages = self.stages(&weights);
        std::array::from_fn(|index| stages[index])
    }

    /// The number of threads that share the work. It may decide how much is held at once, but never a result.
    pub fn threads(&self) -> usize {
        self.pool.0.current_num_threads()
    }

    /// Fails once the calculation is cancelled. The driver checks between blocks. A kernel whose block can
    /// outlast a tenth of a second must also call this as it goes.
    #[inline]
    pub fn check(&self) -> Result<(), Cancelled> {
        self.control.check()
    }

    /// Reports this stage as done, for work that does not go through the pool. It also checks for
    /// cancellation.
    pub fn finish_stage(&self) -> Result<(), Cancelled> {
        self.control.advance_to(self.progress.end);
        self.check()
    }

    /// A function that says whether the calculation is cancelled, for a library that must own its callback.
    pub(crate) fn cancellation(&self) -> impl Fn() -> bool + Send + Sync + use<> {
        let cancelled = Arc::clone(&self.control.cancelled);
        move || cancelled.load(Relaxed)
    }

    /// Runs `kernel` on each block of `block_paths` paths, and hands the results to `fold` in block order.
    ///
    /// `block_paths` decides which random numbers a path gets. It may therefore depend on the request, but
    /// never on the machine.
    pub fn simulate<T: Send>(
        &self,
        paths: usize,
        block_paths: usize,
        kernel: impl Fn(Block) -> Result<T, Cancelled> + Sync,
        fold: impl FnMut(T),
    ) -> Result<(), Cancelled> {
        let run_block = |index: usize| {
            let first = index * block_paths;
            kernel(Block { paths: first..paths.min(first + block_paths), stream: self.stream(index) })
        };
        self.in_order(paths.div_ceil(block_paths), &run_block, fold)
    }

    /// Runs `task` for each index below `count`, on all threads, and returns the results in index order.
    pub fn map<T: Send>(
        &self,
        count: usize,
        task: impl Fn(usize) -> Result<T, Cancelled> + Sync,
    ) -> Result<Vec<T>, Cancelled> {
        let mut results = Vec::with_capacity(count);
        self.in_order(count, &task, |result| results.push(result))?;
        Ok(results)
    }

    /// Runs `task` for each index below `count`, and hands the results to `fold` in index order.
    ///
    /// The calling thread only hands out batches and folds their results. It never helps with the pool's
    /// work while it waits, because it might pick up another calculation's batch and so delay a cancellation.
    fn in_order<T: Send>(
        &self,
        count: usize,
        task: &(dyn Fn(usize) -> Result<T, Cancelled> + Sync),
        mut fold: impl FnMut(T),
    ) -> Result<(), Cancelled> {
        let pool = &self.pool.0;
        let checked_task = |index| self.check().and_then(|()| task(index));
        if pool.current_thread_index().is_some() {
            // The caller is itself a task on the pool. If it waited for the pool, the pool could deadlock.
            for index in 0..count {
                fold(checked_task(index)?);
            }
            return Ok(());
        }

        let max_batches = BATCHES_PER_THREAD * pool.current_num_threads();
        pool.in_place_scope(|scope| {
            let mut unfinished = VecDeque::with_capacity(max_batches);
            let mut started = 0;
            let mut finished = 0;
            let mut batch_size = 1;
            loop {
                while started < count && unfinished.len() < max_batches {
                    // Batches shrink towards the end, so that the last tasks are shared among all threads.
                    let even_share = (count - started).div_ceil(max_batches);
                    let batch = started..started + batch_size.min(even_share);
                    started = batch.end;
                    let (sender, receiver) = sync_channel(1);
                    unfinished.push_back(receiver);
                    scope.spawn(move |_| {
                        let start = Instant::now();
                        let work = || batch.map(checked_task).collect::<Result<Vec<T>, Cancelled>>();
                        let outcome = catch_unwind(AssertUnwindSafe(work));
                        // Sending fails only if an earlier batch has failed, and then nobody wants this one.
                        let _ = sender.send((outcome, start.elapsed()));
                    });
                }

                let Some(oldest) = unfinished.pop_front() else {
                    return Ok(());
                };
                let (outcome, elapsed) = oldest.recv().map_err(|_| Cancelled)?;
                let results = outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
                batch_size = next_batch_size(results.len(), elapsed);
                finished += results.len();
                for result in results {
                    fold(result);
                }
                self.control.advance_to(self.progress.at(finished as f64 / count as f64));
            }
        })
    }
}

/// The number of tasks that fit into [`BATCH_TIME`], given that `tasks` of them took `elapsed`.
fn next_batch_size(tasks: usize, elapsed: Duration) -> usize {
    let fitting = BATCH_TIME.div_duration_f64(elapsed) * tasks as f64;
    (fitting as usize).clamp(1, MAX_BATCH_TASKS)
}

/// Runs `calculation` on a pool of its own.
#[cfg(test)]
pub fn with_context<T>(threads: usize, seed: u64, calculation: impl FnOnce(Context) -> T) -> T {
    let pool = ComputePool::new(NonZeroUsize::new(threads).unwrap()).unwrap();
    calculation(Context::new(&pool, &Control::default(), seed))
}

#[cfg(test)]
mod tests;
