//! How much memory this process may use, as the system says.

use std::path::Path;

/// For a system that does not say.
const ASSUMED_BYTES: usize = 8 << 30;

/// In bytes: the least of the machine's memory, the limits of the process's control groups, and its own limits.
pub fn available_memory() -> usize {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    limits(read).into_iter().min().unwrap_or(ASSUMED_BYTES)
}

fn limits(read: impl Fn(&Path) -> Option<String>) -> Vec<usize> {
    let number_after = |path: &str, label: &str| -> Option<usize> {
        let text = read(Path::new(path))?;
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
    };
    let mut limits =
        Vec::from_iter(number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes << 10));
    // Stacks, and the allocator's reserves, count towards these two without being used.
    for label in ["Max address space", "Max data size"] {
        limits.extend(number_after("/proc/self/limits", label).map(|bytes| bytes / 2));
    }
    // A line is ID:CONTROLLERS:PATH. Version 2 has one, with no controllers. A group is also held to its parents' limits.
    for line in read(Path::new("/proc/self/cgroup")).unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            limits.extend(
                read(&Path::new(root).join(folder).join(file))
                    .and_then(|text| text.trim().parse::<usize>().ok()),
            );
        }
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_limit_on_the_way_up_counts() {
        let files = [
            ("/proc/meminfo", "MemTotal:       16 kB\nMemFree: 1 kB"),
            (
                "/proc/self/limits",
                "Max data size unlimited unlimited bytes\nMax address space 9000 9000 bytes",
            ),
            ("/proc/self/cgroup", "4:memory:/old\n3:cpu:/other\n0::/slice/unit"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
            ("/sys/fs/cgroup/slice/unit/memory.max", "max\n"),
            ("/sys/fs/cgroup/slice/memory.max", "2000\n"),
        ];
        let read = |path: &Path| {
            files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| (*text).to_owned())
        };
        assert_eq!(limits(read), [16_384, 4500, 7000, 2000]);
    }
}
