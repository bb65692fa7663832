//! Dials with Hayes commands. It blocks, so it runs in a task.

use std::fs::File;
use std::io::{self, Read, Write};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::spec::Modem;
use crate::task::Abandoned;
use crate::wait::{unless_blocked, wait_for};

const FAILURES: [&str; 6] = ["BUSY", "NO CARRIER", "NO DIALTONE", "NO DIAL TONE", "NO ANSWER", "ERROR"];
const COMMAND_TIMEOUT: Duration = Duration::from_secs(3);
/// The silence that a modem wants on both sides of `+++`.
const GUARD_TIME: Duration = Duration::from_millis(1100);
const POLL: Duration = Duration::from_millis(200);
const MAX_LINE: usize = 200;

pub(super) fn dial(port: &File, modem: &Modem, abandoned: &Abandoned) -> io::Result<()> {
    let mut dialogue = Dialogue { port, abandoned };
    let init = modem.init.as_deref().unwrap_or("AT");
    if let Err(error) = dialogue.command(init, "OK", COMMAND_TIMEOUT) {
        if error.kind() != io::ErrorKind::TimedOut {
            return Err(error);
        }
        // Closing the port drops DTR, which ends a call. A modem that ignores DTR is still on the last one.
        dialogue.port.write_all(b"+++")?;
        sleep(GUARD_TIME);
        dialogue.skip_input()?;
        dialogue.command("ATH", "OK", COMMAND_TIMEOUT)?;
        dialogue.command(init, "OK", COMMAND_TIMEOUT)?;
    }
    let method = if modem.number.starts_with(['P', 'p', 'T', 't']) { "" } else { "T" };
    dialogue.command(&format!("ATD{method}{}", modem.number), "CONNECT", modem.timeout)
}

struct Dialogue<'a> {
    port: &'a File,
    abandoned: &'a Abandoned,
}

impl Dialogue<'_> {
    /// Reads a byte at a time, so that what follows the result stays in the port for the terminal.
    fn command(&mut self, command: &str, success: &str, timeout: Duration) -> io::Result<()> {
        self.port.write_all(format!("{command}\r").as_bytes())?;
        let (deadline, mut line) = (Instant::now() + timeout, String::new());
        while Instant::now() < deadline {
            self.abandoned.check()?;
            match self.byte()? {
                // A result ends in CR LF; a modem that sends CR alone is then silent.
                Some(b'\n') | None if line.ends_with('\r') && line.starts_with(success) => return Ok(()),
                Some(b'\n') | None if FAILURES.contains(&line.trim()) => {
                    return Err(io::Error::other(format!("the modem says {}", line.trim())));
                }
                Some(b'\n') => line.clear(),
                Some(byte) => {
                    if line.ends_with('\r') || line.len() > MAX_LINE {
                        line.clear();
                    }
                    line.push(char::from(byte & 0x7F));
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

    fn skip_input(&mut self) -> io::Result<()> {
        Ok(rustix::termios::tcflush(self.port, rustix::termios::QueueSelector::IFlush)?)
    }
}
