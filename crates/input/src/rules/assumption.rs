//! What a method takes for granted of every row, and which a column that is not read may deny.

/// Every table is also taken to be in one currency and one unit.
#[derive(Debug, Clone, Copy)]
pub enum Assumption {
    /// Every row is of a status or a product that the method values.
    OfKind(&'static Kinds),
    /// The rows are not alternatives to one another, such as samples, scenarios, or gross and net.
    OneScenario,
    /// The rows are all as at one date.
    OneDate,
    /// The same, in a table where a column called Year or Period can mean nothing else.
    OnePeriod,
    /// This amount is for a whole year.
    Yearly(&'static str),
    /// Money that comes in has the other sign in this amount.
    Outgo(&'static str),
    /// No row has any of these features, for which the method has no field.
    Without(&'static [&'static str]),
    /// The request's field of this name has its default, which files write in one of these ways.
    Usual { setting: &'static str, spellings: &'static [&'static str] },
}

/// The words by which files tell kinds of row apart. All are in lower case.
#[derive(Debug)]
pub struct Kinds {
    /// It completes "every row is taken to be".
    pub assumed: &'static str,
    /// Words in the heading of such a column.
    pub headings: &'static [&'static str],
    /// A heading with one of these words is about something else.
    pub other_headings: &'static [&'static str],
    pub agreeing: &'static [&'static str],
    pub contradicting: &'static [&'static str],
    /// Kinds that agree only if the table has this field.
    pub needing: &'static [(&'static str, &'static str)],
    /// Events that end a row. A column of their dates, or of ticks, says which rows have ended.
    pub endings: &'static [&'static str],
    /// Whether several codes that we do not know are reason enough to refuse.
    pub distrusts_codes: bool,
}

impl Kinds {
    pub const NONE: Self = Self {
        assumed: "",
        headings: &[],
        other_headings: &[],
        agreeing: &[],
        contradicting: &[],
        needing: &[],
        endings: &[],
        distrusts_codes: false,
    };
}
