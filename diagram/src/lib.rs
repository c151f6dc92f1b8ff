//! Coupling diagrams of DEVS models, with nesting and ports.
//!
//! A [`View`] says how much of a model to show. A [`Diagram`] is that much of it, laid out from left to right, and
//! can be written as SVG or DOT. Large arrays fold into one box, so a diagram stays small however large the model is.
//!
//! ```
//! use devs_diagram::{Diagram, View};
//! use devs_kernel::Model;
//!
//! let mut model = Model::new("Shop");
//! let orders = model.input::<u32>("orders");
//! for number in 1..=500 {
//!     let desk = model.coupled(format!("desk[{number}]"), |desk| desk.input::<u32>("orders"));
//!     model.connect(orders, desk);
//! }
//!
//! let diagram = Diagram::new(&model.into_structure()?, &View::default());
//! assert_eq!(diagram.shapes[1].label, "desk[*]");
//! assert_eq!(diagram.wires[0].couplings, 500);
//! assert!(diagram.to_svg().starts_with("<svg"));
//! # Ok::<(), devs_kernel::ModelError>(())
//! ```

mod bundle;
mod diagram;
mod dot;
mod layers;
mod layout;
mod outline;
mod svg;
mod text;
mod view;

pub use diagram::{Diagram, Pin, Point, Shape, ShapeKind, Wire};
pub use view::View;
