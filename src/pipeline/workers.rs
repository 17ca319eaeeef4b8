//! Threads with stacks that hold the deepest tree the reader accepts.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder};

const STACK_SIZE: usize = 64 << 20;

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work` on a new thread, or on this one if the system grants none.
pub fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| match Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
        Err(_) => work(),
    })
}

/// Applies `work` to each item on up to `jobs` threads, this one among them. Results keep the items' order.
pub fn map<T: Sync, R: Send>(items: &[T], jobs: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let drain = || {
        let take = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            Some((index, work(items.get(index)?)))
        };
        std::iter::from_fn(take).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        let spawn = |_| Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, drain).ok();
        let others: Vec<_> = (1..jobs).map_while(spawn).collect();
        let mut results = drain();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    #[test]
    fn results_keep_their_order_when_threads_take_turns() {
        let both = Barrier::new(2);
        let doubled = super::map(&[1, 2, 3, 4, 5, 6], 2, |number| {
            both.wait();
            number * 2
        });
        assert_eq!(doubled, [2, 4, 6, 8, 10, 12]);
    }
}
