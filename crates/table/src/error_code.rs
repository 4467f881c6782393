//! The kinds of fault that a request can have.
//!
//! They are in this crate because it is the lowest one that reports a fault.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// The kind of a fault in a request. Each variant says what it means and what to do, and `docs/codes.md` is
/// made from those comments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum ErrorCode {
    /// A file can be read in two ways that give different figures, as 1,234 or 03/04/2026 can. Set the
    /// reading option that the message names.
    AmbiguousTable,
    /// One explanatory variable of a regression is a combination of the others. Leave it out.
    Collinear,
    /// Two parts of the request contradict each other. Change or remove one of them.
    Conflict,
    /// A field, a row or a label is given twice. Give it once, or choose among the rows with the table's
    /// `keep`.
    Duplicate,
    /// The text is not valid JSON. Correct it at the line and column that the message gives.
    InvalidJson,
    /// The request needs more memory than one job may have. Make it smaller as the message suggests, or raise
    /// the limit.
    MemoryLimit,
    /// A field or a cell that is needed was not given. Add it, or map the file's own heading to it with the
    /// table's `columns`.
    MissingField,
    /// A table lacks the death rate of an age or a year that the calculation reaches. Add that rate, or
    /// narrow the ages.
    MissingRate,
    /// The JSON has more levels of objects and lists than the limit allows. Check that a bracket has not been
    /// repeated.
    NestingLimit,
    /// A step of the triangle has no link ratio from which to estimate its factor. Give it in
    /// `selected_factors`, or exclude less.
    NoFactor,
    /// The figures grow too large for the computer's numbers. Check the size and the units of the rates and
    /// amounts.
    NotComputable,
    /// The dataset, job or table that the request names does not exist for your team. Check its id or its
    /// name.
    NotFound,
    /// The optimiser stopped without an answer. Check the inputs for extreme values, or relax the limits.
    NotSolved,
    /// The history does not return to a mean, so this model cannot be fitted to it. Choose another model, or
    /// give the parameters yourself.
    NotStationary,
    /// A value is outside the range that its field allows. Correct it, and remember that rates are decimals.
    OutOfRange,
    /// A table comes from a step of the batch that has yet to run. There is nothing to do, since Halley reads
    /// it later and never sends this code.
    Pending,
    /// The data cannot settle the model's parameters, because they are too few or move together exactly. Give
    /// more data, or choose a simpler model.
    Singular,
    /// The disk or the database failed while a table was being read, which is no fault of the request. Check
    /// that the folder for temporary files has room, and try again.
    StorageFailed,
    /// A file has more bytes, rows, columns or cells than the limit. Split it, or remove what is not needed.
    TableTooLarge,
    /// The simulation has too few paths for the most extreme level that was asked for. Raise
    /// `simulation.paths`, or ask for a milder level.
    TooFewPaths,
    /// A list, a table or a text has more items than it may. Shorten it to the limit in the message.
    TooLong,
    /// A list, a table or a history has fewer items than the calculation needs. Add more.
    TooShort,
    /// The request has a field that the method does not know. Check its spelling against the name that the
    /// message suggests.
    UnknownField,
    /// A word or a label is not one of those that the field accepts. Use one that the message lists.
    UnknownValue,
    /// A file has a column that was not read, and that could change the answer. Map it with the table's
    /// `columns`, or list it under `ignore`.
    UnreadColumn,
    /// A file is damaged, or is not laid out as a table of this kind. Follow the message, or save the table
    /// again as CSV.
    UnreadableTable,
    /// The request needs more computing time than one job may have. Make it smaller as the message suggests,
    /// or raise the limit.
    WorkLimit,
    /// A value is of the wrong kind, such as text where a number belongs. Correct the field or the cell that
    /// the message names.
    WrongType,
}

impl ErrorCode {
    /// Gives the code as callers see it, such as `out_of_range`. Callers depend on it, so a variant is never
    /// renamed.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// A fault carries its code as text, and this lets that text be compared with a variant.
impl PartialEq<ErrorCode> for String {
    fn eq(&self, code: &ErrorCode) -> bool {
        self == code.name()
    }
}
