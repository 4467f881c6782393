//! Writes the report as one web page, which has no script and makes no request for anything else.
//!
//! The markup is built with maud, which escapes all text. Only the stylesheet and the charts' SVG are put in
//! unescaped. This file has the page's sections; `charts`, `tables` and `worksheets` fill three.

pub mod charts;
mod tables;
mod text_table;
mod worksheets;

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use halley_report::{Chart, Figure, clipped};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use crate::assumptions::{AssumedValue, Assumptions, as_given};
use crate::document::GroupedRemarks;
use crate::{Document, InputTotals, RemarkGroup, RenderError, ReportFormat};

/// The styles of a report, and so of any chart that is shown apart from one.
pub const STYLESHEET: &str = include_str!("report.css");

/// An assumption is cut to this many characters on the page. Only a long list has so many.
const MAX_ASSUMPTION_CHARACTERS: usize = 600;
/// This many characters fit across a headline figure's box in large type. A longer value is set smaller.
const MAX_LARGE_TYPE_CHARACTERS: usize = 13;

/// The hash of the page's only stylesheet, in the form in which a content security policy allows it.
pub fn stylesheet_source() -> &'static str {
    static SOURCE: LazyLock<String> =
        LazyLock::new(|| format!("'sha256-{}'", BASE64.encode(Sha256::digest(STYLESHEET))));
    &SOURCE
}

/// The policy that lets the page use its own stylesheet and embedded images, and nothing else.
///
/// The service sends it as a header. The page repeats it in a tag, so that it also binds a saved copy.
pub fn content_security_policy() -> String {
    format!(
        "default-src 'none'; style-src {}; img-src data:; base-uri 'none'; form-action 'none'",
        stylesheet_source()
    )
}

pub fn page(document: &Document) -> Result<String, RenderError> {
    let report = &document.report;
    let assumptions = Assumptions::of(&document.request)?;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head(report.title()))
            body {
                main.report {
                    (header(document))
                    @if let Some(text) = report.recommendation() { (recommendation_section(text)) }
                    (figures_section(report.figures()))
                    @if !document.warnings.is_empty() { (warnings_section(document)) }
                    @if !report.charts().is_empty() { (charts_section(report.charts())?) }
                    (tables_section(document)?)
                    (worksheets::section(report.worksheets()))
                    @if !document.inputs.is_empty() { (control_totals_section(&document.inputs)) }
                    (assumptions_section(&assumptions)?)
                    (reproduction_section(document))
                }
            }
        }
    };
    Ok(page.into_string())
}

fn head(title: &str) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content=(content_security_policy());
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { (title) " · Halley report" }
            // An empty icon stops the browser from asking the server for one.
            link rel="icon" href="data:,";
            style { (PreEscaped(STYLESHEET)) }
        }
    }
}

fn header(document: &Document) -> Markup {
    html! {
        header {
            p.brand { "Halley report" }
            h1 { (document.report.title()) }
            p.summary { (document.report.summary()) }
            @if !document.labels.is_empty() {
                ul.labels {
                    // `bdi` keeps a user's right-to-left text from reordering the text around it.
                    @for (name, value) in &document.labels {
                        li { bdi { (name) } ": " bdi { (value) } }
                    }
                }
            }
        }
    }
}

fn recommendation_section(text: &str) -> Markup {
    html! {
        section #recommendation {
            h2 { "Recommendation" }
            p { (with_code_spans(text)) }
        }
    }
}

fn figures_section(figures: &[Figure]) -> Markup {
    html! {
        section #figures {
            h2 { "Headline figures" }
            dl.figures {
                @for figure in figures { (figure_box(figure)) }
            }
            p.note { "Amounts are in the unit of the request." }
        }
    }
}

fn figure_box(figure: &Figure) -> Markup {
    let value = figure.format().text(&figure.value);
    let is_lengthy = value.len() > MAX_LARGE_TYPE_CHARACTERS;
    html! {
        div {
            dt { (figure.label) }
            dd.value.lengthy[is_lengthy] { (value) }
            @if let Some(error) = figure.standard_error {
                dd { "Standard error " (figure.error_format().number(error)) }
            }
            @if let Some(note) = &figure.note {
                dd { (note) }
            }
        }
    }
}

fn warnings_section(document: &Document) -> Markup {
    html! {
        section #warnings {
            h2 { "Warnings" }
            @for GroupedRemarks { group, messages } in document.grouped_remarks() {
                h3.remarks { (group.heading()) }
                ul.warnings.quiet[group != RemarkGroup::Doubts] {
                    @for message in messages {
                        li { (with_code_spans(message)) }
                    }
                }
            }
        }
    }
}

/// Sets the text between each pair of backticks as code. A message with an unpaired one, which can come from
/// a user's text, is left as it is.
fn with_code_spans(message: &str) -> Markup {
    let are_paired = message.matches('`').count().is_multiple_of(2);
    if !are_paired {
        return html! { (message) };
    }
    html! {
        @for (index, part) in message.split('`').enumerate() {
            @let is_code = index % 2 == 1;
            @if is_code { code { (part) } } @else { (part) }
        }
    }
}

fn charts_section(charts: &[Chart]) -> Result<Markup, RenderError> {
    Ok(html! {
        section #charts {
            h2 { "Charts" }
            div.charts {
                @for chart in charts { (charts::chart(chart)?) }
            }
        }
    })
}

fn tables_section(document: &Document) -> Result<Markup, RenderError> {
    let workbook_only = document.report.layouts().iter().filter(|layout| !layout.is_on_page());
    let workbook_only_titles: Vec<&str> = workbook_only.map(|layout| layout.title.as_str()).collect();
    Ok(html! {
        section #tables {
            h2 { "Tables" }
            @for (layout, table) in document.result_tables(ReportFormat::Html)? {
                (tables::result_table(layout, &table)?)
            }
            @if !workbook_only_titles.is_empty() {
                p.note { "The workbook also holds: " (workbook_only_titles.join("; ")) "." }
            }
        }
    })
}

fn control_totals_section(inputs: &[InputTotals]) -> Markup {
    html! {
        section #inputs {
            h2 { "Control totals" }
            p.note {
                "Check these against the system that each table came from. "
                "A sum is not weighted by a count."
            }
            (tables::control_totals(inputs))
        }
    }
}

fn assumptions_section(assumptions: &Assumptions) -> Result<Markup, RenderError> {
    Ok(html! {
        section #assumptions {
            h2 { "Assumptions" }
            p.note { "The request as it ran, with its defaults. Rates and probabilities here are decimals." }
            dl.facts.assumed {
                @for assumed in &assumptions.values { (assumed_value(assumed)) }
            }
            @for table in &assumptions.tables { (tables::input_table(table)?) }
        }
    })
}

fn assumed_value(assumed: &AssumedValue) -> Markup {
    let text = if assumed.is_seed() { assumed.value.to_string() } else { as_given(&assumed.value) };
    html! {
        div {
            dt { code { (assumed.name) } }
            dd { (clipped(&text, MAX_ASSUMPTION_CHARACTERS)) }
        }
    }
}

fn reproduction_section(document: &Document) -> Markup {
    html! {
        section #reproduction {
            h2 { "Reproduction" }
            dl.facts {
                @for (name, value) in &document.provenance {
                    div {
                        dt { (name) }
                        dd { code { (value) } }
                    }
                }
            }
        }
    }
}
