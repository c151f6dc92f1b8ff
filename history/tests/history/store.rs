//! Names, locks, live runs, and folders that are not what they should be.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use devs_history::{Error, Goal, ModelFile, NewRun, Status, Stopped, Store, Strategy, Timeline};

use crate::support::*;

fn shape() -> Shape {
    Shape::new(4, 100)
}

fn record_as(store: &Store, new: NewRun) -> devs_history::Result<String> {
    let mut cells = shape().build();
    Ok(store.record(new, &every(10, Strategy::Periodic), &mut cells)?.finish(&mut cells, Stopped::Steps)?.run)
}

#[test]
fn names_are_checked_numbered_and_listed_in_order() {
    let (_folder, store) = temporary_store();
    assert!(matches!(store.latest(), Err(Error::NoRuns { .. })));
    for name in ["", "..", "a/b", "../up", "/abs", ".hidden", "-x", "new\nline", "a\\b", &"long".repeat(60)] {
        assert!(matches!(record_as(&store, named(name)), Err(Error::BadName { .. })), "{name:?}");
    }
    let names = [NewRun::default(), named("zürich 2"), NewRun::default(), named("a")]
        .map(|new| record_as(&store, new).unwrap());
    assert_eq!(names, ["run-1", "zürich 2", "run-2", "a"]);
    assert_eq!(store.runs().unwrap().into_iter().map(|(name, _)| name).collect::<Vec<_>>(), names);
    assert_eq!(store.latest().unwrap().name(), "a");
    assert!(matches!(record_as(&store, named("a")), Err(Error::NameTaken { .. })));
    assert!(matches!(store.open("b"), Err(Error::UnknownRun { known, .. }) if known.len() == 4));
    assert!(matches!(store.remove(".."), Err(Error::BadName { .. })));
}

#[test]
fn runs_started_at_once_all_work_and_a_name_goes_to_one() {
    let (_folder, store) = temporary_store();
    let at_once = |new: NewRun| {
        std::thread::scope(|scope| {
            let threads = [(); 4].map(|()| scope.spawn(|| record_as(&store, new.clone())));
            threads.map(|thread| thread.join().unwrap())
        })
    };
    let mut names = at_once(NewRun::default()).map(Result::unwrap);
    names.sort();
    assert_eq!(names, ["run-1", "run-2", "run-3", "run-4"]);
    let results = at_once(named("same"));
    assert_eq!(results.iter().filter(|result| matches!(result, Err(Error::NameTaken { .. }))).count(), 3);
    assert_eq!(store.runs().unwrap().len(), 5);
}

#[test]
fn a_second_writer_is_refused() {
    let ((_folder, store), settings) = (temporary_store(), every(10, Strategy::Periodic));
    let mut cells = shape().build();
    let recorder = store.record(named("run"), &settings, &mut cells).unwrap();
    assert_eq!(store.open("run").unwrap().status(), Status::Live);
    assert!(matches!(resume(&store, shape(), &settings, 10), Err(Error::Locked { .. })));
    assert!(matches!(store.prune("run", 1 << 20), Err(Error::Locked { .. })));
    assert!(matches!(store.remove("run"), Err(Error::Locked { .. })));
    recorder.finish(&mut cells, Stopped::Interrupted).unwrap();
    assert_eq!(store.open("run").unwrap().status(), Status::Interrupted);
    assert!(matches!(resume(&store, shape(), &every(10, Strategy::Copy), 10), Err(Error::Unsupported(_))));
}

#[test]
fn a_live_run_can_be_read_while_it_is_pruned() {
    let (disk, shape, done) = (FaultyDisk::new(), Shape::new(4, 400), AtomicBool::new(false));
    let (store, truth) = (disk.store(), shape.plain_run(4000));
    record(&store, shape, &every(20, Strategy::Copy), 0).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let resumed = resume(&store, shape, &within(60_000, every(20, Strategy::Copy)), 4000);
            done.store(true, Relaxed);
            resumed.unwrap();
        });
        let (mut timeline, mut dice) = (open(&store, shape), Dice(3));
        while !done.load(Relaxed) {
            let end = timeline.go_to(Goal::END, &GO).unwrap().position.step;
            assert_true_states(
                &mut timeline,
                &truth,
                [dice.below(end + 1), end.saturating_sub(30), dice.below(end + 1)],
            );
            assert_eq!(problems(timeline.run(), shape), [""; 0]);
        }
        assert_eq!(timeline.take_warnings(), []);
    });
}

