//! Tests of the engine through its public interface.

mod budgets;
mod built_in_models;
mod coupled_models;
mod coverage;
mod crashes;
mod damage;
mod forged;
mod impure;
mod mirror;
mod random_runs;
mod store;
mod support;
#[path = "../../../kernel/tests/kernel/textbook.rs"]
mod textbook;
mod travel;
#[path = "../../../kernel/tests/kernel/twin.rs"]
mod twin;
