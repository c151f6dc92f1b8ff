//! The limits of the language. Each lies well above real use, and `docs/language.md` states them all.

/// Bytes in one file.
pub const FILE_BYTES: usize = 16 << 20;
/// Files in one model.
pub const FILES: usize = 256;
/// Brackets, blocks and classes inside one another, and the length of a chain of `extends`.
pub const NESTING: usize = 200;
/// Height of an expression's tree, which a long chain of operators adds to without nesting.
pub const EXPRESSION_HEIGHT: usize = 1_000;
/// Dimensions of an array, and iterators of a loop.
pub const DIMENSIONS: usize = 16;
/// Records and arrays inside one another.
pub const VALUE_NESTING: usize = 100;
/// Elements of one array, all dimensions together, and bytes of one string.
pub const ELEMENTS: usize = 10_000_000;
/// Values made by one call of a model's function, or by the initial states of one class.
pub const VALUES_MADE: u64 = 50_000_000;
/// Components of a model, coupled ones included.
pub const COMPONENTS: u64 = 5_000_000;
/// Coupled models inside one another.
pub const HIERARCHY: usize = 2_000;
/// Ports of one component.
pub const PORTS: usize = 1_000_000;
/// Connections of a model.
pub const CONNECTIONS: u64 = 50_000_000;
/// Calls in progress at once.
pub const RECURSION: u32 = 5_000;
/// Turns of loops, and calls, in one call of a model's function.
pub const TURNS: u64 = 100_000_000;
/// Diagnostics reported at once.
pub const DIAGNOSTICS: usize = 100;

/// Runs `work` on a stack that holds the deepest tree these limits allow, whatever thread the caller is on.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    // The pages are only reserved, so an ordinary model touches few of them.
    stacker::maybe_grow(32 << 20, 64 << 20, work)
}
