//! A model as a Python program for PythonPDEVS.
//!
//! Each class stays a class, with its parameters and its loops over components. The Python in `runtime` stands at the
//! head of the file: it gives values the language's meaning, and works around the faults of PythonPDEVS.

mod classes;
mod expressions;
mod losses;
mod spelling;
mod statements;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use devs_kernel::{Mode, Parameters};

use self::expressions::Printer;
use crate::build::{Elaborated, Element, Options, Root, elaborate, setting};
use crate::diagnostic::{Diagnostics, Report};
use crate::generate::{Definition, Definitions, Generated, Lines, Names, join};
use crate::limits;
use crate::run::{Executable, Val};
use crate::source::Sources;
use crate::typed::{ClassId, EnumerationId, ExprKind, FunctionId, Program, Type, Variable};

/// Writes the model of `sources`, with these parameters, as one Python file that runs it on PythonPDEVS.
///
/// The warnings tell what of the model does not carry over.
///
/// # Errors
/// The model has mistakes, or it is nested more deeply than Python allows.
pub fn export_pypdevs(
    sources: &Sources,
    options: &Options,
    parameters: &mut Parameters,
) -> Result<Generated, Diagnostics> {
    let typed = parameters.clone().take_all();
    let Elaborated { code, model, instances, root, mut warnings } = elaborate(sources, options, parameters, true)?;
    let program = &code.program;
    let mut defaults = Vec::from_iter(model.end_time().map(|time| format!("until={}", spelling::real(time.to_f64()))));
    defaults.extend((model.mode() == Mode::Classic).then(|| "classic=True".to_owned()));
    defaults.extend((options.seed != 0).then(|| format!("seed={}", options.seed)));
    let text = limits::with_deep_stack(|| {
        let classes: BTreeSet<_> = instances.iter().map(|instance| instance.class).chain(root.experiment).collect();
        warnings.extend(losses::warnings(program, &classes));
        Export::new(&code).file(&root, &typed, &defaults)
    });
    match text {
        Ok(text) => Ok(Generated { text, warnings: Diagnostics::new(warnings, &program.texts) }),
        Err(report) => Err(Diagnostics::new([warnings, vec![report]].concat(), &program.texts)),
    }
}

/// A program, with the names that it gets in Python.
struct Export<'a> {
    code: &'a Executable,
    program: &'a Program,
    globals: Names,
    definitions: Definitions,
    /// One spelling for each name after a dot, in whatever class, since a field may be looked up when it runs.
    attributes: HashMap<&'a str, String>,
    literals: HashMap<&'a str, String>,
}

impl<'a> Export<'a> {
    fn new(code: &'a Executable) -> Export<'a> {
        let program = &code.program;
        let mut globals = Names::new(spelling::identifier, spelling::reserved());
        let definitions = Definitions::new(program, &mut globals, |_| true);
        let mut members = BTreeSet::new();
        for class in &program.classes {
            members.extend(class.variables.iter().map(|variable| variable.name.as_str()));
            members.extend(class.ports.iter().map(|port| port.name.as_str()));
            members.extend(class.components.iter().map(|component| component.name.as_str()));
            members.extend(class.functions.iter().map(|&function| program[function].name.as_str()));
        }
        for function in &program.functions {
            function.walk(&mut |expr| {
                if let ExprKind::NamedField(_, name) = &expr.kind {
                    members.insert(name);
                }
            });
        }
        let spell = |names: BTreeSet<&'a str>, reserved: &str| {
            let reserved = [spelling::KEYWORDS, spelling::ATTRIBUTES, reserved].map(|words| words.split(' '));
            let mut taken = Names::new(spelling::identifier, reserved.into_iter().flatten());
            // Those that can stay as they are come first, so that no other takes their place.
            let (plain, others): (Vec<_>, Vec<_>) = names.into_iter().partition(|it| spelling::identifier(it) == *it);
            plain.into_iter().chain(others).map(|name| (name, taken.fresh(name))).collect()
        };
        let literals = program.enumerations.iter().flat_map(|it| &it.literals).map(String::as_str).collect();
        Export {
            code,
            program,
            globals,
            definitions,
            attributes: spell(members, ""),
            literals: spell(literals, "name value"),
        }
    }

    fn file(&self, root: &Root, typed: &[(String, String)], defaults: &[String]) -> Result<String, Report> {
        let mut build = Lines::new(4);
        self.build(root, typed, &mut build)?;
        let mut parts: Vec<_> = self.definitions.write(|definition| self.definition(definition)).into_iter().collect();
        let order: HashMap<_, _> = self.program.constant_order.iter().zip(1..).collect();
        parts.sort_by_key(|(definition, _)| match definition {
            Definition::Constant(id) => order[&(id.0 as usize)],
            _ => 0,
        });
        let respelt: BTreeMap<_, _> = self.attributes.iter().filter(|(name, spelt)| *name != spelt).collect();
        let respelt =
            respelt.into_iter().map(|(name, it)| format!("{}: {}", spelling::string(it), spelling::string(name)));
        let spellings =
            Some(join(respelt)).filter(|it| !it.is_empty()).map(|it| format!("Record.spellings = {{{it}}}\n"));
        let arguments = join(["build".to_owned()].into_iter().chain(defaults.iter().cloned()));
        let main = format!("if __name__ == \"__main__\":\n    main({arguments})\n");
        let parts = spellings.into_iter().chain(parts.into_iter().map(|(_, text)| text)).chain([build.finish(), main]);
        let model = parts.collect::<Vec<_>>().join("\n\n");
        losses::check_nesting(&model)?;
        let source = spelling::string(&self.program.texts[0].name);
        Ok(format!(
            "#!/usr/bin/env python3\n\
             # -*- coding: utf-8 -*-\n\
             # The model of {source} for PythonPDEVS, written by `devs export`. Run it with --help for its options.\n\
             # The model's own classes follow the line \"THE MODEL\". What comes before is the same in every such file.\n\n\
             {}\n\n# ==== THE MODEL\n\n\n{model}",
            spelling::runtime()
        ))
    }

