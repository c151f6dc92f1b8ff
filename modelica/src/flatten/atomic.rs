//! The one atomic class, and its tables of components, routes and selectors.

use devs_kernel::{NodeId, printable};

use super::network::Route;
use super::printer::declarator;
use super::state::within_file;
use super::{COORDINATOR, Flat, literals};
use crate::generate::{Lines, join};
use crate::typed::{Direction, INITIAL_ELAPSED};

const CLOCKS: &str = "SimTime $now;
Boolean $started = false;
SimTime $last[:] = {timeMinus(SimTime(), toTime($it.initialElapsed)) for $it in $components};";

impl Flat<'_> {
    pub(super) fn atomic_class(&self, out: &mut Lines) {
        let (name, root) = (&self.titles[1], self.structure.root());
        out.open(format_args!("class {name}"));
        out.add("extends AtomicDEVS;");
        for (port, shape) in self.program[self.instances[0].class].ports.iter().zip(self.port_shapes(root)) {
            let mut sizes: Vec<_> = shape.lengths(std::iter::repeat(true)).into_iter().flatten().collect();
            sizes.resize(port.dimensions.len(), 0);
            let prefix = if port.direction == Direction::Input { "input DevsPort" } else { "output DevsPort" };
            out.add(declarator(prefix, &port.name, sizes.iter().map(i64::to_string).collect()) + ";");
        }
        out.add("");
        self.tables(out);
        out.add(self.own(CLOCKS));
        let mut dispatchers = Lines::new(2);
        self.dispatchers(&mut dispatchers);
        self.groups.iter().for_each(|group| self.group(group, out));
        out.add(format_args!("\n{}", self.own(COORDINATOR)));
        out.add(dispatchers.finish());
        out.close_with(format_args!("end {name};"));
    }

    fn tables(&self, out: &mut Lines) {
        let structure = self.structure;
        let mut members: Vec<(NodeId, usize, usize)> = Vec::new();
        for (group, number) in self.groups.iter().zip(1..) {
            members.extend(group.members.iter().zip(1..).map(|(&node, member)| (node, number, member)));
        }
        members.sort_unstable();
        let (components, selectors): (Vec<_>, Vec<_>) =
            members.into_iter().partition(|(node, ..)| structure.component(*node).is_some());
        let heading =
            |&(node, group, member): &_| format!("{}, {group}, {member}", literals::string(&structure.path(node)));
        let component = |entry: &(NodeId, _, _)| {
            let class = &self.program[self.instances[entry.0.index()].class];
            match class.variable(INITIAL_ELAPSED).and_then(|at| self.parameter(entry.0, at).number()) {
                Some(elapsed) if elapsed != 0.0 => {
                    format!("SimComponent({}, {})", heading(entry), literals::real(elapsed))
                }
                _ => format!("SimComponent({})", heading(entry)),
            }
        };
        let selector = |entry: &(NodeId, _, _)| {
            let children = structure.children(entry.0).flat_map(|child| {
                std::iter::repeat_n(literals::string(structure.name(child)), structure.components_in(child).len())
            });
            format!("SimSelector({}, {}, {{{}}})", heading(entry), self.id(entry.0), join(children))
        };
        let start = self.own("constant SimComponent $components[:] = {");
        out.list(&start, &within_file(components.iter().map(component)), "};");
        out.list(
            &self.own("constant SimSelector $selectors[:] = {"),
            &within_file(selectors.iter().map(selector)),
            "};",
        );
        self.routes(out);
        let (inputs, leaves) = (self.network.inputs, components.len().next_power_of_two());
        out.add(self.own(&format!("constant Integer $inputs = {inputs};\nconstant Integer $leaves = {leaves};")));
    }

    fn routes(&self, out: &mut Lines) {
        let route = |Route { component, port, via }: &Route| match via[..] {
            [] => format!("SimRoute({component}, {port})"),
            _ => format!("SimRoute({component}, {port}, {{{}}})", join(via.iter().map(usize::to_string))),
        };
        out.open(self.own("constant SimRoute $routes[:, :] = {"));
        let rows = self.network.senders.iter().zip(1..).map(|((port, routes), number)| {
            let comma = if number < self.network.senders.len() { "," } else { "" };
            let path = self.structure.port_path(*port);
            format!("{{{}}}{comma} // {number}: {}", join(routes.iter().map(route)), printable(&path))
        });
        within_file(rows).into_iter().for_each(|row| out.add(row));
        out.close_with("};");
    }
}
