//! One lit monitor.

use std::io;
use std::rc::Rc;
use std::time::Duration;

use drm::control::atomic::AtomicModeReq;
use drm::control::{
    AtomicCommitFlags, ClipRect, Device as _, Mode, PageFlipFlags, ResourceHandle, connector, crtc, plane,
    property,
};
use guise_render::{Rect, Renderer};
use rustix::io::Errno;

use super::buffer::Buffer;
use super::{DisplayOptions, Picture};
use crate::device::Drm;

/// The kernel takes no more clips than this.
const MAX_CLIPS: usize = 256;
/// If a flip's event has not come by now, it never will.
const FLIP_TIMEOUT: Duration = Duration::from_secs(1);
const DPMS_ON: u64 = 0;
const DPMS_OFF: u64 = 3;

/// A plane that takes damage with its flips, which spares virtual and USB displays a whole frame's transfer.
struct DamagePlane {
    plane: plane::Handle,
    framebuffer: property::Handle,
    clips: property::Handle,
}

pub(super) struct Output {
    card: Rc<Drm>,
    pub(super) name: String,
    pub(super) connector: connector::Handle,
    pub(super) crtc: crtc::Handle,
    pub(super) mode: Mode,
    renderer: Renderer,
    front: Buffer,
    /// Without it we draw on what is being shown.
    back: Option<Buffer>,
    damage_plane: Option<DamagePlane>,
    /// What the last flip changed. The next differs from it there too, if the change was undone.
    last_damage: Vec<Rect>,
    /// While a flip is under way: when to stop waiting for it.
    pub(super) flip_deadline: Option<Duration>,
    pub(super) frames: u64,
}

impl Output {
    /// Sets the mode, and draws `picture`.
    pub(super) fn light(
        card: &Rc<Drm>,
        connector: &connector::Info,
        crtc: crtc::Handle,
        mode: Mode,
        options: &DisplayOptions,
        picture: &Picture,
    ) -> io::Result<Self> {
        let (mut front, mut renderer) = (Buffer::new(card, mode.size())?, Renderer::new(options.view()));
        card.set_crtc(crtc, Some(front.framebuffer), (0, 0), &[connector.handle()], Some(mode))?;
        // Not before: setting a mode clears video memory on bochs.
        let damage = draw(&mut renderer, &mut front, picture);
        let output = Self {
            card: Rc::clone(card),
            name: connector.to_string(),
            connector: connector.handle(),
            crtc,
            mode,
            renderer,
            back: options.page_flip.then(|| Buffer::new(card, mode.size()).ok()).flatten(),
            damage_plane: damage_plane(card, &front),
            front,
            last_damage: Vec::new(),
            flip_deadline: None,
            frames: 1,
        };
        output.report_damage(&damage)?;
        Ok(output)
    }

    pub(super) fn page_flips(&self) -> bool {
        self.back.is_some()
    }

    /// Returns false if it must be called again, after the flip that is under way.
    pub(super) fn present(&mut self, picture: &Picture, now: Duration) -> io::Result<bool> {
        if self.flip_deadline.is_some_and(|deadline| now < deadline) {
            return Ok(false);
        }
        self.flip_deadline = None;
        if self.renderer.is_current(picture.screen, picture.moment, self.front.canvas().1) {
            return Ok(true);
        }
        self.frames += 1;
        if let Some(mut back) = self.back.take() {
            let damage = draw(&mut self.renderer, &mut back, picture);
            match self.flip(&back, &[&damage[..], &self.last_damage].concat()) {
                Ok(()) => {
                    self.back = Some(std::mem::replace(&mut self.front, back));
                    self.last_damage = [damage, std::mem::take(&mut self.last_damage)]
                        .into_iter()
                        .find(|rects| !rects.is_empty())
                        .unwrap_or_default();
                    self.flip_deadline = Some(now + FLIP_TIMEOUT);
                    return Ok(true);
                }
                Err(error)
                    if matches!(
                        Errno::from_io_error(&error),
                        Some(Errno::ACCESS | Errno::PERM | Errno::NODEV)
                    ) =>
                {
                    return Err(error);
                }
                Err(error) => {
                    log::info!("{} cannot flip pages ({error}); drawing on its front buffer", self.name)
                }
            }
        }
        let damage = draw(&mut self.renderer, &mut self.front, picture);
        self.report_damage(&damage)?;
        Ok(true)
    }

