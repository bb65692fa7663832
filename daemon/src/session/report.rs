//! A session as the screen and the socket show it.

use guise_devices::{Framing, Key, KeyPress, Keymap, Model, Mods, Setting, Settings};
use guise_ports::LinkState;
use guise_protocol::{KeyEntry, Keys, LinkStatus, SessionStatus, SettingEntry, TransferStatus};
use guise_screen::Screen;

use super::Session;

/// The end of a longer cause says the most, and the notice must fit a row.
const MAX_CAUSE_CHARS: usize = 56;

impl Session {
    pub(super) fn draw(&self, screen: &mut Screen) {
        self.bench.draw(screen);
        screen.notices.extend(self.printers.notice().into_iter().chain(self.link_notice()));
    }

    fn link_notice(&self) -> Option<String> {
        // A terminal that places its own calls says for itself whether it has one.
        if self.line.framing() == Framing::Calls {
            return None;
        }
        let shorten = |cause: &str| match cause.chars().count().checked_sub(MAX_CAUSE_CHARS + 1) {
            Some(extra) => format!("…{}", cause.chars().skip(extra + 2).collect::<String>()),
            None => cause.to_owned(),
        };
        match (self.link.state(), self.link.problem()) {
            (LinkState::Up, _) => None,
            (LinkState::Closed, None) => Some("Disconnected".to_owned()),
            (LinkState::Closed, Some(cause)) => Some(format!("Disconnected: {}", shorten(cause))),
            (LinkState::Opening(activity), None) => Some(format!("Link down: {activity}")),
            (_, cause) => Some(format!("Link down: {}; retrying", shorten(cause.unwrap_or_default()))),
        }
    }

    /// Set while the host believes in another terminal than this one.
    pub(crate) fn stale_term(&self) -> Option<String> {
        let term = self.terminal().model().host_view(self.terminal().settings()).term;
        (self.link.is_up() && self.link.spec().tells_term() && term != self.told_term).then(|| {
            format!(
                "the host still has TERM={}; set TERM={term} there, or switch with --reconnect",
                self.told_term
            )
        })
    }

    pub(crate) fn link_status(&self) -> LinkStatus {
        let mut counters: std::collections::BTreeMap<_, _> = self
            .link
            .counters()
            .into_iter()
            .chain(self.line.counters())
            .map(|(name, count)| (name.replace('-', "_"), count))
            .collect();
        *counters.entry("discarded".to_owned()).or_default() += self.terminal().dropped_bytes();
        let state = match self.link.state() {
            LinkState::Up => "connected",
            LinkState::Opening(_) => "connecting",
            LinkState::Retrying => "retrying",
            LinkState::Closed => "disconnected",
        };
        LinkStatus {
            link: self.link.spec().to_string(),
            state: state.to_owned(),
            problem: self.link.problem().map(str::to_owned),
            held: self.bench.is_output_held(),
            counters,
        }
    }

    pub(crate) fn transfer_status(&self) -> Option<TransferStatus> {
        let progress = self.bench.transfer_progress()?;
        Some(TransferStatus {
            percent: progress.percent(),
            remaining_seconds: progress.remaining().map(|time| time.as_secs()),
            protocol: progress.protocol.key().to_owned(),
            sending: progress.is_sending,
            name: progress.name,
            host_name: progress.host_name,
            size: progress.size,
            bytes: progress.bytes,
            elapsed_seconds: progress.elapsed.as_secs(),
            bytes_per_second: progress.bytes_per_second,
            blocks: progress.blocks,
            block_size: progress.block_size,
            retries: progress.retries,
            last_error: progress.last_error,
            question: progress.question,
        })
    }

    pub(crate) fn status(&self, shown: bool) -> SessionStatus {
        let (model, (rows, cols)) = (self.terminal().model(), self.terminal().size());
        let warnings =
            [self.link.refusal(), self.stale_term(), self.layers.warning.clone(), self.save_problem.clone()];
        SessionStatus {
            name: self.config.name.clone(),
            shown,
            personality: model.name.to_owned(),
            term: model.host_view(self.terminal().settings()).term.to_owned(),
            rows,
            cols,
            link: self.link_status(),
            printers: self.printers.status(),
            transfer: self.transfer_status(),
            unknown_sequences: self.terminal().unknown_sequences(),
            bells: self.bells,
            warnings: warnings
                .into_iter()
                .flatten()
                .chain(self.faults.warning())
                .chain(self.printers.warnings())
                .collect(),
        }
    }
}

pub(crate) fn describe_keys(model: &Model, keymap: &Keymap) -> Keys {
    let entry = |(index, info): (usize, &guise_devices::KeyInfo)| {
        let places = keymap.places().filter(|(_, press)| press.key == Key::Named(index));
        let place = |(chord, press): (guise_devices::Chord, KeyPress)| {
            if press.mods == Mods::empty() {
                chord.to_string()
            } else {
                format!("{chord} (as {})", press.name(model.keys))
            }
        };
        KeyEntry {
            name: info.names[0].to_owned(),
            aliases: info.names[1..].iter().map(|&name| name.to_owned()).collect(),
            about: info.about.to_owned(),
            pc_keys: places.map(place).collect(),
        }
    };
    Keys { personality: model.name.to_owned(), keys: model.keys.iter().enumerate().map(entry).collect() }
}

pub(crate) fn describe_settings<'a>(
    settings: &Settings,
    which: impl Iterator<Item = &'a Setting>,
) -> Vec<SettingEntry> {
    let entry = |setting: &Setting| SettingEntry {
        key: setting.key.clone(),
        value: settings.shown(setting).to_owned(),
        values: setting.syntax(),
        about: setting.about.to_owned(),
    };
    which.map(entry).collect()
}
