//! Decides under which id each row is counted: its firm's own, or that of the firm's group in that year.

use std::collections::{HashMap, HashSet};

use halley_method::Checks;

use super::groups::Parents;
use super::labels::{LabelId, Labels};
use super::listing::ListedRow;
use super::markets::Firm;
use super::{FirmPremium, warnings};

pub struct Owners<'a> {
    parents: &'a Parents<'a>,
    /// The groups of the table in hand whose ids are numbers, which a company's own code may equal by chance.
    group_codes: HashSet<&'a str>,
    /// For each year, the id under which each company is counted, if that is not its own.
    pub by_year: HashMap<Option<i32>, HashMap<LabelId, LabelId>>,
}

fn is_code(label: &str) -> bool {
    label.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Owners<'a> {
    pub fn new(parents: &'a Parents<'a>) -> Self {
        Self { parents, group_codes: HashSet::new(), by_year: HashMap::new() }
    }

    pub fn start_table(&mut self, rows: &'a [FirmPremium]) {
        let groups = rows.iter().filter_map(|row| Some(row.group.as_ref()?.0.trim()));
        self.group_codes = groups.filter(|group| is_code(group)).collect();
        self.group_codes.retain(|code| !halley_table::names_no_group(code));
    }

    /// The part that each row adds to a firm of its market.
    pub fn parts<'r>(
        &mut self,
        listed: impl Iterator<Item = &'r ListedRow>,
        rows: &[FirmPremium],
        year: Option<i32>,
        labels: &mut Labels,
        checks: &mut Checks,
    ) -> Vec<Firm> {
        let parents = self.parents.in_year(year);
        let owners = self.by_year.entry(year).or_default();
        let mut parts = Vec::new();
        for row in listed {
            let own_id = &labels[row.id];
            let group = row.group.map(|group| &labels[group]);
            let parent = parents.parent_of(own_id).or_else(|| parents.parent_of(group?));
            let mut name = row.name;
            let id = if let Some(parent) = parent {
                labels.add(parent)
            } else if let Some(group) = row.group {
                let group_name = rows[row.index].group_name.as_ref().map(|name| labels.add(&name.0));
                // A group that is known only by a number goes by the name of its first company.
                name = group_name.or(if is_code(&labels[group]) || group == row.id { name } else { None });
                group
            } else if self.group_codes.contains(own_id) {
                warnings::code_of_company_and_group(own_id, checks);
                labels.add(&format!("{own_id} (company)"))
            } else {
                if parents.had_parent(own_id) {
                    warnings::parent_lapsed(own_id, checks);
                }
                row.id
            };

            if id != row.id {
                if *owners.entry(row.id).or_insert(id) != id {
                    warnings::two_groups(&labels[row.id], checks);
                }
                // A parent does not take the name of one of its subsidiaries.
                if parent.is_some() {
                    name = None;
                }
            }
            parts.push(Firm { id, name, premium: row.premium });
        }
        parts
    }
}
