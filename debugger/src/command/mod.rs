//! What a debugger can be asked to do.

mod parse;
mod usage;

use devs_kernel::{Kind, Time};
pub use usage::{USAGES, Usage};

/// A request to a debugger. It also parses from a line of the prompt:
///
/// ```
/// # use devs_debugger::Command;
/// assert_eq!("back 3".parse::<Command>()?, Command::Back(3));
/// # Ok::<(), devs_debugger::Error>(())
/// ```
///
/// Expressions, patterns and paths stay text until the command runs, since only the model gives them a meaning.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// Takes so many steps, or fewer if a breakpoint is hit.
    Step(u64),
    /// Goes back so many steps.
    Back(u64),
    /// Goes through the next of a step's six phases.
    Small,
    /// Runs at full speed.
    Continue,
    /// Goes back to the latest earlier step that hits a breakpoint, or else to the start.
    ReverseContinue,
    /// Runs in step with the wall clock, at this scale or else the last.
    Realtime(Option<f64>),
    /// Goes to a moment, simulating on if it lies past the end. Breakpoints are not looked at.
    Jump(Moment),
    /// Goes to step 0.
    Reset,
    /// Sets the time or the condition at which running ends.
    Until(String),
    /// Evaluates an expression.
    Print(String),
    /// Shows the components that match a pattern.
    Show(String),
    /// Describes the last step.
    Last,
    /// Hashes the whole state.
    Digest,
    /// Lists the hierarchy, of the whole model or below a pattern.
    Tree(Option<String>),
    /// Adds a breakpoint or a watch.
    Break {
        /// What hits it.
        trigger: Trigger,
        /// Whether it is deleted when it is hit.
        once: bool,
    },
    /// Enables these breakpoints, or all if none is given.
    Enable(Vec<u32>),
    /// Disables these breakpoints, or all if none is given.
    Disable(Vec<u32>),
    /// Deletes these breakpoints, or all if none is given.
    Delete(Vec<u32>),
    /// Lists the breakpoints, the marks and the events that wait for their time.
    Info,
    /// Names the current moment.
    Mark(String),
    /// Edits a state, as a step of its own.
    Set {
        /// `PATH.FIELD`.
        field: String,
        /// An expression.
        value: String,
    },
    /// Puts an event on a port, as a step of its own.
    Inject {
        /// `PATH.PORT`.
        port: String,
        /// An expression.
        value: String,
        /// When; now if not given. An event for later is recorded only once it is delivered.
        at: Option<Time>,
    },
    /// Goes to another run of the same family: a branch or a parent.
    Switch(String),
    /// Goes to the step at which a condition becomes true.
    Find(Search),
    /// Explains a value. The debugger stays where it is.
    Why {
        /// `PATH` or `PATH.FIELD`; if not given, the watch that was just hit, or else the last step.
        subject: Option<String>,
        /// The most links to follow.
        depth: usize,
    },
    /// Reports the transitions of the matching components while running.
    Trace {
        /// Which.
        pattern: String,
        /// Whether to report only input and output, a coupled model being seen from outside.
        io: bool,
    },
    /// Leaves components, the inside of a coupled model, or a field out of the trace. `*` ends all tracing.
    Hide(String),
    /// Describes one command, or all.
    Help(Option<String>),
    /// Delivers the events that wait for their time, and saves the run.
    Quit,
}

impl Command {
    /// How many links `why` follows unless told otherwise.
    pub const DEPTH: usize = 20;

    /// Whether an empty line at a prompt should do this again.
    pub fn repeats(&self) -> bool {
        matches!(self, Self::Step(_) | Self::Back(_) | Self::Small | Self::Continue | Self::ReverseContinue)
    }
}

/// A place to jump to. It parses from `38.5`, `start`, `end`, `step 120`, `#120` or a mark's name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moment {
    /// After every step at or before this time.
    Time(Time),
    /// After this step; 0 is the initial state.
    Step(u64),
    /// The last recorded step.
    End,
    /// Where `mark` was given this name.
    Mark(String),
}

/// What hits a breakpoint.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// A condition on the whole state and the time becomes true.
    Condition(String),
    /// A component makes a transition.
    Transition {
        /// A pattern, which may end in the name of a port that must carry a value.
        target: String,
        /// Only of this kind.
        kind: Option<Kind>,
        /// Only if this holds afterwards. It may also name `kind`, the component's own fields and ports, and `value`.
        condition: Option<String>,
    },
    /// The value of an expression changes.
    Watch(String),
}

/// What `find` looks for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Search {
    /// What must become true.
    pub condition: String,
    /// Whether to find the last such step instead of the first.
    pub last: bool,
    /// The earliest step to look at: for a time, the first at or after it.
    pub from: Moment,
    /// The latest step to look at.
    pub to: Moment,
    /// Whether the debugger goes to the step that is found, or stays where it is.
    pub goes: bool,
}

impl Search {
    /// For the first step in the whole run at which `condition` becomes true.
    pub fn new(condition: impl Into<String>) -> Self {
        Self { condition: condition.into(), last: false, from: Moment::Step(0), to: Moment::End, goes: true }
    }
}
