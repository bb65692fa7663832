//! One graphics card, and which of its connectors are lit.

use std::io;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::rc::Rc;

use drm::Device as _;
use drm::control::{Device as _, Event, Mode, ModeTypeFlags, PlaneType, ResourceHandles, connector, crtc};

use super::output::{Output, find_property};
use super::{DisplayOptions, ModeChoice, Picture};
use crate::device::Drm;

const LINK_STATUS_BAD: u64 = 1;
/// How many smaller modes to try where the best needs more memory or bandwidth than there is.
const MODES_TRIED: usize = 8;

pub(super) struct Card {
    pub(super) path: PathBuf,
    pub(super) drm: Rc<Drm>,
    pub(super) outputs: Vec<Output>,
}

impl Card {
    pub(super) fn new(path: PathBuf, fd: OwnedFd) -> Self {
        let drm = Rc::new(Drm(fd));
        // Only for damage with flips; a driver without it is driven the old way.
        _ = drm.set_client_capability(drm::ClientCapability::Atomic, true);
        let card = Self { path, drm, outputs: Vec::new() };
        card.clear_other_planes();
        card
    }

    /// Lights each connected monitor that is not yet lit, and lets go of those that are gone. Probing blocks.
    /// Returns what could not be done.
    pub(super) fn probe(&mut self, options: &DisplayOptions, picture: &Picture) -> io::Result<Vec<String>> {
        let resources = self.drm.resource_handles()?;
        let mut connectors: Vec<_> = resources
            .connectors()
            .iter()
            .filter_map(|&handle| self.drm.get_connector(handle, true).ok())
            .collect();
        connectors.retain(|found| !found.modes().is_empty() && options.wants_connector(&found.to_string()));
        // Old VGA ports cannot tell. They are lit only if nothing else is there.
        let is_any_connected = connectors.iter().any(|found| found.state() == connector::State::Connected);
        let lit_state =
            if is_any_connected { connector::State::Connected } else { connector::State::Unknown };
        connectors.retain(|found| found.state() == lit_state);

        let drm = &self.drm;
        self.outputs.retain(|output| {
            let is_same = |found: &connector::Info| {
                found.handle() == output.connector && modes(found, options.mode).first() == Some(&output.mode)
            };
            connectors.iter().any(is_same)
                && find_property(drm, output.connector, "link-status")
                    .is_none_or(|(_, status)| status != LINK_STATUS_BAD)
        });
        connectors.retain(|found| self.outputs.iter().all(|output| output.connector != found.handle()));
        self.switch_off_others(&resources, &connectors);

        let mut problems = Vec::new();
        for found in &connectors {
            if let Some(choice) =
                options.mode.filter(|choice| !found.modes().iter().any(|mode| choice.fits(mode)))
            {
                problems.push(format!("{found} has no mode {choice}"));
            }
            match self.light(&resources, found, options, picture) {
                Ok(output) => self.outputs.push(output),
                Err(error) => problems.push(format!("cannot light {found}: {error}")),
            }
        }
        Ok(problems)
    }

    pub(super) fn read_events(&mut self) {
        for event in self.drm.receive_events().into_iter().flatten() {
            if let Event::PageFlip(flip) = event {
                self.outputs
                    .iter_mut()
                    .filter(|output| output.crtc == flip.crtc)
                    .for_each(|output| output.flip_deadline = None);
            }
        }
    }

    fn light(
        &self,
        resources: &ResourceHandles,
        found: &connector::Info,
        options: &DisplayOptions,
        picture: &Picture,
    ) -> io::Result<Output> {
        let encoders = found.encoders().iter().filter_map(|&encoder| self.drm.get_encoder(encoder).ok());
        let possible = encoders.flat_map(|encoder| resources.filter_crtcs(encoder.possible_crtcs()));
        // Keeping the one that it has spares the monitor a blink.
        let mut crtcs = self.current_crtc(found).into_iter().chain(possible);
        let crtc = crtcs.find(|&crtc| self.outputs.iter().all(|output| output.crtc != crtc));
        let crtc = crtc.ok_or_else(|| io::Error::other("the card cannot drive another monitor"))?;
        let mut result = Err(io::ErrorKind::NotFound.into());
        for mode in modes(found, options.mode).into_iter().take(MODES_TRIED) {
            result = result.or_else(|_| Output::light(&self.drm, found, crtc, mode, options, picture));
        }
        result
    }

    fn current_crtc(&self, found: &connector::Info) -> Option<crtc::Handle> {
        self.drm.get_encoder(found.current_encoder()?).ok()?.crtc()
    }

    /// Otherwise they would go on showing whatever the last program left.
    fn switch_off_others(&self, resources: &ResourceHandles, about_to_light: &[connector::Info]) {
        let kept: Vec<_> = self
            .outputs
            .iter()
            .map(|output| output.crtc)
            .chain(about_to_light.iter().filter_map(|found| self.current_crtc(found)))
            .collect();
        for &crtc in resources.crtcs().iter().filter(|crtc| !kept.contains(crtc)) {
            _ = self.drm.set_crtc(crtc, None, (0, 0), &[], None);
        }
    }

    /// A desktop on another VT may have left its pointer or an overlay on.
    fn clear_other_planes(&self) {
        for plane in self.drm.plane_handles().unwrap_or_default() {
            let is_primary = find_property(&self.drm, plane, "type")
                .is_none_or(|(_, kind)| kind == PlaneType::Primary as u64);
            if let Some(crtc) =
                self.drm.get_plane(plane).ok().and_then(|info| info.crtc()).filter(|_| !is_primary)
            {
                _ = self.drm.set_plane(plane, crtc, None, 0, (0, 0, 0, 0), (0, 0, 0, 0));
            }
        }
    }
}

/// The chosen mode, then the preferred one, then the rest as the kernel ranks them.
fn modes(found: &connector::Info, choice: Option<ModeChoice>) -> Vec<Mode> {
    let mut modes = found.modes().to_vec();
    modes.sort_by_key(|mode| {
        (
            !choice.is_some_and(|choice| choice.fits(mode)),
            !mode.mode_type().contains(ModeTypeFlags::PREFERRED),
        )
    });
    modes
}
