use std::path::PathBuf;

use guise_devices::Unknown;
use serde::{Deserialize, Serialize};

use super::query::Query;
use super::{Address, PortSettings, absolute};
use crate::system::Need;

const KINDS: [&str; 6] = ["file", "pdf", "device", "serial", "tcp", "cups"];
const RAW_PRINTING_PORT: u16 = 9100;
const POINTS_PER_INCH: f32 = 72.0;
const CONFIRMATIONS: [(&str, Confirmation); 2] =
    [("close", Confirmation::Close), ("sent", Confirmation::Sending)];
const INPUTS: [(&str, PeripheralInput); 3] =
    [("off", PeripheralInput::Ignored), ("host", PeripheralInput::Host), ("keys", PeripheralInput::Keys)];
const PAPERS: [(&str, (f32, f32)); 4] =
    [("letter", (612.0, 792.0)), ("legal", (612.0, 1008.0)), ("a4", (595.0, 842.0)), ("a3", (842.0, 1191.0))];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct PrinterSpec {
    text: String,
    pub(crate) destination: Destination,
    pub input: PeripheralInput,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Destination {
    Stream(Stream),
    /// A queue, and the pages to lay each job out on. Without them it goes raw.
    Cups(String, Option<PageSetUp>),
    Pdf(PathBuf, PageSetUp),
}

/// A printer that takes a job's bytes as they come.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stream {
    File(PathBuf),
    Device(PathBuf),
    Serial(PathBuf, PortSettings),
    Tcp(Address, Confirmation),
}

/// What shows that a network printer has a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Confirmation {
    Close,
    Sending,
}

/// Where the bytes go that a scanner or a scale sends on a serial printer port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PeripheralInput {
    #[default]
    Ignored,
    Host,
    Keys,
}

/// Lengths are in points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PageSetUp {
    pub(crate) width: f32,
    pub(crate) height: f32,
    pub(crate) margin: f32,
    pub(crate) lines: usize,
    /// Without it, each page is 80 columns wide unless it needs 132.
    pub(crate) columns: Option<usize>,
}

impl PrinterSpec {
    /// What printing asks of the monitor.
    pub fn need(&self) -> Option<Need> {
        match self.destination.clone() {
            Destination::Stream(Stream::File(path)) => Some(Need::AppendFile(path)),
            Destination::Stream(Stream::Device(path)) => Some(Need::PrinterDevice(path)),
            Destination::Stream(Stream::Serial(path, _)) => Some(Need::SerialPort(path)),
            Destination::Stream(Stream::Tcp(..)) => None,
            Destination::Cups(queue, pages) => Some(Need::PrintQueue { queue, raw: pages.is_none() }),
            Destination::Pdf(folder, _) => Some(Need::Folder(folder)),
        }
    }

    /// Which printer this is, whatever its options.
    pub(crate) fn identity(&self) -> String {
        match &self.destination {
            Destination::Stream(Stream::File(path) | Stream::Device(path) | Stream::Serial(path, _))
            | Destination::Pdf(path, _) => path.display().to_string(),
            Destination::Stream(Stream::Tcp(address, _)) => address.to_string(),
            Destination::Cups(queue, _) => format!("cups:{queue}"),
        }
    }

    fn read(text: &str, kind: &str, rest: &str) -> Result<Self, String> {
        let (target, mut query) = Query::split(rest)?;
        let mut input = PeripheralInput::Ignored;
        let destination = match kind {
            "file" => Destination::Stream(Stream::File(absolute(target, "file:/var/log/printed.txt")?)),
            "device" => Destination::Stream(Stream::Device(absolute(target, "device:/dev/usb/lp0")?)),
            "pdf" => Destination::Pdf(absolute(target, "pdf:/srv/printed")?, page_set_up(&mut query)?),
            "tcp" => Destination::Stream(Stream::Tcp(
                Address::parse(target, Some(RAW_PRINTING_PORT))?,
                query.choice("confirm", &CONFIRMATIONS, "What shows that the printer has a job")?,
            )),
            "cups"
                if target.is_empty() || target.starts_with('-') || target.contains(char::is_whitespace) =>
            {
                return Err("it needs the name of a queue, as in cups:office".to_owned());
            }
            "cups" => {
                let as_pdf =
                    query.choice("as", &[("raw", false), ("pdf", true)], "What the queue is given")?;
                Destination::Cups(target.to_owned(), as_pdf.then(|| page_set_up(&mut query)).transpose()?)
            }
            "serial" => {
                input = query.choice("input", &INPUTS, "Where the peripheral's bytes go")?;
                Destination::Stream(Stream::Serial(
                    absolute(target, "serial:/dev/ttyS2")?,
                    PortSettings::parse(&mut query, "8N1")?,
                ))
            }
            _ => return Err(Unknown::new("kind of printer", kind, KINDS).to_string()),
        };
        query.finish()?;
        Ok(Self { text: text.to_owned(), destination, input })
    }
}

spec_as_text!(PrinterSpec, "printer");

fn page_set_up(query: &mut Query) -> Result<PageSetUp, String> {
    let (short, long) = query.choice("paper", &PAPERS, "Paper size")?;
    let is_landscape =
        query.choice("orientation", &[("portrait", false), ("landscape", true)], "Which way up")?;
    let (width, height) = if is_landscape { (long, short) } else { (short, long) };
    Ok(PageSetUp {
        width,
        height,
        margin: query.number("margin", 0.0..=3.0, 0.5, "Margin, in inches")? * POINTS_PER_INCH,
        lines: query.number("lines", 1..=255, 60, "Lines on a page")?,
        columns: query.choice(
            "columns",
            &[("auto", None), ("80", Some(80)), ("132", Some(132))],
            "Characters on a line",
        )?,
    })
}
