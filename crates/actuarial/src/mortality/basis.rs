//! A mortality basis: a table or a law with its adjustments, and the death rates that it gives one life.

use std::ops::Range;

use super::laws::MortalityLaw;
use super::table::{LifeTable, RatesByAge};

/// Where the death rates come from, before any adjustment.
#[derive(Debug, Clone)]
pub enum RateSource {
    Table(LifeTable),
    Law(MortalityLaw),
}

/// The fractions by which death rates fall from one calendar year to the next.
#[derive(Debug, Clone)]
pub struct ImprovementScale {
    /// The rate for the year y is the fall from the year y - 1 to the year y.
    pub rates: RatesByAge,
    /// The calendar year to which the unimproved death rates refer.
    pub base_year: i32,
}

impl ImprovementScale {
    /// The factor that takes a death rate at `age` from the base year to `year`.
    ///
    /// It is Π (1 - improvement rate), over the years after the base year up to `year`. For a year before the
    /// base year, the improvement between the two is undone by dividing.
    fn factor(&self, age: u32, year: i32) -> Option<f64> {
        // The scale's last age serves for all older ones.
        let age = age.min(self.rates.last_age()?);
        let earlier_year = self.base_year.min(year);
        let later_year = self.base_year.max(year);

        let mut product = 1.0;
        for year in earlier_year + 1..=later_year {
            product *= 1.0 - self.rates.get(age, year)?;
        }
        Some(if year >= self.base_year { product } else { product.recip() })
    }
}

/// Everything that is assumed about the mortality of a class of lives.
#[derive(Debug, Clone)]
pub struct MortalityBasis {
    pub source: RateSource,
    /// The factor on every rate of the source, such as 0.9 for 90% of a table.
    pub multiplier: f64,
    pub improvement: Option<ImprovementScale>,
    /// The calendar year of the first projection year.
    pub valuation_year: i32,
}

/// What a basis gives one life.
#[derive(Debug, Clone, PartialEq)]
pub struct DeathRates {
    /// The probability of dying in each projection year, for a life that starts that year.
    pub rates: Vec<f64>,
    /// The table's last age, if the life could outlive the table and so got a rate of 1 at the next age.
    pub closed_after: Option<u32>,
}

/// A rate that a life needs and the basis lacks. Its text continues a sentence that names the basis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum MissingRate {
    #[error("has no rate at age {age}")]
    Ultimate { age: u32, year: i32 },
    #[error("has no select rate for age {age} at duration {duration}")]
    Select { age: u32, duration: u32 },
    #[error("has no improvement rate at age {age} for each year from the base year to {year}")]
    Improvement { age: u32, year: i32 },
}

impl MortalityBasis {
    /// The death rates for `years` years of a life that is aged `age`, `delay` years after the valuation.
    ///
    /// Each rate is q = min(1, multiplier × source rate × improvement factor), at the age and in the calendar
    /// year that the life has then reached. A source rate of 1 stays 1, so that a table which ends still
    /// ends. Every year after a rate of 1 has a rate of 1 too, and needs nothing from the source.
    ///
    /// ```
    /// # use halley_actuarial::mortality::{LifeTable, MortalityBasis, RateSource};
    /// let mut table = LifeTable::default();
    /// table.ultimate.insert(60, None, 0.25);
    /// table.ultimate.insert(61, None, 1.0);
    /// let source = RateSource::Table(table);
    /// let basis = MortalityBasis { source, multiplier: 0.5, improvement: None, valuation_year: 2030 };
    /// assert_eq!(basis.death_rates(60, 3, 0).unwrap().rates, [0.125, 1.0, 1.0]);
    /// ```
    pub fn death_rates(&self, age: u32, years: u32, delay: i32) -> Result<DeathRates, MissingRate> {
        self.death_rates_in(age, 0..years, delay)
    }

    /// Gives only some of the [`Self::death_rates`], and needs nothing from the source for the earlier years.
    ///
    /// ```
    /// # use halley_actuarial::mortality::{LifeTable, MortalityBasis, RateSource};
    /// let mut table = LifeTable::default();
    /// table.ultimate.insert(60, None, 0.25);
    /// let source = RateSource::Table(table);
    /// let basis = MortalityBasis { source, multiplier: 1.0, improvement: None, valuation_year: 2030 };
    /// assert_eq!(basis.death_rates_in(40, 20..21, -20).unwrap().rates, [0.25]);
    /// ```
    pub fn death_rates_in(&self, age: u32, years: Range<u32>, delay: i32) -> Result<DeathRates, MissingRate> {
        // Every rate starts as 1, so leaving the loop early makes death certain from then on.
        let mut life = DeathRates { rates: vec![1.0; years.len()], closed_after: None };
        for (index, elapsed) in years.enumerate() {
            let attained_age = age + elapsed;
            let year = self.valuation_year + delay + elapsed.cast_signed();
            let Some(source_rate) = self.source.rate(age, elapsed, year)? else {
                life.closed_after = Some(attained_age - 1);
                break;
            };
            if source_rate == 1.0 {
                break;
            }
            let rate = self.multiplier * source_rate * self.improvement_factor(attained_age, year)?;
            if rate >= 1.0 {
                break;
            }
            life.rates[index] = rate;
        }
        Ok(life)
    }

