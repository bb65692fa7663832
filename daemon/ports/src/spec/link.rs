use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use guise_devices::Unknown;
use serde::{Deserialize, Serialize};

use super::query::Query;
use super::{Address, Flow, LinkOption, Modem, PortSettings, SpecError, absolute, parse_spec};
use crate::system::{Need, Program};
use crate::{poll_select, telnet, x25};

const KINDS: [&str; 10] =
    ["login", "exec", "serial", "tcp", "telnet", "telnets", "rfc2217", "ssh", "xot", "demo"];
const XOT_PORT: u16 = 1998;
const SSH_PORT: u16 = 22;
const TELNET_PORT: u16 = 23;
const TELNETS_PORT: u16 = 992;
const DEFAULT_TIMEOUT_SECONDS: u64 = 30;
const AFTER_RETURN: [(&str, Option<&[u8]>); 4] =
    [("auto", None), ("crnul", Some(b"\0")), ("crlf", Some(b"\n")), ("cr", Some(b""))];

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
    options: Vec<LinkOption>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Endpoint {
    Demo,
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
    /// A program that the `programs` setting lists, and its arguments.
    pub fn listed_program(words: &[String]) -> Result<Self, SpecError> {
        let quoted: Vec<_> = words.iter().map(|word| format!("'{}'", word.replace('\'', r"'\''"))).collect();
        let spec: Self = format!("exec:{}", quoted.join(" ")).parse()?;
        Ok(Self { endpoint: Endpoint::Program(Program::Listed(words.to_vec())), ..spec })
    }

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

    pub fn data_bits(&self) -> Option<u8> {
        self.port().map(|port| port.data_bits)
    }

    /// What it goes over, as a word for the operator.
    pub fn medium(&self) -> &'static str {
        match self.endpoint {
            _ if self.is_dialled() => "modem",
            Endpoint::Serial { .. } => "serial",
            Endpoint::Program(_) | Endpoint::Demo => "local",
            Endpoint::Network { .. } => "network",
        }
    }

    pub fn is_dialled(&self) -> bool {
        self.telephone_number().is_some()
    }

    /// As it is dialled, with its prefix and codes.
    pub fn telephone_number(&self) -> Option<&str> {
        match &self.endpoint {
            Endpoint::Serial { modem: Some(modem), .. } => Some(&modem.number),
            _ => None,
        }
    }

    /// The link without its options.
    pub fn target(&self) -> &str {
        let has_options = !self.options.is_empty();
        self.text.split_once('?').filter(|_| has_options).map_or(&self.text, |(target, _)| target)
    }

    /// The options that it takes, but for those that name a file or an address. Some bring others with them.
    pub fn options(&self) -> &[LinkOption] {
        &self.options
    }

    /// Changes one of `options`; an empty value restores its default. Options that no longer apply are dropped.
    pub fn with_option(&self, name: &str, value: &str) -> Result<Self, SpecError> {
        let text = parse_spec("link", &self.text, |kind, rest| {
            let names = self.options.iter().map(|option| option.name);
            if !names.clone().any(|known| known == name) {
                return Err(Unknown::new("option", name, names).to_string());
            }
            let (target, mut query) = Query::split(rest)?;
            query.set(name, value.trim());
            Self::read_options(&self.text, kind, target, &mut query)?;
            Ok(format!("{kind}:{target}{}", query.valid_text()))
        });
        text?.parse()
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
            Endpoint::Demo => None,
            Endpoint::Program(program) => Some(Need::program(program, user)),
            Endpoint::Serial { path, .. } => Some(Need::SerialPort(path.clone())),
            Endpoint::Network { tls, .. } => tls.as_ref()?.ca_file.clone().map(Need::ReadFile),
        }
    }

    fn plain(text: &str, endpoint: Endpoint) -> Self {
        Self {
            text: text.to_owned(),
            endpoint,
            flow: Flow::None,
            pacing: Pacing::default(),
            protocol: LineProtocol::None,
            listen: None,
            options: Vec::new(),
        }
    }

    fn read(text: &str, kind: &str, rest: &str) -> Result<Self, String> {
        match kind {
            "login" if rest.is_empty() => Ok(Self::plain(text, Endpoint::Program(Program::Login))),
            "demo" if rest.is_empty() => Ok(Self::plain(text, Endpoint::Demo)),
            "login" | "demo" => Err(format!("{kind} takes nothing after it")),
            "exec" => Ok(Self::plain(text, Endpoint::Program(Program::Exec(words(rest)?)))),
            _ if !KINDS.contains(&kind) => {
                Err(bare_address(text)
                    .unwrap_or_else(|| Unknown::new("kind of link", kind, KINDS).to_string()))
            }
            _ => {
                let (target, mut query) = Query::split(rest)?;
                let spec = Self::read_options(text, kind, target, &mut query)?;
                query.finish().map(|()| spec)
            }
        }
    }

    fn read_options(text: &str, kind: &str, target: &str, query: &mut Query) -> Result<Self, String> {
        let protocol = line_protocol(kind, query)?;
        // The protocol decides the default format, but is listed after the line's own options.
        let protocol_options = std::mem::take(&mut query.listed);
        let format = if matches!(protocol, LineProtocol::PollSelect(_)) { "7E1" } else { "8N1" };
        let endpoint = match kind {
            "serial" => serial(target, format, query)?,
            "ssh" => ssh(target, query)?,
            _ => network(kind, target, format, query)?,
        };
        let mut spec = Self { protocol, ..Self::plain(text, endpoint) };
        spec.flow = spec.port().map_or_else(|| Flow::parse(query, false), |port| Ok(port.flow))?;
        if spec.xon_xoff() && spec.protocol != LineProtocol::None {
            return Err(
                "flow=xonxoff cannot be used with a line protocol, whose frames may hold any byte".to_owned()
            );
        }
        spec.pacing = pacing(query)?;
        spec.listen = (kind == "xot").then(|| listening_address(query)).transpose()?;
        spec.options = query.listed.drain(..).chain(protocol_options).collect();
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
        query.delegate(x25::Options::DECLARED, |name, value| options.set(name, value))?;
        return Ok(LineProtocol::Xot(options));
    }
    if !query.choice("protocol", &[("none", false), ("poll-select", true)], "Line protocol")? {
        return Ok(LineProtocol::None);
    }
    let mut options = poll_select::Options::default();
    query.delegate(poll_select::Options::DECLARED, |name, value| options.set(name, value))?;
    Ok(LineProtocol::PollSelect(options))
}

