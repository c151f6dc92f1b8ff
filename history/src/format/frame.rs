//! The unit of hashing and compression: a header, then bytes that may be compressed.

use std::io;

use xxhash_rust::xxh3::xxh3_128_with_seed;
use zstd::bulk::{Compressor, Decompressor};

use super::SKIPS_CHECKSUMS;
use super::bytes::malformed;

pub const HEADER: usize = 24;

/// A frame is closed once it holds this much: small enough to decode for one part, large enough to compress well.
pub const TARGET: usize = 32 << 10;

/// The most that a frame holds besides one part of a log or the table of a footer. A few stored bytes can expand to
/// gigabytes, and a checksum can be forged, so a reader refuses more.
pub const LARGEST: usize = 1 << 20;
const _: () = assert!(2 * TARGET <= LARGEST);

#[derive(Default)]
pub struct Encoder {
    compressor: Option<Compressor<'static>>,
    frame: Vec<u8>,
}

impl Encoder {
    pub fn new(level: Option<i32>) -> Self {
        // Without a compressor, frames are only larger.
        Self { compressor: level.and_then(|level| Compressor::new(level).ok()), frame: Vec::new() }
    }

    /// The frame for `raw`. Only the same `seed` opens it, which ties a frame to its place.
    pub fn encode(&mut self, raw: &[u8], seed: u64) -> &[u8] {
        self.frame.resize(HEADER + raw.len(), 0);
        let (header, body) = self.frame.split_at_mut(HEADER);
        let compressed = self.compressor.as_mut().and_then(|zstd| zstd.compress_to_buffer(raw, body).ok());
        let stored = compressed.filter(|stored| *stored < raw.len()).unwrap_or_else(|| {
            body.copy_from_slice(raw);
            raw.len()
        });
        let sizes = stored as u64 | (raw.len() as u64) << 32;
        header[..8].copy_from_slice(&sizes.to_le_bytes());
        header[8..].copy_from_slice(&xxh3_128_with_seed(&body[..stored], seed ^ sizes).to_le_bytes());
        &self.frame[..HEADER + stored]
    }
}

/// A frame whose hash is right.
pub struct Checked<'a> {
    pub stored: &'a [u8],
    raw_len: usize,
}

/// Checks the frame at the start of `bytes`.
pub fn check(bytes: &[u8], seed: u64) -> io::Result<Checked<'_>> {
    let parsed = bytes.split_first_chunk().and_then(|(sizes, rest)| {
        let sizes = u64::from_le_bytes(*sizes);
        let (hash, rest) = rest.split_first_chunk()?;
        Some((sizes, u128::from_le_bytes(*hash), rest.get(..sizes as u32 as usize)?))
    });
    match parsed {
        Some((sizes, hash, stored)) if hash == xxh3_128_with_seed(stored, seed ^ sizes) || SKIPS_CHECKSUMS => {
            Ok(Checked { stored, raw_len: (sizes >> 32) as usize })
        }
        _ => malformed("a checksum does not match"),
    }
}

#[derive(Default)]
pub struct Decoder(Option<Decompressor<'static>>);

impl Decoder {
    /// Replaces `raw` with the frame's contents, which may be at most `most` bytes.
    pub fn decode(&mut self, frame: &Checked, most: usize, raw: &mut Vec<u8>) -> io::Result<()> {
        if frame.raw_len > most {
            return malformed("a frame is larger than the format allows");
        }
        raw.clear();
        raw.try_reserve_exact(frame.raw_len)?;
        if frame.stored.len() == frame.raw_len {
            raw.extend_from_slice(frame.stored);
            return Ok(());
        }
        match self.0.get_or_insert_default().decompress_to_buffer(frame.stored, raw) {
            Ok(len) if len == frame.raw_len => Ok(()),
            _ => malformed("a frame does not decompress"),
        }
    }
}
