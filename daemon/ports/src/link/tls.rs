//! TLS with a verified certificate. Starting it blocks, so that runs in a task.

use std::io::{self, BufReader, Read};
use std::net::TcpStream;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::{ClientConfig, ClientConnection, RootCertStore};

use crate::spec::Tls;
use crate::system::{Need, System, Use};

const MAX_CA_FILE_BYTES: u64 = 1 << 20;

pub(super) fn handshake(
    system: &dyn System,
    tls: &Tls,
    host: &str,
    socket: &mut TcpStream,
) -> io::Result<ClientConnection> {
    let builder =
        ClientConfig::builder_with_provider(Arc::new(rustls::crypto::aws_lc_rs::default_provider()));
    let builder = builder.with_safe_default_protocol_versions().map_err(io::Error::other)?;
    let config = builder.with_root_certificates(authorities(system, tls)?).with_no_client_auth();
    let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
    let mut connection = ClientConnection::new(Arc::new(config), name).map_err(io::Error::other)?;
    while connection.is_handshaking() {
        connection.complete_io(socket).map_err(|error| {
            match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer)) => {
                    io::Error::other(
                        "the host's certificate is from an unknown authority; name its own with ?ca=FILE",
                    )
                }
                _ if error.kind() == io::ErrorKind::WouldBlock => {
                    io::Error::other("TLS: the host does not answer")
                }
                _ => io::Error::other(format!("TLS: {error}")),
            }
        })?;
    }
    Ok(connection)
}

fn authorities(system: &dyn System, tls: &Tls) -> io::Result<RootCertStore> {
    let mut store = RootCertStore::empty();
    let source = match &tls.ca_file {
        Some(path) => {
            let file = system.open(&Need::ReadFile(path.clone()), Use::Open)?.take(MAX_CA_FILE_BYTES);
            store.add_parsable_certificates(
                CertificateDer::pem_reader_iter(BufReader::new(file)).map_while(Result::ok),
            );
            path.display().to_string()
        }
        None => {
            store.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
            "the system's store".to_owned()
        }
    };
    if store.is_empty() {
        Err(io::Error::other(format!("there is no PEM certificate in {source}")))
    } else {
        Ok(store)
    }
}
