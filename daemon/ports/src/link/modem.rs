//! Dials with Hayes commands. It blocks, so it runs in a task.

use std::fs::File;
use std::io::{self, Read, Write};
use std::thread::sleep;
use std::time::{Duration, Instant};

use guise_text::ascii::HIGH_BIT;

use crate::spec::Modem;
use crate::sys;
use crate::task::Abandoned;
use crate::wait::{unless_blocked, wait_for};

const ERROR: &str = "ERROR";
const CALL_FAILURES: [&str; 8] =
    [ERROR, "BUSY", "NO CARRIER", "NO DIALTONE", "NO DIAL TONE", "NO ANSWER", "DELAYED", "BLACKLISTED"];
/// A modem overlooks a shorter drop of DTR, such as from closing the port and opening it again.
const HANG_UP_TIME: Duration = Duration::from_millis(500);
const COMMAND_TIMEOUT: Duration = Duration::from_secs(3);
/// The silence that a modem wants on both sides of `+++`.
const GUARD_TIME: Duration = Duration::from_millis(1100);
const POLL: Duration = Duration::from_millis(200);
const MAX_LINE: usize = 200;

pub(super) fn dial(port: &File, modem: &Modem, abandoned: &Abandoned) -> io::Result<()> {
    let mut dialogue = Dialogue { port, abandoned };
    let init = modem.init.as_deref().unwrap_or("AT");
    dialogue.drop_dtr()?;
    match dialogue.command(init) {
        // A modem that ignores DTR is still on the last call.
        Err(error) if error.kind() == io::ErrorKind::TimedOut => {
            dialogue.port.write_all(b"+++")?;
            sleep(GUARD_TIME);
            dialogue.command("ATH")?;
            dialogue.command(init)?;
        }
        result => result?,
    }
    let method = if modem.number.starts_with(['P', 'p', 'T', 't']) { "" } else { "T" };
    dialogue.exchange(&format!("ATD{method}{}", modem.number), "CONNECT", &CALL_FAILURES, modem.timeout)
}

struct Dialogue<'a> {
    port: &'a File,
    abandoned: &'a Abandoned,
}

impl Dialogue<'_> {
    /// Does nothing on a port without the line.
    fn drop_dtr(&self) -> io::Result<()> {
        if sys::set_dtr_and_rts(self.port, false).is_ok() {
            sleep(HANG_UP_TIME);
            sys::set_dtr_and_rts(self.port, true)?;
            sleep(POLL);
        }
        Ok(())
    }

    /// The last call's NO CARRIER may still come, and is no failure.
    fn command(&mut self, command: &str) -> io::Result<()> {
        self.exchange(command, "OK", &[ERROR], COMMAND_TIMEOUT)
    }

    /// Reads a byte at a time, so that what follows the result stays in the port for the terminal.
    fn exchange(
        &mut self,
        command: &str,
        success: &str,
        failures: &[&str],
        timeout: Duration,
    ) -> io::Result<()> {
        self.abandoned.check()?;
        rustix::termios::tcflush(self.port, rustix::termios::QueueSelector::IFlush)?;
        self.port.write_all(format!("{command}\r").as_bytes())?;
        let (deadline, mut line) = (Instant::now() + timeout, String::new());
        while Instant::now() < deadline {
            self.abandoned.check()?;
            match self.byte()? {
                // A result ends in CR LF; a modem that sends CR alone is then silent.
                Some(b'\n') | None if line.ends_with('\r') && line.starts_with(success) => return Ok(()),
                Some(b'\n') | None if failures.contains(&line.trim()) => {
                    return Err(io::Error::other(format!("the modem says {}", line.trim())));
                }
                Some(b'\n') => line.clear(),
                Some(byte) => {
                    if line.ends_with('\r') || line.len() > MAX_LINE {
                        line.clear();
                    }
                    line.push(char::from(byte & !HIGH_BIT));
                }
                None => {}
            }
        }
        Err(io::Error::new(io::ErrorKind::TimedOut, format!("the modem gave no result for {command}")))
    }

    fn byte(&mut self) -> io::Result<Option<u8>> {
        let mut byte = [0];
        wait_for(self.port, true, false, POLL)?;
        match unless_blocked(self.port.read(&mut byte))? {
            Some(0) => Err(io::Error::other("the port was unplugged or hung up")),
            read => Ok(read.map(|_| byte[0])),
        }
    }
}
