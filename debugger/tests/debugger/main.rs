//! The debugger through its commands and events, against plain runs of the same models.

mod bad_input;
mod breakpoints;
mod control;
mod crossings;
mod expressions;
mod interventions;
mod long_lists;
mod looking;
mod rust_models;
mod support;
mod travel;
mod why;