/// A port alone is on loopback.
fn listening_address(query: &mut Query) -> Result<SocketAddr, String> {
    let text = query.unlisted("listen").unwrap_or_else(|| XOT_PORT.to_string());
    let on_loopback = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
    let address = text
        .parse()
        .map(on_loopback)
        .or_else(|_| text.parse())
        .or_else(|_| text.parse().map(|ip| SocketAddr::new(ip, XOT_PORT)));
    address.map_err(|_| format!("listen: {text:?} is not a port or an IP address, as in 0.0.0.0:{XOT_PORT}"))
}

fn pacing(query: &mut Query) -> Result<Pacing, String> {
    let mut delay = |name, about| query.number(name, 0..=60_000, 0, about).map(Duration::from_millis);
    Ok(Pacing {
        character: delay("char-delay", "Milliseconds to pause after each character")?,
        line: delay("line-delay", "Milliseconds to pause after each line")?,
    })
}

fn serial(path: &str, format: &str, query: &mut Query) -> Result<Endpoint, String> {
    Ok(Endpoint::Serial {
        path: absolute(path, "serial:/dev/ttyS1")?,
        port: PortSettings::parse(query, format)?,
        carrier: query.switch("carrier", "The link is up only while there is a carrier")?,
        modem: Modem::parse(query)?,
    })
}

fn timeout(query: &mut Query) -> Result<Duration, String> {
    let about = "Seconds before a host that does not answer is given up";
    query.number("timeout", 3..=3600, DEFAULT_TIMEOUT_SECONDS, about).map(Duration::from_secs)
}

