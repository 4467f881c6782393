//! Applies the judgements to each segment's claims. What is left for the run is the estimators and the
//! ranges.

use std::collections::BTreeSet;

use halley_method::vocabulary::{Fault, LabelledTriangle, MAX_GRID_CELLS, Segment};
use halley_method::{Checks, ErrorCode};

use super::super::estimator::{Estimator, measure_in_words};
use super::super::{ClaimsMeasure, MethodSettings, RecordedJudgement, ReserveReviewRequest, ReservingMethod};
use super::claims::Claims;
use super::exposure::{Exposures, OriginBasis};
use super::judgements::{Judgements, Scope};
use super::lenders::Lenders;
use super::pattern::{Pattern, PatternInputs};
use super::selections::{self, Selection};
use super::{exclusions, rules};

/// The most rows of judgements that may be tried, counting each once for every segment that it applies to.
const MAX_APPLIED_ROWS: usize = 5_000_000;

/// One segment with its judgements in place.
#[derive(Debug)]
pub struct PlannedSegment {
    pub claims: Claims,
    pub origins: Vec<OriginBasis>,
    /// The pattern of the claims' base triangle.
    pub base: Pattern,
    /// A fault in an incurred pattern beside that costs the segment only the methods that need it.
    pub incurred: Option<Result<Pattern, Fault>>,
    pub settings: MethodSettings,
    pub selections: Vec<Selection>,
    /// The estimators to run, in the order in which they are shown.
    pub estimators: Vec<Estimator>,
}

impl PlannedSegment {
    pub fn pattern(&self, measure: ClaimsMeasure) -> Option<&Pattern> {
        match measure {
            _ if measure == self.claims.base_measure => Some(&self.base),
            ClaimsMeasure::Paid => None,
            ClaimsMeasure::Incurred => self.incurred.as_ref()?.as_ref().ok(),
        }
    }

    /// A measure's triangle and pattern, or else the reason why it lacks one.
    pub fn fitted(&self, measure: ClaimsMeasure) -> Result<(&LabelledTriangle, &Pattern), String> {
        match (self.claims.of(measure).zip(self.pattern(measure)), &self.incurred) {
            (Some(both), _) => Ok(both),
            (None, Some(Err(fault))) => Err(fault.reason().trim_end_matches('.').to_owned()),
            (None, _) => Err(format!("there are no {} claims", measure_in_words(Some(measure)))),
        }
    }

    /// The measure that an estimator projects. One that looks at no claims goes with the base triangle.
    pub fn measure_of(&self, estimator: Estimator) -> ClaimsMeasure {
        estimator.stated_measure().unwrap_or(self.claims.base_measure)
    }

    pub fn step_years(&self) -> f64 {
        self.claims.axes().step_months as f64 / 12.0
    }

    /// The most steps for which any origin has still to pay.
    pub fn steps_to_pay(&self) -> usize {
        self.base.ladder.payment_shares(self.claims.base.triangle.first_open_step()).len()
    }
}

pub struct Fitted {
    pub segments: Vec<Segment<PlannedSegment>>,
    pub judgements: Vec<RecordedJudgement>,
}

/// Fits every segment. One that fails keeps its fault.
pub fn fit(
    request: &ReserveReviewRequest,
    claims: Vec<Segment<Claims>>,
    checks: &mut Checks,
) -> Option<Fitted> {
    let labels: Vec<[Option<String>; 2]> = claims.iter().map(labels_of).collect();
    let scopes: Vec<Scope> = labels
        .iter()
        .map(|[name, group]| Scope { segment: name.as_deref(), peer_group: group.as_deref() })
        .collect();
    let judgements = Judgements::of(request);
    if scopes.iter().map(|&scope| judgements.count_within(scope)).sum::<usize>() > MAX_APPLIED_ROWS {
        let complaint =
            format!("applies more than {MAX_APPLIED_ROWS} judgements over its segments, which is the limit");
        checks.refuse("", ErrorCode::TooLong, complaint);
        return None;
    }
    let names: Vec<Option<&str>> = scopes.iter().map(|scope| scope.segment).collect();
    let mut fitter = Fitter {
        request,
        exposures: Exposures::index(request, &names, checks),
        lenders: Lenders::new(request, &claims, &scopes, &judgements, checks)?,
        judgements,
    };

    let mut cell_count = 0;
    let mut segments = Vec::with_capacity(claims.len());
    for (segment, &scope) in claims.into_iter().zip(&scopes) {
        let segment = segment.and_then(|_, claims| fitter.fit(claims, scope));
        match &segment.content {
            Ok(planned) => cell_count += planned.origins.len() * planned.steps_to_pay(),
            Err(_) => fitter.judgements.excuse(scope),
        }
        segments.push(segment);
    }
    if cell_count > MAX_GRID_CELLS {
        let complaint =
            format!("projects more than {MAX_GRID_CELLS} cells with its tails, which is the limit");
        checks.refuse("", ErrorCode::TooLong, complaint);
    }
    if segments.iter().any(|segment| segment.content.is_ok()) {
        fitter.lenders.check_matched(checks);
    }
    Some(Fitted { segments, judgements: fitter.judgements.record(checks) })
}

