//! `--stop-when`: ending a run when a condition becomes true.

use devs_debugger::StopWhen;
use devs_kernel::{Goal, Simulator};

use super::Onlooker;
use crate::{error::Result, model::Blueprint};

pub(super) fn onlooker(condition: &str, simulator: &mut Simulator, blueprint: &Blueprint) -> Result<Box<dyn Onlooker>> {
    Ok(Box::new(StopWhen::new(condition, simulator, &blueprint.factory())?))
}

impl Onlooker for StopWhen {
    fn needs_every_step(&self) -> bool {
        false
    }

    fn leg(&self, simulator: &mut Simulator, goal: Goal) -> Option<Goal> {
        StopWhen::leg(self, simulator, goal)
    }

    fn look(&mut self, simulator: &mut Simulator) -> Result<bool> {
        Ok(self.is_met(simulator)?)
    }
}