fn network(kind: &str, target: &str, format: &str, query: &mut Query) -> Result<Endpoint, String> {
    let default_port = match kind {
        "telnet" => Some(TELNET_PORT),
        "telnets" => Some(TELNETS_PORT),
        "xot" => Some(XOT_PORT),
        _ => None,
    };
    let address = Address::parse(target, default_port)?;
    let tls = if kind == "telnets" {
        Some(Tls { ca_file: query.path("ca", "/etc/guise/host.pem")? })
    } else {
        None
    };
    let telnet = match kind {
        "tcp" | "xot" => None,
        "rfc2217" => Some(telnet::Options {
            binary: true,
            com_port: Some(PortSettings::parse(query, format)?),
            ..Default::default()
        }),
        _ => Some(telnet::Options {
            binary: query.switch("binary", "Ask for Telnet's binary mode")?,
            after_return: query.choice("return", &AFTER_RETURN, "What Return sends")?,
            term: query.text("term", "The terminal type to tell the host, if not the personality's"),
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
    if let Some(path) = query.path("identity", "/etc/guise/id_ed25519")? {
        option("-i", path.display().to_string());
    }
    if let Some(path) = query.path("known-hosts", "/etc/guise/known_hosts")? {
        option("-o", format!("UserKnownHostsFile=\"{}\"", path.display()));
    }
    option("--", address.host);
    Ok(Endpoint::Program(Program::Ssh(words)))
}

spec_as_text!(LinkSpec, "link");

/// The advice for a bare `HOST:PORT` or dotted name, whose start was taken for an unknown kind.
fn bare_address(text: &str) -> Option<String> {
    let (host, port) = text.split_once(':').unwrap_or((text, ""));
    let is_address = host.contains('.') || port.parse::<u16>().is_ok();
    (is_address && host.starts_with(char::is_alphanumeric))
        .then(|| format!("an address needs its kind in front, such as telnet://{text}"))
}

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

    fn listing(spec: &LinkSpec) -> String {
        let options = spec.options().iter().map(|option| format!("{}={}", option.name, option.value));
        options.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn options_are_listed_with_their_values_and_without_files() {
        let spec: LinkSpec = "telnets://vax?ca=/etc/ca.pem&Binary=YES".parse().unwrap();
        assert_eq!(
            listing(&spec),
            "binary=on return=auto term= timeout=30 flow=none char-delay=0 line-delay=0 protocol=none"
        );
        assert_eq!(spec.options()[0].choices, ["off", "on"]);
        assert!(spec.with_option("ca", "/etc/shadow").is_err());
        assert_eq!(
            spec.with_option("term", "a&ca=/x").unwrap().to_string(),
            "telnets://vax?ca=/etc/ca.pem&binary=YES&term=a%26ca=/x"
        );
        assert!("exec:ls ?".parse::<LinkSpec>().unwrap().with_option("baud", "300").is_err());
    }

    #[test]
    fn an_option_takes_those_that_depend_on_it_away_with_it() {
        let spec: LinkSpec = "serial:/dev/ttyS1?baud=300&dial=1&init=AT%26F".parse().unwrap();
        let changed = |name, value| spec.with_option(name, value).map(String::from);
        assert_eq!(changed("baud", "1200").unwrap(), "serial:/dev/ttyS1?baud=1200&dial=1&init=AT%26F");
        assert_eq!(changed("dial", "").unwrap(), "serial:/dev/ttyS1?baud=300");
        assert!(changed("baud", "fast").unwrap_err().to_string().contains("not a number"));
    }

    #[test]
    fn every_listed_default_and_choice_is_taken() {
        for link in ["serial:/dev/ttyS1?dial=1", "rfc2217://a:1?protocol=poll-select", "xot://a", "ssh://a"] {
            let spec: LinkSpec = link.parse().unwrap();
            for LinkOption { name, value, choices, .. } in spec.options() {
                let same = spec.with_option(name, value).unwrap();
                assert_eq!((&same.endpoint, &same.protocol), (&spec.endpoint, &spec.protocol));
                for choice in choices.iter().filter(|&&choice| choice != "xonxoff") {
                    assert!(
                        listing(&spec.with_option(name, choice).unwrap())
                            .contains(&format!("{name}={choice}"))
                    );
                }
            }
        }
        let protocol = |link: &str| link.parse::<LinkSpec>().unwrap().protocol;
        assert_eq!(protocol("xot://a"), LineProtocol::Xot(Default::default()));
        assert_eq!(protocol("tcp://a:1?protocol=poll-select"), LineProtocol::PollSelect(Default::default()));
    }

    #[test]
    fn a_number_follows_its_prefix_and_codes() {
        for (options, number) in [
            ("", "5550100"),
            ("&area=(020)", "0205550100"),
            ("&country=%2B44&area=20", "0044205550100"),
            ("&country=44&dial-prefix=9,011", "9,011445550100"),
        ] {
            let spec: LinkSpec = format!("serial:/dev/ttyS1?dial=555-0100{options}").parse().unwrap();
            assert_eq!(spec.telephone_number(), Some(number));
        }
    }

    #[test]
    fn a_bad_link_names_its_cause() {
        for (link, cause) in [
            ("telent://vax", r#"did you mean "telnet"?"#),
            ("/dev/ttyS1", "such as serial:/dev/ttyS1"),
            ("vax:23", "such as telnet://vax:23"),
            ("192.0.2.1", "such as telnet://192.0.2.1"),
            ("./program", "kind of link"),
            ("serial:", "a path is missing"),
            ("serial:/dev/ttyS1?buad=300", r#"unknown option "buad"; did you mean "baud"?"#),
            ("serial:/dev/ttyS1?baud=fast", r#"baud: "fast" is not a number"#),
            ("serial:/dev/ttyS1?format=9N1", "data bits 5-8"),
            ("serial:/dev/ttyS1?flow=both", "none, xonxoff, rtscts"),
            ("serial:/dev/ttyS1?baud=1&baud=2", "given twice"),
            ("serial:/dev/ttyS1?dial=1&area=London", r#"area: "London" does not make a telephone number"#),
            ("serial:/dev/ttyS1?dial=-&area=20", "telephone number"),
            ("serial:/dev/ttyS1?dial=1234567890123456789012345678901&area=20", "up to 32"),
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
