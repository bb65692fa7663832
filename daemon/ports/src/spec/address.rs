use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub(crate) host: String,
    pub(crate) port: u16,
}

impl Address {
    /// Reads `HOST`, `HOST:PORT` or `[IPV6]:PORT`, with or without `//` in front.
    pub(super) fn parse(text: &str, default_port: Option<u16>) -> Result<Self, String> {
        let text = text.trim().trim_start_matches("//").trim_end_matches('/');
        let (host, port) = match text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            Some((host, rest)) => (host, rest.strip_prefix(':').unwrap_or(rest)),
            None => text.split_once(':').unwrap_or((text, "")),
        };
        if host.is_empty() {
            return Err("the host is missing; an IPv6 address goes in [brackets]".to_owned());
        }
        if host.starts_with('-') || !host.chars().all(|ch| ch.is_ascii_alphanumeric() || "._-:%".contains(ch))
        {
            return Err(format!("{host:?} is not a host name or address"));
        }
        let port = match port {
            "" => default_port.ok_or_else(|| format!("the port is missing, as in {host}:2001"))?,
            _ => port
                .parse()
                .ok()
                .filter(|&port| port != 0)
                .ok_or_else(|| format!("the port {port:?} is not in 1-65535"))?,
        };
        Ok(Self { host: host.to_owned(), port })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}
