//! The usual averages of one step's link ratios, which the factor sheet shows side by side.

use halley_actuarial::reserving::selection::Link;
use halley_actuarial::reserving::{Step, volume_factor};

use super::super::{NamedAverage, StepAverages};
use crate::loss_reserve::RatioUse;

/// A medial average drops the highest and the lowest ratio only if there are at least this many.
pub const FEWEST_FOR_MEDIAL: usize = 3;

impl NamedAverage {
    pub(in super::super) const ALL: [Self; 8] = [
        Self::VolumeAll,
        Self::Volume5,
        Self::Volume3,
        Self::SimpleAll,
        Self::Simple5,
        Self::Simple3,
        Self::Medial5,
        Self::Geometric4,
    ];

    /// How many of the newest links it takes. It is `None` if it takes them all.
    pub(in super::super) fn newest(self) -> Option<usize> {
        match self {
            Self::VolumeAll | Self::SimpleAll => None,
            Self::Volume5 | Self::Simple5 | Self::Medial5 => Some(5),
            Self::Geometric4 => Some(4),
            Self::Volume3 | Self::Simple3 => Some(3),
        }
    }

    /// A link that starts at or below zero has no ratio, so it counts only in a volume average.
    pub(in super::super) fn of(self, step: &Step) -> Option<f64> {
        let kept = step.links.iter().rev().filter(|link| is_kept(link.usage));
        let links: Vec<&Link> = kept.take(self.newest().unwrap_or(usize::MAX)).collect();
        let mut ratios: Vec<f64> = links.iter().filter_map(|link| ratio_of(link)).collect();
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let average = match self {
            Self::VolumeAll | Self::Volume5 | Self::Volume3 => {
                volume_factor(links.iter().map(|link| (link.start, link.end)))?
            }
            Self::Medial5 if ratios.len() >= FEWEST_FOR_MEDIAL => {
                ratios.sort_by(f64::total_cmp);
                mean(&ratios[1..ratios.len() - 1])
            }
            Self::SimpleAll | Self::Simple5 | Self::Simple3 | Self::Medial5 => mean(&ratios),
            Self::Geometric4 => mean(&ratios.iter().map(|ratio| ratio.ln()).collect::<Vec<_>>()).exp(),
        };
        (average > 0.0 && average.is_finite()).then_some(average)
    }
}

impl StepAverages {
    pub(in super::super) fn of(step: &Step) -> Self {
        Self {
            volume_all: NamedAverage::VolumeAll.of(step),
            volume_5: NamedAverage::Volume5.of(step),
            volume_3: NamedAverage::Volume3.of(step),
            simple_all: NamedAverage::SimpleAll.of(step),
            simple_5: NamedAverage::Simple5.of(step),
            simple_3: NamedAverage::Simple3.of(step),
            medial_5: NamedAverage::Medial5.of(step),
            geometric_4: NamedAverage::Geometric4.of(step),
        }
    }

    pub(in super::super) fn get(&self, average: NamedAverage) -> Option<f64> {
        match average {
            NamedAverage::VolumeAll => self.volume_all,
            NamedAverage::Volume5 => self.volume_5,
            NamedAverage::Volume3 => self.volume_3,
            NamedAverage::SimpleAll => self.simple_all,
            NamedAverage::Simple5 => self.simple_5,
            NamedAverage::Simple3 => self.simple_3,
            NamedAverage::Medial5 => self.medial_5,
            NamedAverage::Geometric4 => self.geometric_4,
        }
    }
}

/// Whether a link is open to the averages. Each has its own window, so the pattern's window and its trimming
/// do not bind them.
pub fn is_kept(usage: RatioUse) -> bool {
    matches!(usage, RatioUse::Used | RatioUse::TooOld | RatioUse::DroppedHigh | RatioUse::DroppedLow)
}

pub fn ratio_of(link: &Link) -> Option<f64> {
    (link.start > 0.0).then(|| link.end / link.start)
}
