//! Writes a formula's tree as the text that a spreadsheet reads.

use halley_report::worksheet::{Address, Formula, Function, Operator, Span, Statistic};
use rust_xlsxwriter::utility::row_col_to_cell;

/// Where one worksheet's cells are in the workbook.
pub struct Placement {
    /// The name holds only letters, digits, spaces and brackets, so quotes around it are enough.
    pub sheet_name: String,
    /// For each block, the row of the sheet that holds its first row of cells.
    pub first_rows: Vec<u32>,
}

pub struct FormulaWriter<'a> {
    /// The placement of each sheet, as the formulas number them.
    pub placements: &'a [Placement],
    /// The sheet that holds the formula. References within it need no name.
    pub own_sheet: usize,
}

/// How tightly an operator binds. A part that binds less tightly than its place asks for is put in brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Whole,
}

impl FormulaWriter<'_> {
    pub fn text(&self, formula: &Formula) -> String {
        self.part(formula, Binding::Sum)
    }

    fn part(&self, formula: &Formula, needed: Binding) -> String {
        match formula {
            Formula::Number(number) if *number < 0.0 => format!("({number})"),
            Formula::Number(number) => number.to_string(),
            Formula::Cell(address) => format!("{}{}", self.sheet_prefix(*address), self.cell(*address)),
            Formula::Span(span) => self.span(*span),
            Formula::Operation(operator, left, right) => self.operation(*operator, left, right, needed),
            Formula::Call(function, arguments) => {
                let texts: Vec<String> = arguments.iter().map(|argument| self.text(argument)).collect();
                format!("{}({})", function_name(*function), texts.join(","))
            }
            Formula::Ranked { statistic, values, ranks, last_rank } => {
                let name = statistic_name(*statistic);
                let ranks = self.span(*ranks);
                format!("{name}({},{ranks},\">=1\",{ranks},\"<={last_rank}\")", self.span(*values))
            }
        }
    }

    fn operation(&self, operator: Operator, left: &Formula, right: &Formula, needed: Binding) -> String {
        // A comparison gives TRUE or FALSE, which a sum would pass over. Two minus signs make it 1 or 0.
        let comparison = |sign: &str| format!("(--({}{sign}{}))", self.text(left), self.text(right));
        let (sign, binding, right_binding) = match operator {
            Operator::Less => return comparison("<"),
            Operator::AtMost => return comparison("<="),
            Operator::Add => ("+", Binding::Sum, Binding::Product),
            Operator::Subtract => ("-", Binding::Sum, Binding::Product),
            Operator::Multiply => ("*", Binding::Product, Binding::Power),
            Operator::Divide => ("/", Binding::Product, Binding::Power),
            Operator::Power => ("^", Binding::Power, Binding::Whole),
        };
        let text = format!("{}{sign}{}", self.part(left, binding), self.part(right, right_binding));
        if binding < needed { format!("({text})") } else { text }
    }

    fn span(&self, span: Span) -> String {
        let last = span.address(span.length - 1);
        format!("{}{}:{}", self.sheet_prefix(span.first), self.cell(span.first), self.cell(last))
    }

    fn cell(&self, address: Address) -> String {
        let first_row = self.placements[address.sheet].first_rows[address.block];
        row_col_to_cell(first_row + address.row as u32, address.column as u16)
    }

    fn sheet_prefix(&self, address: Address) -> String {
        if address.sheet == self.own_sheet {
            return String::new();
        }
        format!("'{}'!", self.placements[address.sheet].sheet_name)
    }
}

fn function_name(function: Function) -> &'static str {
    match function {
        Function::Sum => "SUM",
        Function::SumProduct => "SUMPRODUCT",
        Function::If => "IF",
        Function::Abs => "ABS",
        Function::Ln => "LN",
        Function::Exp => "EXP",
    }
}

/// A file writes the functions that came after Excel 2007 with a prefix.
fn statistic_name(statistic: Statistic) -> &'static str {
    match statistic {
        Statistic::Sum => "SUMIFS",
        Statistic::Mean => "AVERAGEIFS",
        Statistic::Highest => "_xlfn.MAXIFS",
        Statistic::Lowest => "_xlfn.MINIFS",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_has_the_brackets_and_the_sheet_names_that_it_needs() {
        let placements = [
            Placement { sheet_name: "Review".to_owned(), first_rows: vec![4] },
            Placement { sheet_name: "A1".to_owned(), first_rows: vec![4, 20] },
        ];
        let writer = FormulaWriter { placements: &placements, own_sheet: 0 };
        let near = Address::from([0, 0, 0, 1]);
        let far = Address::from([1, 1, 2, 3]);
        let cases = [
            (near.cell() - (far.cell() - 1.0), "B5-('A1'!D23-1)"),
            ((near.cell() + 1.0) * -2.0 / (near.cell() * 3.0), "(B5+1)*(-2)/(B5*3)"),
            ((near.cell() + 1.0).power(near.cell().power(2.0)), "(B5+1)^(B5^2)"),
            (far.across(3).sum(), "SUM('A1'!D23:F23)"),
            (Formula::sum_product([near.down(2).each().at_most(5.0)]), "SUMPRODUCT((--(B5:B6<=5)))"),
        ];
        for (formula, text) in cases {
            assert_eq!(writer.text(&formula), text);
        }
    }
}
