//! The debugger's control flow: a mode beside the phase of the step, each with its table of transitions.

use std::fmt::{self, Write};

/// How the simulation is being driven.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Waiting for a command.
    #[default]
    Paused,
    /// At full speed.
    Continuous,
    /// In step with the wall clock.
    RealTime,
    /// For a counted number of steps.
    Stepping,
}

/// The last phase of a step that has been shown. No state changes until the sixth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// The components whose time has come are known.
    Imminent = 1,
    /// They have sent their outputs.
    Outputs,
    /// The outputs have been routed into bags.
    Routed,
    /// Each component's kind of transition is known.
    Kinds,
    /// The new states are known.
    States,
    /// The next times are set and the step is whole. The debugger is here between steps.
    #[default]
    Scheduled,
}

/// What moves the statechart: a command, or what came of one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signal {
    Continue,
    Realtime,
    Step,
    Small,
    /// `back`, `jump`, `reset`, `reverse-continue` or `find`.
    Travel,
    /// `set` or `inject`.
    Intervene,
    /// The steps that were asked for have been taken.
    Done,
    Pause,
    Breakpoint,
    /// The termination condition holds, or nothing is scheduled.
    End,
    Failure,
}

type Table<State> = &'static [(State, &'static [Signal], State)];

const MODES: Table<Mode> = {
    use {Mode::*, Signal::*};
    &[
        (Paused, &[Continue], Continuous),
        (Paused, &[Realtime], RealTime),
        (Paused, &[Step], Stepping),
        (Continuous, &[Pause, Breakpoint, End, Failure], Paused),
        (RealTime, &[Pause, Breakpoint, End, Failure], Paused),
        (Stepping, &[Done, Pause, Breakpoint, End, Failure], Paused),
    ]
};

const PHASES: Table<Phase> = {
    use {Phase::*, Signal::*};
    const LEAVE: &[Signal] = &[Step, Continue, Realtime, Travel, Intervene, Failure];
    &[
        (Scheduled, &[Small], Imminent),
        (Imminent, &[Small], Outputs),
        (Outputs, &[Small], Routed),
        (Routed, &[Small], Kinds),
        (Kinds, &[Small], States),
        (States, &[Small], Scheduled),
        (Imminent, LEAVE, Scheduled),
        (Outputs, LEAVE, Scheduled),
        (Routed, LEAVE, Scheduled),
        (Kinds, LEAVE, Scheduled),
        (States, LEAVE, Scheduled),
    ]
};

/// The two regions, which see every signal side by side.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Statechart {
    pub mode: Mode,
    pub phase: Phase,
}

impl Statechart {
    /// A region with no transition on `signal` stays as it is.
    pub fn fire(&mut self, signal: Signal) {
        fn follow<S: Copy + PartialEq>(table: Table<S>, state: S, signal: Signal) -> S {
            let row = table.iter().find(|(from, signals, _)| *from == state && signals.contains(&signal));
            row.map_or(state, |&(_, _, to)| to)
        }
        *self = Self { mode: follow(MODES, self.mode, signal), phase: follow(PHASES, self.phase, signal) };
    }
}

/// The statechart as a Mermaid diagram, made from the tables that drive the debugger.
pub fn statechart_diagram() -> String {
    fn region<S: fmt::Debug + Default>(table: Table<S>) -> String {
        let mut text = format!("    [*] --> {:?}\n", S::default());
        for (from, signals, to) in table {
            let signals: Vec<String> = signals.iter().map(|signal| format!("{signal:?}").to_lowercase()).collect();
            writeln!(text, "    {from:?} --> {to:?}: {}", signals.join(", ")).expect("a string takes any text");
        }
        text
    }
    format!("stateDiagram-v2\n  state Debugger {{\n{}    --\n{}  }}\n", region(MODES), region(PHASES))
}
