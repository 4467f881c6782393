//! Values the whole scheme once, and adds up its values by status, by group, by member and by year.

use halley_method::book::{Groups, Ids, heading_of};
use halley_method::{Checks, Context, ErrorCode, Failure, FieldError, LargeResult, Refusal};
use halley_table::{ColumnKind, Datum, TableBuilder};

use super::engine::{MemberValue, Valuer, YearSums, add_years, empty_years};
use super::plan::Plan;
use super::scheme::{Block, Member, Pass};
use super::{MemberGroup, SchemeValue};

const FIGURE_COLUMNS: [&str; 8] = [
    "count",
    "age",
    "salary",
    "pension",
    "value_of_benefits",
    "liability",
    "normal_cost",
    "member_contributions",
];
/// The figures of a whole scheme must stay finite.
const LARGEST_VALUE: f64 = 1e60;

#[derive(Debug, Clone, Copy, Default)]
pub struct Totals {
    pub rows: usize,
    members: f64,
    salaries: f64,
    pensions: f64,
    ages: f64,
    pub value: MemberValue,
}

pub struct Valuation {
    pub total: Totals,
    /// These are in the order of the statuses.
    pub by_status: [Totals; 4],
    pub groups: Vec<MemberGroup>,
    pub years: Vec<YearSums>,
    pub by_member: Option<LargeResult>,
}

pub fn value(
    plan: &Plan,
    valuer: &Valuer,
    context: &Context,
    checks: &mut Checks,
) -> Result<Valuation, Failure> {
    let mut total = Totals::default();
    let mut by_status = [Totals::default(); 4];
    let mut groups = Groups::<Totals>::new(&plan.group_columns);
    let mut years = empty_years();
    let mut table = MemberTable::new(plan);
    let mut ids = Ids::default();

    let work = |block: &Block| {
        let mut years = empty_years();
        let values: Vec<MemberValue> =
            block.lives().map(|life| valuer.project(life).value(Some(&mut years))).collect();
        Ok((values, years))
    };
    let pass = Pass { label_columns: &plan.group_columns, ..Pass::new(&plan.scheme, &plan.basis) };
    pass.run(context, checks, work, |block, (values, of_block)| {
        groups.start_block(block.chunk);
        for (member, value) in block.lives().map(|life| life.member).zip(values) {
            check_is_finite(block, member, value)?;
            total.add(member, value);
            by_status[member.status as usize].add(member, value);
            if let Some(of_group) = groups.totals_of(block.chunk, member.row)? {
                of_group.add(member, value);
            }
            table.add(block, member, value)?;
        }
        ids.add(block.lives().map(|life| block.id_of(life.member)));
        add_years(&mut years, &of_block);
        Ok(())
    })?;

    ids.warn_of_repeats(&plan.scheme.records, "members", context, checks)?;
    let groups = groups.finish("/members", checks).into_iter();
    Ok(Valuation {
        total,
        by_status,
        groups: groups
            .map(|group| MemberGroup { keys: group.keys, value: group.totals.reported() })
            .collect(),
        years,
        by_member: context.keep_table("by_member", table.builder)?,
    })
}

fn check_is_finite(block: &Block, member: &Member, value: MemberValue) -> Result<(), Refusal> {
    if [value.benefits, value.liability, value.salaries].iter().all(|figure| figure.abs() < LARGEST_VALUE) {
        return Ok(());
    }
    let complaint = "has values that are too large to compute; check the curve and the rates of growth";
    let pointer = format!("/members/{}", block.chunk.first_row + member.row);
    Err(FieldError::new(&pointer, ErrorCode::NotComputable, complaint).into())
}

impl Totals {
    fn add(&mut self, member: &Member, value: MemberValue) {
        self.rows += 1;
        self.members += member.count;
        self.salaries += member.count * member.salary;
        self.pensions += member.count * member.pension();
        self.ages += member.count * f64::from(member.age);
        self.value += value;
    }

    pub fn reported(&self) -> SchemeValue {
        SchemeValue {
            rows: self.rows,
            members: self.members,
            mean_age: (self.members > 0.0).then(|| self.ages / self.members),
            salaries: self.salaries,
            pensions: self.pensions,
            value_of_benefits: self.value.benefits,
            liability: self.value.liability,
            normal_cost: self.value.normal_cost,
            member_contributions: self.value.contributions,
            employer_normal_cost: self.value.normal_cost - self.value.contributions,
            value_of_salaries: self.value.salaries,
            value_of_member_contributions: self.value.all_contributions,
        }
    }
}

/// The large table that has each row's values. `row` is the member's place in `members`, from 1.
struct MemberTable<'a> {
    builder: TableBuilder,
    /// The columns that form the groups, which are copied unless the table has them anyway.
    copied: Vec<&'a str>,
}

impl<'a> MemberTable<'a> {
    fn new(plan: &'a Plan) -> Self {
        let mut columns =
            vec![("row", ColumnKind::Number), ("id", ColumnKind::Label), ("status", ColumnKind::Label)];
        let mut copied = Vec::new();
        let is_taken = |name: &str| ["row", "id", "status"].contains(&name) || FIGURE_COLUMNS.contains(&name);
        for name in plan.group_columns.iter().filter(|name| !is_taken(name)) {
            let kind = plan.scheme.records.column(name).map_or(ColumnKind::Label, |column| column.kind);
            let heading = heading_of(name);
            let is_free = !is_taken(heading) && plan.group_columns.iter().all(|other| other != heading);
            columns.push((if is_free { heading } else { name }, kind));
            copied.push(name.as_str());
        }
        columns.extend(FIGURE_COLUMNS.map(|name| (name, ColumnKind::Number)));
        Self { builder: TableBuilder::new(columns), copied }
    }

    fn add(&mut self, block: &Block, member: &Member, value: MemberValue) -> Result<(), Failure> {
        let row = Datum::Number((block.chunk.first_row + member.row + 1) as f64);
        let first = [row, Datum::Label(block.id_of(member)), Datum::Label(member.status.name())];
        let cell_of =
            |name: &&str| block.chunk.column(name).map_or(Datum::Blank, |column| column.get(member.row));
        let figures = [
            member.count,
            member.age.into(),
            member.salary,
            member.pension(),
            value.benefits,
            value.liability,
            value.normal_cost,
            value.contributions,
        ];
        let cells =
            first.into_iter().chain(self.copied.iter().map(cell_of)).chain(figures.map(Datum::Number));
        for (column, cell) in cells.enumerate() {
            self.builder.push(column, cell);
        }
        Ok(self.builder.end_row()?)
    }
}
