//! A program written against a release still compiles.
//!
//! The lists in this folder name every released type by its public path, with its traits, its fields and its
//! variants. Add to them at a release, and never change or remove an entry.

use std::clone::Clone;
use std::cmp::{Eq, Ord, PartialEq, PartialOrd};
use std::default::Default;
use std::error::Error;
use std::fmt::Debug;
use std::hash::Hash;
use std::marker::Copy;

use serde::Serialize;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

/// The traits that nearly every part of a request or a result has.
trait Document: Debug + Clone + PartialEq + Serialize + DeserializeOwned + ToSchema {}

impl<T: Debug + Clone + PartialEq + Serialize + DeserializeOwned + ToSchema> Document for T {}

/// Compiles only if the type has these traits and can be shared between threads.
macro_rules! released_traits {
    ($name:ident: $first:ident $(+ $other:ident)*) => {
        const _: () = {
            const fn has_traits<T: Send + Sync + $crate::rust_api::$first $(+ $crate::rust_api::$other)*>() {}
            has_traits::<$name>();
        };
    };
}

/// Compiles only if each struct has these traits, and public fields of these types.
macro_rules! released_structs {
    ($($name:ident: $first:ident $(+ $other:ident)* { $($field:tt: $type:ty),* $(,)? })*) => {$(
        released_traits!($name: $first $(+ $other)*);
        const _: fn(&$name) = |_value| {
            $(let _: &$type = &_value.$field;)*
        };
    )*};
}

/// Compiles only if each enum has these traits, and variants that hold these types.
macro_rules! released_enums {
    ($($name:ident: $first:ident $(+ $other:ident)* { $($variant:ident $(($type:ty))?),* $(,)? })*) => {$(
        released_traits!($name: $first $(+ $other)*);
        $(const _: fn($($type)?) -> $name = released_enums!(@make $name::$variant $(($type))?);)*
    )*};
    (@make $name:ident::$variant:ident) => { || $name::$variant };
    (@make $name:ident::$variant:ident($type:ty)) => { $name::$variant };
}

/// Tests that a method keeps its name, its request type and its result type.
macro_rules! released_method {
    ($method:ident, $name:literal, $request:ident, $result:ident) => {
        #[test]
        fn keeps_its_name_and_types() {
            fn name_of<M>() -> &'static str
            where
                M: halley::methods::Method<Request = $request, Output = $result> + std::fmt::Debug,
            {
                M::INFO.name
            }
            assert_eq!(name_of::<$method>(), $name);
            assert_eq!(format!("{:?}", $method), stringify!($method));
        }
    };
}

mod claim_triangles;
mod framework;
mod functions;
mod investment;
mod life;
mod life_projection;
mod mortality;
mod non_life;
mod pension;
mod reserve_review;
mod vocabulary;
