//! Watching a simulation as it runs. Breakpoints, watches, traces and searches all go through one [`Probe`], so they
//! cannot disagree about which steps count.

mod on_transition;
mod stop_when;
mod tracing;

use std::sync::{Arc, atomic::AtomicBool};

use devs_kernel::{ComponentId, Goal, Halt, Simulator, Time, Value};
pub use on_transition::OnTransition;
pub use stop_when::StopWhen;
pub use tracing::Tracing;

use crate::{
    Factory, Hit, Trigger,
    describe::{changed, position},
    error::Result,
    expression::{Expression, Needs, Scene, Scope},
};

/// What a probe looks for.
#[derive(Debug, Clone)]
pub enum Sensor {
    /// A condition that was false becomes true.
    Becomes(Expression),
    Changes(Expression),
    Transition(OnTransition),
    /// A transition or an edit of one of these, which are sorted.
    Touches(Vec<ComponentId>),
    Suspends,
}

impl Sensor {
    /// Compiles a trigger and tries it on the present state, so that most mistakes show at once.
    pub fn new(trigger: &Trigger, simulator: &Simulator, factory: &Factory) -> Result<Self> {
        let sensor = match trigger {
            Trigger::Condition(text) => Self::Becomes(Expression::compile(text, simulator, Scope::Model)?),
            Trigger::Watch(text) => Self::Changes(Expression::compile(text, simulator, Scope::Model)?),
            Trigger::Transition { target, kind, condition } => {
                Self::Transition(OnTransition::new(target, *kind, condition.as_deref(), simulator)?)
            }
        };
        sensor.reading(simulator)?;
        let needs = match &sensor {
            Self::Transition(on) => on.condition.as_ref().map(|condition| &condition.needs),
            _ => sensor.needs(),
        };
        needs.map_or(Ok(()), |needs| needs.check_names(simulator, factory))?;
        Ok(sensor)
    }

    /// What its value depends on, if it follows one from step to step.
    fn needs(&self) -> Option<&Needs> {
        match self {
            Self::Becomes(expression) | Self::Changes(expression) => Some(&expression.needs),
            _ => None,
        }
    }

    fn components(&self) -> &[ComponentId] {
        match self {
            Self::Becomes(expression) | Self::Changes(expression) => &expression.needs.components,
            Self::Transition(on) => &on.components,
            Self::Touches(components) => components,
            Self::Suspends => &[],
        }
    }

    fn reading(&self, simulator: &Simulator) -> Result<Value> {
        match self {
            Self::Becomes(condition) => condition.holds(&Scene::of(simulator)).map(Value::Bool),
            Self::Changes(expression) => expression.value_or_null(&Scene::of(simulator)),
            _ => Ok(Value::Null),
        }
    }
}

/// A sensor, and how a hit names it.
#[derive(Debug, Clone)]
pub struct Labelled {
    pub id: Option<u32>,
    pub text: String,
    pub sensor: Arc<Sensor>,
}

impl From<Sensor> for Labelled {
    fn from(sensor: Sensor) -> Self {
        let text = if matches!(sensor, Sensor::Suspends) { "suspend()" } else { "" };
        Self { id: None, text: text.into(), sensor: Arc::new(sensor) }
    }
}

/// A hit as it is noted on the hot path. A search may pass millions, and names only the one that it keeps.
#[derive(Debug, Clone)]
pub struct Sighting {
    sensor: usize,
    pub component: Option<ComponentId>,
    pub change: Option<(Value, Value)>,
}

/// A simulator, and a way to take it forward.
pub trait Course {
    fn simulator_mut(&mut self) -> &mut Simulator;

    /// As [`Simulator::run`], and also halts after each recorded intervention.
    fn advance(&mut self, goal: Goal, flag: &AtomicBool) -> Result<Halt>;
}

/// Sensors with their last readings.
#[derive(Debug, Clone, Default)]
pub struct Probe {
    sensors: Vec<Labelled>,
    readings: Vec<Value>,
    /// The time of the readings.
    read_at: Time,
    times: Vec<Time>,
    steps: Vec<u64>,
    every_step: bool,
}

impl Probe {
    pub fn new(sensors: Vec<Labelled>) -> Self {
        let mut probe = Self::default();
        for needs in sensors.iter().filter_map(|labelled| labelled.sensor.needs()) {
            probe.times.extend(&needs.times);
            probe.steps.extend(&needs.steps);
            probe.every_step |= needs.every_step;
        }
        probe.times.sort_unstable();
        probe.steps.sort_unstable();
        Self { sensors, ..probe }
    }

    /// Whether any sensor looks at transitions, which only running the model's code can show.
    pub fn needs_transitions(&self) -> bool {
        self.sensors.iter().any(|labelled| matches!(*labelled.sensor, Sensor::Transition(_) | Sensor::Touches(_)))
    }

    /// Sets whether the simulator halts after the steps that concern a sensor.
    pub fn attach(&self, simulator: &mut Simulator, attached: bool) {
        for Labelled { sensor, .. } in &self.sensors {
            sensor.components().iter().for_each(|&component| simulator.watch(component, attached));
            if matches!(**sensor, Sensor::Suspends) {
                simulator.halt_on_suspend(attached);
            }
        }
    }

