//! Running independent jobs on several threads, with results in order.

#[cfg(feature = "rayon")]
use crate::{kernel::with_default_floats, process::HomeProcess};

/// Threads start at the first batch of more than one job.
#[derive(Debug)]
pub(crate) struct Workers {
    threads: usize,
    #[cfg(feature = "rayon")]
    pool: Pool,
}

#[cfg(feature = "rayon")]
#[derive(Debug, Default)]
struct Pool {
    home: HomeProcess,
    started: std::sync::OnceLock<Option<rayon::ThreadPool>>,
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
            #[cfg(feature = "rayon")]
            pool: Pool::default(),
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// `None` leaves the work to the calling thread: if one is all that was asked for, if no other
    /// can be started, or if they were started before a fork and this is the child.
    #[cfg(feature = "rayon")]
    fn pool(&self) -> Option<&rayon::ThreadPool> {
        let Pool { home, started } = &self.pool;
        if self.threads == 1 || home.is_forked() {
            return None;
        }
        home.claim();
        let builder = || rayon::ThreadPoolBuilder::new().num_threads(self.threads);
        started.get_or_init(|| builder().build().ok()).as_ref()
    }

    /// Runs `chore` and `work`, at the same time if there are threads.
    pub(crate) fn beside<Done: Send>(
        &self,
        chore: impl FnOnce() + Send,
        work: impl FnOnce() -> Done + Send,
    ) -> Done {
        #[cfg(feature = "rayon")]
        if let Some(pool) = self.pool() {
            let mut done = None;
            join(pool, Box::new(|| done = Some(work())), Box::new(chore));
            return done.expect("the work has run");
        }
        chore();
        work()
    }

    /// Each thread passes its own scratch space to `work`.
    pub(crate) fn map<Job: Send, Scratch: Default, Done: Send>(
        &self,
        jobs: Vec<Job>,
        work: impl Fn(&mut Scratch, Job) -> Done + Sync + Send,
    ) -> Vec<Done> {
        #[cfg(feature = "rayon")]
        if jobs.len() > 1
            && let Some(pool) = self.pool()
        {
            // Neighbours share scratch space, where that leaves every thread enough to do.
            let together = if jobs.len() < 4 * self.threads { 1 } else { 2 };
            let mut slots: Vec<_> = jobs.into_iter().map(|job| (Some(job), None)).collect();
            let work = &work;
            let tasks = slots.chunks_mut(together).map(|slots| -> Task {
                Box::new(move || {
                    let mut scratch = Scratch::default();
                    for (job, done) in slots {
                        *done = job.take().map(|job| work(&mut scratch, job));
                    }
                })
            });
            run_all(pool, tasks.collect());
            return slots.into_iter().filter_map(|(_, done)| done).collect();
        }
        let mut scratch = Scratch::default();
        jobs.into_iter()
            .map(|job| work(&mut scratch, job))
            .collect()
    }
}

/// Boxed, or Rayon's scheduler would be compiled again for each kind of job, in users' crates too.
#[cfg(feature = "rayon")]
type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

#[cfg(feature = "rayon")]
fn join(pool: &rayon::ThreadPool, first: Task, second: Task) {
    pool.join(
        || with_default_floats(first),
        || with_default_floats(second),
    );
}

#[cfg(feature = "rayon")]
fn run_all(pool: &rayon::ThreadPool, tasks: Vec<Task>) {
    use rayon::prelude::*;
    let tasks = tasks.into_par_iter().with_max_len(1);
    pool.install(|| tasks.for_each(with_default_floats));
}
