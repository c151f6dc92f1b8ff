//! Time travel for a simulation that is not DEVS: Conway's Game of Life, whose rules cannot be run backwards.
//!
//! It records 2,000 generations of an R-pentomino on a torus, then jumps to three of them in reverse order.

use std::sync::atomic::{AtomicBool, Ordering};

use devs_history::{
    Failure, Goal, Halt, NewRun, Position, Settings, Simulation, Stopped, Store, Time, Timeline, digest,
};

const ROWS: usize = 24;

/// Each row is a part, with a bit for each of its 64 cells. The generation is the last part.
struct Life {
    words: [u64; ROWS + 1],
    changed: u32,
}

impl Life {
    fn new() -> Self {
        let mut words = [0; ROWS + 1];
        words[11..14].copy_from_slice(&[0b011 << 30, 0b110 << 30, 0b010 << 30]);
        Self { words, changed: 0 }
    }

    fn next_row(&self, row: usize) -> u64 {
        let around = [ROWS - 1, 0, 1].map(|offset| self.words[(row + offset) % ROWS]);
        (0..64).fold(0, |next, column| {
            let block: u32 =
                around.iter().map(|row| (row.rotate_left(1).rotate_right(column) & 0b111).count_ones()).sum();
            let lives = block == 3 || block == 4 && around[1] >> column & 1 == 1;
            next | u64::from(lives) << column
        })
    }

    fn draw(&self) {
        for row in &self.words[..ROWS] {
            println!("{}", format!("{row:064b}").replace('0', "·").replace('1', "█"));
        }
    }
}

impl Simulation for Life {
    fn position(&self) -> Position {
        Position { step: self.words[ROWS], time: Time::from(self.words[ROWS] as f64) }
    }

    fn advance(&mut self, goal: Goal, flag: &AtomicBool) -> Result<Halt, Failure> {
        loop {
            let generation = self.words[ROWS] + 1;
            match () {
                () if generation > goal.step => return Ok(Halt::Step),
                () if Time::from(generation as f64) > goal.time => return Ok(Halt::Time),
                () if flag.load(Ordering::Relaxed) => return Ok(Halt::Flag),
                () => {}
            }
            let next = std::array::from_fn(|part| if part == ROWS { generation } else { self.next_row(part) });
            let before = std::mem::replace(&mut self.words, next);
            self.changed |= (0..=ROWS).map(|part| u32::from(before[part] != next[part]) << part).sum::<u32>();
        }
    }

    fn parts(&self) -> u32 {
        self.words.len() as u32
    }

    fn take_changed(&mut self, changed: &mut Vec<u32>) {
        let bits = std::mem::take(&mut self.changed);
        changed.extend((0..self.parts()).filter(|part| bits >> part & 1 == 1));
    }

    fn save(&self, part: u32, bytes: &mut Vec<u8>) -> Result<(), Failure> {
        bytes.extend(self.words[part as usize].to_le_bytes());
        Ok(())
    }

    fn restore(&mut self, part: u32, bytes: &[u8]) -> Result<(), Failure> {
        self.words[part as usize] = bytes.try_into().map(u64::from_le_bytes)?;
        Ok(())
    }
}

fn main() -> Result<(), Failure> {
    let (folder, interrupt) = (tempfile::tempdir()?, AtomicBool::new(false));
    let (store, mut life) = (Store::at(folder.path()), Life::new());
    let mut recorder = store.record(NewRun::default().with_pure(true), &Settings::default(), &mut life)?;
    recorder.advance(&mut life, Goal::step(2000), &interrupt)?;
    let kept = recorder.finish(&mut life, Stopped::Steps)?.progress;
    println!("recorded 2,000 generations as {} snapshots in {} bytes", kept.snapshots, kept.disk_bytes);

    let mut timeline = Timeline::new(store.latest()?, Life::new());
    for generation in [1500, 100, 1] {
        let jump = timeline.go_to(Goal::step(generation), &interrupt)?;
        println!("\ngeneration {generation}, replayed from generation {}", jump.from.step);
        timeline.simulation().draw();

        let mut plain = Life::new();
        plain.advance(Goal::step(generation), &interrupt)?;
        assert_eq!(timeline.digest()?, digest(&plain)?, "a jump gives the state of a plain run");
    }
    Ok(())
}