    fn definition(&self, definition: Definition) -> String {
        let mut out = Lines::new(4);
        match definition {
            Definition::Enumeration(id) => self.enumeration(id, &mut out),
            Definition::Class(id) if self.program[id].kind.is_value() => self.record(id, &mut out),
            Definition::Class(id) => self.model(id, &mut out),
            Definition::Function(id) => self.function(id, &mut out),
            Definition::Constant(id) => {
                let value = Printer::new(self, None, &[]).first_value(&self.program[id]);
                out.add(format_args!("{} = {value}", self.definitions.name(definition)));
            }
        }
        out.finish()
    }

    /// The function that makes the root, with the experiment's modifiers and the parameters of the command line.
    fn build(&self, root: &Root, typed: &[(String, String)], out: &mut Lines) -> Result<(), Report> {
        out.open("def build(settings: Settings | None = None) -> Any:");
        out.add("\"\"\"Makes the model. Settings such as {\"stage[2].rate\": 1.5} win over its own.\"\"\"");
        let mut layers = Vec::new();
        if let Some(id) = root.experiment
            && let Some(model) = self.program[id].components.iter().find(|component| component.class == root.class)
        {
            let (name, model) = (spelling::string(&self.program[id].name), self.attribute(&model.name));
            layers.push(format!("ways({}({name}).sub.{model})", self.class_name(id)));
        }
        for (name, text) in typed {
            let ((target, value), mut class) = (setting(self.code, root.class, name, text)?, &self.program[root.class]);
            let way = target.way.iter().zip(&target.only).map(|(&at, only)| {
                let component = &class.components[at];
                class = &self.program[component.class];
                Element(&component.name, only).to_string()
            });
            let way = way.collect();
            let key = self.key(way, &class.variables[target.variable], &target.fields);
            layers.push(format!("ways({{{key}: {}}})", self.value(&value)));
        }
        layers.push("ways(settings or {})".into());
        let name = spelling::string(&self.program[root.class].name);
        out.list(&format!("return {}({name}, merged(", self.class_name(root.class)), &layers, "))");
        out.close();
        Ok(())
    }

    /// The key of a setting, from the components on the way to its variable.
    fn key(&self, mut way: Vec<String>, variable: &Variable, fields: &[usize]) -> String {
        way.push(variable.name.clone());
        way.extend(self.way(&variable.ty, fields).into_iter().map(str::to_owned));
        if way.iter().any(|name| name.contains('.')) {
            return format!("({},)", join(way.iter().map(|name| spelling::string(name))));
        }
        spelling::string(&way.join("."))
    }

    fn value(&self, value: &Val) -> String {
        match value {
            Val::Null => "None".into(),
            Val::Real(value) => spelling::real(value.get()),
            Val::Integer(value) => value.to_string(),
            Val::Boolean(value) => spelling::boolean(value.get()),
            Val::Literal(literal) => self.literal(literal.enumeration, literal.position),
            Val::String(text) => spelling::string(text),
            Val::Record(record) => {
                format!(
                    "{}({})",
                    self.class_name(record.shape.class),
                    join(record.fields.iter().map(|it| self.value(it)))
                )
            }
            Val::Array(elements) => format!("[{}]", join(elements.iter().map(|element| self.value(element)))),
        }
    }

    fn class_name(&self, class: ClassId) -> &str {
        self.definitions.name(Definition::Class(class))
    }

    /// A name that nothing declares keeps its own spelling, and fails when it runs.
    fn attribute(&self, name: &str) -> String {
        self.attributes.get(name).cloned().unwrap_or_else(|| spelling::identifier(name) + "_")
    }

    /// The fields on a way into a record.
    fn way<'t>(&'t self, mut ty: &'t Type, way: &[usize]) -> Vec<&'t str> {
        let field = |&at: &usize| {
            let Type::Record(class) = *ty else { unreachable!("only a record has numbered fields") };
            let field = &self.program[class].variables[at];
            ty = &field.ty;
            self.attributes[field.name.as_str()].as_str()
        };
        way.iter().map(field).collect()
    }

    fn literal_name(&self, literal: &str) -> &str {
        &self.literals[literal]
    }

    fn literal(&self, id: EnumerationId, position: u32) -> String {
        let name = self.definitions.name(Definition::Enumeration(id));
        format!("{name}.{}", self.literal_name(&self.program[id].literals[position as usize]))
    }

    fn callee(&self, id: FunctionId) -> String {
        let Some(owner) = self.program[id].owner else { return self.definitions.name(Definition::Function(id)).into() };
        let behaviour = self.program[owner].behaviour;
        let roles = [
            (behaviour.time_advance, "advance"),
            (behaviour.output, "emit"),
            (behaviour.internal, "internal"),
            (behaviour.external, "external"),
            (behaviour.confluent, "confluent"),
            (behaviour.select, "choose"),
        ];
        match roles.into_iter().find(|(function, _)| *function == Some(id)) {
            Some((_, role)) => format!("self.{role}"),
            // The prefix keeps it apart from all that PythonPDEVS puts on a model.
            None => format!("self.do_{}", self.attribute(&self.program[id].name)),
        }
    }

    /// A connection's function, which takes an Integer for a Real as well.
    fn transfer(&self, id: FunctionId) -> String {
        let callee = self.callee(id);
        if *self.program[id].locals[0].ty.scalar() == Type::Real {
            format!("lambda _: {callee}(real(_))")
        } else {
            callee
        }
    }
}
