//! Projects the whole book once, and adds up its values by month, by group and by policy.

mod amounts;
mod by_policy;
mod cash_flows;
mod trace;

pub use by_policy::id_and_count_columns;
pub use cash_flows::cash_flows;
use halley_method::book::{Group, Groups, Ids};
use halley_method::{Checks, Context, ErrorCode, Failure, FieldError, LargeResult, Refusal, WarningCode};
use halley_table::shortened;
pub use trace::traces;

pub use self::amounts::Totals;
use self::by_policy::PolicyTable;
use super::book::{Block, Pass};
use super::engine::{FlowValues, Market, MonthTotals, Policy, Recorder, add_months};
use super::plan::Plan;
use super::{GroupValue, PolicyType, ProjectedMonth};

/// Something that is kept for the policies in force and for the new ones. Index it by whether they are new.
pub type ByBusiness<T> = [T; 2];

pub struct Valuation {
    pub totals: ByBusiness<Totals>,
    pub months: ByBusiness<Vec<MonthTotals>>,
    pub groups: Vec<GroupValue>,
    pub by_policy: Option<LargeResult>,
    pub accounts: Accounts,
}

/// What the projection shows of the book's savings policies.
#[derive(Default)]
pub struct Accounts {
    /// The months for which any account earns a return.
    pub months: usize,
    pub have_guarantees: bool,
    /// The number of rows whose account falls below zero, and words that name the first.
    in_debt: Option<(usize, String)>,
}

#[derive(Clone, Copy, Default)]
struct PolicyOutcome {
    values: FlowValues,
    falls_into_debt: bool,
}

/// `table_name` is the name under which the values by policy are kept.
pub fn value(
    plan: &Plan,
    markets: Markets,
    table_name: &str,
    context: &Context,
    checks: &mut Checks,
) -> Result<Valuation, Failure> {
    let mut totals = ByBusiness::<Totals>::default();
    let mut months = ByBusiness::<Vec<MonthTotals>>::default();
    let mut accounts = Accounts::default();
    let mut groups = Groups::<ByBusiness<Totals>>::new(&plan.group_columns);
    let mut table = PolicyTable::new(plan);
    let mut ids = Ids::default();

    let pass =
        Pass { label_columns: &plan.group_columns, ..Pass::new(&plan.book, &plan.basis, markets.curve) };
    let work = |block: &Block| Ok(project(block, plan, markets.projected));
    pass.run(context, checks, work, |block, (outcomes, block_months)| {
        groups.start_block(block.chunk);
        for (policy, outcome) in block.policies.iter().zip(&outcomes) {
            check_is_finite(block, policy, &outcome.values)?;
            totals[usize::from(policy.contract.is_new())].add(&policy.contract, &outcome.values);
            if let Some(of_group) = groups.totals_of(block.chunk, policy.row)? {
                of_group[usize::from(policy.contract.is_new())].add(&policy.contract, &outcome.values);
            }
            accounts.add(block, policy, outcome);
        }
        if let Some(labels) = block.chunk.labels("id") {
            ids.add(block.policies.iter().map(|policy| labels.get(policy.row)));
        }
        table.add(block, outcomes.iter().map(|outcome| &outcome.values))?;
        for (months, more) in months.iter_mut().zip(&block_months) {
            add_months(months, more);
        }
        Ok(())
    })?;

    ids.warn_of_repeats(&plan.book.records, "policies", context, checks)?;
    accounts.warn(checks);
    let by_policy = context.keep_table(table_name, table.builder)?;
    Ok(Valuation {
        totals,
        months,
        groups: group_values(groups.finish("/policies", checks)),
        by_policy,
        accounts,
    })
}

fn group_values(groups: Vec<Group<ByBusiness<Totals>>>) -> Vec<GroupValue> {
    let mut values = Vec::new();
    for Group { keys, totals } in groups {
        for (is_new_business, totals) in [false, true].into_iter().zip(totals) {
            if totals.rows > 0 {
                values.push(GroupValue { keys: keys.clone(), is_new_business, value: totals.reported() });
            }
        }
    }
    values
}

#[derive(Clone, Copy)]
pub struct Markets<'a> {
    /// The market of forward rates, on which any missing premium is solved.
    pub curve: &'a Market,
    /// The market on which the policies are projected.
    pub projected: &'a Market,
}

fn project(
    block: &Block,
    plan: &Plan,
    market: &Market,
) -> (Vec<PolicyOutcome>, ByBusiness<Vec<MonthTotals>>) {
    let mut outcomes = vec![PolicyOutcome::default(); block.policies.len()];
    let mut recorders = ByBusiness::<Recorder>::default();
    for batch in block.batches() {
        let recorder = &mut recorders[usize::from(batch.is_new)];
        let outcome = batch.project_whole(market, plan.basis.conduct, Some(recorder));
        for (lane, index) in batch.members() {
            outcomes[index] = PolicyOutcome {
                values: outcome.values_in(lane),
                falls_into_debt: outcome.lowest_account[lane] < 0.0,
            };
        }
    }
    (outcomes, recorders.each_ref().map(Recorder::totals))
}

#[inline]
fn check_is_finite(block: &Block, policy: &Policy, values: &FlowValues) -> Result<(), Refusal> {
    // The figures of a whole book must still be finite after they have been squared.
    const LARGEST_VALUE: f64 = 1e60;
    if values.0.iter().fold(true, |all, value| all & (value.abs() < LARGEST_VALUE)) {
        return Ok(());
    }
    let complaint = if policy.contract.premium.is_nan() {
        "has no premium, and none gives it `target_margin`; give it one, or lower the target"
    } else {
        "has values that are too large to compute; check the curve, the returns and the inflation"
    };
    let pointer = format!("/policies/{}", block.chunk.first_row + policy.row);
    Err(FieldError::new(&pointer, ErrorCode::NotComputable, complaint).into())
}

impl Valuation {
    pub fn total(&self) -> Totals {
        let mut total = self.totals[0];
        total += &self.totals[1];
        total
    }

    /// The months from the valuation date to the last payment.
    pub fn last_month(&self) -> usize {
        self.months.iter().map(Vec::len).max().unwrap_or(1) - 1
    }

    pub fn reported_months(&self) -> Vec<ProjectedMonth> {
        let mut reported = Vec::new();
        for (is_new_business, months) in [false, true].into_iter().zip(&self.months) {
            reported.extend(months.iter().enumerate().map(|(month, totals)| ProjectedMonth {
                month,
                is_new_business,
                counts: amounts::counts(totals),
                amounts: amounts::reported(&totals.flows),
            }));
        }
        reported
    }
}

impl Accounts {
    #[inline]
    fn add(&mut self, block: &Block, policy: &Policy, outcome: &PolicyOutcome) {
        let contract = &policy.contract;
        if contract.kind != PolicyType::Savings {
            return;
        }
        self.months = self.months.max(contract.end as usize);
        self.have_guarantees |= contract.has_guarantee();
        if outcome.falls_into_debt {
            let name = || match block.id_of(policy) {
                "" => format!("policies[{}]", block.chunk.first_row + policy.row),
                id => format!("policy \"{}\"", shortened(id)),
            };
            self.in_debt.get_or_insert_with(|| (0, name())).0 += 1;
        }
    }

    fn warn(&self, checks: &mut Checks) {
        if let Some((count, first)) = &self.in_debt {
            let message = format!(
                "The account falls below zero in {count} of the rows, starting with {first}. Such policies \
                 stay in force unless you set `empty_account` to `lapse`."
            );
            checks.warn(WarningCode::AccountInDebt, message);
        }
    }
}
