//! Screens one firm's merger with each of the other firms, in every market.

use std::cmp::Reverse;

use halley_method::{Cancelled, Context};

use super::labels::LabelId;
use super::markets::{Firm, HHI_POINTS, Market};
use super::plan::Plan;
use super::screens::{Parties, Screening, Standing};
use super::{MergerPartner, MergerScreen, PartnerScreen, ScreenAnswer};

/// The numbers of markets with each outcome. They are signed, so that one count can correct another.
#[derive(Clone, Copy, Default)]
struct Counts {
    by_screen: [isize; MergerScreen::EACH.len()],
    flagged: isize,
    undecided: isize,
    ending_exemption: isize,
    perhaps_ending_exemption: isize,
}

impl Counts {
    fn add(&mut self, screening: &Screening, weight: isize) {
        let count_if = |answer, wanted| if answer == wanted { weight } else { 0 };
        for (count, screen) in self.by_screen.iter_mut().zip(MergerScreen::EACH) {
            *count += count_if(screen.answer(&screening.answers), ScreenAnswer::Yes);
        }
        let overall = MergerScreen::All.answer(&screening.answers);
        self.flagged += count_if(overall, ScreenAnswer::Yes);
        self.undecided += count_if(overall, ScreenAnswer::CannotTell);
        self.ending_exemption += count_if(screening.ends_exemption, ScreenAnswer::Yes);
        self.perhaps_ending_exemption += count_if(screening.ends_exemption, ScreenAnswer::CannotTell);
    }
}

struct Partner<'a> {
    /// The premium here is that of all the markets.
    firm: Firm,
    shared_markets: usize,
    /// How the counts differ from those of a firm that no market lists.
    counts: Counts,
    largest_rise: f64,
    largest_rise_market: Option<&'a str>,
}

/// The partners so far, each at the index of its id.
struct Tally<'a> {
    partners: Vec<Option<Partner<'a>>>,
    /// The counts of a firm that no market lists, and that may be among the unlisted firms of each.
    unlisted_counts: Counts,
}

pub fn screen_every_partner(
    firm: LabelId,
    plan: &Plan,
    context: &Context,
) -> Result<PartnerScreen, Cancelled> {
    let partners = std::iter::repeat_with(|| None).take(plan.labels.count()).collect();
    let mut tally = Tally { partners, unlisted_counts: Counts::default() };
    for (label, market) in plan.markets() {
        context.check()?;
        tally.add_market(firm, label, market, plan);
    }

    let has_only_shares = plan.has_only_shares();
    let describe = |partner: Partner| partner.describe(&tally.unlisted_counts, has_only_shares, plan);
    let mut partners: Vec<MergerPartner> = tally.partners.into_iter().flatten().map(describe).collect();
    context.check()?;
    partners.sort_by(|first, second| {
        let trouble = |partner: &MergerPartner| Reverse((partner.flagged_markets, partner.undecided_markets));
        trouble(first)
            .cmp(&trouble(second))
            .then(second.largest_hhi_change.total_cmp(&first.largest_hhi_change))
            .then_with(|| first.firm.cmp(&second.firm))
    });
    Ok(PartnerScreen { firm: plan.labels[firm].to_owned(), partners })
}

impl<'a> Tally<'a> {
    fn add_market(&mut self, firm: LabelId, label: &'a str, market: &Market, plan: &Plan) {
        let rules = &plan.rules;
        let standing = Standing::of(market, plan.trend_base(label), rules);
        let share_of = |firm: &Firm| (firm.premium > 0.0).then(|| market.share_of(firm));
        let own_row = market.all_firms().find(|listed| listed.id == firm);
        let own_share = own_row.and_then(share_of);
        let absent_count = usize::from(own_row.is_none());

        let if_unlisted = standing.screen(&Parties::of(own_share), absent_count + 1, rules);
        self.unlisted_counts.add(&if_unlisted, 1);
        for other in market.all_firms().filter(|other| other.id != firm) {
            let parties = Parties::of(own_share.into_iter().chain(share_of(other)));
            let screening = standing.screen(&parties, absent_count, rules);

            let partner = self.partners[other.id.index()].get_or_insert_with(|| Partner::new(other.id));
            partner.firm.name = partner.firm.name.or(other.name);
            partner.firm.premium += other.premium.max(0.0);
            partner.shared_markets += usize::from(parties.count == 2);
            partner.counts.add(&screening, 1);
            partner.counts.add(&if_unlisted, -1);
            if screening.rise.least > partner.largest_rise {
                partner.largest_rise = screening.rise.least;
                partner.largest_rise_market = Some(label);
            }
        }
    }
}

impl Partner<'_> {
    fn new(id: LabelId) -> Self {
        Self {
            firm: Firm { id, name: None, premium: 0.0 },
            shared_markets: 0,
            counts: Counts::default(),
            largest_rise: 0.0,
            largest_rise_market: None,
        }
    }

    fn describe(&self, unlisted_counts: &Counts, has_only_shares: bool, plan: &Plan) -> MergerPartner {
        let count = |of: &dyn Fn(&Counts) -> isize| (of(&self.counts) + of(unlisted_counts)).unsigned_abs();
        let [us_2023_hhi, us_2023_share, us_2010, naic_table, naic_trend] =
            std::array::from_fn(|screen| count(&|counts| counts.by_screen[screen]));
        let may_be_exempt = count(&|counts| counts.ending_exemption) == 0;
        let is_exempt = may_be_exempt && count(&|counts| counts.perhaps_ending_exemption) == 0;
        MergerPartner {
            firm: plan.labels[self.firm.id].to_owned(),
            name: self.firm.name.map(|name| plan.labels[name].to_owned()),
            premium: (!has_only_shares).then_some(self.firm.premium),
            shared_markets: self.shared_markets,
            flagged_markets: count(&|counts| counts.flagged),
            undecided_markets: count(&|counts| counts.undecided),
            us_2023_hhi_markets: us_2023_hhi,
            us_2023_share_markets: us_2023_share,
            us_2010_markets: us_2010,
            naic_table_markets: naic_table,
            naic_trend_markets: naic_trend,
            naic_exempt: ScreenAnswer::of(is_exempt, may_be_exempt),
            largest_hhi_change: HHI_POINTS * self.largest_rise,
            largest_change_market: self.largest_rise_market.map(str::to_owned),
        }
    }
}