/// A segment's name and its peer group.
fn labels_of(segment: &Segment<Claims>) -> [Option<String>; 2] {
    [segment.name.clone(), segment.content.as_ref().ok().and_then(|claims| claims.base.peer_group.clone())]
}

struct Fitter<'a> {
    request: &'a ReserveReviewRequest,
    judgements: Judgements<'a>,
    exposures: Exposures<'a>,
    lenders: Lenders<'a>,
}

impl<'a> Fitter<'a> {
    fn fit(&mut self, claims: Claims, scope: Scope<'a>) -> Result<PlannedSegment, Fault> {
        let mut origins = self.exposures.of_segment(scope.segment, &claims)?;
        self.exposures.add_priors(&mut origins, &claims, &self.judgements.priors, scope);

        let base = self.pattern(&claims, claims.base_measure, &claims.base, scope)?;
        let incurred =
            claims.incurred.as_ref().map(|data| self.pattern(&claims, ClaimsMeasure::Incurred, data, scope));
        let settings = rules::method_settings(&self.judgements.settings, scope);
        let selections = selections::by_origin(&claims, &self.judgements.selections, scope);
        if matches!(incurred, Some(Err(_))) {
            self.judgements.excuse(scope);
        }
        let estimators = self.estimators(&claims, &origins, &selections);
        Ok(PlannedSegment { claims, origins, base, incurred, settings, selections, estimators })
    }

    fn pattern(
        &mut self,
        claims: &Claims,
        measure: ClaimsMeasure,
        data: &LabelledTriangle,
        scope: Scope<'a>,
    ) -> Result<Pattern, Fault> {
        let rules = rules::pattern_rules(&self.judgements.patterns, scope, measure);
        let excluded = exclusions::links_in(claims, measure, data, &self.judgements.exclusions, scope)?;
        let borrowed = self.lenders.borrowed(measure, data, scope)?;
        let mut pooled = Vec::new();
        if rules.is_pooled() {
            self.lenders.fill_from_pool(measure, data, scope, &mut pooled);
        }
        let inputs = PatternInputs { data, measure, rules, excluded, pooled, borrowed };
        Pattern::fit(inputs, &self.judgements.factors, scope)
    }

    fn estimators(
        &self,
        claims: &Claims,
        origins: &[OriginBasis],
        selections: &[Selection],
    ) -> Vec<Estimator> {
        let methods = self.request.methods.clone().unwrap_or_else(|| default_methods(origins));
        let mut estimators = BTreeSet::new();
        for method in methods {
            estimators.extend(claims.measures().map(|(measure, _)| Estimator::new(method, Some(measure))));
        }
        estimators
            .extend(selections.iter().flat_map(|selection| &selection.weights).map(|part| part.estimator));
        estimators.into_iter().collect()
    }
}

fn default_methods(origins: &[OriginBasis]) -> Vec<ReservingMethod> {
    let mut methods = vec![ReservingMethod::ChainLadder];
    if origins.iter().any(|basis| basis.prior_ultimate.is_some()) {
        methods.push(ReservingMethod::BornhuetterFerguson);
    }
    if origins.iter().any(|basis| basis.premium.is_some()) {
        methods.push(ReservingMethod::CapeCod);
    }
    methods
}
