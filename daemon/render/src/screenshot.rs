use guise_screen::Screen;

use crate::{Canvas, Drawn, Fonts, Moment, Renderer, View};

/// A PNG of `screen`, as a monitor of this size scans it out.
pub fn screenshot(
    screen: &Screen,
    fonts: &Fonts,
    view: View,
    width: usize,
    height: usize,
) -> Result<Vec<u8>, png::EncodingError> {
    let mut pixels = vec![0; width * height];
    let mut canvas = Canvas { pixels: &mut pixels, width, height, stride: width };
    Renderer::new(view).draw(screen, Moment::default(), fonts, &mut canvas, &mut Drawn::default());
    let mut rgb = Vec::with_capacity(pixels.len() * 3);
    pixels.iter().for_each(|pixel| rgb.extend_from_slice(&pixel.to_be_bytes()[1..]));

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()?;
    Ok(file)
}
