//! What the operating system allows this process: its memory, and the signals that reach it.

use std::mem::MaybeUninit;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

const OUT_OF_MEMORY: &str = "error: out of memory; use a larger spacing or more ranks, or raise the limit \
    on memory or on address space (ulimit -v). Any checkpoint so far is intact.\n";

/// The bytes that this process could still allocate, within any limit of its control group or on
/// its address space.
pub fn free_host_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    let of_group = system
        .cgroup_limits()
        .map_or(u64::MAX, |limits| limits.total_memory);
    let free = system.available_memory().min(of_group);
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: 0,
        };
        // SAFETY: the pointer is to a live `rlimit`, which a failure leaves as it is.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    });
    let Some(own) = sysinfo::get_current_pid()
        .ok()
        .filter(|_| limits != [libc::RLIM_INFINITY; 2])
    else {
        return free;
    };
    let wanted = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
    let used = system
        .process(own)
        .map_or([0; 2], |own| [own.virtual_memory(), own.memory()]);
    (0..2)
        .map(|kind| limits[kind].saturating_sub(used[kind]))
        .fold(free, u64::min)
}

/// Turns the abort that follows a failed allocation into a message and status 1.
pub fn explain_failed_allocations() {
    let explain = || {
        if std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM) {
            // SAFETY: the pointer and the length are those of a constant text.
            unsafe {
                libc::write(
                    libc::STDERR_FILENO,
                    OUT_OF_MEMORY.as_ptr().cast(),
                    OUT_OF_MEMORY.len(),
                )
            };
            signal_hook::low_level::exit(1);
        }
    };
    // SAFETY: the handler only reads errno, writes and exits, all of which a handler may do. If it
    // returns, `abort` goes on to end the process.
    let _ = unsafe { signal_hook::low_level::register(libc::SIGABRT, explain) };
}

/// Whether the parent has had this signal ignored, as `nohup` does with SIGHUP.
pub fn is_ignored(signal: i32) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: without a new action, this only fills in the present one. All zeros is a valid one.
    let action = unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init()
    };
    action.sa_sigaction == libc::SIG_IGN
}
