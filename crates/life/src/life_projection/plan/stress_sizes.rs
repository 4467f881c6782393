//! Completes a request's life stresses from those that come with Halley, which are data in `data/stresses`.

use halley_method::vocabulary::fill_in_size;

use crate::life_projection::{LifeStresses, SizesUsed};

const LIFE: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/stresses/solvency-ii-life.json"));

impl LifeStresses {
    pub(super) fn complete(&mut self) -> SizesUsed {
        let usual: Self = serde_json::from_str(LIFE).expect("the built-in stresses are valid");
        let changes = [
            fill_in_size(&mut self.mortality, usual.mortality),
            fill_in_size(&mut self.longevity, usual.longevity),
            fill_in_size(&mut self.expense, usual.expense),
            fill_in_size(&mut self.expense_inflation, usual.expense_inflation),
            fill_in_size(&mut self.catastrophe, usual.catastrophe),
            fill_in_size(&mut self.lapse_up, usual.lapse_up),
            fill_in_size(&mut self.lapse_down, usual.lapse_down),
            fill_in_size(&mut self.lapse_down_limit, usual.lapse_down_limit),
            fill_in_size(&mut self.mass_lapse, usual.mass_lapse),
            fill_in_size(&mut self.correlations, usual.correlations),
        ];
        let own = SizesUsed::new(self.name.take(), self.source.take(), self.date);
        let used =
            own.in_place_of(SizesUsed::new(usual.name, usual.source, usual.date), changes.contains(&true));
        self.name = Some(used.name.clone());
        self.source.clone_from(&used.source);
        self.date = used.date;
        used
    }
}
