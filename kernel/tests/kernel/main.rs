//! The kernel through its public interface.

mod building;
mod conformance;
mod examples;
mod failures;
mod files;
mod interventions;
mod quantities;
mod random_models;
mod reference;
mod script;
mod streams;
mod textbook;
mod twin;
mod values;
mod views;
