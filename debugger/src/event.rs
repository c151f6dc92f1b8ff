//! What a debugger has to tell. Events are data: a client decides how they look.

use devs_kernel::{ComponentId, Kind, Time, Value};

use crate::{Branch, Breakpoint, Mark, Pending, Phase, Position, Usage};

/// One thing that a command found or did.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A long command is under way. It comes about twenty times a second.
    Progress(Progress),
    /// Running or stepping has ended, in either direction.
    Stopped(Stop),
    /// What a step did: the answer to `last`, and each step in real time that there is time to describe.
    Step(StepReport),
    /// What a small step found.
    Small(SmallStep),
    /// The traced part of a step.
    Trace(StepReport),
    /// The value of an expression.
    #[non_exhaustive]
    Value {
        /// As it was typed.
        expression: String,
        /// What it is now.
        value: Value,
        /// What it was before the last step, if that differs.
        before: Option<Value>,
    },
    /// The answer to `show`.
    #[non_exhaustive]
    Components {
        /// The first of those that match.
        shown: Vec<Component>,
        /// How many more match.
        omitted: usize,
    },
    /// The answer to `tree`.
    Tree(Vec<TreeNode>),
    /// A hash of the whole state.
    Digest(String),
    /// A breakpoint was made.
    Added(Breakpoint),
    /// All breakpoints, after a change to them or for `info`.
    Breakpoints(Vec<Breakpoint>),
    /// A mark that was made, or all of them for `info`.
    Marks(Vec<Mark>),
    /// An event that was injected for later, or all of them for `info`.
    Pending(Vec<Pending>),
    /// An intervention in the past has started a branch, which is now the current run.
    Branched(Branch),
    /// The answer to `find`.
    Found(Found),
    /// The answer to `why`.
    Why(Chain),
    /// The commands that `help` was asked about.
    Help(Vec<Usage>),
    /// A sentence that confirms or explains.
    Notice(String),
    /// Something that went wrong without stopping the command.
    Warning(String),
}

/// How far a long command has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// The simulation is running, and has reached this step and time.
    Running(Position),
    /// The past is being searched.
    Searching {
        /// Steps looked at.
        done: u64,
        /// Steps to look at, at most.
        total: u64,
    },
}

/// Why running or stepping ended.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// The steps that were asked for were taken, or the jump arrived.
    Arrived,
    /// A pause was asked for.
    Paused,
    /// Breakpoints, watches or calls of `suspend` were hit.
    Breakpoint(Vec<Hit>),
    /// The termination time or condition was reached.
    Until,
    /// The end of the recording was reached. Going on records more.
    End,
    /// Nothing is scheduled.
    Passive,
    /// Going backwards reached step 0.
    Start,
}

/// A breakpoint that was hit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// Its number; `None` for a call of `suspend`.
    pub id: Option<u32>,
    /// Its [`Breakpoint::text`], or `suspend()`.
    pub text: String,
    /// The step that hit it.
    pub at: Position,
    /// The path of the component that hit it, unless it is a condition on the whole state.
    pub model: Option<String>,
    /// For a watch, the value before and after.
    pub change: Option<(Value, Value)>,
}

/// A value on a port.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// The port's own name.
    pub port: String,
    /// The value.
    pub value: Value,
    /// For an input, the sender's path and the name of its port. `None` for an output or an injected event.
    pub from: Option<(String, String)>,
}

/// What happened to a component in a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Its time advance ran out.
    Internal,
    /// Input came.
    External,
    /// Both at once.
    Confluent,
    /// Its state was edited.
    Edit,
    /// It is a coupled model seen from outside, and values crossed its ports.
    Crossing,
}

impl Cause {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Internal => "internal",
            Self::External => "external",
            Self::Confluent => "confluent",
            Self::Edit => "edit",
            Self::Crossing => "crossing",
        }
    }
}

impl From<Kind> for Cause {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Internal => Self::Internal,
            Kind::External => Self::External,
            Kind::Confluent => Self::Confluent,
        }
    }
}

/// One component's part in a step.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// Its path.
    pub model: String,
    /// The component, unless it is a coupled model.
    pub component: Option<ComponentId>,
    /// What happened to it.
    pub kind: Cause,
    /// What it received, port by port.
    pub inputs: Vec<Message>,
    /// What it sent.
    pub outputs: Vec<Message>,
    /// Its state before the step, where that is known.
    pub before: Option<Value>,
    /// Its state afterwards, where that is known.
    pub state: Option<Value>,
    /// The time of its next internal transition, where that is known; infinite if it is passive.
    pub next: Option<Time>,
}

/// What happens in one step.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StepReport {
    /// Its number and time.
    pub at: Position,
    /// Its first transitions: the imminent components, and then the others, each in declared order.
    pub transitions: Vec<Transition>,
    /// How many more there are.
    pub omitted: usize,
}

/// One phase of a step.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SmallStep {
    /// The phase that was just gone through.
    pub phase: Phase,
    /// The step. States are filled in from the fifth phase, and next times in the sixth.
    pub step: StepReport,
    /// In Classic mode, the paths of the imminent components that lost the tie.
    pub passed_over: Vec<String>,
}

/// A component as it is now.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// Its path.
    pub model: String,
    /// Its number.
    pub component: ComponentId,
    /// Its state.
    pub state: Value,
    /// Its state before the last step, if that differs.
    pub before: Option<Value>,
    /// The time of its last transition.
    pub last: Time,
    /// The time of its next; infinite if it is passive.
    pub next: Time,
}

/// A line of the model's hierarchy.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TreeNode {
    /// How deep it lies below the node that was asked for.
    pub depth: usize,
    /// Its own name.
    pub name: String,
    /// For a component, its class and its next time.
    pub atomic: Option<(String, Time)>,
    /// The names of its input ports.
    pub inputs: Vec<String>,
    /// The names of its output ports.
    pub outputs: Vec<String>,
    /// Whether it made a transition at the time of the last step.
    pub active: bool,
    /// How many of its children are not listed.
    pub omitted: usize,
}

/// The outcome of a search.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// The step at which the condition becomes true, if there is one.
    pub at: Option<Position>,
    /// Whether it held already before the first step that was searched.
    pub held_before: bool,
}

/// The step that last changed something, and the events behind that.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Chain {
    /// The path of what was asked about.
    pub subject: String,
    /// For a field, its value before and after the first link.
    pub change: Option<(Value, Value)>,
    /// Newest first. Empty if nothing has changed since the start.
    pub links: Vec<Link>,
    /// Why there are no more links.
    pub origin: Origin,
}

/// One transition in a [`Chain`]. If it took input, the next link is its first sender's; else the one that scheduled it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// Its step.
    pub at: Position,
    /// What happened, with every input's sender.
    pub transition: Transition,
}

/// Where a [`Chain`] ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// At the initial state.
    Start,
    /// At an edit or an injected event.
    Intervention,
    /// At the number of links that was asked for.
    Depth,
}
