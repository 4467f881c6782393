//! Random streams, and the driver that runs blocks of paths on many threads.

pub mod driver;
pub mod random;
