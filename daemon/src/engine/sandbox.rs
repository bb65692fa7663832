//! What the engine gives up before it reads a byte from any host. `docs/security.md` explains it.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus, Scope, path_beneath_rules,
};

const LANDLOCK: ABI = ABI::V6;
/// Libraries, layouts, certificates, name look-up and udev's data. Whole folders, since the files in them get replaced.
const READABLE: [&str; 7] = ["/usr", "/lib", "/lib64", "/etc", "/run", "/sys", "/dev/urandom"];
const SERIAL_LOCKS: &str = "/run/lock";

/// It holds for the calling thread and those that it starts. Returns what this system could not enforce.
pub(super) fn enter(state_folder: &Path) -> Result<Vec<&'static str>> {
    rustix::thread::set_no_new_privs(true)?;
    let held = rustix::thread::capabilities(None)?;
    ensure!(held.permitted.is_empty(), "the engine was started with capabilities");
    let missing = [
        ("Landlock", limit_files(state_folder).context("Landlock")?),
        ("seccomp", calls::limit().context("seccomp")?),
    ];
    Ok(missing.into_iter().filter(|(_, is_enforced)| !is_enforced).map(|(name, _)| name).collect())
}

fn limit_files(state_folder: &Path) -> Result<bool> {
    let read = AccessFs::ReadFile | AccessFs::ReadDir;
    let make = AccessFs::WriteFile | AccessFs::Truncate | AccessFs::MakeReg | AccessFs::RemoveFile;
    let certificates = ["SSL_CERT_FILE", "SSL_CERT_DIR"].into_iter().filter_map(std::env::var_os);
    let status = Ruleset::default()
        .handle_access(AccessFs::from_all(LANDLOCK))?
        .scope(Scope::from_all(LANDLOCK))?
        .create()?
        .add_rules(path_beneath_rules(READABLE, read))?
        .add_rules(path_beneath_rules(certificates, read))?
        .add_rules(path_beneath_rules([SERIAL_LOCKS], make))?
        .add_rules(path_beneath_rules([state_folder], read | make | AccessFs::MakeDir | AccessFs::Refer))?
        .restrict_self()?;
    Ok(status.ruleset != RulesetStatus::NotEnforced)
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod calls {
    use std::collections::BTreeMap;

    use nix::libc::*;
    use seccompiler::{
        BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
        SeccompRule,
    };

    #[rustfmt::skip]
    const ALLOWED: &[c_long] = &[
        // Descriptors and files
        SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_lseek, SYS_close, SYS_fcntl, SYS_dup,
        SYS_dup3, SYS_flock, SYS_fsync, SYS_fdatasync, SYS_ftruncate, SYS_openat, SYS_fstat, SYS_newfstatat, SYS_statx,
        SYS_fstatfs, SYS_statfs, SYS_getdents64, SYS_readlinkat, SYS_faccessat, SYS_faccessat2, SYS_getcwd, SYS_mkdirat,
        SYS_unlinkat, SYS_renameat, SYS_renameat2, SYS_pipe2, SYS_eventfd2, SYS_memfd_create,
        // Waiting and time
        SYS_ppoll, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_timerfd_create, SYS_timerfd_settime, SYS_futex,
        SYS_clock_gettime, SYS_gettimeofday, SYS_clock_nanosleep, SYS_nanosleep, SYS_sched_yield, SYS_restart_syscall,
        // Sockets
        SYS_connect, SYS_bind, SYS_listen, SYS_accept4, SYS_shutdown, SYS_sendto, SYS_sendmsg, SYS_sendmmsg, SYS_recvfrom,
        SYS_recvmsg, SYS_getsockname, SYS_getpeername, SYS_getsockopt, SYS_setsockopt,
        // Memory, threads and the process itself
        SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_rseq, SYS_set_robust_list, SYS_prctl,
        SYS_sched_getaffinity, SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack, SYS_tgkill,
        SYS_getpid, SYS_gettid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid, SYS_getrandom, SYS_uname, SYS_sysinfo,
        SYS_exit, SYS_exit_group,
    ];
    /// The C library still uses these where they exist.
    #[cfg(target_arch = "x86_64")]
    const OLDER: &[c_long] = &[
        SYS_poll,
        SYS_epoll_wait,
        SYS_open,
        SYS_stat,
        SYS_lstat,
        SYS_access,
        SYS_readlink,
        SYS_mkdir,
        SYS_unlink,
        SYS_rename,
    ];
    #[cfg(target_arch = "aarch64")]
    const OLDER: &[c_long] = &[];

    /// Any other call fails as if the kernel lacked it, which libraries know how to do without.
    pub(super) fn limit() -> anyhow::Result<bool> {
        let argument =
            |index, op, value: u64| SeccompCondition::new(index, SeccompCmpArgLen::Dword, op, value);
        let family = |family: c_int| argument(0, SeccompCmpOp::Eq, family as u64);
        let mut sockets = Vec::new();
        for plain in [AF_UNIX, AF_INET, AF_INET6] {
            sockets.push(SeccompRule::new(vec![family(plain)?])?);
        }
        // For name look-up, and for hot plugging.
        for protocol in [NETLINK_ROUTE, NETLINK_KOBJECT_UEVENT] {
            let protocol = argument(2, SeccompCmpOp::Eq, protocol as u64)?;
            sockets.push(SeccompRule::new(vec![family(AF_NETLINK)?, protocol])?);
        }
        let thread = CLONE_THREAD as u64;
        // These would fake input on a terminal, or load a line discipline into the kernel.
        let harmless_ioctl =
            [TIOCSTI, TIOCLINUX, TIOCSETD].map(|request| argument(1, SeccompCmpOp::Ne, request));

        let mut rules: BTreeMap<_, _> = ALLOWED.iter().chain(OLDER).map(|&call| (call, Vec::new())).collect();
        rules.insert(SYS_socket, sockets);
        rules.insert(
            SYS_clone,
            vec![SeccompRule::new(vec![argument(0, SeccompCmpOp::MaskedEq(thread), thread)?])?],
        );
        rules.insert(
            SYS_ioctl,
            vec![SeccompRule::new(harmless_ioctl.into_iter().collect::<Result<_, _>>()?)?],
        );
        // Signal 0 only asks whether the holder of a serial lock lives.
        rules.insert(SYS_kill, vec![SeccompRule::new(vec![argument(1, SeccompCmpOp::Eq, 0)?])?]);
        let filter = SeccompFilter::new(
            rules,
            SeccompAction::Errno(ENOSYS as u32),
            SeccompAction::Allow,
            std::env::consts::ARCH.try_into()?,
        )?;
        Ok(seccompiler::apply_filter(&BpfProgram::try_from(filter)?).is_ok())
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod calls {
    pub(super) fn limit() -> anyhow::Result<bool> {
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;

    use rustix::thread::{CapabilitySet, CapabilitySets};

    use super::*;

    #[test]
    fn inside_it_only_the_state_folder_opens_and_no_program_runs() {
        let (state, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
        let inside = || {
            let none = CapabilitySet::empty();
            rustix::thread::set_capabilities(
                None,
                CapabilitySets { effective: none, permitted: none, inheritable: none },
            )
            .unwrap();
            let missing = enter(state.path()).unwrap();
            std::fs::write(state.path().join("own"), "x").unwrap();
            assert!(std::process::Command::new("/bin/true").status().is_err());
            assert!(std::thread::spawn(|| true).join().unwrap());
            // The guest's kernel has Landlock, and its tests require that it is enforced.
            if !missing.contains(&"Landlock") {
                assert_eq!(std::fs::read(elsewhere.path()).unwrap_err().kind(), ErrorKind::PermissionDenied);
                assert_eq!(
                    std::fs::write(elsewhere.path().with_extension("new"), "x").unwrap_err().kind(),
                    ErrorKind::PermissionDenied
                );
            }
        };
        std::thread::scope(|scope| scope.spawn(inside).join().unwrap());
    }
}
