//! Whether this process is a rank of an MPI job, or has only inherited the variables of one.
//!
//! A subprocess of a rank sees the same variables as the rank. If it started MPI it would pose as that
//! rank, and then abort, hang, or work on another process's model and print nothing.

/// Each launcher sets one of these for the processes that it starts.
const MARKS: [&str; 4] = ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_SIZE"];

/// The value of each of [`MARKS`] in one process.
type Marks = [Option<Vec<u8>>; MARKS.len()];

/// Where the variables of MPI come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Launch {
    /// There are none, or the user wants them ignored.
    Alone,
    /// From a launcher that started this process, or the user says so.
    Rank,
    /// From a process that is itself part of a job.
    Inherited,
}

/// The process that started this one.
struct Parent {
    /// As they were when it started.
    marks: Marks,
    /// A program that starts MPI by itself sets the variables later, so `marks` lacks them.
    has_mpi: bool,
}

impl Parent {
    /// From its files `environ` and `maps` in `/proc`.
    fn new(environment: &[u8], maps: &str) -> Self {
        let value = |name: &str| {
            let mut entries = environment.split(|&byte| byte == 0);
            entries.find_map(|entry| entry.strip_prefix(name.as_bytes())?.strip_prefix(b"="))
        };
        Self {
            marks: MARKS.map(|name| value(name).map(<[u8]>::to_vec)),
            has_mpi: ["/libmpi.", "/libmpich."].iter().any(|library| maps.contains(library)),
        }
    }

    /// `None` without `/proc`, or if the parent is another user's, as a scheduler's daemon is.
    #[cfg(feature = "mpi")]
    fn of_this_process() -> Option<Self> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let id = status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim();
        let read = |file: &str| std::fs::read(format!("/proc/{id}/{file}")).ok();
        Some(Self::new(&read("environ")?, &String::from_utf8_lossy(&read("maps")?)))
    }
}

impl Launch {
    #[cfg(feature = "mpi")]
    pub fn of_this_process() -> Self {
        let own = MARKS.map(|name| std::env::var_os(name).map(|value| value.into_encoded_bytes()));
        let wish = std::env::var("INFIMA_MPI").ok();
        Self::decide(wish.as_deref(), &own, Parent::of_this_process)
    }

    /// A launcher gives its ranks variables that it did not have itself.
    fn decide(wish: Option<&str>, own: &Marks, parent: impl FnOnce() -> Option<Parent>) -> Self {
        match wish {
            Some("on") => Self::Rank,
            Some("off") => Self::Alone,
            _ if own.iter().all(Option::is_none) => Self::Alone,
            _ if parent().is_some_and(|parent| parent.has_mpi || parent.marks == *own) => {
                Self::Inherited
            }
            _ => Self::Rank,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Launch::{Alone, Inherited, Rank};
    use super::*;

    #[test]
    fn only_a_launcher_or_the_user_makes_a_rank() {
        let (plain, rank) = ("HOME=/\0PMIX_RANKS=1\0", "PMIX_RANK=1\0OMPI_COMM_WORLD_SIZE=2\0");
        let (launcher, program) = ("/usr/lib/libopen-rte.so.40\n", "/usr/lib/libmpi.so.40\n");
        for (wish, own, parent, expected) in [
            (None, plain, Some((plain, "")), Alone),
            (None, plain, Some((rank, program)), Alone),
            (None, rank, Some((plain, launcher)), Rank),
            (None, rank, Some(("PMIX_RANK=1\0", launcher)), Rank),
            (None, rank, None, Rank),
            (None, rank, Some((rank, "")), Inherited),
            (None, rank, Some((plain, program)), Inherited),
            (Some("on"), rank, Some((rank, "")), Rank),
            (Some("off"), rank, Some((plain, launcher)), Alone),
        ] {
            let process =
                |(environment, maps): (&str, _)| Parent::new(environment.as_bytes(), maps);
            let found = Launch::decide(wish, &process((own, "")).marks, || parent.map(process));
            assert_eq!(found, expected, "{wish:?} {own:?} {parent:?}");
        }
    }
}
