//! What the machine has to spare.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use sysinfo::{DiskRefreshKind, Disks, MemoryRefreshKind, System};

/// The memory of the machine, or of this process's cgroup where that is tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Memory {
    /// Bytes in all.
    pub total: u64,
    /// Bytes that can still be taken. File caches count as free.
    pub available: u64,
}

impl Memory {
    /// Measures it now.
    pub fn now() -> Self {
        let mut system = System::new();
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        let machine = match system.total_memory() {
            0 => Self { total: u64::MAX, available: u64::MAX },
            total => Self { total, available: system.available_memory() },
        };
        // sysinfo reads only the root cgroup, and a job's limit is set further down.
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        machine.within_cgroups(&groups, Path::new("/sys/fs/cgroup"))
    }

    fn within_cgroups(mut self, groups: &str, mount: &Path) -> Self {
        let machine = self.total;
        for line in groups.lines() {
            let mut fields = line.splitn(3, ':').skip(1);
            let (Some(controllers), Some(group)) = (fields.next(), fields.next()) else { continue };
            let (root, limit_file, used_key) = match controllers {
                "" => (mount.to_owned(), "memory.max", "anon "),
                _ if controllers.split(',').any(|name| name == "memory") => {
                    (mount.join("memory"), "memory.limit_in_bytes", "total_rss ")
                }
                _ => continue,
            };
            for group in Path::new(group.trim_start_matches('/')).ancestors() {
                let read = |file| fs::read_to_string(root.join(group).join(file)).unwrap_or_default();
                let Some(limit) = read(limit_file).trim().parse().ok().filter(|limit| *limit < machine) else {
                    continue;
                };
                let used = read("memory.stat").lines().find_map(|line| line.strip_prefix(used_key)?.parse().ok());
                self.total = self.total.min(limit);
                self.available = self.available.min(limit.saturating_sub(used.unwrap_or(0)));
            }
        }
        self
    }
}

/// Measures how much of the time the calling thread waits for a processor, where the system tells that.
pub(crate) struct Contention {
    since: Instant,
    waited: Option<Duration>,
}

impl Contention {
    pub fn start() -> Self {
        let statistics = fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
        let nanos = statistics.split(' ').nth(1).and_then(|field| field.parse().ok());
        Self { since: Instant::now(), waited: nanos.map(Duration::from_nanos) }
    }

    /// The share since the last call, which is at most nine tenths.
    pub fn take_share(&mut self) -> f64 {
        let before = std::mem::replace(self, Self::start());
        let waited = self.waited.zip(before.waited).map_or(Duration::ZERO, |(now, then)| now.saturating_sub(then));
        waited.div_duration_f64(self.since - before.since + Duration::from_nanos(1)).min(0.9)
    }
}

/// The free bytes of the file system that holds `path`.
pub(crate) fn free_space(path: &Path) -> Option<u64> {
    let path = path.canonicalize().ok()?;
    let mut disks = Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing());
    let holders = disks.iter_mut().filter(|disk| path.starts_with(disk.mount_point()));
    let disk = holders.max_by_key(|disk| disk.mount_point().as_os_str().len())?;
    disk.refresh_specifics(DiskRefreshKind::nothing().with_storage());
    (disk.total_space() > 0).then(|| disk.available_space())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_above_the_process_counts() {
        let mount = tempfile::tempdir().unwrap();
        fs::create_dir_all(mount.path().join("jobs/mine")).unwrap();
        fs::write(mount.path().join("jobs/mine/memory.max"), "max\n").unwrap();
        fs::write(mount.path().join("jobs/memory.max"), "1000\n").unwrap();
        fs::write(mount.path().join("jobs/memory.stat"), "file 600\nanon 300\n").unwrap();
        let machine = Memory { total: 9000, available: 8000 };
        assert_eq!(machine.within_cgroups("0::/jobs/mine\n", mount.path()), Memory { total: 1000, available: 700 });
        assert_eq!(machine.within_cgroups("0::/\n", mount.path()), machine);

        // The group's own limit is the lower, but its neighbours have left it less than that.
        fs::write(mount.path().join("jobs/mine/memory.max"), "800\n").unwrap();
        assert_eq!(machine.within_cgroups("0::/jobs/mine\n", mount.path()), Memory { total: 800, available: 700 });
    }
}
