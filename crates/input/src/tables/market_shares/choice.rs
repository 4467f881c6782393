//! Chooses the column of each field in a table of premiums.

use halley_table::{NumberStyle, TableError};

use super::across::{Across, PREMIUM_WORDS, SHARE_WORDS, spare_number_columns};
use super::firms::{GroupColumns, column_under, is_chosen};
use super::markets::{self, MarketLabel};
use crate::tables::columns::Columns;
use crate::tables::fields::Field;
use crate::tables::reader::TableReader;
use crate::tables::unread;
use crate::tables::words::Words;

/// These fields are matched to headings as in any table. The others are chosen here.
const PLAIN_FIELDS: [&str; 5] = ["market", "firm", "name", "year", "premium"];
/// A heading may end in the mark of a footnote, as "Market share (2)" does.
const FOOTNOTE_MARKS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

pub struct Choice {
    pub columns: Columns,
    /// The columns of premiums, if there is one for each year, line or state.
    pub across: Option<Across>,
    pub market: MarketLabel,
    /// Whether the firms are told apart by the codes of groups, in which 0 or a blank names no firm.
    pub firms_are_groups: bool,
    /// Whether the amounts are market shares.
    pub has_only_shares: bool,
}

impl Choice {
    pub fn amount_columns(&self) -> Vec<usize> {
        match &self.across {
            Some(across) => across.columns.iter().map(|wide| wide.column).collect(),
            None => self.columns.first("premium").into_iter().collect(),
        }
    }
}

pub fn choose_columns(reader: &mut TableReader) -> Result<Choice, TableError> {
    let named_across = Across::named_by_user(reader);
    let fields = reader.context.fields;
    let is_plain = |field: &&Field| PLAIN_FIELDS.contains(&field.name.as_str());
    let mut assigned: Vec<&Field> =
        fields.list.iter().filter(|field| is_plain(field) || field.chosen_heading.is_some()).collect();
    assigned.retain(|field| named_across.is_empty() || field.name != "premium");

    let groups = GroupColumns::find(reader);
    let mut reserved = named_across.clone();
    reserved.extend(groups.reserved(reader));
    reserved.extend(markets::dimension_columns(reader).into_iter().flatten());
    let mut columns = Columns::assign(&assigned, &reader.headings, &reserved, &groups.known(reader))?;
    if !columns.has("firm")
        && let Some(column) = first_last_resort("firm", &columns, reader)
    {
        columns.add("firm", column);
    }
    unread::assign_clear_matches(reader, &mut columns, &reserved);
    let firms_are_groups = groups.assign(&mut columns, reader);

    let across = find_across(&named_across, &columns, reader)?;
    let has_only_shares = match &across {
        Some(across) => across.holds_shares,
        None => {
            assign_premiums_by_words(&mut columns, reader);
            assign_shares(&mut columns, reader)
        }
    };
    let market = MarketLabel::choose(&mut columns, across.as_ref(), reader)?;

    groups.refuse_unread_owners(&columns, reader);

    assigned.retain(|field| match field.name.as_str() {
        "premium" => across.is_none(),
        "market" => !market.is_known(),
        _ => true,
    });
    if let Err(mut error) = columns.check_complete(&assigned, &reader.headings, |field| field.is_required) {
        if across.is_none() && !columns.has("premium") && spare_number_columns(&columns, reader).len() > 1 {
            error.message += "; if lines, states or years run across, \
                              set `columns.premium` to their headings joined by +";
        }
        return Err(error);
    }
    Ok(Choice { columns, across, market, firms_are_groups, has_only_shares })
}

/// Finds a free column under the earliest of a field's last resorts, which are in order of preference.
fn first_last_resort(name: &str, columns: &Columns, reader: &TableReader) -> Option<usize> {
    let field = reader.context.fields.get(name)?;
    if field.chosen_heading.is_some() || field.constant.is_some() {
        return None;
    }
    let keys: Vec<String> =
        field.rule.last_resorts.iter().map(|name| halley_table::Heading::key_of(name)).collect();
    column_under(&keys, reader).filter(|&column| !columns.uses(column))
}

fn find_across(
    named: &[usize],
    columns: &Columns,
    reader: &mut TableReader,
) -> Result<Option<Across>, TableError> {
    let across = if !named.is_empty() {
        Some(Across::of_columns(named, columns, reader)?)
    } else if columns.has("premium") || reader.context.fields.has_constant("premium") {
        None
    } else {
        Across::recognise(columns, reader)
    };
    if let Some(across) = &across {
        let first = reader.quoted_heading(across.columns[0].column);
        reader.note(format!("has a column for each {}, starting with {first}", across.subject.name()));
    }
    Ok(across)
}

/// Finds the only spare column whose heading has one of the `needed` words, and otherwise only those of
/// premiums and shares.
fn only_column_saying(needed: &[&str], columns: &Columns, reader: &TableReader) -> Option<usize> {
    let mut found = spare_number_columns(columns, reader);
    found.retain(|&column| {
        let words = Words::of_heading(&reader.headings[column].text);
        let others = words.without(needed).without(&PREMIUM_WORDS).without(&FOOTNOTE_MARKS);
        words.has_any(needed) && others.without(&["of"]).count() == 0
    });
    if let [column] = found[..] { Some(column) } else { None }
}

/// Takes the premiums from a column such as "Gross premiums written (1)", if no other could hold them.
fn assign_premiums_by_words(columns: &mut Columns, reader: &mut TableReader) {
    if !columns.has("premium")
        && !is_chosen("premium", reader)
        && !reader.context.fields.has_constant("premium")
        && let Some(column) = only_column_saying(&["premium", "dwp", "dpw", "gwp", "nwp"], columns, reader)
    {
        columns.add("premium", column);
        reader.note(format!("takes `premium` from the column {}", reader.quoted_heading(column)));
    }
}

/// Finds a column of market shares, and returns whether it has to stand in for the premiums.
fn assign_shares(columns: &mut Columns, reader: &TableReader) -> bool {
    let fields = reader.context.fields;
    let Some(field) = fields.get("share") else { return false };
    let has_premiums = columns.has("premium") || fields.has_constant("premium");
    let by_words = || {
        let says_share = |&column: &usize| Words::of_heading(&reader.headings[column].text).has("share");
        only_column_saying(&SHARE_WORDS, columns, reader).filter(says_share)
    };
    if field.chosen_heading.is_none()
        && let Some(column) = column_under(&field.keys, reader).or_else(by_words)
        && reader.rows.iter().any(|row| NumberStyle::is_number(row.get(column)))
    {
        if columns.first("premium") == Some(column) {
            return true;
        }
        // The shares would bring back, as unlisted firms, those that the user has dropped.
        let would_mislead = has_premiums && drops_firms(columns, reader);
        if !columns.uses(column) && !would_mislead {
            columns.add("share", column);
        }
    }
    if has_premiums || !columns.has("share") {
        return false;
    }
    columns.reassign("share", "premium");
    true
}

/// Whether `drop` leaves out rows by something other than their market or their year.
pub fn drops_firms(columns: &Columns, reader: &TableReader) -> bool {
    let is_place =
        |column: &usize| columns.all("market").contains(column) || columns.all("year").contains(column);
    !reader.context.selection.drop_columns.iter().all(is_place)
}
