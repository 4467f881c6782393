//! The row that describes a bond. Every method takes the same fields.
//!
//! There are two Rust types only because a curve's bond must have a `coupon_rate`, and needs no holding.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::BondTerms;
use crate::vocabulary::{Date, Label};

macro_rules! bond_row {
    ($(#[$about:meta])* $name:ident { coupon: { $($coupon:tt)* } holding: { $($holding:tt)* } }) => {
        $(#[$about])*
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
        #[non_exhaustive]
        pub struct $name {
            /// The bond's name or code. The default is the number of its row.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub id: Option<Label>,
            $($coupon)*
            /// The number of coupons in a year: 1, 2, 3, 4, 6 or 12. It is required unless `coupon_rate`
            /// is 0.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 1, maximum = 12)]
            #[schema(extensions(("x-unit" = json!("count"))))]
            pub frequency: Option<u32>,
            /// The years until the face value is repaid. Give this or `maturity_date`.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 0.001, maximum = 150)]
            #[schema(extensions(("x-unit" = json!("years"))))]
            pub maturity: Option<f64>,
            /// The date on which the face value is repaid, in place of `maturity`. It needs a
            /// `valuation_date`.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub maturity_date: Option<Date>,
            /// The clean price, per 100 of face value, at which the bond can be sold. Give `ask` with it.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 0.01, maximum = 10_000)]
            #[schema(extensions(("x-unit" = json!("number"))))]
            pub bid: Option<f64>,
            /// The clean price, per 100 of face value, at which the bond can be bought. Give `bid` with it.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 0.01, maximum = 10_000)]
            #[schema(extensions(("x-unit" = json!("number"))))]
            pub ask: Option<f64>,
            /// A single clean price, per 100 of face value. It is used only if there is no `bid` and `ask`.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 0.01, maximum = 10_000)]
            #[schema(extensions(("x-unit" = json!("number"))))]
            pub price: Option<f64>,
            /// The yield to maturity as a decimal, compounded as often as the coupons. It is used only if
            /// there is no price of any kind.
            #[serde(rename = "yield", skip_serializing_if = "Option::is_none")]
            #[schema(minimum = -1e6, maximum = 1e6)]
            #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
            pub yield_to_maturity: Option<f64>,
            /// How interest accrues: `act_act_icma`, which is the default, `30_360_us`, `30e_360`, `act_360`
            /// or `act_365f`. Their usual spellings serve too, such as ACT/ACT and 30/360.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub day_count: Option<Label>,
            /// The date from which interest first accrues. It matters only until the first coupon, which is
            /// short if this is no regular coupon date.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub issue_date: Option<Date>,
            /// The date of the first coupon. Give it with `issue_date` if that coupon is a long one.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub first_coupon_date: Option<Date>,
            /// A buyer who settles within this many business days of a coupon does not get it. The default
            /// is 0.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(maximum = 20)]
            #[schema(extensions(("x-unit" = json!("count"))))]
            pub ex_dividend_days: Option<u32>,
            /// The date on which a trade in this bond is paid for, if it differs from the request's.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub settlement_date: Option<Date>,
            /// For an index-linked bond, the price index at the settlement over that at its issue. Its
            /// coupon, price and yield are then real ones, from before any indexation.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 0.1, maximum = 50)]
            #[schema(extensions(("x-unit" = json!("multiple"))))]
            pub index_ratio: Option<f64>,
            $($holding)*
            /// The most units of this bond that `immunization` may hold. The default is that request's own
            /// `max_units`.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 0, maximum = 1e16)]
            #[schema(extensions(("x-unit" = json!("number"))))]
            pub max_units: Option<f64>,
            /// The bond's issuer, which a limit can name.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub issuer: Option<Label>,
            /// The bond's credit rating, which a limit can name.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub rating: Option<Label>,
            /// The row's other columns, by their headings, which a limit can name.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub labels: Option<BTreeMap<String, Label>>,
        }

        #[doc(hidden)]
        impl $name {
            /// A bond without an `id` is known by the number of its row.
            pub fn name(&self, index: usize) -> String {
                self.id.as_ref().map_or_else(|| (index + 1).to_string(), |id| id.0.clone())
            }

            pub fn terms(&self) -> BondTerms<'_> {
                BondTerms {
                    coupon_rate: self.coupon_rate.into(),
                    frequency: self.frequency,
                    maturity: self.maturity,
                    maturity_date: self.maturity_date,
                    day_count: self.day_count.as_ref(),
                    issue_date: self.issue_date,
                    first_coupon_date: self.first_coupon_date,
                    ex_dividend_days: self.ex_dividend_days.unwrap_or_default(),
                    settlement_date: self.settlement_date,
                    index_ratio: self.index_ratio,
                    bid: self.bid,
                    ask: self.ask,
                    price: self.price,
                    yield_to_maturity: self.yield_to_maturity,
                }
            }
        }
    };
}

bond_row! {
    /// A bond that is certain to pay, with its market price. It pays regular interest, called coupons, and
    /// repays its face value when it matures. Prices are for 100 of face value, and are clean: they leave
    /// out the interest that has accrued since the last coupon. A curve uses the price midway between `bid`
    /// and `ask`. To give a par yield or a swap rate, make it the coupon of a bond priced at 100.
    QuotedBond {
        coupon: {
            /// A year's coupons as a decimal share of the face value, such as 0.04 for 4%. It is 0 for a
            /// zero-coupon bond, which pays only at maturity.
            #[schema(minimum = -0.05, maximum = 0.5)]
            #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
            pub coupon_rate: f64,
        }
        holding: {
            /// The units that are held, which play no part in a curve.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = -1e16, maximum = 1e16)]
            #[schema(extensions(("x-unit" = json!("number"))))]
            pub initial_units: Option<f64>,
        }
    }
}

bond_row! {
    /// A bond that is held, or that may be. Give its `coupon_rate` with a `maturity` or a `maturity_date`. A
    /// bond with no price and no `yield` takes the model's price. Quoted prices are clean: they leave out the
    /// interest that has accrued since the last coupon.
    Bond {
        coupon: {
            /// A year's coupons as a decimal share of the face value, such as 0.04 for 4%. It is 0 for a
            /// zero-coupon bond. Leave it out only if the bond has rows in `bond_payments`.
            #[serde(skip_serializing_if = "Option::is_none")]
            #[schema(minimum = 0, maximum = 0.5)]
            #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
            pub coupon_rate: Option<f64>,
        }
        holding: {
            /// The units that are already held, each of 100 of face value. The default is 0.
            #[schema(minimum = 0, maximum = 1e16, default = 0)]
            #[schema(extensions(("x-unit" = json!("number"))))]
            pub initial_units: f64,
        }
    }
}
