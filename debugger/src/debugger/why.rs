//! From a value back to its causes.

use devs_kernel::{ComponentId, Goal, Intervention, Time};

use super::{Debugger, Sink};
use crate::{
    Cause, Chain, Error, Event, Link, Origin, Position, Transition,
    describe::{changed, position},
    error::Result,
    expression::Place,
    probe::{Probe, Sensor, Sighting},
    search::Find,
};

/// What `why` is asked about.
enum Subject {
    Field(Place),
    Components(String, Vec<ComponentId>),
}

impl Debugger {
    pub(super) fn why(&mut self, subject: Option<&str>, depth: usize, sink: Sink) -> Result<Event> {
        if depth == 0 {
            return Err(Error::input("the depth must be 1 or more"));
        }
        self.excursion(|debugger| {
            let (step, structure) = (debugger.step(), debugger.simulator().structure().clone());
            let (subject, found) = match debugger.subject(subject)? {
                Subject::Components(name, components) => (name, debugger.last_touch(&components, step, sink)?),
                Subject::Field(place) => {
                    let (name, latest) = (place.name(&structure), debugger.latest_touch(&[place.component], step)?);
                    let probe = Probe::new(vec![Sensor::Changes(place.into()).into()]);
                    (name, last_of(debugger.searcher(sink).backwards(&probe, latest)?))
                }
            };
            let start = found.as_ref().and_then(|(step, sighting)| Some((*step, sighting.component?)));
            let (links, origin) = debugger.follow(start, depth, sink)?;
            Ok(Event::Why(Chain { subject, change: found.and_then(|(_, sighting)| sighting.change), links, origin }))
        })
    }

    fn subject(&mut self, text: Option<&str>) -> Result<Subject> {
        let structure = self.simulator().structure().clone();
        let whole = |node| Subject::Components(structure.path(node), structure.components_in(node).collect());
        let Some(text) = text else {
            let hit = self.breakpoints.hits.back().filter(|hit| hit.at.step == self.step());
            return Ok(
                match (hit.and_then(|hit| self.breakpoints.sensor(hit.id?)), hit.and_then(|hit| hit.model.as_ref())) {
                    (Some(Sensor::Changes(watched)), _) if let Some(place) = watched.place() => {
                        Subject::Field(place.clone())
                    }
                    (_, Some(model)) => whole(structure.find(model)?),
                    _ => whole(structure.root()),
                },
            );
        };
        if text.contains('*') {
            return Ok(Subject::Components(text.into(), structure.select(&[text])?));
        } else if let Ok(node) = structure.find(text) {
            return Ok(whole(node));
        }
        let place = Place::parse(text, self.simulator())?;
        place.read(self.simulator())?;
        Ok(Subject::Field(place))
    }

    fn follow(
        &mut self,
        mut next: Option<(u64, ComponentId)>,
        depth: usize,
        sink: Sink,
    ) -> Result<(Vec<Link>, Origin)> {
        let mut links: Vec<Link> = Vec::new();
        while let Some((step, component)) = next {
            let link = self.link(step, component)?;
            let Transition { kind, inputs, .. } = &link.transition;
            let (is_edit, sender) = (*kind == Cause::Edit, inputs.first().map(|input| input.from.clone()));
            links.push(link);
            let in_this_step = || links.iter().rev().take_while(|link| link.at.step == step);
            next = match sender {
                _ if is_edit => return Ok((links, Origin::Intervention)),
                Some(None) => return Ok((links, Origin::Intervention)),
                // Two that send to each other in one step would lead round in a circle.
                Some(Some((sender, _))) if in_this_step().all(|link| link.transition.model != sender) => {
                    Some((step, self.simulator().structure().find_component(&sender)?))
                }
                _ => self.last_touch(&[component], step - 1, sink)?.map(|(step, _)| (step, component)),
            };
            if links.len() == depth && next.is_some() {
                return Ok((links, Origin::Depth));
            }
        }
        Ok((links, Origin::Start))
    }

    fn link(&mut self, step: u64, component: ComponentId) -> Result<Link> {
        self.go(Goal::step(step - 1))?;
        let before = Some(self.simulator().inspect(component, &[])?);
        self.rerun(step)?;
        let simulator = self.simulator();
        let found = simulator
            .last_step()
            .and_then(|view| Some((view, changed(view).into_iter().find(|&(one, _)| one == component)?.1)));
        let (view, kind) = found.ok_or_else(|| {
            Error::input(format!(
                "step {step} goes another way when it is run again, so the model is not deterministic"
            ))
        })?;
        let transition = Transition::of(simulator.structure(), view, component, kind)?.with_outcome(simulator)?;
        Ok(Link { at: position(simulator), transition: Transition { before, ..transition } })
    }

    /// The last transition or edit of one of `components`, at or before `step`.
    fn last_touch(&mut self, components: &[ComponentId], step: u64, sink: Sink) -> Result<Option<(u64, Sighting)>> {
        let latest = self.latest_touch(components, step)?;
        let probe = Probe::new(vec![Sensor::Touches(components.into()).into()]);
        Ok(last_of(self.searcher(sink).backwards(&probe, latest)?))
    }

    /// A step after which none of `components` changes up to `step`. Each knows the time of its last transition, so a
    /// jump skips the stretch in which they lay still.
    fn latest_touch(&mut self, components: &[ComponentId], step: u64) -> Result<u64> {
        self.go(Goal::step(step))?;
        let time = components.iter().map(|&component| self.simulator().last(component)).max().unwrap_or_default();
        if time < self.simulator().time() {
            self.go(Goal { step, time: time.max(Time::ZERO) })?;
        }
        let is_edit = |bytes| matches!(Intervention::from_bytes(bytes), Ok(Intervention::Set { component, .. }) if components.contains(&component));
        let edit = self.tape.interventions().filter(|(at, bytes)| at.step <= step && is_edit(bytes)).last();
        Ok(edit.map_or(0, |(at, _)| at.step).max(self.step()))
    }

    /// The latest `count` transitions of the components that match `pattern`, newest first. The debugger does not move.
    #[doc(hidden)]
    pub fn recent(&mut self, pattern: &str, count: usize, sink: Sink) -> Result<Vec<Link>> {
        let components = self.simulator().structure().select(&[pattern])?;
        let probe = Probe::new(vec![Sensor::Touches(components.clone()).into()]);
        let links = self.excursion(|debugger| {
            let (mut links, mut latest) = (Vec::new(), debugger.step());
            while links.len() < count {
                latest = debugger.latest_touch(&components, latest)?;
                let Some((Position { step, .. }, sightings)) = debugger.searcher(sink).backwards(&probe, latest)?
                else {
                    break;
                };
                for component in
                    sightings.iter().rev().filter_map(|sighting| sighting.component).take(count - links.len())
                {
                    links.push(debugger.link(step, component)?);
                }
                latest = step - 1;
            }
            Ok(links)
        });
        self.remote.withdraw();
        links
    }
}

/// Of those in one step the last is a receiver, if there is one, whose chain leads on to the sender.
fn last_of(found: Find) -> Option<(u64, Sighting)> {
    found.and_then(|(at, mut sightings)| Some((at.step, sightings.pop()?)))
}