    /// Takes the readings with which the next are compared.
    pub fn prime(&mut self, simulator: &Simulator) -> Result<()> {
        self.readings =
            self.sensors.iter().map(|labelled| labelled.sensor.reading(simulator)).collect::<Result<_>>()?;
        self.read_at = simulator.time();
        Ok(())
    }

    /// The conditions that held at the last reading. At step 0 that counts as becoming true.
    pub fn holding(&self) -> Vec<Sighting> {
        let holds = |&sensor: &usize| {
            matches!((&*self.sensors[sensor].sensor, &self.readings[sensor]), (Sensor::Becomes(_), Value::Bool(true)))
        };
        (0..self.sensors.len()).filter(holds).map(|sensor| Sighting { sensor, component: None, change: None }).collect()
    }

    /// Runs toward `goal`, and calls `visit` after each step that may concern a sensor, until that returns true.
    /// Gives [`Halt::Watched`] in that case. The probe must be attached and primed.
    pub fn sweep(
        &mut self,
        course: &mut impl Course,
        goal: Goal,
        flag: &AtomicBool,
        mut visit: impl FnMut(&Simulator, &mut Vec<Sighting>) -> Result<bool>,
    ) -> Result<Halt> {
        let mut sightings = Vec::new();
        loop {
            let (from, leg) = (course.simulator_mut().step_number(), self.leg(course.simulator_mut(), goal));
            let halt = course.advance(leg, flag)?;
            let simulator = course.simulator_mut();
            if simulator.step_number() > from {
                sightings.clear();
                self.check(simulator, &mut sightings)?;
                if visit(simulator, &mut sightings)? {
                    return Ok(Halt::Watched);
                }
            }
            match halt {
                Halt::Watched => {}
                Halt::Step if leg.step < goal.step => {}
                Halt::Time if leg.time < goal.time => {}
                _ => return Ok(halt),
            }
        }
    }

    /// How far toward `goal` the simulator may run before the clock alone could change a reading.
    fn leg(&self, simulator: &mut Simulator, goal: Goal) -> Goal {
        let (step, now) = (simulator.step_number(), simulator.time());
        let time = self.times.iter().copied().find(|&time| time >= now).unwrap_or(Time::INFINITY);
        if self.every_step || (time < goal.time && simulator.next_time() > time) {
            return Goal { step: goal.step.min(step + 1), ..goal };
        }
        let step = self.steps.iter().copied().find(|&turn| turn > step).unwrap_or(u64::MAX);
        Goal { step: goal.step.min(step), time: goal.time.min(time) }
    }

    /// Adds what the last step hit to `sightings`.
    pub fn check(&mut self, simulator: &Simulator, sightings: &mut Vec<Sighting>) -> Result<()> {
        let (step, now) = (simulator.step_number(), simulator.time());
        let read_time = std::mem::replace(&mut self.read_at, now);
        let view = simulator.last_step();
        let edited = view.is_none_or(|view| view.edited().is_some());
        let is_stale = |needs: &Needs| {
            edited
                || needs.every_step
                || needs.components.iter().any(|&component| simulator.last(component) == now)
                || needs.steps.contains(&step)
                || needs.times.iter().any(|time| (read_time..now).contains(time))
        };
        for (index, (Labelled { sensor, .. }, reading)) in self.sensors.iter().zip(&mut self.readings).enumerate() {
            let mut sight = |component, change| sightings.push(Sighting { sensor: index, component, change });
            match (&**sensor, view) {
                (Sensor::Becomes(condition), _) if is_stale(&condition.needs) => {
                    let before = std::mem::replace(reading, sensor.reading(simulator)?);
                    if let (Value::Bool(false), Value::Bool(true)) = (before, &reading) {
                        sight(None, None);
                    }
                }
                (Sensor::Changes(expression), _) if is_stale(&expression.needs) => {
                    let before = std::mem::replace(reading, sensor.reading(simulator)?);
                    if before != *reading {
                        sight(expression.place().map(|place| place.component), Some((before, reading.clone())));
                    }
                }
                (Sensor::Transition(on), Some(view)) if let Some(component) = on.hit(simulator, view)? => {
                    sight(Some(component), None);
                }
                (Sensor::Touches(components), Some(view)) => {
                    let touched = changed(view).into_iter().map(|(component, _)| component);
                    touched.filter(|component| components.binary_search(component).is_ok()).for_each(|component| {
                        sight(Some(component), None);
                    });
                }
                (Sensor::Suspends, Some(view)) if let Some(&component) = view.suspended().first() => {
                    sight(Some(component), None);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Names what was sighted in the step that `simulator` stands at.
    pub fn hits(&self, simulator: &Simulator, sightings: Vec<Sighting>) -> Vec<Hit> {
        let hit = |Sighting { sensor, component, change }| {
            let Labelled { id, text, .. } = self.sensors[sensor].clone();
            let model = component.map(|component| simulator.structure().component_path(component));
            Hit { id, text, at: position(simulator), model, change }
        };
        sightings.into_iter().map(hit).collect()
    }
}
