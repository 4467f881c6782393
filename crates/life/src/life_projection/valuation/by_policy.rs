//! The large table that has each row's present values. It leaves out the payments that the book cannot have.

use halley_method::StorageError;
use halley_method::book::heading_of;
use halley_table::{ColumnKind, Datum, TableBuilder};

use crate::life_projection::PolicyType;
use crate::life_projection::book::Block;
use crate::life_projection::engine::{Flow, FlowValues, Policy, Rate};
use crate::life_projection::plan::Plan;

/// Every table by policy starts with these columns. `row` is the policy's place in `policies`, from 1.
const FIRST_COLUMNS: [(&str, ColumnKind); 3] =
    [("row", ColumnKind::Number), ("id", ColumnKind::Label), ("count", ColumnKind::Number)];

type Figure = fn(&FlowValues) -> f64;

/// Starts a table by policy, whose other columns are numbers with these names.
pub fn id_and_count_columns(names: &[&str]) -> TableBuilder {
    TableBuilder::new(FIRST_COLUMNS.into_iter().chain(names.iter().map(|&name| (name, ColumnKind::Number))))
}

impl Block<'_> {
    /// Adds a policy's row to a table that [`id_and_count_columns`] started. A figure that is NaN is left
    /// blank.
    pub fn list(
        &self,
        policy: &Policy,
        figures: &[f64],
        table: &mut TableBuilder,
    ) -> Result<(), StorageError> {
        self.name_row(policy, self.id_of(policy), table);
        for (index, &figure) in figures.iter().enumerate() {
            table.push(FIRST_COLUMNS.len() + index, Datum::Number(figure));
        }
        table.end_row()
    }

    #[inline(always)]
    fn name_row(&self, policy: &Policy, id: &str, table: &mut TableBuilder) {
        table.push(0, Datum::Number((self.chunk.first_row + policy.row + 1) as f64));
        table.push(1, Datum::Label(id));
        table.push(2, Datum::Number(policy.contract.count));
    }
}

pub struct PolicyTable<'a> {
    pub builder: TableBuilder,
    /// The columns of the book that form the groups, which are copied unless the table has them anyway.
    copied: Vec<&'a str>,
    figures: Vec<Figure>,
}

impl<'a> PolicyTable<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let figures = figures_of(plan);
        let mut columns: Vec<(String, ColumnKind)> =
            FIRST_COLUMNS.map(|(name, kind)| (name.to_owned(), kind)).into();
        columns.push(("business".to_owned(), ColumnKind::Label));
        let mut copied = Vec::new();
        for name in plan.group_columns.iter().filter(|name| !matches!(name.as_str(), "id" | "count")) {
            let heading = heading_of(name);
            let is_taken = columns.iter().any(|(own, _)| own == heading)
                || figures.iter().any(|(own, _)| *own == heading);
            let kind = plan.book.records.column(name).map_or(ColumnKind::Label, |column| column.kind);
            columns.push((if is_taken { name.clone() } else { heading.to_owned() }, kind));
            copied.push(name.as_str());
        }
        columns.extend(figures.iter().map(|(name, _)| ((*name).to_owned(), ColumnKind::Number)));
        Self {
            builder: TableBuilder::new(columns),
            copied,
            figures: figures.into_iter().map(|(_, figure)| figure).collect(),
        }
    }

    /// The table has a row for every policy, so a block never straddles two of its chunks.
    pub fn add<'v>(
        &mut self,
        block: &Block,
        values: impl Iterator<Item = &'v FlowValues> + Clone,
    ) -> Result<(), StorageError> {
        let ids = block.chunk.labels("id");
        let copied: Vec<_> = self.copied.iter().filter_map(|name| block.chunk.column(name)).collect();
        let first_copied = FIRST_COLUMNS.len() + 1;
        for policy in block.policies {
            block.name_row(policy, ids.map_or("", |ids| ids.get(policy.row)), &mut self.builder);
            let business = if policy.contract.is_new() { "new_business" } else { "in_force" };
            self.builder.push(FIRST_COLUMNS.len(), Datum::Label(business));
            for (index, column) in copied.iter().enumerate() {
                self.builder.push(first_copied + index, column.get(policy.row));
            }
        }
        for (index, figure) in self.figures.iter().enumerate() {
            self.builder.column(first_copied + copied.len() + index).push_numbers(values.clone().map(figure));
        }
        self.builder.end_rows(block.policies.len())
    }
}

fn figures_of(plan: &Plan) -> Vec<(&'static str, Figure)> {
    let may_have = |kind: PolicyType| plan.book.products.may_have(kind, &plan.book.records);
    let assumes = |rate: Rate| plan.basis.rates[rate as usize].is_some();
    let has_accounts = may_have(PolicyType::Savings);
    let has_surrenders = has_accounts || assumes(Rate::SurrenderValue) || assumes(Rate::PremiumRefund);
    let has_maturities = has_accounts || may_have(PolicyType::Endowment) || may_have(PolicyType::WholeLife);
    let is_reinsured = assumes(Rate::CededShare);
    let all: [(bool, &str, Figure); 17] = [
        (true, "premiums", |values| values[Flow::Premiums]),
        (true, "deaths", |values| values[Flow::Deaths]),
        (has_surrenders, "surrenders", |values| values[Flow::Surrenders]),
        (has_maturities, "maturities", |values| values[Flow::Maturities]),
        (may_have(PolicyType::Annuity), "annuities", |values| values[Flow::Annuities]),
        (true, "expenses", |values| values[Flow::Expenses]),
        (true, "commission", |values| values[Flow::Commission]),
        (true, "best_estimate", FlowValues::outgo),
        (is_reinsured, "reinsurance_recoverable", FlowValues::recovered),
        (is_reinsured, "net_best_estimate", FlowValues::net_outgo),
        (has_accounts, "fees", |values| values[Flow::Fees]),
        (has_accounts, "risk_charges", |values| values[Flow::RiskCharges]),
        (has_accounts, "death_guarantee", |values| values[Flow::DeathGuarantee]),
        (has_accounts, "maturity_guarantee", |values| values[Flow::MaturityGuarantee]),
        (has_accounts, "investment_income", |values| values[Flow::InvestmentIncome]),
        (has_accounts, "change_in_account", |values| values[Flow::ChangeInAccount]),
        (has_accounts, "profit", FlowValues::profit),
    ];
    all.into_iter().filter(|(is_possible, ..)| *is_possible).map(|(_, name, figure)| (name, figure)).collect()
}
