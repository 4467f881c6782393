//! Merges the rows of `patterns` and of `settings` that apply to one segment, field by field.

use halley_actuarial::reserving::selection::Selection;

use super::super::{ClaimsMeasure, FactorsFrom, MethodSettings, PatternJudgement};
use super::judgements::{Rows, Scope};
use crate::loss_reserve::ZeroStart;

/// The rules of one measure's pattern. Within one scope, a row for that measure comes before one for both.
pub fn pattern_rules<'a>(
    rows: &Rows<'a, PatternJudgement>,
    scope: Scope<'a>,
    measure: ClaimsMeasure,
) -> PatternJudgement {
    let mut rules = PatternJudgement::default();
    for name in scope.names() {
        for wanted in [None, Some(measure)] {
            for row in rows.named(name).filter(|row| row.judgement.measure == wanted) {
                row.mark_applied();
                rules = row.judgement.over(&rules);
            }
        }
    }
    rules
}

pub fn method_settings<'a>(rows: &Rows<'a, MethodSettings>, scope: Scope<'a>) -> MethodSettings {
    let mut settings = MethodSettings::default();
    for row in rows.within(scope) {
        row.mark_applied();
        settings = row.judgement.over(&settings);
    }
    settings
}

impl PatternJudgement {
    /// This row's fields, with those of `general` where it has none. A tail of either kind replaces the
    /// other.
    fn over(&self, general: &Self) -> Self {
        let tail = if self.tail_factor.is_some() || self.tail_curve.is_some() { self } else { general };
        Self {
            average: self.average.or(general.average),
            zero_start: self.zero_start.or(general.zero_start),
            latest_periods: self.latest_periods.or(general.latest_periods),
            drop_high: self.drop_high.or(general.drop_high),
            drop_low: self.drop_low.or(general.drop_low),
            factors_from: self.factors_from.or(general.factors_from),
            tail_factor: tail.tail_factor,
            tail_curve: tail.tail_curve,
            tail_periods: self.tail_periods.or(general.tail_periods),
            tail_fit_from: self.tail_fit_from.or(general.tail_fit_from),
            tail_fit_to: self.tail_fit_to.or(general.tail_fit_to),
            tail_attachment_age: self.tail_attachment_age.or(general.tail_attachment_age),
            tail_decay: self.tail_decay.or(general.tail_decay),
            tail_standard_error: self.tail_standard_error.or(general.tail_standard_error),
            ..Self::default()
        }
    }

    /// The rules that choose link ratios, apart from the exclusions.
    pub(super) fn selection(&self) -> Selection {
        Selection {
            average: self.average.unwrap_or_default(),
            exclude_zero_starts: self.zero_start == Some(ZeroStart::Exclude),
            latest_periods: self.latest_periods,
            drop_high: self.drop_high.unwrap_or(0),
            drop_low: self.drop_low.unwrap_or(0),
            ..Selection::default()
        }
    }

    pub(in super::super) fn is_pooled(&self) -> bool {
        self.factors_from == Some(FactorsFrom::PeerGroup)
    }
}

impl MethodSettings {
    pub(in super::super) fn cape_cod_trend(&self) -> f64 {
        self.cape_cod_trend.unwrap_or(0.0)
    }

    pub(in super::super) fn cape_cod_decay(&self) -> f64 {
        self.cape_cod_decay.unwrap_or(1.0)
    }

    /// This row's fields, with those of `general` where it has none.
    fn over(&self, general: &Self) -> Self {
        Self {
            cape_cod_trend: self.cape_cod_trend.or(general.cape_cod_trend),
            cape_cod_decay: self.cape_cod_decay.or(general.cape_cod_decay),
            case_trend: self.case_trend.or(general.case_trend),
            incurred_restated_for: self.incurred_restated_for.or(general.incurred_restated_for),
            clark_curve: self.clark_curve.or(general.clark_curve),
            clark_cut_off_months: self.clark_cut_off_months.or(general.clark_cut_off_months),
            glm_power: self.glm_power.or(general.glm_power),
            range_measure: self.range_measure.or(general.range_measure),
            range_scaling: self.range_scaling.or(general.range_scaling),
            deviation_rule: self.deviation_rule.or(general.deviation_rule),
            ..Self::default()
        }
    }
}
