//! The unit instruments of which every contract is a linear combination.

use super::{Annuity, Indexed};

#[derive(Debug, Clone)]
pub enum Instrument {
    /// Pays 1 at its term. With deterministic mortality an endowment is a ladder of these.
    Bond {
        term: usize,
    },
    Annuity(Annuity),
    Indexed(Indexed),
}

impl Instrument {
    pub fn term(&self) -> usize {
        match self {
            Self::Bond { term }
            | Self::Annuity(Annuity { term, .. })
            | Self::Indexed(Indexed { term, .. }) => *term,
        }
    }

    pub fn remaining(&self, elapsed: usize) -> usize {
        self.term().saturating_sub(elapsed)
    }

    pub fn as_annuity(&self) -> Option<&Annuity> {
        if let Self::Annuity(annuity) = self { Some(annuity) } else { None }
    }

    pub fn is_indexed(&self) -> bool {
        matches!(self, Self::Indexed(_))
    }

    /// The longest maturity that its valuation after `elapsed` years reads from that day's curve.
    pub fn curve_years(&self, elapsed: usize) -> usize {
        match (self, self.remaining(elapsed)) {
            (_, 0) | (Self::Indexed(Indexed { flat_force: Some(_), .. }), _) => 0,
            (Self::Annuity(annuity), remaining) => remaining + annuity.tenor - 1,
            (_, remaining) => remaining,
        }
    }

    /// Whether a floor that is still uncertain after `elapsed` years rules out a closed form.
    pub fn lacks_closed_form(&self, elapsed: usize) -> bool {
        self.as_annuity().is_some_and(|annuity| annuity.floor_force.is_some()) && self.remaining(elapsed) > 1
    }

    /// Whether its value at `horizon` depends on rates before then.
    pub fn is_path_dependent(&self, horizon: usize) -> bool {
        self.as_annuity().is_some() && horizon > 1
    }
}
