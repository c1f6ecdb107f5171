//! Decodes JPEG for `isofront/io`. It hands over one row at a time, so that the colours of a whole picture are never held.
//! The host makes an instance for each file, and lets go of it afterwards.

#![cfg(target_arch = "wasm32")]

use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};
use zune_jpeg::{JpegDecoder, ScanlineReadStatus, ScanlineStatus};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Writes the file from `start` on.
    fn fill(start: *mut u8);
    /// Takes the samples of the next row.
    safe fn row(start: *const u8, length: usize);
    /// Takes the reason why the file cannot be decoded, in UTF-8.
    safe fn fail(start: *const u8, length: usize);
}

const ENDS_EARLY: DecodeErrors = DecodeErrors::FormatStatic("it ends early");

fn decode_rows(file: &[u8], colours: ColorSpace) -> Result<(), DecodeErrors> {
    // Unless it is strict, the decoder paints what is missing or damaged grey.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .jpeg_set_out_colorspace(colours);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    let mut rows = decoder.scanline_output();
    rows.start()?;
    let length = rows.output_row_bytes().ok_or(ENDS_EARLY)?;
    let mut samples = vec![0; length];
    loop {
        match rows.read_scanlines(&mut samples, length)? {
            ScanlineReadStatus::RowsProcessed { rows: 1 } => row(samples.as_ptr(), length),
            ScanlineReadStatus::Complete if rows.finish()? == ScanlineStatus::Complete => return Ok(()),
            _ => return Err(ENDS_EARLY),
        }
    }
}

/// Decodes a file of `length` bytes to grey if `channels` is 1, and otherwise to red, green and blue.
#[unsafe(no_mangle)]
pub extern "C" fn decode(length: usize, channels: usize) {
    let mut file = vec![0; length];
    // SAFETY: the host writes the `length` bytes that it has asked room for.
    unsafe { fill(file.as_mut_ptr()) };
    if let Err(error) = decode_rows(&file, if channels == 1 { ColorSpace::Luma } else { ColorSpace::RGB }) {
        let reason = error.to_string();
        fail(reason.as_ptr(), reason.len());
    }
}
