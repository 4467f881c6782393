//! A synthetic population, and its files in the layout of the Human Mortality Database.

use std::ops::RangeInclusive;

/// An exact Lee-Carter surface, whose index falls by 0.02 a year with a wobble.
pub fn central_rate(year: i32, age: u32) -> f64 {
    let index = -0.02 * f64::from(year - 2000) + 0.01 * f64::from(year).sin();
    let odds = 2e-5 * 1.11f64.powi(age as i32);
    odds / (1.0 + odds) * (index * (1.5 - f64::from(age) / 100.0)).exp()
}

/// `Deaths_1x1` and `Exposures_1x1` for ages 50 to 110+. Women die at 70% of men's rate, and the oldest cells are missing.
pub fn database_files(years: RangeInclusive<i32>) -> [String; 2] {
    ["Deaths", "Exposure to risk"].map(|title| {
        let mut text = format!("Nowhere, {title} (period 1x1), \tLast modified: 01 Jan 2024;  Methods Protocol: v6 (2017)\r\n\r\n  Year          Age             Female            Male           Total\r\n");
        for (year, age) in years.clone().flat_map(|year| (50..=110).map(move |age| (year, age))) {
            let [female, male] = if title == "Deaths" { [0.7, 1.0].map(|share| 1e6 * share * central_rate(year, age)) } else { [1e6; 2] };
            let cells = [female, male, female + male].map(|count| if age == 109 { format!("{:>16}", ".") } else { format!("{count:16.2}") });
            text += &format!("  {year}        {age:>4}{}  {}\r\n", if age == 110 { "+" } else { " " }, cells.concat());
        }
        text
    })
}
