//! The journal: a magic number, then records. Each record is one frame of edits, which count together or not at all.

use std::io;

use super::blob::Blob;
use super::bytes::{Put, Reader, malformed};
use super::frame::{self, Encoder};
use super::index::{Edit, Index, Intervention, Log, LogKind, Pack, Snapshot};
use crate::{Digest, Position};

pub const MAGIC: &[u8; 8] = b"DEVSJRNL";

/// Edits per record of a compacted journal, so that damage costs only what lies after it.
const BATCH: usize = 64;

// The tags of the edits.
const PACK: u64 = 1;
const SNAPSHOT: u64 = 2;
const LOG: u64 = 3;
const INTERVENTION: u64 = 4;
const DROP: u64 = 5;
const ENDING: u64 = 6;
const NEXT_ID: u64 = 7;

/// Appends to `bytes` the record that will lie at `offset` in the journal of the run with this id.
pub fn put_record(bytes: &mut Vec<u8>, run: u64, offset: u64, edits: &[Edit]) {
    let mut raw = Vec::new();
    edits.iter().for_each(|edit| put_edit(&mut raw, edit));
    bytes.extend_from_slice(Encoder::default().encode(&raw, run.wrapping_add(offset)));
}

/// The shortest journal that adds up to `index`. Any prefix of its records is a sound index too.
pub fn compact(run: u64, index: &Index) -> Vec<u8> {
    let (mut bytes, mut batch) = (MAGIC.to_vec(), Vec::new());
    let mut put = |batch: &[Edit]| {
        let offset = bytes.len() as u64;
        put_record(&mut bytes, run, offset, batch);
    };
    for_each_edit(index, |edit| {
        if batch.len() == BATCH {
            put(&batch);
            batch.clear();
        }
        batch.push(edit);
    });
    put(&batch);
    bytes
}

/// The snapshots and logs come in order of id, each after the pack that holds it.
fn for_each_edit(index: &Index, mut visit: impl FnMut(Edit)) {
    visit(Edit::NextId(index.next_id));
    index.interventions.iter().cloned().map(Edit::Intervention).for_each(&mut visit);
    let mut unnamed = index.packs.clone();
    let mut entry = |blob: Blob, edit| {
        if let Some(pack) = unnamed.remove(&blob.pack) {
            visit(Edit::Pack(blob.pack, pack));
        }
        visit(edit);
    };
    let mut logs = index.logs.iter().peekable();
    for snapshot in &index.snapshots {
        while let Some(log) = logs.next_if(|log| log.id < snapshot.id) {
            entry(log.blob, Edit::Log(*log));
        }
        entry(snapshot.blob, Edit::Snapshot(*snapshot));
    }
    logs.for_each(|log| entry(log.blob, Edit::Log(*log)));
    if let Some(stopped) = &index.stopped {
        visit(Edit::Stopped(stopped.clone()));
    }
}

/// What follows a journal's last whole record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    Nothing,
    /// Part of a record, as a crash or a live writer leaves.
    Torn,
    /// A bad record with a whole one after it, which no crash explains.
    Damaged,
}

pub fn read(run: u64, bytes: &[u8]) -> io::Result<(Index, Tail)> {
    if !bytes.starts_with(MAGIC) {
        return malformed("it does not start as a journal does");
    }
    let record_at = |at: usize| frame::check(&bytes[at..], run.wrapping_add(at as u64));
    let mut index = Index::default();
    let mut at = MAGIC.len();
    let mut edits = Vec::new();
    while let Ok(record) = record_at(at) {
        let mut reader = Reader::new(record.stored);
        while !reader.is_empty() {
            edits.push(read_edit(&mut reader)?);
        }
        index.apply(edits.drain(..));
        at += frame::HEADER + record.stored.len();
    }
    index.trim();
    if index.is_sound() { Ok((index, tail(run, bytes, at))) } else { malformed("its entries contradict each other") }
}

