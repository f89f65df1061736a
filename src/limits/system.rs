//! What the system tells of this process's memory, and allows it. Only Linux tells.

/// In bytes.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub resident: u64,
    /// Also what is only reserved.
    pub address_space: u64,
    /// What is private and can be written.
    pub data: u64,
}

/// `ulimit -v` and `ulimit -d`, in bytes. An allocation past one of them aborts the process.
#[derive(Clone, Copy, Default)]
pub(super) struct Ceilings {
    pub address_space: Option<u64>,
    pub data: Option<u64>,
}

/// The address space that the C library reserves at a time for a thread's allocations.
pub(super) const THREAD_HEAP: u64 = 64 << 20;
const THREAD_STACK: u64 = 2 << 20;
/// Idle workers may take up a ceiling over this.
const WORKERS_SHARE: u64 = 8;

/// The memory that this process holds in RAM, where the system tells.
pub fn resident_bytes() -> Option<u64> {
    usage().map(|usage| usage.resident)
}

#[cfg(target_os = "linux")]
pub(super) fn usage() -> Option<Usage> {
    use procfs::FromRead;

    let (pages, size) = (procfs::process::StatM::from_file("/proc/self/statm").ok()?, procfs::page_size());
    Some(Usage { address_space: pages.size * size, resident: pages.resident * size, data: pages.data * size })
}

#[cfg(not(target_os = "linux"))]
pub(super) fn usage() -> Option<Usage> {
    None
}

impl Ceilings {
    #[cfg(target_os = "linux")]
    pub fn current() -> Self {
        use rustix::process::{Resource, getrlimit};

        Self { address_space: getrlimit(Resource::As).current, data: getrlimit(Resource::Data).current }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn current() -> Self {
        Self::default()
    }

    pub fn exist(self) -> bool {
        self.address_space.or(self.data).is_some()
    }

    /// How many workers leave enough room for the work itself.
    pub fn most_workers(self) -> usize {
        let costs = [(self.address_space, THREAD_HEAP + THREAD_STACK), (self.data, THREAD_STACK)];
        let most = costs.into_iter().filter_map(|(ceiling, each)| Some(ceiling? / WORKERS_SHARE / each)).min();
        most.and_then(|most| most.try_into().ok()).unwrap_or(usize::MAX)
    }
}
