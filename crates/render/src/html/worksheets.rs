//! Shows a report's worksheets on the page. The page has their values, and the workbook their formulas too.

use halley_report::worksheet::{self, Block, Worksheet};
use maud::{Markup, html};

use super::text_table::{Cell, TextTable};

pub fn section(worksheets: &[Worksheet]) -> Markup {
    let shown: Vec<&Worksheet> = worksheets.iter().filter(|worksheet| worksheet.is_on_page).collect();
    html! {
        @for worksheet in shown {
            section.worksheet {
                h2 { "Workings: " bdi { (worksheet.title) } }
                p.note { (worksheet.note) }
                @for block in worksheet.blocks.iter().filter(|block| block.is_on_page) {
                    div.exhibit {
                        h3 { (block.title) }
                        @if !block.note.is_empty() { p.note { (block.note) } }
                        (text_table(worksheet, block).markup(&block.title))
                    }
                }
            }
        }
    }
}

fn text_table(worksheet: &Worksheet, block: &Block) -> TextTable {
    let mut rows = Vec::new();
    for row in &block.rows {
        let mut cells: Vec<Cell> = row.iter().map(|cell| shown(worksheet, cell)).collect();
        cells.resize(block.headings.len(), Cell::default());
        rows.push(cells);
    }
    TextTable { headings: block.headings.clone(), key_count: 1, full_row_count: rows.len(), rows }
}

fn shown(worksheet: &Worksheet, cell: &worksheet::Cell) -> Cell {
    match cell {
        worksheet::Cell::Empty => Cell::default(),
        worksheet::Cell::Text(text) => Cell::words(text),
        worksheet::Cell::Number(number) => {
            Cell::number(worksheet.format_of(number).number(number.value)).with_emphasis(number.emphasis)
        }
    }
}
