//! The flags that say how a run is saved.

use devs_history::{Interval, Settings, Strategy};
use devs_kernel::{ByteSize, suggestion};

use crate::units;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Saving")]
pub(crate) struct SavingArgs {
    /// The wall-clock time between snapshots, such as 0.5s; a jump takes about this long at most [default: auto]
    #[arg(long, value_name = "DURATION|auto", value_parser = interval, allow_hyphen_values = true)]
    checkpoint: Option<Interval>,
    /// The memory that the history may use, from 1M up [default: suits the machine, at most 1G]
    #[arg(long, value_name = "SIZE", value_parser = memory, allow_hyphen_values = true)]
    mem: Option<ByteSize>,
    /// The most that the run's folder may hold [default: suits the disk, at most 2G]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    disk: Option<ByteSize>,
    /// The zstd level, from 1 (fast) to 22 (small) [default: 1]
    #[arg(long, value_name = "LEVEL|off", value_parser = compression, allow_negative_numbers = true)]
    compress: Option<Compression>,
}

#[derive(Clone, Copy)]
struct Compression(Option<i32>);

impl SavingArgs {
    /// `settings` with what these flags change.
    pub(crate) fn apply(&self, mut settings: Settings) -> Settings {
        settings.interval = self.checkpoint.unwrap_or(settings.interval);
        settings.memory = self.mem.map(|size| size.0).or(settings.memory);
        settings.disk = self.disk.map(|size| size.0).or(settings.disk);
        settings.compression = self.compress.map_or(settings.compression, |level| level.0);
        settings
    }
}

/// A strategy, or `None` for recording nothing.
#[derive(Clone, Copy)]
pub(crate) struct Recording(pub(crate) Option<Strategy>);

pub(super) fn recording(text: &str) -> Result<Recording, String> {
    match text {
        "none" => Ok(Recording(None)),
        _ => text.parse().map(|strategy| Recording(Some(strategy))).map_err(|_| {
            let names: Vec<String> = Strategy::ALL.iter().map(Strategy::to_string).chain(["none".to_owned()]).collect();
            format!("there is no such strategy{}", suggestion(text, &names))
        }),
    }
}

fn interval(text: &str) -> Result<Interval, String> {
    if text.eq_ignore_ascii_case("auto") { Ok(Interval::Auto) } else { units::duration(text).map(Interval::Every) }
}

pub(crate) fn memory(text: &str) -> Result<ByteSize, String> {
    match text.parse::<ByteSize>() {
        Ok(size) if size.0 < Settings::LEAST_MEMORY => {
            Err(format!("{size} is too little; give 1M or more, with its unit"))
        }
        parsed => parsed.map_err(|error| error.to_string()),
    }
}

fn compression(text: &str) -> Result<Compression, String> {
    match text.parse() {
        _ if text.eq_ignore_ascii_case("off") => Ok(Compression(None)),
        Ok(level @ -7..=22) => Ok(Compression(Some(level))),
        _ => Err("give a level from 1 (fast) to 22 (small), or `off`".to_owned()),
    }
}
