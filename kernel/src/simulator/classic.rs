//! What Classic DEVS adds to a step: selecting one of the imminent, and bags of one.

use super::Simulator;
use crate::{ComponentId, Fault, NodeId, model::NONE};

impl Simulator {
    /// Leaves in `imminent` the one component that wins the tie. The others stay due.
    #[inline(never)]
    pub(super) fn select(&mut self) -> Result<(), Fault> {
        self.stage.imminent.drain(..).for_each(|component| self.stage.schedule.due.insert(component));
        let Some(mut winner) = self.stage.schedule.due.first_from(0) else { return Ok(()) };
        // Without a `select`, each coupled model picks its first imminent child, and that holds the first imminent
        // component. So only the coupled models with one, from the outermost in, can pick another.
        let mut decided = None;
        while !self.selects.is_empty()
            && let Some(coupled) = self.outermost_selector(winner, decided)
        {
            winner = self.ask(coupled, winner)?;
            decided = Some(coupled);
        }
        self.stage.schedule.due.remove(winner);
        self.stage.imminent.push(winner);
        Ok(())
    }

    fn upward(&self, component: u32) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(self.structure.node(ComponentId(component))), |&node| self.structure.parent(node))
    }

    fn outermost_selector(&self, component: u32, below: Option<NodeId>) -> Option<NodeId> {
        let undecided = self.upward(component).take_while(|&node| Some(node) != below);
        undecided.filter(|node| self.selects.contains_key(node)).last()
    }

    /// The first imminent component within the child that `coupled` selects. `first` is the first within `coupled`.
    fn ask(&mut self, coupled: NodeId, first: u32) -> Result<u32, Fault> {
        let end = self.structure.component_range(coupled).end;
        let (mut names, mut firsts) = (Vec::new(), Vec::new());
        let mut next = Some(first);
        while let Some(component) = next.filter(|&component| component < end)
            && let Some(child) = self.upward(component).find(|&node| self.structure.parent(node) == Some(coupled))
        {
            names.push(self.structure.name(child));
            firsts.push(component);
            next = self.stage.schedule.due.first_from(self.structure.component_range(child).end);
        }
        let Some(select) = self.selects.get_mut(&coupled).filter(|_| names.len() > 1) else { return Ok(first) };
        self.stage.running = NONE;
        let place = || format!("in the `select` of {}", self.structure.path(coupled));
        let chosen = select(&names).map_err(|fault| {
            let placed = Fault::new(format!("{} {}", fault.message(), place()));
            fault.location().map_or(placed.clone(), |location| placed.at(location))
        })?;
        let outside =
            || Fault::new(format!("position {chosen} of {} tied children was chosen {}", names.len(), place()));
        firsts.get(chosen).copied().ok_or_else(outside)
    }

    #[inline(never)]
    pub(super) fn refuse_full_bags(&mut self) -> Result<(), Fault> {
        let Some(port) = self.stage.mail.first_shared_port() else { return Ok(()) };
        self.stage.running = self.structure.receiver(port).map_or(NONE, |component| component.0);
        Err(Fault::new(format!(
            "{} values arrive together on port `{}`\n\
             Classic DEVS allows one value on a port in a step; send one, or run in Parallel mode",
            self.stage.mail.bag(port).1,
            self.structure.port_name(port)
        )))
    }
}
