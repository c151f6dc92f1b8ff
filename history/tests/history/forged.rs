//! Runs whose checksums are right, but which no writer would have made.

use std::fs;
use std::path::Path;

use devs_history::{Error, Goal, Result, Run, Store, Strategy, Timeline};
use tempfile::TempDir;
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use crate::support::*;

const HUGE: u64 = u64::MAX;

fn frame(body: &[u8], seed: u64) -> Vec<u8> {
    frame_of(body, body.len() as u32, seed)
}

/// A frame that claims to expand to `raw_len` bytes.
fn frame_of(body: &[u8], raw_len: u32, seed: u64) -> Vec<u8> {
    let sizes = body.len() as u64 | u64::from(raw_len) << 32;
    [&sizes.to_le_bytes()[..], &xxh3_128_with_seed(body, seed ^ sizes).to_le_bytes(), body].concat()
}

/// Records 20 steps of three parts, and adds to the journal what `more` gives for the next record's seed.
fn open_with(more: impl Fn(u64) -> Vec<u8>) -> (TempDir, Result<Run>) {
    let (folder, store) = temporary_store();
    record(&store, Shape::new(2, 8), &every(10, Strategy::Full), 20).unwrap();
    let path = folder.path().join("run/journal");
    let mut journal = fs::read(&path).unwrap();
    journal.extend(more(store.open("run").unwrap().id() + journal.len() as u64));
    fs::write(path, journal).unwrap();
    (folder, store.open("run"))
}

fn open_with_edits(numbers: &[u64]) -> (TempDir, Result<Run>) {
    let mut body = Vec::new();
    for mut number in numbers.iter().copied() {
        while number >= 0x80 {
            body.push(number as u8 | 0x80);
            number >>= 7;
        }
        body.push(number as u8);
    }
    open_with(|seed| frame(&body, seed))
}

/// The edit for a snapshot at time 0 that has no bytes.
fn snapshot(id: u64, back: u64, step: u64, cost: u64, parts: u64) -> Vec<u64> {
    [&[2, id, back, step, 0, 0, cost, parts][..], &[0; 36]].concat()
}

#[test]
fn a_journal_with_absurd_numbers_or_out_of_order_is_damaged() {
    let log = |id, from, to| [&[3, id, from, to, 2][..], &[0; 12]].concat();
    let pack = |len| [&[1, 99, len][..], &[0; 8]].concat();
    let intervention = |step| vec![4, step, 0, 0, 0];
    let sound = [snapshot(90, 0, 30, 0, 3), log(91, 20, 30), pack(1 << 40), intervention(3), intervention(9)];
    assert_eq!(open_with_edits(&sound.concat()).1.unwrap().end().unwrap().step, 30);
    for edits in [
        snapshot(90, 0, HUGE, 0, 3),
        snapshot(90, 0, 30, HUGE, 3),
        snapshot(90, 0, 30, 0, 4),
        snapshot(HUGE, 0, 30, 0, 3),
        [snapshot(90, HUGE, 30, 0, 3), snapshot(91, 0, 40, 0, 3)].concat(),
        log(90, HUGE, 5),
        log(90, 0, 20),
        pack(HUGE),
        [intervention(9), intervention(3)].concat(),
    ] {
        assert!(matches!(open_with_edits(&edits).1, Err(Error::Damaged { .. })), "{edits:?}");
    }
}

#[test]
fn a_tail_that_looks_like_a_long_record_at_every_offset_is_not_hashed_at_each() {
    let run = open_with(|_| (8u32 << 20).to_le_bytes().repeat(4 << 20)).1.unwrap();
    assert_eq!((run.end().unwrap().step, run.warnings().len()), (20, 1));
}

/// Lets `forge` change each uncompressed frame of a run's packs, and its raw length, and puts the checksums right.
fn forge_frames(run: &Path, mut forge: impl FnMut(&mut [u8], &mut u32)) {
    let journal = fs::read(run.join("journal")).unwrap();
    let word = |bytes: &[u8]| u64::from_le_bytes(*bytes.first_chunk().unwrap());
    for (path, mut pack) in files(run).into_iter().filter(|(path, _)| path.extension().is_some_and(|it| it == "pack")) {
        let (mut starts, mut at) = (Vec::new(), 0);
        while at < pack.len() {
            starts.push(at);
            let end = at + 24 + word(&pack[at..]) as u32 as usize;
            let body = &pack[at + 24..end];
            let (mut forged, mut raw_len) = (body.to_vec(), body.len() as u32);
            forge(&mut forged, &mut raw_len);
            if forged != body || raw_len as usize != body.len() {
                // The salt is somewhere in the journal, and the blob starts with some frame up to this one.
                let offsets = || starts.iter().map(|start| (at - start) as u64);
                let mut seeds = journal.windows(8).flat_map(|salt| offsets().map(|it| word(salt).wrapping_add(it)));
                let seed = seeds.find(|seed| frame(body, *seed) == pack[at..end]).unwrap();
                pack[at..end].copy_from_slice(&frame_of(&forged, raw_len, seed));
            }
            at = end;
        }
        fs::write(path, pack).unwrap();
    }
}