#[test]
fn a_folder_works_after_it_is_copied_renamed_and_made_read_only() {
    let ((first, store), (second, elsewhere)) = (temporary_store(), temporary_store());
    record(&store, shape(), &every(10, Strategy::Incremental), 50).unwrap();
    let copy = second.path().join("renamed");
    fs::create_dir(&copy).unwrap();
    for (path, bytes) in files(first.path()) {
        let path = copy.join(path.file_name().unwrap());
        fs::write(&path, bytes).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o444)).unwrap();
    }
    drop(first);
    fs::set_permissions(&copy, fs::Permissions::from_mode(0o555)).unwrap();
    let (before, run) = (files(&copy), elsewhere.latest().unwrap());
    assert_eq!((run.name(), problems(&run, shape())), ("renamed", vec![]));
    assert_true_states(&mut Timeline::new(run, shape().build()), &shape().plain_run(50), [33, 50, 0]);
    assert!(files(&copy) == before, "readers write nothing");
    fs::set_permissions(&copy, fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn other_folders_and_newer_formats_are_named_and_left_untouched() {
    let (folder, store) = temporary_store();
    record_as(&store, named("newer")).unwrap();
    let manifest = folder.path().join("newer/manifest.json");
    fs::write(&manifest, fs::read_to_string(&manifest).unwrap().replace("\"format\": 1", "\"format\": 7")).unwrap();
    fs::create_dir(folder.path().join("photos")).unwrap();
    fs::write(folder.path().join("photos/manifest.json"), r#"{"format": 1}"#).unwrap();
    fs::write(folder.path().join("photos/journal"), "Dear diary").unwrap();
    let before = files(folder.path());
    for attempt in [
        |store: &Store, name| store.open(name).map(drop),
        Store::remove,
        |store: &Store, name| store.prune(name, 9999).map(drop),
    ] {
        assert!(matches!(attempt(&store, "newer"), Err(Error::NewerFormat { found: 7, .. })));
        assert!(matches!(attempt(&store, "photos"), Err(Error::NotARun { .. })));
    }
    assert!(matches!(store.latest(), Err(Error::NewerFormat { .. })));
    assert!(files(folder.path()) == before);
}

#[test]
fn removing_takes_the_run_and_nothing_else() {
    let (folder, store) = temporary_store();
    let source = ModelFile::source("shop.mo", "model Shop");
    for name in ["plain", "annotated"] {
        record_as(&store, named(name).with_file(source.clone()).with_model(serde_json::json!({"seed": u64::MAX})))
            .unwrap();
        let run = store.open(name).unwrap();
        assert_eq!(
            (run.model_file("shop.mo").unwrap(), run.model()["seed"].as_u64()),
            (source.contents.clone(), Some(u64::MAX))
        );
    }
    let notes = folder.path().join("annotated/notes.txt");
    fs::write(&notes, "mine").unwrap();
    fs::write(folder.path().join("plain/manifest.json"), "damaged").unwrap();
    store.remove("plain").unwrap();
    store.remove("annotated").unwrap();
    assert_eq!(files(folder.path()), [(notes, b"mine".to_vec())]);
    assert!(!folder.path().join("plain").exists());
}

#[test]
fn removing_follows_no_link_out_of_a_run() {
    let ((folder, store), elsewhere) = (temporary_store(), tempfile::tempdir().unwrap());
    fs::create_dir(elsewhere.path().join("model")).unwrap();
    fs::write(elsewhere.path().join("model/thesis"), "mine").unwrap();
    let before = files(elsewhere.path());
    for is_damaged in [false, true] {
        record_as(&store, named("run").with_file(ModelFile::source("thesis", "mine"))).unwrap();
        let run = folder.path().join("run");
        fs::remove_dir_all(run.join("model")).unwrap();
        symlink(elsewhere.path().join("model"), run.join("model")).unwrap();
        if is_damaged {
            fs::write(run.join("manifest.json"), "damaged").unwrap();
        }
        store.remove("run").unwrap();
        assert!(!run.exists() && files(elsewhere.path()) == before);
    }

    // Starting a run clears away what looks like one that was abandoned long ago, half made.
    fs::File::open(elsewhere.path()).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    symlink(elsewhere.path(), folder.path().join(".new-0123456789abcdef")).unwrap();
    record_as(&store, named("run")).unwrap();
    assert!(files(elsewhere.path()) == before);

    symlink(folder.path().join("run"), elsewhere.path().join("linked")).unwrap();
    assert_eq!(Store::at(elsewhere.path()).latest().unwrap().name(), "linked", "a link may stand for a whole run");
}

#[test]
fn a_pipe_in_place_of_a_run_is_not_waited_for() {
    let (folder, store) = temporary_store();
    assert!(std::process::Command::new("mkfifo").arg(folder.path().join("pipe")).status().unwrap().success());
    assert!(matches!(store.open("pipe"), Err(Error::UnknownRun { .. })));
}

#[test]
fn a_store_that_cannot_be_written_says_so() {
    let (folder, _) = temporary_store();
    fs::write(folder.path().join("file"), "").unwrap();
    let error = record_as(&Store::at(folder.path().join("file")), NewRun::default()).unwrap_err();
    assert!(matches!(error, Error::Io { .. }) && error.to_string().contains("the store"), "{error}");
}
