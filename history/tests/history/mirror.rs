//! A copy that keeps what the run prunes, and carrying on a run of another store.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use devs_history::{Goal, Mirror, Observer, Run, Status, Strategy};

use crate::support::*;

struct Copier {
    to: PathBuf,
    mirror: Mutex<Option<Mirror>>,
}

impl Observer for Copier {
    fn changed(&self, run: &Run) {
        let mut mirror = self.mirror.lock().unwrap();
        let mirror = mirror.get_or_insert_with(|| Mirror::empty(run));
        mirror.note(run);
        copy_wanted(mirror, &self.to);
    }
}

/// Brings the copy in the folder `to` up to date.
pub fn copy_wanted(mirror: &mut Mirror, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for file in mirror.wanted() {
        fs::write(to.join(&file.name), file.open(mirror.run()).unwrap().bytes(0..file.bytes).unwrap()).unwrap();
        mirror.copied(&[file]);
    }
    for (name, bytes) in mirror.index_files().unwrap() {
        fs::write(to.join(name), bytes).unwrap();
    }
}

#[test]
fn a_mirror_keeps_every_snapshot_and_can_be_carried_on_in_another_store() {
    let (shape, (folder, archive), local) = (Shape::new(8, 300), temporary_store(), FaultyDisk::new());
    let (settings, truth) = (within(30_000, every(10, Strategy::Periodic)), shape.plain_run(1100));
    let copier = Arc::new(Copier { to: folder.path().join("run"), mirror: Mutex::new(None) });
    record(&local.store().observed_by(copier), shape, &settings, 1000).unwrap();
    assert!(local.store().open("run").unwrap().snapshots().len() < 30);
    let copy = archive.open("run").unwrap();
    assert_eq!((copy.snapshots().len(), copy.status(), problems(&copy, shape)), (101, Status::Finished, vec![]));

    let (laptop, before) = (FaultyDisk::new(), files(folder.path()));
    let mut timeline = open(&archive, shape);
    timeline.record_into(laptop.store());
    timeline.go_to(Goal::END, &GO).unwrap();
    timeline.advance(Goal::step(1100), &GO).unwrap();
    assert_eq!(timeline.name(), "run-1");
    assert_true_states(&mut timeline, &truth, [1050, 333, 0]);
    assert!(laptop.state().peak <= 30_000);

    let mut cells = shape.build();
    let recorder = laptop.store().resume(&copy, &settings, &mut cells, &GO).unwrap();
    assert_eq!((recorder.name(), cells.state()), ("run", truth[1000]));
    assert!(files(folder.path()) == before);
}
