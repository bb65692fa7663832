use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use guise_devices::Unknown;
use serde::{Deserialize, Serialize};

use super::query::Query;
use super::{Address, Flow, Modem, PortSettings, absolute};
use crate::system::{Need, Program};
use crate::{poll_select, telnet, x25};

const KINDS: [&str; 9] = ["login", "exec", "serial", "tcp", "telnet", "telnets", "rfc2217", "ssh", "xot"];
const XOT_PORT: u16 = 1998;
const SSH_PORT: u16 = 22;
const TELNET_PORT: u16 = 23;
const TELNETS_PORT: u16 = 992;
const DEFAULT_TIMEOUT_SECONDS: u64 = 30;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct LinkSpec {
    text: String,
    pub(crate) endpoint: Endpoint,
    pub(crate) flow: Flow,
    pub(crate) pacing: Pacing,
    pub protocol: LineProtocol,
    /// Where calls are answered.
    pub(crate) listen: Option<SocketAddr>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Endpoint {
    Program(Program),
    Serial { path: PathBuf, port: PortSettings, carrier: bool, modem: Option<Modem> },
    Network { address: Address, timeout: Duration, tls: Option<Tls>, telnet: Option<telnet::Options> },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tls {
    /// Trusted instead of the system's authorities.
    pub(crate) ca_file: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pacing {
    pub(crate) character: Duration,
    pub(crate) line: Duration,
}

/// What runs between a link's bytes and the terminal.
#[derive(Clone, Debug, PartialEq)]
pub enum LineProtocol {
    None,
    PollSelect(poll_select::Options),
    Xot(x25::Options),
}

impl LinkSpec {
    /// A Unix shell or program is at the other end.
    pub fn is_unix(&self) -> bool {
        matches!(self.endpoint, Endpoint::Program(_))
    }

    pub fn is_login(&self) -> bool {
        self.endpoint == Endpoint::Program(Program::Login)
    }

    /// The host hears TERM when the link is made.
    pub fn tells_term(&self) -> bool {
        match &self.endpoint {
            Endpoint::Program(_) => true,
            Endpoint::Network { telnet: Some(options), .. } => options.com_port.is_none(),
            _ => false,
        }
    }

    pub fn xon_xoff(&self) -> bool {
        self.flow == Flow::XonXoff
    }

    pub fn speed(&self) -> Option<u32> {
        self.port().map(|port| port.baud)
    }

    pub(crate) fn port(&self) -> Option<PortSettings> {
        match &self.endpoint {
            Endpoint::Serial { port, .. } => Some(*port),
            Endpoint::Network { telnet: Some(options), .. } => options.com_port,
            _ => None,
        }
    }

    /// What opening it asks of the monitor, with programs run as `user`.
    pub fn need(&self, user: Option<&str>) -> Option<Need> {
        match &self.endpoint {
            Endpoint::Program(program) => Some(Need::program(program, user)),
            Endpoint::Serial { path, .. } => Some(Need::SerialPort(path.clone())),
            Endpoint::Network { tls, .. } => tls.as_ref()?.ca_file.clone().map(Need::ReadFile),
        }
    }

    fn read(text: &str, kind: &str, rest: &str) -> Result<Self, String> {
        let plain = |endpoint| Self {
            text: text.to_owned(),
            endpoint,
            flow: Flow::None,
            pacing: Pacing::default(),
            protocol: LineProtocol::None,
            listen: None,
        };
        match kind {
            "login" if rest.is_empty() => return Ok(plain(Endpoint::Program(Program::Login))),
            "login" => return Err("login takes nothing after it".to_owned()),
            "exec" => return Ok(plain(Endpoint::Program(Program::Exec(words(rest)?)))),
            _ if !KINDS.contains(&kind) => return Err(Unknown::new("kind of link", kind, KINDS).to_string()),
            _ => {}
        }
        let (target, mut query) = Query::split(rest)?;
        let protocol = line_protocol(kind, &mut query)?;
        let format = if matches!(protocol, LineProtocol::PollSelect(_)) { "7E1" } else { "8N1" };
        let endpoint = match kind {
            "serial" => serial(target, format, &mut query)?,
            "ssh" => ssh(target, &mut query)?,
            _ => network(kind, target, format, &mut query)?,
        };
        let mut spec = Self { protocol, pacing: pacing(&mut query)?, ..plain(endpoint) };
        spec.flow = match spec.port() {
            Some(port) => port.flow,
            None => {
                query.choice("flow", &[("none", Flow::None), ("xonxoff", Flow::XonXoff)])?.unwrap_or_default()
            }
        };
        if spec.xon_xoff() && spec.protocol != LineProtocol::None {
            return Err(
                "flow=xonxoff cannot be used with a line protocol, whose frames may hold any byte".to_owned()
            );
        }
        if kind == "xot" {
            spec.listen = Some(listening_address(&mut query)?);
        }
        query.finish()?;
        Ok(spec)
    }
}

fn words(command: &str) -> Result<Vec<String>, String> {
    let words = shlex::split(command).ok_or("a quote is not closed")?;
    if words.is_empty() { Err("the program is missing, as in exec:/bin/sh".to_owned()) } else { Ok(words) }
}

fn line_protocol(kind: &str, query: &mut Query) -> Result<LineProtocol, String> {
    if kind == "xot" {
        let mut options = x25::Options::default();
        query.delegate(x25::Options::NAMES, |name, value| options.set(name, value))?;
        return Ok(LineProtocol::Xot(options));
    }
    if !query.choice("protocol", &[("none", false), ("poll-select", true)])?.unwrap_or(false) {
        return Ok(LineProtocol::None);
    }
    let mut options = poll_select::Options::default();
    query.delegate(poll_select::Options::NAMES, |name, value| options.set(name, value))?;
    Ok(LineProtocol::PollSelect(options))
}

/// A port alone is on loopback.
fn listening_address(query: &mut Query) -> Result<SocketAddr, String> {
    let text = query.text("listen").unwrap_or_else(|| XOT_PORT.to_string());
    let on_loopback = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
    let address = text
        .parse()
        .map(on_loopback)
        .or_else(|_| text.parse())
        .or_else(|_| text.parse().map(|ip| SocketAddr::new(ip, XOT_PORT)));
    address.map_err(|_| format!("listen: {text:?} is not a port or an IP address, as in 0.0.0.0:{XOT_PORT}"))
}

fn pacing(query: &mut Query) -> Result<Pacing, String> {
    let mut delay =
        |name| Ok::<_, String>(Duration::from_millis(query.number(name, 0..=60_000)?.unwrap_or(0)));
    Ok(Pacing { character: delay("char-delay")?, line: delay("line-delay")? })
}

fn serial(path: &str, format: &str, query: &mut Query) -> Result<Endpoint, String> {
    Ok(Endpoint::Serial {
        path: absolute(path, "serial:/dev/ttyS1")?,
        port: PortSettings::parse(query, format)?,
        carrier: query.switch("carrier")?.unwrap_or(false),
        modem: Modem::parse(query)?,
    })
}

fn timeout(query: &mut Query) -> Result<Duration, String> {
    Ok(Duration::from_secs(query.number("timeout", 3..=3600)?.unwrap_or(DEFAULT_TIMEOUT_SECONDS)))
}

fn network(kind: &str, target: &str, format: &str, query: &mut Query) -> Result<Endpoint, String> {
    let default_port = match kind {
        "telnet" => Some(TELNET_PORT),
        "telnets" => Some(TELNETS_PORT),
        "xot" => Some(XOT_PORT),
        _ => None,
    };
    let address = Address::parse(target, default_port)?;
    let mut ca_file = || query.text("ca").map(|path| absolute(&path, "ca=/etc/guise/host.pem")).transpose();
    let tls = if kind == "telnets" { Some(Tls { ca_file: ca_file()? }) } else { None };
    let telnet = match kind {
        "tcp" | "xot" => None,
        "rfc2217" => Some(telnet::Options {
            binary: true,
            com_port: Some(PortSettings::parse(query, format)?),
            ..Default::default()
        }),
        _ => Some(telnet::Options {
            binary: query.switch("binary")?.unwrap_or(false),
            after_return: query.choice("return", &[("crnul", &b"\0"[..]), ("crlf", b"\n"), ("cr", b"")])?,
            term: query.text("term"),
            com_port: None,
        }),
    };
    Ok(Endpoint::Network { address, timeout: timeout(query)?, tls, telnet })
}

fn ssh(target: &str, query: &mut Query) -> Result<Endpoint, String> {
    let target = target.trim_start_matches("//");
    let (user, host) = target.rsplit_once('@').map_or((None, target), |(user, host)| (Some(user), host));
    let address = Address::parse(host, Some(SSH_PORT))?;
    // No escape character: `~C` would give the operator a command line. No question about an unknown host key either.
    let mut words =
        ["ssh", "-tt", "-e", "none", "-o", "StrictHostKeyChecking=yes"].map(String::from).to_vec();
    let mut option = |flag: &str, value: String| words.extend([flag.to_owned(), value]);
    let seconds = timeout(query)?.as_secs();
    option("-o", format!("ConnectTimeout={seconds}"));
    option("-o", format!("ServerAliveInterval={}", seconds / 3));
    // Without a port in the link, one in the user's ssh_config holds.
    if host.trim_end_matches('/').ends_with(&format!(":{}", address.port)) {
        option("-p", address.port.to_string());
    }
    if let Some(user) = user {
        option("-l", user.to_owned());
    }
    if let Some(path) = query.text("identity") {
        option("-i", absolute(&path, "identity=/etc/guise/id_ed25519")?.display().to_string());
    }
    if let Some(path) = query.text("known-hosts") {
        option(
            "-o",
            format!(
                "UserKnownHostsFile=\"{}\"",
                absolute(&path, "known-hosts=/etc/guise/known_hosts")?.display()
            ),
        );
    }
    option("--", address.host);
    Ok(Endpoint::Program(Program::Exec(words)))
}

spec_as_text!(LinkSpec, "link");

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Parity;

    fn endpoint(text: &str) -> Endpoint {
        text.parse::<LinkSpec>().unwrap().endpoint
    }

    #[test]
    fn serial_options_read_in_any_case() {
        let Endpoint::Serial { path, port, carrier, modem } = endpoint(
            " Serial:/dev/ttyS1?BAUD=134.5& format=7m2&flow=RtsCts&carrier=On&dial=555-01 00&init=AT%26F",
        ) else {
            panic!("not serial")
        };
        assert_eq!((path.to_str().unwrap(), carrier), ("/dev/ttyS1", true));
        assert_eq!(
            port,
            PortSettings { baud: 134, data_bits: 7, parity: Parity::Mark, stop_bits: 2, flow: Flow::RtsCts }
        );
        assert_eq!(
            modem.map(|modem| (modem.number, modem.init.unwrap())),
            Some(("5550100".into(), "AT&F".into()))
        );
    }

    #[test]
    fn exec_splits_words_as_a_shell_would_and_runs_none() {
        let words = ["sh", "-c", "echo $HOME?a=b"].map(String::from).to_vec();
        assert_eq!(endpoint("exec:sh -c 'echo $HOME?a=b'"), Endpoint::Program(Program::Exec(words)));
    }

    #[test]
    fn addresses_have_their_default_ports() {
        for (link, wanted) in [
            ("telnet://vax", "vax:23"),
            ("telnets://[::1]/", "[::1]:992"),
            ("tcp://10.0.0.1:2001", "10.0.0.1:2001"),
        ] {
            let Endpoint::Network { address, .. } = endpoint(link) else { panic!("{link}") };
            assert_eq!(address.to_string(), wanted);
        }
    }

    #[test]
    fn a_bad_link_names_its_cause() {
        for (link, cause) in [
            ("telent://vax", r#"did you mean "telnet"?"#),
            ("/dev/ttyS1", "such as serial:/dev/ttyS1"),
            ("serial:", "a path is missing"),
            ("serial:/dev/ttyS1?buad=300", r#"unknown option "buad"; did you mean "baud"?"#),
            ("serial:/dev/ttyS1?baud=fast", r#"baud: "fast" is not a number"#),
            ("serial:/dev/ttyS1?format=9N1", "data bits 5-8"),
            ("serial:/dev/ttyS1?flow=both", "none, xonxoff, rtscts"),
            ("serial:/dev/ttyS1?baud=1&baud=2", "given twice"),
            ("tcp://vax", "the port is missing"),
            ("tcp://vax:70000", "1-65535"),
            ("ssh://-oProxyCommand=x", "not a host name"),
            ("exec:sh -c 'x", "quote"),
            ("", "kind of link"),
        ] {
            let error = link.parse::<LinkSpec>().unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