fn replace_in_packs(run: &Path, old: &[u8], new: &[u8]) {
    forge_frames(run, |body, _| {
        if let Some(found) = body.windows(old.len()).position(|window| window == old) {
            body[found..found + new.len()].copy_from_slice(new);
        }
    });
}

fn uncompressed(shape: Shape, strategy: Strategy, steps: u64) -> (TempDir, Store) {
    let ((folder, store), mut settings) = (temporary_store(), every(10, strategy));
    settings.compression = None;
    record(&store, shape, &settings, steps).unwrap();
    (folder, store)
}

#[test]
fn a_frame_is_not_expanded_past_what_its_kind_can_hold() {
    // A snapshot, a log and a snapshot, each as a frame and a footer. Only a log's frame can hold a whole part.
    for (victim, claimed) in [(0, 2 << 20), (1, 2 << 20), (2, 2 << 30), (3, 2 << 20), (4, u32::MAX), (5, u32::MAX)] {
        let (shape, mut frames) = (Shape::new(2, 8), 0..);
        let (folder, store) = uncompressed(shape, Strategy::Copy, 5);
        forge_frames(&folder.path().join("run"), |_, raw_len| {
            if frames.next() == Some(victim) {
                *raw_len = claimed;
            }
        });
        let (mut timeline, mut told) = (open(&store, shape), String::new());
        for step in [3, 5] {
            match timeline.go_to(Goal::step(step), &GO) {
                Ok(_) => assert_eq!(timeline.simulation().state(), shape.build().run_to(step).state()),
                Err(error) => told += &error.to_string(),
            }
        }
        told.extend(timeline.take_warnings().iter().map(ToString::to_string));
        assert!(told.contains("larger than the format allows"), "{victim}: {told}");
    }
}

#[test]
fn a_large_frame_of_a_log_is_not_read_as_a_host_of_empty_steps() {
    let shape = Shape::new(1, 300_000);
    let (folder, store) = uncompressed(shape, Strategy::Copy, 2);
    forge_frames(&folder.path().join("run"), |body, _| {
        if body.len() > shape.bytes {
            body.fill(0);
        }
    });
    let mut timeline = open(&store, shape);
    assert_true_states(&mut timeline, &shape.plain_run(1), [1]);
    assert!(timeline.take_warnings()[0].to_string().contains("more items than the format allows"));
}

#[test]
fn a_logged_state_is_not_taken_for_another_step_than_its_own() {
    for (strategy, claimed) in [(Strategy::Full, 7), (Strategy::Full, 1 << 60), (Strategy::Copy, 1 << 60)] {
        let shape = Shape::new(2, 8);
        let (folder, store) = uncompressed(shape, strategy, 20);
        let clock = |step: u64| [&[32][..], &step.to_le_bytes()].concat();
        replace_in_packs(&folder.path().join("run"), &clock(5), &clock(claimed));
        let mut timeline = open(&store, shape);
        timeline.go_to(Goal::END, &GO).unwrap();
        assert!(matches!(timeline.go_to(Goal::step(5), &GO), Err(Error::Mismatch(_))));
        timeline.go_to(Goal::step(6), &GO).unwrap();
        assert_eq!(timeline.simulation().state(), shape.plain_run(6)[6]);
    }
}

#[test]
fn recording_does_not_go_on_from_a_state_whose_time_is_not_that_of_the_end() {
    let (_folder, run) = open_with_edits(&snapshot(90, 0, 20, 0, 3));
    let mut timeline = Timeline::new(run.unwrap(), Shape::new(2, 8).build());
    timeline.go_to(Goal::step(20), &GO).unwrap();
    assert!(matches!(timeline.advance(Goal::step(21), &GO), Err(Error::Mismatch(_))));
}

#[test]
fn a_manifest_with_absurd_settings_or_sizes_is_damaged() {
    let (folder, store) = temporary_store();
    record(&store, Shape::new(2, 8), &every(10, Strategy::Copy), 5).unwrap();
    let path = folder.path().join("run/manifest.json");
    let whole = fs::read_to_string(&path).unwrap();
    let open_with = |old: &str, new: String| {
        let body = whole.split_once(",\n  \"checksum\"").unwrap().0.replace(old, &new);
        fs::write(&path, format!("{body},\n  \"checksum\": \"{:032x}\"\n}}\n", xxh3_128(body.as_bytes()))).unwrap();
        store.open("run")
    };
    let with_memory = |bytes: u64| open_with(r#""memory": null"#, format!(r#""memory": {bytes}"#));
    assert_eq!(with_memory(1 << 20).unwrap().settings().memory, Some(1 << 20));
    assert!(matches!(with_memory(1), Err(Error::Damaged { .. })));

    let file = |bytes: u64| format!(r#""files": [{{"name": "a", "bytes": {bytes}, "hash": "", "executable": false}}]"#);
    assert_eq!(open_with(r#""files": []"#, file(5)).unwrap().model_files().count(), 1);
    assert!(matches!(open_with(r#""files": []"#, file(HUGE)), Err(Error::Damaged { .. })));
}
