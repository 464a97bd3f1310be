//! Ends the server with its editor, even if something else keeps the pipes open.

use std::time::Duration;

const PAUSE: Duration = Duration::from_secs(1);

/// A process that cannot be seen to begin with is in another container, or on another machine.
pub fn watch(id: u32) {
    if is_running(id) {
        std::thread::spawn(move || {
            while is_running(id) {
                std::thread::sleep(PAUSE);
            }
            std::process::exit(1)
        });
    }
}

#[cfg(unix)]
fn is_running(id: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let Some(id) = i32::try_from(id).ok().and_then(Pid::from_raw) else { return false };
    test_kill_process(id) != Err(rustix::io::Errno::SRCH)
}

/// Here only the end of the input ends the server.
#[cfg(not(unix))]
fn is_running(_: u32) -> bool {
    false
}
