//! Sending and receiving.

use std::cell::OnceCell;

use devs_kernel::{Bag, Fault, Input, Output, Port, PortId, Value};

use super::{Error, Host, Machine, Outcome, Val};
use crate::source::Span;
use crate::typed::Type;

/// Up to this position a bag is read from its start, which is quicker than indexing it.
const SHORT_BAG: usize = 8;

/// What every port carries.
pub enum Message {
    Sent(Val),
    /// From a debugger. It gets its type from what the receiver takes, and is shown as that once it has been read.
    Injected(Box<(Value, OnceCell<Value>)>),
}

impl devs_kernel::Message for Message {
    fn to_value(&self) -> Result<Value, Fault> {
        Ok(match self {
            Message::Sent(value) => value.to_value(),
            Message::Injected(value) => value.1.get().unwrap_or(&value.0).clone(),
        })
    }

    fn from_value(value: &Value) -> Result<Message, Fault> {
        Ok(Message::Injected(Box::new((value.clone(), OnceCell::new()))))
    }
}

#[derive(Clone, Copy)]
pub enum Handle {
    Input(Input<Message>),
    Output(Output<Message>),
}

impl Port<Message> for Handle {
    fn id(self) -> PortId {
        match self {
            Handle::Input(port) => port.id(),
            Handle::Output(port) => port.id(),
        }
    }
}

impl<'k> Machine<'_, 'k> {
    #[inline(always)]
    fn handle(&self, port: i64) -> Handle {
        self.memory.ports[self.ports.start as usize + port as usize]
    }

    #[inline(always)]
    pub fn bag(&self, port: i64, span: &Span) -> Outcome<Bag<'k, Message>> {
        let handle = self.handle(port);
        match (&self.host, handle) {
            (Host::Transition(context), Handle::Input(port)) => Ok(context.bag(port)),
            _ => Err(Error::plain(span, "this is an output port, so it cannot be read")),
        }
    }

    #[inline(always)]
    pub fn send(&mut self, port: i64, value: Val, span: &Span) -> Outcome<()> {
        let handle = self.handle(port);
        match (&mut self.host, handle) {
            (Host::Output(outbox), Handle::Output(port)) => outbox.send(port, Message::Sent(value)),
            _ => return Err(Error::plain(span, "this is an input port, so nothing can be sent on it")),
        }
        Ok(())
    }

    /// The message at a position, counted from 1.
    #[inline]
    pub fn peek(&mut self, port: i64, position: i64, span: Span) -> Outcome<&'k Message> {
        let mut bag = self.bag(port, &span)?;
        let (count, at) = (bag.len(), (position as usize).wrapping_sub(1));
        let message = match at {
            ..SHORT_BAG => bag.nth(at),
            _ => self.long_bags.get_or_insert_default().0.entry(port).or_insert_with(|| bag.collect()).get(at).copied(),
        };
        message.ok_or_else(|| {
            Error::new(span, format!("index {position} is out of range for a port with {count} values"))
                .help("positions go from 1 to `count(port)`")
        })
    }

    /// The value of a message. An injected one is given the first of the `likely` types that it fits.
    #[inline(always)]
    pub fn open(&mut self, message: &Message, likely: &[Type], span: &Span) -> Outcome<Val> {
        match message {
            Message::Sent(value) => Ok(value.clone()),
            Message::Injected(value) => self.open_injected(value, likely, span),
        }
    }

    #[cold]
    #[inline(never)]
    fn open_injected(
        &mut self,
        (value, shown): &(Value, OnceCell<Value>),
        likely: &[Type],
        span: &Span,
    ) -> Outcome<Val> {
        let adopted = self.adopt_likely(value, likely, *span)?;
        shown.get_or_init(|| adopted.to_value());
        Ok(adopted)
    }

    /// An error about a value, which names the sender if the value is in one of this step's bags.
    #[cold]
    pub fn blame(&self, value: &Val, span: Span, message: String) -> Error {
        let sender = (0..self.ports.len() as i64).filter_map(|port| self.bag(port, &span).ok()).find_map(|mut bag| {
            loop {
                let sender = bag.next_sender();
                if matches!(bag.next()?, Message::Sent(sent) if sent.is_copy_of(value)) {
                    return sender;
                }
            }
        });
        Error::new(span, message).sent_by(sender)
    }
}
