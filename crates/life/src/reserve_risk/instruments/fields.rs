//! Types for an instrument's fields, which let it derive `Eq` and `Hash`.
//!
//! Contracts share an instrument if its terms are equal. Because the comparison is derived, a new term cannot
//! be left out of it.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::OnceLock;

/// A number that is compared and hashed by its bits.
#[derive(Debug, Clone, Copy)]
pub struct Bitwise(pub f64);

impl PartialEq for Bitwise {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Bitwise {}

impl Hash for Bitwise {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_bits().hash(hasher);
    }
}

/// Workings that follow from an instrument's terms and the pricing model, and are made when first needed.
///
/// They are not a term, so they take no part in a comparison.
#[derive(Debug, Default)]
pub struct Cached<T>(OnceLock<T>);

impl<T> Cached<T> {
    pub fn get_or_init(&self, calculate: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(calculate)
    }
}

impl<T> PartialEq for Cached<T> {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

impl<T> Eq for Cached<T> {}

impl<T> Hash for Cached<T> {
    fn hash<H: Hasher>(&self, _hasher: &mut H) {}
}

/// Terms that are too long to compare, so that they equal only themselves.
#[derive(Debug)]
pub struct ByIdentity<T>(Box<T>);

impl<T> ByIdentity<T> {
    pub fn new(terms: T) -> Self {
        Self(Box::new(terms))
    }
}

impl<T> Deref for ByIdentity<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> PartialEq for ByIdentity<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq::<T>(&*self.0, &*other.0)
    }
}

impl<T> Eq for ByIdentity<T> {}

impl<T> Hash for ByIdentity<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash::<T, H>(&*self.0, hasher);
    }
}