/// Tells what the bytes from `end` on are, in time that is linear in their length.
fn tail(run: u64, bytes: &[u8], end: usize) -> Tail {
    // A torn record holds few things that look like the start of another, and never so many as to use this up.
    let mut allowance = (64 << 20) + 16 * (bytes.len() - end);
    for (at, sizes) in bytes.windows(8).enumerate().skip(end + 1) {
        let len = u32::from_le_bytes([sizes[0], sizes[1], sizes[2], sizes[3]]) as usize;
        // A record is never compressed, so its two sizes are equal, which spares hashing at most offsets.
        if sizes[..4] != sizes[4..] || len > bytes.len() - at {
            continue;
        }
        if len > allowance || frame::check(&bytes[at..], run.wrapping_add(at as u64)).is_ok() {
            return Tail::Damaged;
        }
        allowance -= len;
    }
    if end == bytes.len() { Tail::Nothing } else { Tail::Torn }
}

fn put_edit(out: &mut Vec<u8>, edit: &Edit) {
    let put_all = |out: &mut Vec<u8>, numbers: &[u64]| numbers.iter().for_each(|number| out.varint(*number));
    let put_blob = |out: &mut Vec<u8>, blob: &Blob| {
        put_all(out, &[blob.pack, blob.offset, blob.len, blob.footer_len]);
        out.fixed(blob.salt);
    };
    match edit {
        Edit::Pack(id, pack) => {
            put_all(out, &[PACK, *id, pack.len]);
            out.fixed(pack.hash);
        }
        Edit::Snapshot(it) => {
            put_all(out, &[SNAPSHOT, it.id, it.base.map_or(0, |base| it.id - base), it.position.step]);
            out.time(it.position.time);
            put_all(out, &[it.cost, it.parts.into()]);
            out.extend_from_slice(&it.digest.0.to_le_bytes());
            out.fixed(it.fingerprint);
            put_blob(out, &it.blob);
        }
        Edit::Log(log) => {
            put_all(out, &[LOG, log.id, log.from, log.to, log.kind as u64]);
            put_blob(out, &log.blob);
        }
        Edit::Intervention(it) => {
            put_all(out, &[INTERVENTION, it.at.step]);
            out.time(it.at.time);
            out.counted(&it.bytes);
        }
        Edit::Drop(id) => put_all(out, &[DROP, *id]),
        Edit::Stopped(stopped) => {
            out.varint(ENDING);
            out.counted(&serde_json::to_vec(stopped).expect("a word, a time or a string is valid JSON"));
        }
        Edit::NextId(id) => put_all(out, &[NEXT_ID, *id]),
    }
}

fn read_edit(reader: &mut Reader) -> io::Result<Edit> {
    Ok(match reader.varint()? {
        PACK => Edit::Pack(reader.varint()?, Pack { len: reader.varint()?, hash: reader.fixed()? }),
        SNAPSHOT => {
            let (id, back) = (reader.varint()?, reader.varint()?);
            Edit::Snapshot(Snapshot {
                id,
                base: (back > 0).then(|| id.wrapping_sub(back)),
                position: read_position(reader)?,
                cost: reader.varint()?,
                parts: reader.small()?,
                digest: Digest(u128::from(reader.fixed()?) | u128::from(reader.fixed()?) << 64),
                fingerprint: reader.fixed()?,
                blob: read_blob(reader)?,
            })
        }
        LOG => Edit::Log(Log {
            id: reader.varint()?,
            from: reader.varint()?,
            to: reader.varint()?,
            kind: match reader.varint()? {
                0 => LogKind::Forward,
                1 => LogKind::Reversible,
                2 => LogKind::Whole,
                _ => return malformed("a log is of an unknown kind"),
            },
            blob: read_blob(reader)?,
        }),
        INTERVENTION => {
            Edit::Intervention(Intervention { at: read_position(reader)?, bytes: reader.counted()?.to_vec() })
        }
        DROP => Edit::Drop(reader.varint()?),
        ENDING => {
            Edit::Stopped(serde_json::from_slice(reader.counted()?).or_else(|_| malformed("an ending is unknown"))?)
        }
        NEXT_ID => Edit::NextId(reader.varint()?),
        _ => return malformed("an edit is of an unknown kind"),
    })
}

fn read_position(reader: &mut Reader) -> io::Result<Position> {
    Ok(Position { step: reader.varint()?, time: reader.time()? })
}

fn read_blob(reader: &mut Reader) -> io::Result<Blob> {
    let (pack, offset, len) = (reader.varint()?, reader.varint()?, reader.varint()?);
    Ok(Blob { pack, offset, len, footer_len: reader.varint()?, salt: reader.fixed()? })
}
