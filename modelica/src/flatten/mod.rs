//! A coupled model as one atomic model.
//!
//! The components of each class become a `group`: one array for each state variable, and one copy of each function.
//! `network` turns the couplings into direct routes, and `coordinator.mo` takes the steps that the simulator took.

mod atomic;
mod dispatch;
mod group;
mod literals;
mod network;
mod package;
mod printer;
mod state;

use std::cell::RefCell;
use std::collections::BTreeSet;

use devs_kernel::{Mode, Parameters, Structure, Time};

use self::group::Group;
use self::network::Network;
use crate::build::{Elaborated, Instance, Options, elaborate};
use crate::diagnostic::{Diagnostics, Report};
use crate::generate::{Definitions, Generated, Names};
use crate::limits;
use crate::run::Executable;
use crate::source::Sources;
use crate::syntax::KEYWORDS;
use crate::typed::{Builtin, ClassId, Program};

const CLOCK: &str = include_str!("clock.mo");
const COORDINATOR: &str = include_str!("coordinator.mo");

/// The language's own names, beside its keywords and built-in functions.
const BUILT_IN: &str = "time elapsed initialElapsed INFINITY null True False zeros ones der Real Boolean DevsEvent \
    DevsValue DevsPort AtomicDEVS CoupledDEVS DevsExperiment Simulator devs simulator externalfunctions select";

/// Writes the model of `sources`, with these parameters, as one atomic model that behaves the same.
///
/// The new model has the root's name and ports. It follows the mode and the seed that it is run with.
///
/// # Errors
/// The model has mistakes, or it is too large for one file.
pub fn flatten(sources: &Sources, options: &Options, parameters: &mut Parameters) -> Result<Generated, Diagnostics> {
    let Elaborated { code, model, instances, root, mut warnings } = elaborate(sources, options, parameters, true)?;
    let program = &code.program;
    let classes: BTreeSet<_> = instances.iter().map(|instance| instance.class).chain(root.experiment).collect();
    if let Some(span) = classes.into_iter().find_map(|class| program.draws_while_building(class)) {
        let report = Report::warning(span, "this is drawn while the model is built, so the flat model keeps one draw");
        warnings.push(report.help("run the flat model with the `--seed` that it was flattened with"));
    }
    let experiment = (model.end_time(), model.mode());
    let text = limits::with_deep_stack(|| {
        let structure = model.into_structure().map_err(|error| Report::general(error.to_string()))?;
        let text = Flat::new(&code, &structure, &instances)?.file(experiment)?;
        checked(text)
    });
    match text {
        Ok(text) => Ok(Generated { text, warnings: Diagnostics::new(warnings, &program.texts) }),
        Err(report) => Err(Diagnostics::new([warnings, vec![report]].concat(), &program.texts)),
    }
}

/// The flat model adds a little to the nesting of the code in it, which may take that past a limit of the language.
fn checked(text: String) -> Result<String, Report> {
    match crate::check::check(&Sources::new(vec![("flat.mo".into(), text.clone().into())])) {
        Ok(_) => Ok(text),
        Err(diagnostics) => {
            let reason = diagnostics.iter().next().map_or("", |first| first.message.as_str());
            Err(Report::general(format!("this model cannot be written as one atomic model: {reason}")))
        }
    }
}

fn too_large(what: &str, limit: usize) -> Report {
    Report::general(format!("the flat model would have more {what} than the limit of {limit}"))
        .help("flatten a smaller model, with `-p` or `--root`")
}

/// The end time and the mode.
type Experiment = (Option<Time>, Mode);

/// All that is known of the model that is being flattened, with the names that it gets.
struct Flat<'a> {
    code: &'a Executable,
    program: &'a Program,
    structure: &'a Structure,
    /// One for each node of the structure.
    instances: &'a [Instance],
    network: Network,
    groups: Vec<Group>,
    globals: Names,
    definitions: Definitions,
    /// Of the package, the atomic class and the experiment.
    titles: [String; 3],
    /// The input that tells a group's function which member it works on.
    me: String,
    /// What `$` stands for: it starts the coordinator's own names, and no others.
    prefix: String,
    /// The fields that nested modifiers replace, each as a record's class and the way into it.
    replaced: RefCell<Vec<(ClassId, Vec<usize>)>>,
}

impl<'a> Flat<'a> {
    fn new(code: &'a Executable, structure: &'a Structure, instances: &'a [Instance]) -> Result<Flat<'a>, Report> {
        let (program, network) = (&code.program, Network::new(structure, instances)?);
        let root = &program[instances[0].class];
        let declared = [CLOCK, COORDINATOR].into_iter().flat_map(str::lines).filter_map(|line| {
            line.strip_prefix("function ").or_else(|| line.strip_prefix("record "))?.split(' ').next()
        });
        let reserved = (KEYWORDS.into_iter().chain(Builtin::ALL.map(Builtin::name)).chain(BUILT_IN.split(' ')))
            .chain(declared)
            .chain(dispatch::FUNCTIONS);
        let mut globals = Names::new(literals::identifier, reserved);
        let class = globals.fresh(&root.name);
        root.ports.iter().for_each(|port| drop(globals.fresh(&port.name)));
        let definitions = Definitions::new(program, &mut globals, |class| program[class].kind.is_value());
        let titles = [globals.fresh(&format!("{class}Flat")), class, globals.fresh("Experiment")];
        let (me, groups) = (globals.fresh("me"), Group::all(code, structure, instances, &mut globals));
        let mut prefix = "sim_".to_owned();
        while globals.any_starts_with(&prefix) {
            prefix.push('_');
        }
        let replaced = RefCell::default();
        Ok(Flat {
            code,
            program,
            structure,
            instances,
            network,
            groups,
            globals,
            definitions,
            titles,
            me,
            prefix,
            replaced,
        })
    }

    /// Text of the coordinator's, with its names in full. It must hold none of the user's.
    fn own(&self, text: &str) -> String {
        text.replace('$', &self.prefix)
    }
}
