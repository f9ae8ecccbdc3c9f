//! Running independent jobs on several threads, with results in order.

use crate::kernel::with_default_floats;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
#[cfg(feature = "rayon")]
use {
    crate::process::HomeProcess,
    std::sync::{
        Arc, OnceLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

/// A thread waits this long before it sleeps. Waking it takes about as long as one of the short
/// batches of planning does.
#[cfg(feature = "rayon")]
const PATIENCE: Duration = Duration::from_micros(700);

/// A thread and its helpers, which start at the first batch of more than one job.
#[derive(Debug)]
pub(crate) struct Workers {
    threads: usize,
    /// Whether the pool has one more thread than the helpers, to [lead](Self::lead) them.
    has_leader: bool,
    #[cfg(feature = "rayon")]
    pool: Pool,
}

#[cfg(feature = "rayon")]
#[derive(Debug, Default)]
struct Pool {
    home: HomeProcess,
    started: OnceLock<Option<rayon::ThreadPool>>,
    /// How many helpers are [awake](Workers::wake) between batches.
    awake: OnceLock<Arc<AtomicUsize>>,
}

#[cfg(feature = "rayon")]
impl Drop for Pool {
    fn drop(&mut self) {
        // Stopping the threads takes their locks, which in a forked child may be held for good.
        if self.home.is_forked() {
            std::mem::forget(self.started.take());
        }
    }
}

impl Workers {
    pub(crate) fn new(threads: usize) -> Self {
        // A span has too few blocks to keep more than this many busy.
        const MOST: usize = 64;
        let threads = match threads {
            _ if cfg!(not(feature = "rayon")) => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            _ => threads,
        };
        Self {
            threads: threads.min(MOST),
            has_leader: false,
            #[cfg(feature = "rayon")]
            pool: Pool::default(),
        }
    }

    /// As many workers, with a leader. A forked child starts none in place of its parent's.
    pub(crate) fn with_leader(&self) -> Self {
        #[cfg(feature = "rayon")]
        if self.pool.home.is_forked() {
            return Self::new(1);
        }
        Self {
            has_leader: true,
            ..Self::new(self.threads)
        }
    }

    pub(crate) fn has_leader(&self) -> bool {
        self.has_leader
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// `None` leaves the work to the calling thread: if one is all that was asked for, if no other
    /// can be started, or if they were started before a fork and this is the child.
    #[cfg(feature = "rayon")]
    fn pool(&self) -> Option<&rayon::ThreadPool> {
        let Pool { home, started, .. } = &self.pool;
        if self.threads == 1 || home.is_forked() {
            return None;
        }
        home.claim();
        let threads = self.threads - usize::from(!self.has_leader);
        let builder = || rayon::ThreadPoolBuilder::new().num_threads(threads);
        started.get_or_init(|| builder().build().ok()).as_ref()
    }

    /// Runs `work` that comes in many short batches, and on this thread a `chore`.
    ///
    /// A leader can take back a job that no helper has begun. Without one, this thread waits for a helper
    /// at each batch, which on a busy machine takes milliseconds. But handing work over takes time too.
    pub(crate) fn lead(&self, work: &mut (dyn FnMut() + Send), chore: &mut dyn FnMut()) {
        #[cfg(feature = "rayon")]
        match self.pool() {
            Some(pool) if self.has_leader => {
                return pool.in_place_scope(|scope| {
                    scope.spawn(|_| with_default_floats(work));
                    chore();
                });
            }
            Some(pool) => self.wake(pool),
            None => {}
        }
        chore();
        with_default_floats(work);
    }

    /// Has the helpers look for jobs until none has come for a moment.
    #[cfg(feature = "rayon")]
    fn wake(&self, pool: &rayon::ThreadPool) {
        let awake = self.pool.awake.get_or_init(Arc::default);
        for _ in awake.load(Relaxed)..self.threads - 1 {
            let awake = awake.clone();
            awake.fetch_add(1, Relaxed);
            pool.spawn(move || {
                let mut last_job = Instant::now();
                while last_job.elapsed() < PATIENCE {
                    match rayon::yield_now() {
                        Some(rayon::Yield::Executed) => last_job = Instant::now(),
                        _ => std::thread::yield_now(),
                    }
                }
                awake.fetch_sub(1, Relaxed);
            });
        }
    }

    /// Waits awake for what another thread is about to do, but no longer than `patience`.
    pub(crate) fn wait_until(&self, patience: Duration, is_done: impl Fn() -> bool) {
        if self.threads > 1 && !is_done() {
            let start = Instant::now();
            while !is_done() && start.elapsed() < patience {
                // Yielding would cost a whole time slice on a busy machine.
                std::hint::spin_loop();
            }
        }
    }

    /// The result of `work` on each job, in order. Each thread passes it its own scratch space.
    pub(crate) fn map<Job: Send, Scratch: Default, Done: Send>(
        &self,
        jobs: Vec<Job>,
        work: impl Fn(&mut Scratch, Job) -> Done + Sync,
    ) -> Vec<Done> {
        let helpers = jobs.len().min(self.threads).saturating_sub(1);
        let mut results: Vec<_> = jobs.iter().map(|_| None).collect();
        // Jobs are taken in order, so results that must be used in order seldom wait.
        let waiting = Mutex::new(jobs.into_iter().zip(&mut results));
        let next = || {
            waiting
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .next()
        };
        let take_jobs = || {
            let mut scratch = Scratch::default();
            while let Some((job, result)) = next() {
                *result = Some(work(&mut scratch, job));
            }
        };
        self.run(helpers, &take_jobs);
        drop(waiting);
        results.into_iter().flatten().collect()
    }

    /// Runs `task` on so many `helpers` and on this thread. It is not generic, or Rayon's scheduler
    /// would be compiled again for each kind of job, in users' crates too.
    fn run(&self, helpers: usize, task: &(dyn Fn() + Sync)) {
        #[cfg(feature = "rayon")]
        if helpers > 0
            && let Some(pool) = self.pool()
        {
            let busy = AtomicUsize::new(0);
            let help = |_: &_| {
                busy.fetch_add(1, Relaxed);
                with_default_floats(task);
                busy.fetch_sub(1, Relaxed);
            };
            return pool.in_place_scope(|scope| {
                (0..helpers).for_each(|_| scope.spawn(help));
                with_default_floats(task);
                // The end of the scope would put this thread to sleep for the helpers' last jobs.
                self.wait_until(PATIENCE, || busy.load(Relaxed) == 0);
            });
        }
        debug_assert!(helpers == 0 || cfg!(feature = "rayon"));
        with_default_floats(task);
    }
}
