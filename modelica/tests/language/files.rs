//! Files as people save them, imports, and text that is no model.

use std::fs;

use devs_kernel::Random;
use devs_modelica::{Options, Sources};

use crate::harness::{Run, assert_each_says, assert_says, diagnose, once, repository, sources};

#[test]
fn every_way_of_saving_a_file_runs_the_same() {
    let clean = format!("// Café – €\n{}\n", once("String x = \"déjà\n€\" \"où\";", ""));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let windows_1252 =
        clean.chars().map(|c| "€–".chars().position(|special| special == c).map_or(c as u8, |at| [0x80, 0x96][at]));
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
        utf16(&clean, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        windows_1252.collect(),
        marked.into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\t").into(),
        clean.replace(' ', "\u{a0}").into(),
        clean.trim_end().into(),
        format!("{clean}\u{1a}").into(),
    ] {
        assert_eq!(Run::of(&sources(bytes), &[]).show("A.x"), r#""déjà\n€""#);
    }
}

#[test]
fn what_is_no_model_is_told_so() {
    assert_each_says([
        ("", "test.mo is empty"),
        ("\u{feff} \r\n", "test.mo is empty"),
        ("// only a comment", "has no DEVS model to run"),
        ("\u{7f}ELF\u{2}\u{1}\0\0\0", "test.mo is a binary file"),
        (
            "model Decay Real x(start = 1); equation der(x) = -x; end Decay;",
            "continuous Modelica model, which is no DEVS model",
        ),
        ("model Wave Modelica.Blocks.Sources.Sine sine(f = 2); end Wave;", "continuous Modelica model"),
        (
            "within Lab; model Ball import Modelica.Units.SI; SI.Height h; initial equation h = 1;
             equation when h < 0 then reinit(h, 0); end when; end Ball;",
            "no DEVS model",
        ),
    ]);
    assert_says(&Sources::load("no such.mo").unwrap_err().to_string(), "cannot read no such.mo");
}

#[test]
fn imports_are_loaded_from_beside_the_file_and_run_without_it() {
    let folder = tempfile::Builder::new().prefix("my models ").tempdir().unwrap();
    let members = "Integer x = one() + Units.TWO + FOUR + Q(8).n + Loose.SIXTEEN;";
    for (name, text) in [
        ("the main.MO", format!("import Base.*; import Units.FOUR; import Q = Base.Pair; import Loose; {}", once(members, ""))),
        ("Base.mo", "package Base import Units.*; record Pair Integer n; end Pair; function one output Integer n = TWO - 1; end one; end Base;".into()),
        ("Units.MO", "package Units constant Integer TWO = 2, FOUR = 4; end Units;".into()),
        ("Loose.mo", "constant Integer SIXTEEN = 16; class Spare extends AtomicDEVS; end Spare;".into()),
        ("Unused.mo", "not read".into()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let loaded = Sources::load(folder.path().join("the main.MO")).unwrap();
    drop(folder);
    let names: Vec<_> = loaded.files().iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(names, ["the main.MO", "Base.mo", "Units.MO", "Loose.mo"]);
    assert_eq!(Run::of(&Sources::new(loaded.files().to_vec()), &[]).show("A.x"), "31");
}

#[test]
fn a_bad_import_is_one_error_in_the_file_that_has_it() {
    let check = |head: &str, library: &str| {
        let files = [("Main.mo", format!("{head} {}", once("Thing thing;", ""))), ("Lib.mo", library.to_owned())];
        let found = diagnose(&Sources::new(files.map(|(name, text)| (name.to_owned(), text.into())).into()));
        assert_eq!(found.iter().count(), 1, "{found}");
        found.to_string()
    };
    let thing = "record Thing end Thing;";
    assert_says(&check("import Gone.*;", thing), "there is no file `Gone.mo` beside this one ... Main.mo:1:8");
    assert_says(&check("import Lib.Thng;", thing), "did you mean `Thing`?");
    assert_says(
        &check("import Lib.*;", &format!("import Main.*; {thing}")),
        "import cycle: Main.mo imports Lib.mo imports Main.mo",
    );
    assert_says(&check("import Lib.*;", "record Thing Rael x; end Thing;"), "Lib.mo:1:14");
}

/// Cuts, repeats and swaps the words of the examples. Whatever comes of it, nothing may panic.
#[test]
fn mangled_models_get_a_verdict() {
    let mut random = Random::for_path(1, "mangled");
    let (mut refused, mut ran) = (0, 0);
    for name in ["shop", "traffic_light", "queueing_network", "mmc", "life", "producer_consumer"] {
        let text = fs::read_to_string(repository(&format!("data/models/{name}.mo"))).unwrap();
        let words: Vec<_> =
            text.as_bytes().chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()).collect();
        let solid: Vec<_> = (0..words.len()).filter(|&at| words[at] != b" ").collect();
        for round in 0..150 {
            let mut mangled = words.clone();
            let [at, other] = [(); 2].map(|()| solid[random.uniform_integer(0, solid.len() as i64 - 1) as usize]);
            match round % 8 {
                0 => mangled.truncate(at),
                1 => drop(mangled.drain(at.min(other)..at.max(other))),
                2 => mangled[at] = b"",
                3 => mangled.swap(at, other),
                _ => mangled[at] = words[other],
            }
            match Run::try_new(&sources(mangled.concat()), &Options::new(0), &[]) {
                Ok(Run(mut simulator)) => {
                    let failure =
                        simulator.run_to(devs_kernel::Goal::step(20)).err().map(|failure| failure.to_string());
                    assert!(!failure.unwrap_or_default().contains("panic"));
                    ran += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 300 && ran > 30, "{refused} refused, {ran} ran");
}
