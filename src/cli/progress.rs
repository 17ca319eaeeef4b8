//! What a user at a terminal sees of a long run, and how they end it.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::pipeline::Monitor;
use crate::report::words;

/// A run that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
/// What a shell reports for a program that Ctrl-C has killed.
const KILLED: i32 = 130;

/// Runs `work`. Meanwhile Ctrl-C asks it to end, and a second Ctrl-C ends the program.
pub fn watch<T>(monitor: &Monitor, quiet: bool, work: impl FnOnce() -> T) -> T {
    let interrupted = Arc::clone(&monitor.limits.interrupted);
    // Without a handler Ctrl-C still ends the program, only without a result.
    let _ = ctrlc::set_handler(move || {
        if interrupted.swap(true, Ordering::Relaxed) {
            std::process::exit(KILLED);
        }
    });
    if quiet || !std::io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let started = Instant::now();
            let mut line = None;
            while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if started.elapsed() >= PATIENCE {
                    line.get_or_insert_with(spinner).set_message(status(monitor, started.elapsed()));
                }
            }
            line.inspect(ProgressBar::finish_and_clear);
        });
        let result = work();
        drop(working);
        result
    })
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::new_spinner().with_style(style)
}

fn status(monitor: &Monitor, elapsed: Duration) -> String {
    let files = match monitor.total.load(Ordering::Relaxed) {
        0 | 1 => String::new(),
        total => format!("{} of {total} processes, ", monitor.done.load(Ordering::Relaxed)),
    };
    let configurations = words::count(monitor.limits.progress.load(Ordering::Relaxed) as usize, "configuration");
    format!("{files}{configurations}, {} s (Ctrl-C: stop and report)", elapsed.as_secs())
}
