//! The messages of one step, and their way from outputs into bags.

use crate::{
    Fault, Mode, PortId, Structure, Time,
    hints::reserve_on_large_pages,
    model::{Lanes, NONE, Route, Routes, Transfer},
    schedule::Slot,
};

/// The most values that one step may deliver. It keeps their numbers within 32 bits.
const MOST_PARCELS: usize = 1 << 30;

#[derive(Clone, Copy)]
pub(super) struct Sent {
    pub(super) sender: u32,
    pub(super) port: PortId,
    pub(super) message: u32,
}

/// A message in a bag, linked to the one after it.
#[derive(Clone, Copy)]
pub(super) struct Parcel {
    pub(super) to: PortId,
    pub(super) from: PortId,
    pub(super) message: u32,
    pub(super) next: u32,
}

/// The bag of one port.
#[derive(Clone, Copy, Default)]
struct Inbox {
    /// The round of [`Lanes`] in which it was filled. In any other it is empty, so no step has to clear it.
    round: u64,
    first: u32,
    count: u32,
}

pub(super) struct Mail {
    /// The time of the step under way.
    pub(super) time: Time,
    pub(super) seed: u64,
    pub(super) mode: Mode,
    pub(super) lanes: Lanes,
    /// By sender, then in order of sending.
    pub(super) sent: Vec<Sent>,
    /// The first `parcel_count` are this step's. It never shrinks, so a fan-out makes room once and then only writes.
    pub(super) parcels: Vec<Parcel>,
    parcel_count: usize,
    inboxes: Vec<Inbox>,
    pub(super) receivers: Vec<u32>,
    /// How many of the receivers are imminent too.
    pub(super) confluent: usize,
    /// Components whose output functions called `suspend`.
    pub(super) suspenders: Vec<u32>,
    pub(super) transfers: Vec<Transfer>,
    hops: Vec<u32>,
}

impl Mail {
    pub(super) fn new(structure: &Structure, lanes: Lanes, transfers: Vec<Transfer>, seed: u64, mode: Mode) -> Self {
        let mut inboxes = Vec::new();
        reserve_on_large_pages(&mut inboxes, structure.port_count());
        inboxes.resize(structure.port_count(), Inbox::default());
        Self {
            time: Time::ZERO,
            seed,
            mode,
            lanes,
            sent: Vec::new(),
            parcels: Vec::new(),
            parcel_count: 0,
            inboxes,
            receivers: Vec::new(),
            confluent: 0,
            suspenders: Vec::new(),
            transfers,
            hops: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, time: Time) {
        self.time = time;
        self.lanes.next_round();
        self.sent.clear();
        self.parcel_count = 0;
        self.receivers.clear();
        self.suspenders.clear();
    }

    /// The first parcel on `port`, and how many there are.
    #[inline(always)]
    pub(super) fn bag(&self, port: PortId) -> (u32, u32) {
        let inbox = &self.inboxes[port.index()];
        (inbox.first, if inbox.round == self.lanes.round() { inbox.count } else { 0 })
    }

    /// The parcels of this step.
    pub(super) fn delivered(&self) -> &[Parcel] {
        &self.parcels[..self.parcel_count]
    }

    /// The first port that has more than one value.
    pub(super) fn first_shared_port(&self) -> Option<PortId> {
        self.delivered().iter().map(|parcel| parcel.to).filter(|&port| self.bag(port).1 > 1).min()
    }

    /// Puts all that was sent into bags, and flags the receivers. `running` names the sender if a transfer fails.
    #[inline(always)]
    pub(super) fn route(&mut self, routes: &Routes, slots: &mut [Slot], running: &mut u32) -> Result<(), Fault> {
        // Backwards, since each parcel goes to the front of its bag.
        for position in (0..self.sent.len()).rev() {
            let Sent { sender, port, message } = self.sent[position];
            let from = if sender == NONE { PortId(NONE) } else { port };
            if routes.hops.is_empty() {
                self.deliver(routes.from(port), from, message, slots);
            } else {
                *running = sender;
                self.deliver_with_transfers(routes, port, from, message, slots)?;
            }
            if self.parcel_count > MOST_PARCELS {
                *running = sender;
                return Err(Fault::new(format!("one step delivers more than {MOST_PARCELS} values")));
            }
        }
        Ok(())
    }

    /// Puts one message at the front of the bag at the end of each route, last route first.
    #[inline(always)]
    fn deliver(&mut self, routes: &[Route], from: PortId, message: u32, slots: &mut [Slot]) {
        let (round, inboxes) = (self.lanes.round(), &mut self.inboxes[..]);
        let (first, end) = (self.parcel_count, self.parcel_count + routes.len());
        if end > self.parcels.len() {
            make_room(&mut self.parcels, end);
        }
        self.parcel_count = end;
        let places = self.parcels[first..end].iter_mut().zip(first as u32..);
        for ((place, parcel), &Route { to, receiver, .. }) in places.zip(routes.iter().rev()) {
            let inbox = &mut inboxes[to.index()];
            let next = std::mem::replace(&mut inbox.first, parcel);
            *place = Parcel { to, from, message, next };
            if inbox.round == round {
                inbox.count += 1;
            } else {
                (inbox.round, inbox.count) = (round, 1);
                let flags = &mut slots[receiver as usize].flags;
                if *flags & Slot::REACHED == 0 {
                    *flags |= Slot::REACHED;
                    self.receivers.push(receiver);
                }
            }
        }
    }

    #[inline(never)]
    fn deliver_with_transfers(
        &mut self,
        routes: &Routes,
        port: PortId,
        from: PortId,
        message: u32,
        slots: &mut [Slot],
    ) -> Result<(), Fault> {
        for route in routes.from(port).iter().rev() {
            let message = if route.hop == NONE { message } else { self.transfer(routes, route.hop, message)? };
            self.deliver(std::slice::from_ref(route), from, message, slots);
        }
        Ok(())
    }

    /// Passes a message through the transfer functions that end at `hop`, from the sender's side on.
    #[inline(never)]
    fn transfer(&mut self, routes: &Routes, mut hop: u32, message: u32) -> Result<u32, Fault> {
        self.hops.clear();
        while let Some(step) = routes.hops.get(hop as usize) {
            self.hops.push(step.transfer);
            hop = step.before;
        }
        let mut functions = self.hops.iter().rev().map(|&transfer| &self.transfers[transfer as usize]);
        functions.try_fold(message, |message, function| function(&mut self.lanes, message))
    }
}

#[cold]
#[inline(never)]
fn make_room(parcels: &mut Vec<Parcel>, count: usize) {
    parcels.resize(count, Parcel { to: PortId(NONE), from: PortId(NONE), message: NONE, next: NONE });
}
