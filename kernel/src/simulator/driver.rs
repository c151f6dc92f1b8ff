//! The loops of a step, compiled once for each type of group.
//!
//! A model's functions are then inlined into them, and a step makes one indirect call for each stretch of components of
//! one class instead of two for each component.

use super::{Kind, stage::Stage};
use crate::{Fault, Group, schedule::Slot};

/// Each loop starts at a component of this group, goes on as long as they are its own, and says where it stopped.
pub(crate) trait Driver: Group {
    /// The output and the internal transition of a component that nothing reaches.
    fn fire(&mut self, stage: &mut Stage, component: u32) -> Result<(), Fault>;

    /// Collects the outputs of the imminent from `position` on.
    fn outputs(&mut self, stage: &mut Stage, position: usize) -> Result<usize, Fault>;

    /// Makes the transitions of the imminent from `position` on.
    fn imminent_transitions(&mut self, stage: &mut Stage, position: usize) -> Result<usize, Fault>;

    /// Makes the external transitions of the receivers before `end`, backwards. That is declared order for the most
    /// part, which the cache likes.
    fn external_transitions(&mut self, stage: &mut Stage, end: usize) -> Result<usize, Fault>;
}

impl<G: Group> Driver for G {
    fn fire(&mut self, stage: &mut Stage, component: u32) -> Result<(), Fault> {
        stage.output(self, component)?;
        stage.transition(self, component, Kind::Internal)
    }

    fn outputs(&mut self, stage: &mut Stage, mut position: usize) -> Result<usize, Fault> {
        let group = stage.slots[stage.imminent[position] as usize].group;
        while let Some(&component) = stage.imminent.get(position)
            && stage.slots[component as usize].group == group
        {
            stage.output(self, component)?;
            position += 1;
        }
        Ok(position)
    }

    fn imminent_transitions(&mut self, stage: &mut Stage, mut position: usize) -> Result<usize, Fault> {
        let group = stage.slots[stage.imminent[position] as usize].group;
        while let Some(&component) = stage.imminent.get(position)
            && let slot = &stage.slots[component as usize]
            && slot.group == group
        {
            let is_reached = slot.flags & Slot::REACHED != 0;
            stage.mail.confluent += usize::from(is_reached);
            stage.transition(self, component, if is_reached { Kind::Confluent } else { Kind::Internal })?;
            position += 1;
        }
        Ok(position)
    }

    fn external_transitions(&mut self, stage: &mut Stage, mut end: usize) -> Result<usize, Fault> {
        let group = stage.slots[stage.mail.receivers[end - 1] as usize].group;
        while let Some(&component) = stage.mail.receivers.get(end.wrapping_sub(1)) {
            let slot = &stage.slots[component as usize];
            if slot.flags & Slot::REACHED != 0 {
                if slot.group != group {
                    break;
                }
                // It lost a Classic tie, or an injected event came first.
                if slot.next == stage.mail.time {
                    stage.schedule.due.remove(component);
                }
                stage.transition(self, component, Kind::External)?;
            }
            end -= 1;
        }
        Ok(end)
    }
}