    fn improvement_factor(&self, age: u32, year: i32) -> Result<f64, MissingRate> {
        match &self.improvement {
            Some(scale) => scale.factor(age, year).ok_or(MissingRate::Improvement { age, year }),
            None => Ok(1.0),
        }
    }
}

impl RateSource {
    /// The rate `elapsed` years after `age`. It is `None` if the life has just outlived the table.
    fn rate(&self, age: u32, elapsed: u32, year: i32) -> Result<Option<f64>, MissingRate> {
        let attained_age = age + elapsed;
        let table = match self {
            Self::Law(law) => return Ok(Some(law.death_rate(attained_age.into()))),
            Self::Table(table) => table,
        };
        if let Some(rate) = table.get(age, elapsed, year) {
            Ok(Some(rate))
        } else if elapsed > 0 && table.ultimate.last_age() == Some(attained_age - 1) {
            Ok(None)
        } else if table.is_select_year(elapsed) {
            Err(MissingRate::Select { age, duration: elapsed + 1 })
        } else {
            Err(MissingRate::Ultimate { age: attained_age, year })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each cell is an age, a calendar year and a rate.
    fn table(cells: &[(u32, Option<i32>, f64)]) -> LifeTable {
        let mut table = LifeTable::default();
        for &(age, year, rate) in cells {
            table.ultimate.insert(age, year, rate);
        }
        table
    }

    fn basis(table: LifeTable, multiplier: f64) -> MortalityBasis {
        MortalityBasis {
            source: RateSource::Table(table),
            multiplier,
            improvement: None,
            valuation_year: 2030,
        }
    }

    #[test]
    fn a_closing_one_survives_a_multiplier_and_rates_are_capped() {
        let closed = table(&[(60, None, 0.25), (61, None, 0.75), (62, None, 1.0)]);
        let halved = basis(closed.clone(), 0.5).death_rates(60, 5, 0);
        assert_eq!(halved, Ok(DeathRates { rates: vec![0.125, 0.375, 1.0, 1.0, 1.0], closed_after: None }));
        assert_eq!(basis(closed, 2.0).death_rates(60, 3, 0).unwrap().rates, [0.5, 1.0, 1.0]);
    }

    #[test]
    fn an_open_table_is_closed_only_when_a_life_outruns_it() {
        let open = basis(table(&[(58, None, 0.1), (60, None, 0.25), (61, None, 0.5)]), 1.0);
        assert_eq!(open.death_rates(60, 2, 0).unwrap().closed_after, None);
        assert_eq!(
            open.death_rates(60, 3, 0),
            Ok(DeathRates { rates: vec![0.25, 0.5, 1.0], closed_after: Some(61) })
        );
        assert_eq!(open.death_rates(58, 3, 0), Err(MissingRate::Ultimate { age: 59, year: 2031 }));
        assert_eq!(open.death_rates(62, 1, 0), Err(MissingRate::Ultimate { age: 62, year: 2030 }));
    }

    #[test]
    fn select_rates_give_way_to_ultimate_rates_by_attained_age() {
        let mut rates = table(&[(40, None, 0.4), (41, None, 0.5), (42, None, 0.6)]);
        rates.insert_select(40, 1, 0.1);
        rates.insert_select(40, 2, 0.2);
        let select = basis(rates, 1.0);
        assert_eq!(select.death_rates(40, 3, 0).unwrap().rates, [0.1, 0.2, 0.6]);
        assert_eq!(select.death_rates(41, 1, 0), Err(MissingRate::Select { age: 41, duration: 1 }));
    }

    #[test]
    fn a_table_by_year_is_read_along_the_cohort() {
        let cells = [
            (60, Some(2030), 0.1),
            (60, Some(2031), 0.2),
            (61, Some(2030), 0.3),
            (61, Some(2031), 0.4),
            (62, Some(2031), 0.5),
        ];
        assert_eq!(basis(table(&cells), 1.0).death_rates(60, 3, 0).unwrap().rates, [0.1, 0.4, 0.5]);
    }

    #[test]
    fn improvement_runs_from_the_base_year_to_the_attained_year() {
        let mut improving = basis(table(&[(60, None, 0.5), (61, None, 0.5)]), 1.0);
        let rates = table(&[(60, None, 0.5)]).ultimate;
        improving.improvement = Some(ImprovementScale { rates, base_year: 2028 });
        assert_eq!(improving.death_rates(60, 2, 0).unwrap().rates, [0.125, 0.0625]);
    }
}
