//! A dumb buffer that stays mapped.
#![allow(unsafe_code)]

use std::io;
use std::rc::Rc;

use drm::buffer::{Buffer as _, DrmFourcc};
use drm::control::dumbbuffer::{DumbBuffer, DumbMapping};
use drm::control::{Device as _, framebuffer};
use guise_render::{Canvas, Drawn};

use crate::device::Drm;

const DEPTH: u32 = 24;
const BITS_PER_PIXEL: u32 = 32;

struct Dumb(Rc<Drm>, DumbBuffer);

impl Drop for Dumb {
    fn drop(&mut self) {
        _ = self.0.destroy_dumb_buffer(self.1);
    }
}

pub(super) struct Buffer {
    mapping: DumbMapping<'static>,
    dumb: Dumb,
    pub(super) framebuffer: framebuffer::Handle,
    drawn: Drawn,
}

impl Buffer {
    pub(super) fn new(card: &Rc<Drm>, (width, height): (u16, u16)) -> io::Result<Self> {
        let mut dumb = Dumb(
            Rc::clone(card),
            card.create_dumb_buffer((width.into(), height.into()), DrmFourcc::Xrgb8888, BITS_PER_PIXEL)?,
        );
        let mapping = card.map_dumb_buffer(&mut dumb.1)?;
        // SAFETY: the lifetime only stops a second mapping of the buffer, which we never make. The mapping points
        // at no part of `dumb`, and the kernel keeps its pages until it is dropped.
        let mapping = unsafe { std::mem::transmute::<DumbMapping<'_>, DumbMapping<'static>>(mapping) };
        let framebuffer = card.add_framebuffer(&dumb.1, DEPTH, BITS_PER_PIXEL)?;
        Ok(Self { mapping, dumb, framebuffer, drawn: Drawn::default() })
    }

    pub(super) fn canvas(&mut self) -> (Canvas<'_>, &mut Drawn) {
        let ((width, height), pitch) = (self.dumb.1.size(), self.dumb.1.pitch() as usize);
        let (_, pixels, _) = bytemuck::pod_align_to_mut(&mut self.mapping);
        (
            Canvas {
                pixels,
                width: width as usize,
                height: height as usize,
                stride: pitch / size_of::<u32>(),
            },
            &mut self.drawn,
        )
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        _ = self.dumb.0.destroy_framebuffer(self.framebuffer);
    }
}
