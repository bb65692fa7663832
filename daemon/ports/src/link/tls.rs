//! TLS with a verified certificate. Starting it blocks, so that runs in a task.

use std::io::{self, BufReader, Read};
use std::net::TcpStream;
use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{
    CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, RootCertStore, SignatureScheme,
};

use crate::spec::Tls;
use crate::system::{Need, System, Use};

const MAX_CA_FILE_BYTES: u64 = 1 << 20;

pub(super) fn handshake(
    system: &dyn System,
    tls: &Tls,
    host: &str,
    socket: &mut TcpStream,
) -> io::Result<ClientConnection> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let verifier = Arc::new(Verifier::new(system, tls, Arc::clone(&provider))?);
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(io::Error::other)?;
    let config = builder.dangerous().with_custom_certificate_verifier(verifier).with_no_client_auth();
    let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
    let mut connection = ClientConnection::new(Arc::new(config), name).map_err(io::Error::other)?;
    while connection.is_handshaking() {
        connection.complete_io(socket).map_err(|error| explain(&error, host))?;
    }
    Ok(connection)
}

fn explain(error: &io::Error, host: &str) -> io::Error {
    use CertificateError::{NotValidForName, NotValidForNameContext, UnknownIssuer};
    let unknown = "the host's certificate is not trusted; name it with ?ca=FILE";
    io::Error::other(match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(rustls::Error::InvalidCertificate(cause)) => match cause {
            UnknownIssuer => unknown.to_owned(),
            // Such as a self-signed certificate that claims to be an authority.
            CertificateError::Other(detail) => format!("{detail}: {unknown}"),
            NotValidForName | NotValidForNameContext { .. } => {
                format!("the host's certificate is not for {host}")
            }
            _ => format!("TLS: {error}"),
        },
        Some(rustls::Error::InvalidMessage(_)) => "the host does not speak TLS".to_owned(),
        _ if error.kind() == io::ErrorKind::WouldBlock => "TLS: the host does not answer".to_owned(),
        _ => format!("TLS: {error}"),
    })
}

/// The usual checks, except that a host may also show the very certificate that `ca=` names. Old hosts sign
/// their own, in forms that no chain check accepts. Either way it must prove that it holds the key.
#[derive(Debug)]
struct Verifier {
    usual: Arc<WebPkiServerVerifier>,
    pinned: Vec<CertificateDer<'static>>,
}

impl Verifier {
    fn new(system: &dyn System, tls: &Tls, provider: Arc<CryptoProvider>) -> io::Result<Self> {
        let (mut store, mut pinned) = (RootCertStore::empty(), Vec::new());
        let source = match &tls.ca_file {
            Some(path) => {
                let file = system.open(&Need::ReadFile(path.clone()), Use::Open)?.take(MAX_CA_FILE_BYTES);
                pinned.extend(CertificateDer::pem_reader_iter(BufReader::new(file)).map_while(Result::ok));
                store.add_parsable_certificates(pinned.clone());
                path.display().to_string()
            }
            None => {
                store.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
                "the system's store".to_owned()
            }
        };
        let usual = WebPkiServerVerifier::builder_with_provider(Arc::new(store), provider).build();
        let usual =
            usual.map_err(|_| io::Error::other(format!("there is no PEM certificate in {source}")))?;
        Ok(Self { usual, pinned })
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if self.pinned.iter().any(|pinned| pinned[..] == certificate[..]) {
            return Ok(ServerCertVerified::assertion());
        }
        self.usual.verify_server_cert(certificate, chain, name, ocsp, now)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}
