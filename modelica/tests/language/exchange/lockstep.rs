//! Runs a model and its flat form side by side.

use std::collections::HashMap;

use devs_kernel::{ComponentId, Field, Intervention, Mode, Parameters, PortId, Simulator, Time, Value};
use devs_modelica::{Options, Sources};

use super::start;
use crate::harness::{diagnose, sources};

/// The flat model's one component.
fn only() -> ComponentId {
    ComponentId::from_index(0)
}

pub fn flat_text(model: &Sources, parameters: &[(&str, &str)], seed: u64) -> String {
    let flat = devs_modelica::flatten(model, &Options::new(seed), &mut Parameters::new(parameters.iter().copied()));
    let text = flat.unwrap_or_else(|error| panic!("{error}")).text;
    let diagnostics = diagnose(&sources(text.as_str()));
    assert!(!diagnostics.has_errors(), "{diagnostics}");
    text
}

pub struct Pair {
    pub original: Simulator,
    pub flat: Simulator,
    /// For each component: what the names of its variables start with in the flat model, and where it is in them.
    places: Vec<(String, Option<Field>)>,
    /// How many values have left the root.
    pub outputs: usize,
    /// How many have been put into it.
    pub inputs: usize,
}

impl Pair {
    pub fn new(model: &Sources, parameters: &[(&str, &str)], seed: u64, mode: Option<Mode>) -> Pair {
        let original = start(model, parameters, seed, mode);
        let flat = start(&sources(flat_text(model, parameters, seed)), &[], seed, mode);
        assert_eq!(flat.structure().nodes().len(), 1);
        assert_eq!((flat.mode(), flat.end_time()), (original.mode(), original.end_time()));
        let structure = original.structure();
        let declared = |it| structure.name(structure.node(it)).split('[').next().unwrap();
        let mut classes: HashMap<_, Vec<_>> = HashMap::new();
        structure.components().for_each(|it| classes.entry(original.class(it)).or_default().push(it));
        let place = |it| {
            let members = &classes[original.class(it)];
            let alike =
                structure.components().all(|other| (declared(other) == declared(it)) == members.contains(&other));
            let position = 1 + members.binary_search(&it).unwrap() as i64;
            let stem = if alike { declared(it) } else { original.class(it) };
            (stem.to_owned(), (members.len() > 1).then_some(Field::Index(position)))
        };
        let places = structure.components().map(place).collect();
        let pair = Pair { original, flat, places, outputs: 0, inputs: 0 };
        pair.compare_states(pair.original.structure().components());
        pair
    }

    fn compare_states(&self, components: impl Iterator<Item = ComponentId>) {
        for component in components {
            let (stem, position) = &self.places[component.index()];
            let variable = |name: &str| {
                let path = [format!("{stem}_{name}").as_str().into()].into_iter().chain(position.clone());
                self.flat.inspect(only(), &path.collect::<Vec<_>>()).map(|value| value.to_json())
            };
            let (state, path) =
                (self.original.inspect(component, &[]).unwrap(), self.original.structure().component_path(component));
            if variable("state").is_ok_and(|whole| whole == state.to_json()) {
                continue;
            }
            let Value::Record(state) = state else { panic!("the state of {path} is no record") };
            for (name, value) in &state.fields {
                assert_eq!(variable(name), Ok(value.to_json()), "{path}.{name} at {}", self.original.time());
            }
        }
    }

    /// Compares the step that both have just taken.
    fn compare_step(&mut self) {
        let (step, structure) = (self.original.last_step().unwrap(), self.original.structure());
        let leaves = |port| structure.owner(port) == structure.root() && !structure.is_input(port);
        let leaving = step.crossings(leaves).map(|all| all.into_iter().map(|one| (one.port, one.value)).collect());
        let theirs = if structure.nodes().len() == 1 { step.outputs(only()) } else { leaving };
        let ours = self.flat.last_step().unwrap().outputs(only()).unwrap();
        let named = |simulator: &Simulator, values: Vec<(PortId, Value)>| {
            let name = |(port, value): (_, Value)| (simulator.structure().port_name(port).to_owned(), value.to_json());
            let mut values: Vec<_> = values.into_iter().map(name).collect();
            values.sort_by(|a, b| a.0.cmp(&b.0));
            values
        };
        self.outputs += ours.len();
        assert_eq!(self.flat.time(), self.original.time());
        assert_eq!(named(&self.flat, ours), named(&self.original, theirs.unwrap()), "at {}", step.time());
        self.compare_states(step.transitions().map(|(component, _)| component));
    }

    /// Takes up to so many steps. Both must fail together, and then their messages are given.
    pub fn run(&mut self, steps: usize) -> Option<[String; 2]> {
        for _ in 0..steps {
            let next = self.original.next_time();
            if self.flat.next_time() < next {
                assert!(next - self.flat.time() >= Time::from(1000), "only a long wait is split");
                self.flat.step().unwrap();
                assert_eq!(self.flat.last_step().unwrap().outputs(only()), Ok(Vec::new()));
            }
            assert_eq!(self.flat.next_time(), next);
            match (self.original.step(), self.flat.step()) {
                (Ok(true), Ok(true)) => self.compare_step(),
                (Ok(false), Ok(false)) => break,
                (Err(theirs), Err(ours)) => return Some([theirs.to_string(), ours.to_string()]),
                (theirs, ours) => panic!("the original gives {theirs:?}, and the flat model {ours:?}"),
            }
        }
        self.compare_states(self.original.structure().components());
        None
    }

    /// Puts a value on an input of the root, unless that leads nowhere.
    pub fn inject(&mut self, port: &str, value: Value, time: Time) {
        let inject = |simulator: &mut Simulator| {
            let port = simulator.structure().find_port(simulator.structure().root(), port).unwrap();
            simulator.intervene(&Intervention::Inject { port, value: value.clone(), time }.to_bytes())
        };
        if inject(&mut self.original).is_ok() {
            inject(&mut self.flat).unwrap();
            self.inputs += 1;
            self.compare_states(self.original.structure().components());
        }
    }
}
