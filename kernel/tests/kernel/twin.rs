//! Builds a random model of the textbook simulator for the kernel too. The storage engine's tests use it as well.

use devs_kernel::{Atomic, Context, Input, Mode, Model, Options, Outbox, Output, Port, Random, Simulator, Time, Value};

use crate::textbook::{Mind, Node, PORTS, Pace, transfer};

type Ends = ([Input<u64>; PORTS], [Output<u64>; PORTS]);

#[derive(Clone)]
struct Thinker {
    mode: Mode,
    pace: Pace,
    ends: Ends,
}

impl Atomic for Thinker {
    type State = Mind;
    fn initial(&self, cx: &mut Context) -> Mind {
        Mind::new(self.pace, cx.random())
    }
    fn time_advance(&self, mind: &Mind) -> Time {
        mind.advance
    }
    fn output(&self, mind: &Mind, out: &mut Outbox) {
        mind.say(self.mode).into_iter().for_each(|(port, value)| out.send(self.ends.1[port], value));
    }
    fn internal(&self, mind: &mut Mind, cx: &mut Context) {
        mind.learn(self.pace, Time::ZERO, [], cx.random());
    }
    fn external(&self, mind: &mut Mind, cx: &mut Context) {
        let bags = (0..).zip(self.ends.0.map(|input| cx.bag(input)));
        mind.learn(
            self.pace,
            cx.elapsed(),
            bags.flat_map(|(port, bag)| bag.map(move |value| value ^ port)),
            cx.random(),
        );
    }
}

fn link(model: &mut Model, from: impl Port<u64>, to: impl Port<u64>, salt: Option<u64>) {
    match salt {
        Some(salt) => model.connect_with(from, to, move |value| transfer(*value, salt)),
        None => model.connect(from, to),
    }
}

fn fill(model: &mut Model, node: &Node, mode: Mode, pace: Pace) -> Ends {
    let Node::Coupled { children, links, last_wins } = node else { unreachable!() };
    let own = (["i0", "i1"].map(|name| model.input(name)), ["o0", "o1"].map(|name| model.output(name)));
    let add = |(index, child): (usize, &Node)| match child {
        Node::Coupled { .. } => model.coupled(format!("n{index}"), |model| fill(model, child, mode, pace)),
        Node::Atomic { .. } => {
            let ends = |ports: &mut devs_kernel::Ports| {
                (["i0", "i1"].map(|name| ports.input(name)), ["o0", "o1"].map(|name| ports.output(name)))
            };
            model.add(format!("n{index}"), |ports| Thinker { mode, pace, ends: ends(ports) }).ends
        }
    };
    let ends: Vec<Ends> = children.iter().enumerate().map(add).collect();
    for &((sender, from), (receiver, to), salt) in links {
        match (sender, receiver) {
            (Some(sender), Some(receiver)) => link(model, ends[sender].1[from], ends[receiver].0[to], salt),
            (Some(sender), None) => link(model, ends[sender].1[from], own.1[to], salt),
            (None, receiver) => link(model, own.0[from], ends[receiver.unwrap()].0[to], salt),
        }
    }
    if *last_wins {
        model.select(|tied| Ok(tied.len() - 1));
    }
    own
}

pub fn pair(seed: u64, widths: &[i64]) -> (Node, Simulator, (Mode, Pace)) {
    let mode = [Mode::Parallel, Mode::Classic][seed as usize % 2];
    let pace = [Pace::Ties, Pace::Smooth, Pace::Wild][seed as usize % 3];
    let node = Node::random(&mut Random::for_path(seed, "dice"), pace, seed, "root", widths);
    let mut model = Model::new("root");
    fill(&mut model, &node, mode, pace);
    (node, Simulator::new(model, Options::new(seed, Some(mode))).unwrap(), (mode, pace))
}

pub fn states(simulator: &Simulator) -> Vec<(i128, Time, Time)> {
    let state = |component| match simulator.inspect(component, &["memory".into()]).unwrap() {
        Value::Integer(memory) => (memory, simulator.last(component), simulator.next(component)),
        other => panic!("{other}"),
    };
    simulator.structure().components().map(state).collect()
}
