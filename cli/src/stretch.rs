//! Going through a stretch of a recorded run step by step: one jump to its start, and a replay from there.

use devs_history::{Goal, Halt, Run, Timeline};
use devs_kernel::{ComponentId, Simulator, Time};

use crate::{
    app::App,
    error::{Error, Result},
    model::Blueprint,
    terminal::{self, progress::Bar, signals, words::compact},
    units::{self, When},
};

/// The bar moves at least this often, in steps.
const LEG: u64 = 1 << 16;

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct StretchArgs {
    /// Begin with the steps at this time
    #[arg(long, value_name = "TIME", default_value = "start", value_parser = units::when, allow_negative_numbers = true)]
    pub(crate) from: When,
    /// End with the steps at this time
    #[arg(long, value_name = "TIME", default_value = "end", value_parser = units::window_end, allow_negative_numbers = true)]
    pub(crate) to: When,
    /// Do not replay a Rust model on to the next snapshot to check that it is deterministic
    #[arg(long)]
    pub(crate) no_check: bool,
}

impl StretchArgs {
    /// The first and the last time of the stretch, within what `run` holds.
    fn within(self, run: &Run, app: &App) -> Result<(Time, Time)> {
        run.check_reaches(Goal::END)?;
        let (name, last_step) = (run.name(), run.end().map_or(Time::ZERO, |end| end.time));
        let time = |when, end| match when {
            When::Start => Time::ZERO,
            When::Time(time) => time,
            When::End => end,
        };
        let (from, asked) = (time(self.from, last_step), time(self.to, run.reach().unwrap_or(last_step)));
        let to = run.reach().map_or(asked, |reach| reach.min(asked));
        if from > asked && self.to != When::End {
            return Err(Error::bad_input(format!("the window is empty: --from {from} lies after --to {asked}")));
        } else if from > to {
            return Err(Error::bad_input(format!(
                "the window is empty: run `{name}` ends at time {to}, before {from}"
            )));
        } else if to < asked {
            let resume = app.command_line(&format!("resume --until {asked}"), Some(name), &app.store_path);
            terminal::note(format!("run `{name}` ends at time {to}; `{resume}` carries it on"));
        }
        Ok((from, to))
    }
}

pub(crate) struct Stretch {
    pub(crate) from: Time,
    pub(crate) to: Time,
    timeline: Timeline<Simulator>,
    last_step: u64,
    every_step: bool,
    bar: Option<Bar>,
}

impl Stretch {
    /// Builds the model, so that names can be checked before [`Stretch::seek`] does any work.
    pub(crate) fn new(run: Run, blueprint: &Blueprint, args: StretchArgs, app: &App) -> Result<Self> {
        let (from, to) = args.within(&run, app)?;
        let last_step = run.end().map_or(0, |end| end.step);
        let mut timeline = Timeline::new(run, blueprint.simulator()?);
        timeline.set_check(!args.no_check);
        // Whoever opened the run has passed these on.
        timeline.take_warnings();
        Ok(Self { from, to, timeline, last_step, every_step: true, bar: None })
    }

    pub(crate) fn name(&self) -> &str {
        self.timeline.name()
    }

    pub(crate) fn simulator(&self) -> &Simulator {
        self.timeline.simulation()
    }

    /// Jumps to just before the first step of the stretch.
    pub(crate) fn seek(&mut self) -> Result {
        let goal = if self.from == Time::ZERO { Goal::step(0) } else { Goal::time(self.from - Time::from_ticks(1)) };
        let jump = self.timeline.go_to(goal, signals::interrupt());
        self.timeline.take_warnings().iter().for_each(terminal::warn);
        Ok(jump.map(drop)?)
    }

    /// Lets the steps in which none of `components` makes a transition go by at full speed.
    pub(crate) fn watch(&mut self, components: Option<Vec<ComponentId>>) {
        self.every_step = components.is_none();
        components.into_iter().flatten().for_each(|component| self.timeline.simulation_mut().watch(component, true));
    }

    pub(crate) fn show_progress(&mut self) {
        self.bar = Some(Bar::new(true));
    }

    /// The simulator after the next step that may matter, until the stretch is over.
    pub(crate) fn next_step(&mut self) -> Result<Option<&Simulator>> {
        let before = self.timeline.position().step;
        let step = self.last_step.min(before + if self.every_step { 1 } else { LEG });
        let halt = self.timeline.advance(Goal { step, time: self.to }, signals::interrupt());
        self.timeline.take_warnings().iter().for_each(terminal::warn);
        if halt? == Halt::Flag {
            return Err(Error::interrupted());
        }
        let now = self.timeline.position();
        if now.step == before {
            self.bar = None;
            return Ok(None);
        }
        if let Some(bar) = self.bar.as_ref().filter(|_| now.step / LEG > before / LEG) {
            let share = (now.time - self.from).to_f64() / (self.to - self.from).to_f64();
            bar.show(share, || format!("time {}", compact(now.time.to_f64())));
        }
        Ok(Some(self.simulator()))
    }
}
