//! Opens each kind of link: at once where that cannot block, else in a task.

use std::io;
use std::net::TcpStream;
use std::sync::Arc;

use super::connection::Connection;
use super::demo::Demo;
use super::network::{self, Network};
use super::pty::Pty;
use super::serial::Serial;
use super::{modem, tls};
use crate::spec::Endpoint;
use crate::system::{System, Tty};
use crate::task::Task;
use crate::telnet::Telnet;

pub(super) enum Opening {
    Done(Box<dyn Connection>),
    /// With a word for what it is doing.
    Waiting(Task<Box<dyn Connection>>, &'static str),
}

pub(super) fn open(
    system: &Arc<dyn System>,
    endpoint: &Endpoint,
    user: Option<&str>,
    tty: &Tty,
    records: bool,
) -> io::Result<Opening> {
    match endpoint.clone() {
        Endpoint::Demo => Ok(Opening::Done(Box::<Demo>::default())),
        Endpoint::Program(program) => Ok(Opening::Done(Box::new(Pty::open(&**system, &program, user, tty)?))),
        Endpoint::Serial { path, port, carrier: false, modem: None } => {
            Ok(Opening::Done(Box::new(Serial::open(&**system, &path, port)?)))
        }
        Endpoint::Serial { path, port, carrier, modem } => {
            let (system, activity) =
                (Arc::clone(system), if modem.is_some() { "dialling" } else { "waiting for a carrier" });
            let task = Task::spawn(move |abandoned| {
                let mut serial = Serial::open_patiently(&*system, &path, port, abandoned)?;
                modem.iter().try_for_each(|modem| modem::dial(&serial.port.file, modem, abandoned))?;
                // Only the carrier tells that a call has ended.
                if carrier || serial.has_carrier() {
                    serial.await_carrier(abandoned)?;
                }
                Ok(Box::new(serial) as Box<dyn Connection>)
            });
            Ok(Opening::Waiting(task?, activity))
        }
        Endpoint::Network { address, timeout, tls, telnet } => {
            let system = Arc::clone(system);
            let telnet = telnet.map(|options| Telnet::new(options, &tty.term, (tty.cols, tty.rows), records));
            let task = Task::spawn(move |abandoned| {
                let mut socket = network::connect(&address, timeout)?;
                abandoned.check()?;
                let tls =
                    tls.map(|tls| tls::handshake(&*system, &tls, &address.host, &mut socket)).transpose()?;
                Ok(Box::new(Network::new(socket, tls, telnet, timeout)?) as Box<dyn Connection>)
            });
            Ok(Opening::Waiting(task?, "connecting"))
        }
    }
}

pub(super) fn answer(socket: TcpStream, endpoint: &Endpoint) -> io::Result<Opening> {
    let &Endpoint::Network { timeout, .. } = endpoint else { return Err(io::ErrorKind::Unsupported.into()) };
    Ok(Opening::Done(Box::new(Network::new(
        network::watch_for_silence(socket, timeout)?,
        None,
        None,
        timeout,
    )?)))
}
