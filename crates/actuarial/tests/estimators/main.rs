//! The reserving estimators, against their reference figures, by second routes, and on awkward books.

mod any_book;
mod berquist_sherman;
mod clark;
mod glm;
mod munich;
mod ratio_methods;
mod support;
