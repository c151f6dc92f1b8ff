//! Flips a byte in, truncates and deletes each stored file in turn.

use std::fs;

use devs_history::{Error, Goal, ModelFile, Stopped, Store, Strategy, Timeline};

use crate::support::*;

const STEPS: u64 = 60;

fn record_in_several_packs(store: &Store, shape: Shape, strategy: Strategy) {
    let (mut cells, settings) = (shape.build(), every(10, strategy));
    let file = ModelFile::source("model.txt", "the model");
    let mut recorder = store.record(named("run").with_file(file), &settings, &mut cells).unwrap();
    recorder.advance(&mut cells, Goal::step(STEPS / 2), &GO).unwrap();
    recorder.finish(&mut cells, Stopped::Steps).unwrap();
    resume(store, shape, &settings, STEPS).unwrap();
}

#[test]
fn damage_is_named_and_never_gives_a_wrong_state() {
    let shape = Shape { restless: true, ..Shape::new(12, 300) };
    let (truth, mut dice) = (shape.plain_run(STEPS), Dice(6));
    let mut worked_round = 0;
    for strategy in Strategy::ALL {
        let (folder, store) = temporary_store();
        record_in_several_packs(&store, shape, strategy);
        for (path, whole) in files(folder.path()) {
            let name = path.file_name().unwrap().to_str().unwrap();
            let (len, mut variants) =
                (whole.len() as u64, vec![None, Some(Vec::new()), Some([&whole[..], b"more"].concat())]);
            for at in [0, len - 1, dice.below(len), dice.below(len), dice.below(len), dice.below(len)] {
                let mut flipped = whole.clone();
                flipped[at as usize] ^= 1 << dice.below(8);
                variants.extend([Some(flipped), Some(whole[..at as usize].to_vec())]);
            }
            for variant in variants {
                variant.map_or_else(|| fs::remove_file(&path), |bytes| fs::write(&path, bytes)).unwrap();
                let run = match store.open("run") {
                    Ok(run) => run,
                    Err(Error::NewerFormat { .. }) if name == "manifest.json" => continue,
                    Err(error) => {
                        assert!(matches!(error, Error::Damaged { .. }) && error.to_string().contains(name), "{error}");
                        continue;
                    }
                };
                let found = problems(&run, shape);
                assert!(found.len() == 1 && found[0].contains(name), "{strategy}, {name}: {found:?}");
                for step in [0, 13, 30, 47, STEPS] {
                    let mut timeline = Timeline::new(run.clone(), shape.build());
                    match timeline.go_to(Goal::step(step), &GO) {
                        Ok(_) => assert_eq!(timeline.simulation().state(), truth[step as usize]),
                        Err(Error::PastEnd { .. } | Error::Empty { .. }) if name == "journal" => {}
                        Err(error) => panic!("{strategy}, {name}, step {step}: {error}"),
                    }
                    worked_round += timeline.take_warnings().iter().filter(|it| it.to_string().contains(name)).count();
                }
            }
            fs::write(&path, whole).unwrap();
        }
    }
    assert!(worked_round > 100, "damage costs a warning, but there were only {worked_round}");
}

#[test]
fn a_run_whose_last_snapshot_is_damaged_can_be_resumed() {
    let shape = Shape::new(12, 300);
    let (folder, store) = temporary_store();
    record_in_several_packs(&store, shape, Strategy::Periodic);
    let packs = files(folder.path()).into_iter().map(|(path, _)| path);
    fs::write(packs.filter(|path| path.extension().is_some_and(|it| it == "pack")).max().unwrap(), "").unwrap();

    let summary = resume(&store, shape, &every(10, Strategy::Periodic), 90).unwrap();
    assert!(summary.warnings[0].to_string().contains("is damaged"));
    assert_true_states(&mut open(&store, shape), &shape.plain_run(90), (0..=90).rev());
}
