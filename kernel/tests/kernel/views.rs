//! What a step shows of its messages.

use devs_kernel::{Atomic, Context, Input, Kind, Model, Outbox, Output, Time};

use crate::script::start;

/// Sends 1, 2 and 3 at time 1.
#[derive(Clone)]
struct Node {
    inputs: Vec<Input<u8>>,
    output: Output<u8>,
}

impl Atomic for Node {
    type State = ();

    fn initial(&self, _: &mut Context) {}

    fn time_advance(&self, _: &()) -> Time {
        1.into()
    }

    fn output(&self, _: &(), out: &mut Outbox) {
        (1..=3).for_each(|value| out.send(self.output, value));
    }
}

#[test]
fn inputs_come_in_declared_order_with_few_ports_or_many() {
    for ports in [3, 1000] {
        let mut model = Model::new("Star");
        let [left, right, hub] = ["left", "right", "hub"].map(|name| {
            model.add(name, |own| Node {
                inputs: (0..ports).map(|number| own.input(format_args!("in{number}"))).collect(),
                output: own.output("out"),
            })
        });
        model.connect(left.output, hub.inputs[2]);
        model.connect(right.output, hub.inputs[0]);
        model.connect(hub.output, left.inputs[1]);
        let mut simulator = start(model);
        simulator.step().unwrap();

        let (structure, step) = (simulator.structure(), simulator.last_step().unwrap());
        let kinds: Vec<Kind> = step.transitions().map(|(_, kind)| kind).collect();
        assert_eq!(kinds, [Kind::Confluent, Kind::Internal, Kind::Confluent]);
        let inputs = step.inputs(structure.find_component("hub").unwrap()).unwrap();
        let shown = inputs.iter().map(|input| format!("{} {}", structure.port_name(input.port), input.value));
        assert_eq!(Vec::from_iter(shown), ["in0 1", "in0 2", "in0 3", "in2 1", "in2 2", "in2 3"], "{ports} ports");
    }
}