    pub(super) fn set_power(&self, on: bool) -> io::Result<()> {
        let (dpms, _) =
            find_property(&self.card, self.connector, "DPMS").ok_or(io::ErrorKind::Unsupported)?;
        self.card.set_property(self.connector, dpms, if on { DPMS_ON } else { DPMS_OFF })
    }

    fn flip(&self, buffer: &Buffer, damage: &[Rect]) -> io::Result<()> {
        let Some(plane) = self.damage_plane.as_ref().filter(|_| (1..=MAX_CLIPS).contains(&damage.len()))
        else {
            return self.card.page_flip(self.crtc, buffer.framebuffer, PageFlipFlags::EVENT, None);
        };
        let clips: Vec<[i32; 4]> = damage.iter().map(|area| corners(area).map(|edge| edge as i32)).collect();
        let blob = self.card.create_property_blob(&clips[..])?;
        let mut request = AtomicModeReq::new();
        request.add_property(
            plane.plane,
            plane.framebuffer,
            property::Value::Framebuffer(Some(buffer.framebuffer)),
        );
        request.add_property(plane.plane, plane.clips, blob);
        let result = self
            .card
            .atomic_commit(AtomicCommitFlags::NONBLOCK | AtomicCommitFlags::PAGE_FLIP_EVENT, request);
        _ = self.card.destroy_property_blob(blob.into());
        result
    }

    fn report_damage(&self, damage: &[Rect]) -> io::Result<()> {
        let clip = |[left, top, right, bottom]: [usize; 4]| {
            ClipRect::new(left as u16, top as u16, right as u16, bottom as u16)
        };
        // No clips at all means the whole buffer.
        let clips: Vec<_> =
            damage.iter().filter(|_| damage.len() <= MAX_CLIPS).map(corners).map(clip).collect();
        match self.card.dirty_framebuffer(self.front.framebuffer, &clips) {
            // The driver scans out of the buffer itself.
            Err(error) if Errno::from_io_error(&error) == Some(Errno::NOSYS) => Ok(()),
            result => result,
        }
    }
}

fn draw(renderer: &mut Renderer, buffer: &mut Buffer, picture: &Picture) -> Vec<Rect> {
    let (mut canvas, drawn) = buffer.canvas();
    renderer.draw(picture.screen, picture.moment, picture.fonts, &mut canvas, drawn)
}

fn corners(area: &Rect) -> [usize; 4] {
    [area.x, area.y, area.x + area.width, area.y + area.height]
}

fn damage_plane(card: &Drm, shown: &Buffer) -> Option<DamagePlane> {
    let shows = |plane: &plane::Handle| {
        card.get_plane(*plane).is_ok_and(|info| info.framebuffer() == Some(shown.framebuffer))
    };
    let plane = card.plane_handles().ok()?.into_iter().find(shows)?;
    Some(DamagePlane {
        plane,
        framebuffer: find_property(card, plane, "FB_ID")?.0,
        clips: find_property(card, plane, "FB_DAMAGE_CLIPS")?.0,
    })
}

/// A property's handle and its value now.
pub(super) fn find_property(
    card: &Drm,
    object: impl ResourceHandle,
    name: &str,
) -> Option<(property::Handle, u64)> {
    let is_named =
        |handle| card.get_property(handle).is_ok_and(|info| info.name().to_bytes() == name.as_bytes());
    card.get_properties(object).ok()?.into_iter().find(|&(handle, _)| is_named(handle))
}
