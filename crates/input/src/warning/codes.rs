//! Every kind of warning, with its stable code and its severity.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::Severity;

/// The kind of a warning. Each variant says what it means and what to do, and `docs/codes.md` is made from
/// those comments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum WarningCode {
    /// An account falls below zero, and the debt then grows at the account's return. Check the balance, and
    /// what goes in and out.
    AccountInDebt,
    /// The oldest ages in the data were not used. Set `last_age` to use them.
    AgesLeftOut,
    /// Some ages have no data or no weight, so they were not fitted. Check that the file is complete.
    AgesMissing,
    /// The smoother ignores ages at which nobody died, which makes its rates too high. Add years of data, or
    /// use a fitted law at those ages.
    AgesWithoutDeaths,
    /// A firm or a segment looks like a total of others, but was counted as one more. If it is a total, leave
    /// it out with the table's `drop`.
    AggregateRow,
    /// The calculation repeats a mistake in the paper, as the request asked. Use it only to check the printed
    /// tables.
    AsPublished,
    /// Some development steps have no estimate, so no growth is assumed in them, and the reserve may be too
    /// low. Set `borrow_from_total`, or give a `benchmark`, `selected_factors` or a `tail`.
    AssumedSteps,
    /// Some rows lack a field that other rows have, and took its default. Fill the cells in if that default
    /// is wrong for them.
    BlankCells,
    /// Some origins of a triangle have no value, so the figures leave them out. Give their values, or 0 if
    /// nothing has been reported.
    BlankOrigins,
    /// No bond lasts long enough to hedge the payments against a fall in rates. Add a longer bond.
    BondsTooShort,
    /// Some development steps have no estimate, and take their factors from elsewhere. `filled_steps` lists
    /// them, so check that their source suits the segment.
    BorrowedSteps,
    /// High and low link ratios gather in certain calendar periods, which the chain ladder does not allow
    /// for. Look for inflation or a change in claims handling, and consider `exclude_diagonals`.
    CalendarEffect,
    /// Some judgements of the previous review may no longer suit the triangle, or name nothing in it. Read
    /// them in `judgements`, and replace those that you no longer hold.
    CarriedJudgements,
    /// Incurred claims are not paid claims plus case reserves, and the case reserves were not used. Check
    /// that the three columns are on one basis.
    CaseDisagrees,
    /// The cost of capital is below the expected return, so holding capital counts as a gain. Check both
    /// rates before you rely on the tests that involve capital.
    CheapCapital,
    /// The data do not start at age 0, so they say little about a law's childhood parameters. Do not use the
    /// law below the youngest age in the data.
    ChildhoodUnidentified,
    /// A ledger does not say when its claims closed, so a case reserve of zero is taken to say so. Give
    /// `close_date` or `status_after` if that is not how claims are closed.
    ClosedAtZeroCase,
    /// The correlations cannot all hold at once, so the nearest possible ones were used. Check them if the
    /// largest change is not small.
    CorrelationsRepaired,
    /// Some payments fall after the curve's last quote. Add longer quotes, or check that the curve's
    /// `extrapolation` is the one that you want.
    CurveExtrapolated,
    /// The real-world scenarios do not start from today's pricing curve, so the gap is counted as risk. Give
    /// the scenario model's last yields as `curve`.
    CurvesDiffer,
    /// The request did not say which series is the default rate, so one was chosen. Set `default_series`.
    DefaultSeries,
    /// A market has equal firms or fewer than three, so its tests or standard errors are null. Check that its
    /// rows are complete.
    DegenerateMarket,
    /// No diagonal of the triangle ends at the date that was asked for, so the figures are as at an earlier
    /// one. Check `as_at`.
    EarlierValuation,
    /// The total of several segments has no standard error, because nothing says how they move together. Read
    /// each segment's own error.
    ErrorsDoNotAdd,
    /// A reserving method gave no estimate for some triangles, or one that had plainly blown up. Read its
    /// reasons before you rely on it.
    EstimatorFailed,
    /// The fitted series never settles to a long-run mean, so its forecasts drift without limit. Try fewer
    /// lags, or a transform of the series.
    Explosive,
    /// The F test between markets rests on assumptions that market shares seldom meet. Prefer the other tests
    /// in the result.
    FTestUnreliable,
    /// Most values of a cumulative triangle fall with age. If they are increments, set `cumulative` to false.
    FallingValues,
    /// A scenario puts a driver far outside its history. Check the unit of the value.
    FarScenario,
    /// A reserving method was told something true about the simulated claims, which no actuary would know.
    /// Change `buhlmann_rate` or `prior_error` to see what a mistake would cost it.
    FavouredEstimator,
    /// The CIR model's volatility is so high that the short rate can touch zero. Check the parameters if that
    /// is not intended.
    FellerCondition,
    /// Too few books were simulated for the most extreme quantiles. Raise `simulation.paths`.
    FewSquares,
    /// The history is short for the number of parameters that were fitted. Give a longer one, or choose a
    /// simpler model.
    FewValues,
    /// The result lists only the largest firms of each market, although all were counted. Raise `firms_shown`
    /// to see more.
    FirmsNotShown,
    /// A pension table does not start at time 0. Check that its times count years from now.
    FirstYear,
    /// The search for a rate model's parameters stopped before it settled. Check the fit's errors, or fix
    /// some parameters. Other fits send `not_converged`.
    FitNotConverged,
    /// A fitted parameter of a rate or return model stopped at the edge of its range, so it is no true
    /// estimate. Fix it, or choose a simpler model. Mortality laws send `on_bound`.
    FitOnBound,
    /// A contract is discounted at its own flat rate, so it shows no interest rate risk. Remove its
    /// `flat_rate` to value it on the curve.
    FlatRate,
    /// The bootstrap's spread comes mostly from cells whose expected value is near zero, and may be far too
    /// wide. Compare it with Mack's error.
    FragileScale,
    /// Every origin is at the last age, so the reserve is 0. Set `as_at` to hide later values, or give a
    /// tail.
    FullyDeveloped,
    /// A company's group is in doubt, because its rows disagree or a year has no groups. Check the groups of
    /// the company or the year that is named.
    GroupUnclear,
    /// The portfolio is protected only against the rate shocks that were listed. Add any other shock that you
    /// fear.
    GuaranteeLimits,
    /// A figure for accounts with guarantees leaves out their time value. Give `guarantees` for the best
    /// estimate, and allow for them outside the capital.
    GuaranteesAtForwardRates,
    /// The paper's `loss_development` method uses simple averages, which practitioners seldom do. Read
    /// `chain_ladder` for the form in daily use.
    HandicappedEstimator,
    /// Extreme outcomes are so heavy that a mean or its standard error may jump between seeds. Rely on the
    /// quantiles.
    HeavyTail,
    /// The transaction cost looks like a percentage. Give it as a decimal, so that 0.5% is 0.005.
    HighCost,
    /// A line's results vary a great deal beside their mean, which makes its risk load unstable. Check
    /// whether that mean is near zero.
    HighCv,
    /// A policy's mortality is many times the table's. Check that its life expectancy is in months, and that
    /// its multiplier is not a percentage.
    HighMultiplier,
    /// A yearly rate is so high that it may be a percentage. Give rates as decimals, so that 5% is 0.05.
    HighRate,
    /// Returns are so volatile that the model can lose more than the whole fund in a year. Check that the
    /// volatility is a decimal.
    HighVolatility,
    /// The recursion for the surplus disagrees with the checks made on it. Set `engine` to `simulation`.
    InaccurateRecursion,
    /// The triangle holds incurred claims, so each reserve leaves out case reserves and has no cash flows.
    /// Add the case reserves, or send a paid triangle.
    IncurredBasis,
    /// No portfolio meets every condition of the request. Read the reason, and then add bonds or relax a
    /// limit.
    Infeasible,
    /// The fitted errors have such heavy tails that their kurtosis is infinite. Rely on quantiles, and not on
    /// moments.
    InfiniteKurtosis,
    /// The simulated claims have no finite variance, so squared errors never settle. Compare the methods by
    /// their mean absolute error.
    InfiniteVariance,
    /// A shock to the fitted volatility never fades, so volatility has no long-run level. Do not rely on the
    /// spread at long horizons.
    IntegratedVariance,
    /// The triangle's ages are not those of the previous review, so its pattern was read between its ages.
    /// Check the youngest origin, where a straight line is least exact, or develop both reviews by quarter.
    InterpolatedPattern,
    /// An annuity starts at a very high age. Check that `first_payment_time` is a number of years from today,
    /// and not an age.
    LateFirstPayment,
    /// Two reinsurance layers cover the same losses, and each was priced as if it were alone. Check their
    /// attachments and limits.
    LayersOverlap,
    /// Something in a claims ledger suggests that a column or a date is not what it was taken for. Check what
    /// the message names before you use the triangles.
    LedgerDoubt,
    /// The simulation's error is large beside the risk that it measures. Use more paths, as the message says.
    LowPrecision,
    /// A total or a column of shares does not agree with the premiums that it covers. Check that no firm or
    /// market is missing, and give any that are in `market_totals`.
    MarketTotalsDiffer,
    /// Simulated values, discounted to today, miss today's value by more than chance allows. Use more paths
    /// or another engine before you rely on the risk.
    MartingaleCheckFailed,
    /// The speed of mean reversion was fitted to one day's curve, which says little about it. Give
    /// `mean_reversion` from a study of past rates.
    MeanReversionFitted,
    /// One of the two pension performance measures does not apply to this plan. Read the one that was used.
    MeasureLeftOut,
    /// The two pension performance measures are on different scales. Compare rules within one measure, and
    /// never across the two.
    MeasuresDiffer,
    /// On fresh simulated paths, the chosen design falls just short of the minimum expected return. Ask for a
    /// little more.
    MinimumMissed,
    /// Some markets are absent from the base year, so their changes are null. Add that year's premiums, or
    /// choose another base year.
    MissingInBase,
    /// The previous job's request gives another figure today than the one that was stored. Read the change
    /// of model in the movement, and the notes on upgrading.
    ModelChanged,
    /// The improvement rates make mortality rise over time. Check their sign, since a positive rate lowers
    /// mortality.
    MortalityRises,
    /// Much of the reserve is paid after the curve's last quote. Add longer quotes, or try another
    /// `extrapolation` to see its effect.
    MuchExtrapolated,
    /// A fitted series returns to its mean so slowly that its coefficients are poorly known. Treat long
    /// forecasts with care.
    NearUnitRoot,
    /// A present value hardly varies, so its kurtosis, and perhaps its skewness, is null. Use its mean and
    /// standard deviation.
    NearlyCertain,
    /// A contribution rule may ask for a refund from the fund. Set a floor in `bounds` if refunds are not
    /// allowed.
    NegativeContribution,
    /// The pension fund may run out under a rule, and the model then borrows at the fund's own return. Raise
    /// the contributions or their cap.
    NegativeFund,
    /// The bonds do not cover the payments under the worst shock. Add wealth, or choose an objective that
    /// finds the wealth needed.
    NegativeGuarantee,
    /// Firms with a negative premium were left out of their markets. Check the list in `dropped`.
    NegativePremiums,
    /// The reinsurance is expected to pay more than it costs, which lowers the rate. Check its premiums.
    NegativeReinsuranceCost,
    /// A policy's reserve is negative in some year, so a lapse is a loss and a low technical rate is no
    /// margin. Check the pattern of premiums.
    NegativeReserve,
    /// An origin's selected ultimate is below what has been paid. Check the selection, unless you expect
    /// recoveries.
    NegativeUnpaid,
    /// Noise in the inner simulation makes VaR and CTE too high, and the standard errors do not show it. Turn
    /// the jackknife on, or use more inner paths.
    NestedBias,
    /// The cash flows add up to less than zero. Give the payments that you owe as positive amounts.
    NetIncome,
    /// An annuitant cannot live until the first payment. Check that `first_payment_time` is a number of years
    /// from today, and not an age.
    NeverPaid,
    /// A law's term for young adults' accidents found no such hump in the data. Do not interpret that term's
    /// parameters.
    NoAccidentHump,
    /// The history that the back-test leaves is too short to fit the model. Lower `backtest_periods`.
    NoBacktest,
    /// The chosen definition of prudence does not apply to this cover, so it has no break-even basis. Choose
    /// another `break_even_definition`.
    NoBreakEven,
    /// No fair policy design that was tried gives the minimum expected return. Lower that return or the
    /// guarantee, or raise `max_participation` or `trials`.
    NoDesign,
    /// A quoted annuity factor holds at one age, so no other retirement age was tried. Give mortality and a
    /// rate in its place to search the ages.
    NoEarliestAge,
    /// An origin has unpaid claims although its paid pattern is complete, so they were all put in the next
    /// step. Give the paid pattern a tail.
    NoPaymentPattern,
    /// A yield does not return to its mean in this history, so it is simulated as a random walk. Set
    /// `reversion_per_step`.
    NoReversion,
    /// In the back-test, repeating last year's rate forecast better than the model did. Try other drivers, or
    /// treat the forecast with care.
    NoSkill,
    /// Policies that usually have a cash value lapse with no payment. Give `surrender_value`, or set it to 0
    /// if that is right.
    NoSurrenderValue,
    /// Some claims are still open at the last age, and nothing is reserved for them. Set `tail_years`.
    NoTail,
    /// Bühlmann's method takes all origins to be of one size. Set `buhlmann_rate` to their growth.
    NoTrend,
    /// The test for a trend in concentration needs a base year five to ten years earlier, so its flags are
    /// null. Give such a year.
    NoTrendRule,
    /// No rate of return makes a policy's expected cash flows worth its price. Judge it by its price at the
    /// target yield.
    NoYield,
    /// The fund falls below the reserve in some year, so passing the tests that involve capital is no
    /// comfort. Put in more capital, or release it later.
    NotAdmissible,
    /// A search for the best parameters stopped before it settled, so a better fit may exist. Choose a
    /// simpler model. Rate models send `fit_not_converged`.
    NotConverged,
    /// The moving average's shocks could not be worked out from past returns, although its moments still
    /// hold. Check its coefficients if you mean it to describe a history.
    NotInvertible,
    /// The periods of a history are only numbered, and were taken to be years. If they are not, give their
    /// length as the message says.
    NumberedPeriods,
    /// A bond's price implies an implausible forward rate. Check its price, coupon and maturity.
    OddForwardRate,
    /// The death rates do not look like those of people. Check that they are yearly probabilities, and not
    /// rates per thousand or numbers of survivors.
    OddMortality,
    /// A simulated series often sits on its floor or cap, which lowers its volatility and moves its mean.
    /// Widen the bound, or model a transform of the series.
    OftenBounded,
    /// A parameter of a mortality law stopped at the edge of its range, so it is no true estimate. Move the
    /// bound in `parameters`, or use only the fitted rates. Rate and return models send `fit_on_bound`.
    OnBound,
    /// The projected number of open claims rises by more than new reports explain. Check the ratios, or use
    /// `roll_forward`.
    OpenCountRises,
    /// The history ends in or just after 2020 and 2021, whose extra deaths bend the trend. Compare with a
    /// `last_year` of 2019.
    PandemicYears,
    /// The forecast's ranges treat the fitted parameters as exact. Allow for the true ranges being wider.
    ParametersKnown,
    /// The newest origin has not ended, so factors project it to claims that have yet to arise.
    /// `reserve-review` reserves only its exposed share, so give `exposed_share` if its exposure is uneven.
    PartOrigin,
    /// A part of the result cannot be computed for this triangle, and is null. Read the reason in the
    /// message.
    PartUnavailable,
    /// Some active members are older than the last age of the decrement table, and retire at once. Extend the
    /// table if they stay on.
    PastRetirementAge,
    /// Some simulated triangles had too few claims to give every factor, and were left out. Prefer the exact
    /// figures to the simulated ones.
    PathsDropped,
    /// The model misses the quotes that it was fitted to by a wide margin. Check the quotes, or leave more
    /// parameters free.
    PoorFit,
    /// Risk is given for the whole portfolio only. Set `by_contract` to true for each contract's.
    PortfolioOnly,
    /// An endowment has no premium to measure its risk against, so that share is null. Give its
    /// `gross_premium` or `pricing_rate`.
    PremiumUnknown,
    /// A policy's premiums stop while the insured may well be alive. If more are due, add them, since its
    /// return is otherwise too high.
    PremiumsEndEarly,
    /// The range is built around factors that were not estimated from the segment's own data, and ignores any
    /// bias in them. Compare it with the range of a run on the estimates alone.
    RangeAroundSelection,
    /// Some segments have unpaid claims but no range, so the total's range takes them as certain, and is too
    /// narrow. Read their reasons in `unavailable`, and let them borrow factors.
    RangeIncomplete,
    /// The CIR model keeps rates at or above zero, which limits the loss from falling rates. Allow for that
    /// where rates are low.
    RateFloor,
    /// No contribution rate in the range that was searched gives exactly the target income. Read the message,
    /// and check the target.
    RateOutOfReach,
    /// The graduated death rate falls at some adult age. Check the table before you use it at older ages.
    RatesFall,
    /// A model gave negative death rates, which were set to 0. Choose another model before you value on those
    /// rates.
    RatesFloored,
    /// Resampled triangles were often unusable, or a few nearly unusable ones decide the spread, so the
    /// bootstrap's mean and tail are unstable. Compare it with Mack's error.
    RedrawnPaths,
    /// Several rows have one id, so a policy or a member may have been counted twice. Check that they are
    /// parts of one, such as riders.
    RepeatedPolicies,
    /// No candidate model for a series passed the tests of its residuals, so the one with the lowest BIC was
    /// taken. Look at the series with `series-diagnostics`.
    ResidualTests,
    /// Some cells differ from those that the previous review had. Check them in `restated_cells`, since the
    /// movement shows their effect on a line of its own.
    Restated,
    /// The fund's mean return under the scenario model is far from the one for which the best rule was found.
    /// Make `return_mean` agree with the model.
    ReturnsDiffer,
    /// Returns are so volatile that a later payment is worth more today than an earlier one. Check the
    /// volatility and the autocorrelation.
    RisingDiscountFactor,
    /// The projected liability does not follow from the last year's, with interest, normal cost and benefits.
    /// Check the valuation rate and the timing of the payments.
    RollForwardGap,
    /// A roll-up was not made, or leaves out a market that is itself a total. The message says which, and
    /// what would let it be made.
    RollUpLeftOut,
    /// Some origins' ranges were shifted to the selected reserve and not multiplied, because the model's mean
    /// is near zero or has the other sign. They keep the model's standard deviation, so check that it suits
    /// them.
    ScaledAdditively,
    /// Firms that are not listed could put a merger on either side of a screen, so its flag is no clearance.
    /// Read `answers`, and list more firms or give their number.
    ScreenUndecided,
    /// The merger flags are first screens, and not legal conclusions. Check the rules of the authority
    /// concerned.
    ScreensOnly,
    /// Some segments could not be valued, and are missing from the totals. Read each one's `reason`.
    SegmentsFailed,
    /// Some segments have no claims, no known future or no fitted simulator, and do not count in the ranking.
    /// Check that those which remain are typical.
    SegmentsNotScored,
    /// The table's select rates were left out, and only its ultimate rates were used. Check that this is what
    /// you want to fit.
    SelectRates,
    /// Several rates of return fit the book's expected cash flows, and the largest is shown. Judge the book
    /// by its price at the target yield.
    SeveralBookYields,
    /// Several rates of return fit a policy's expected cash flows, and the largest is used. Judge it by its
    /// price at the target yield.
    SeveralYields,
    /// The return model was fitted to few observations, and the result ignores the error in its parameters.
    /// Give a longer history, or try other parameters.
    ShortHistory,
    /// The one-year result covers one development step, which here is not a year. Read a whole year's
    /// figure from `run_off`, or set `re_reserving`.
    ShortHorizon,
    /// The insurer's own funds are less than the capital that the policy needs. Lower the guarantee or the
    /// share in equities, or add funds.
    ShortOfCapital,
    /// The portfolio that matches the payments sells some bonds short. Use the discounted reserve as it is,
    /// and `immunization` for a portfolio that can be bought.
    ShortPositions,
    /// Two labels differ only in case, spacing or punctuation. Read whether they were taken as one or as two,
    /// and spell them alike if they are one.
    SimilarLabels,
    /// Premiums are net, with no expenses, lapses, tax or profit sharing. Allow for those outside the result.
    SimplifiedModel,
    /// The distribution was simulated, because the recursion does not serve this request. Read its standard
    /// errors.
    Simulated,
    /// Only one of the searches found the best fit, so a better one may exist. Raise `starts`.
    SingleStart,
    /// Each bond's spread is treated as riskless, so the portfolio favours the widest. Check the spreads, and
    /// set `credit_risks`, `max_units` or `share_limits`.
    SpreadsTakenAsCertain,
    /// The mortality table ends well before the valuation year, and has no improvement. Give a newer table,
    /// or an `improvement`.
    StaleMortality,
    /// Some origins have no value on the latest diagonal, so their reserves run from an earlier date. Check
    /// the triangle for missing cells.
    StaleOrigins,
    /// The rule treats a surplus as just as bad as a deficit, and so steers away from it. Check that this
    /// suits the sponsor.
    SurplusAvoided,
    /// The mortality table ends while some people are still alive, and they were all taken to die then.
    /// Extend the table if many reach that age.
    TableClosed,
    /// Something in a file was skipped or assumed. Read the message, and set the reading option that it names
    /// if the file means something else.
    TableReading,
    /// An inverse power tail grows with the number of periods over which it runs. Choose `periods` from your
    /// knowledge of the claims.
    TailLength,
    /// The number of unreported claims has too many possible values to list, so it has no quantiles. Use its
    /// mean and standard deviation.
    TooWidelySpread,
    /// A row was taken for a total or a subtotal of other firms, and not for a firm. If it is a real firm,
    /// say so in `row_kinds`.
    TotalRow,
    /// A stated total differs from the sum of the locations, and the sum was used. Check that the file of
    /// locations is complete.
    TotalsDiffer,
    /// The linear hazard transform repeats one year's change in every later year. Rely on it for the first
    /// year only.
    TransformPastOneYear,
    /// Something about the triangle's ages or dates was unclear, and was assumed. Read the message, and set
    /// the field that it names.
    TriangleAssumption,
    /// Leaving out the highest or lowest link ratios makes Mack's errors and the bootstrap's spread too
    /// small. Take the errors from a run that keeps them.
    TrimmedRatios,
    /// Scores in money are decided by the largest books. Read the relative errors and the ranks, which
    /// weigh all books equally.
    UnequalBooks,
    /// The two tests of whether the series returns to a mean do not settle it. The history may be too short,
    /// or may have a break, so try your model both ways.
    UnitRootUnclear,
    /// Part of a market belongs to firms that are not listed, so its index is known only within bounds. Read
    /// `bounds`, and check that the listed firms are the largest.
    UnlistedFirms,
    /// Some rows of `groups` name a firm that has no premium. Check that both tables spell the firms alike.
    UnmatchedGroups,
    /// Some years or ages are in only one of `deaths` and `exposures`, and were left out. Check that the two
    /// files cover the same people.
    UnmatchedRows,
    /// A reinsurance layer has no premium, so it is missing from the net cost of reinsurance. Give its
    /// premium.
    UnpricedLayer,
    /// Some bonds have no quote, and were priced on the model's curve. Give their market prices.
    UnquotedBonds,
    /// No premium gives some policies the target margin, because each further premium costs more than that
    /// leaves. Lower the target, or the commission.
    UnsolvedPremiums,
    /// A field has no effect under the objective that was chosen. Remove it, or change the objective. Other
    /// methods send `unused_input`.
    UnusedField,
    /// A field has no effect under the options that were chosen. Remove it, or change those options.
    /// Immunization sends `unused_field`.
    UnusedInput,
    /// The scenarios' index ratios are far from 1. Give the index divided by today's, so that a rise of 5% is
    /// 1.05.
    UnusualIndexRatio,
    /// A scenario has no weight, so it is missing from the expected credit loss. Give it a `weight` if it
    /// should count.
    UnweightedScenario,
    /// The volatility was fitted to one day's curve, which says little about it. Give `volatility` from past
    /// rates or from option prices.
    VolatilityFitted,
    /// The simulated years count by their weights, and the years without a row share the rest. Check that the
    /// weights are probabilities.
    WeightedYears,
    /// A bond's quote is far from its price on the curve. Check its price, coupon and maturity.
    WideSpread,
    /// The data cover several years, and only the latest was fitted. Set `first_year` and `last_year` to use
    /// more.
    YearsLeftOut,
    /// The losses fall in far fewer years than `simulated_years` says, and too high a number makes every
    /// figure too low. Check that number.
    YearsUnused,
    /// A contract is worth zero today, so its risk as a share of that value is null. Read its risk in money.
    ZeroBestEstimate,
    /// An origin's latest value is 0, so the chain ladder gives it no reserve. Give premiums, and use an
    /// expected-loss method for it.
    ZeroLatest,
    /// Some death rates are 0, so the models that take their logarithms were left out. Narrow the ages, or
    /// graduate the rates first.
    ZeroRates,
}

impl WarningCode {
    /// Gives the code as callers see it, such as `high_rate`. Callers depend on it, so a variant is never
    /// renamed.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Finds the variant that has this code.
    pub fn named(name: &str) -> Option<Self> {
        Self::VARIANTS.iter().copied().find(|code| code.name() == name)
    }

    /// A warning is a doubt unless its code is listed as a caveat. The reader of tables lowers a
    /// `table_reading` to a note where nothing is in question.
    pub fn severity(self) -> Severity {
        if CAVEATS.contains(&self) { Severity::Caveat } else { Severity::Doubt }
    }
}

/// A warning carries its code as text, and this lets that text be compared with a variant.
impl PartialEq<WarningCode> for String {
    fn eq(&self, code: &WarningCode) -> bool {
        self == code.name()
    }
}

/// These codes state the standing limits of a method or of an option, and are no reason to doubt the input.
const CAVEATS: &[WarningCode] = &[
    WarningCode::AgesLeftOut,
    WarningCode::AgesWithoutDeaths,
    WarningCode::AsPublished,
    WarningCode::BorrowedSteps,
    WarningCode::ChildhoodUnidentified,
    WarningCode::ClosedAtZeroCase,
    WarningCode::CurveExtrapolated,
    WarningCode::ErrorsDoNotAdd,
    WarningCode::FTestUnreliable,
    WarningCode::FavouredEstimator,
    WarningCode::FirmsNotShown,
    WarningCode::FlatRate,
    WarningCode::GuaranteeLimits,
    WarningCode::GuaranteesAtForwardRates,
    WarningCode::HandicappedEstimator,
    WarningCode::HeavyTail,
    WarningCode::IncurredBasis,
    WarningCode::InfiniteVariance,
    WarningCode::InterpolatedPattern,
    WarningCode::MeasureLeftOut,
    WarningCode::MeasuresDiffer,
    WarningCode::NearlyCertain,
    WarningCode::NestedBias,
    WarningCode::NoEarliestAge,
    WarningCode::NoTail,
    WarningCode::NoTrendRule,
    WarningCode::ParametersKnown,
    WarningCode::PartOrigin,
    WarningCode::PartUnavailable,
    WarningCode::PortfolioOnly,
    WarningCode::PremiumUnknown,
    WarningCode::RangeAroundSelection,
    WarningCode::RateFloor,
    WarningCode::ScaledAdditively,
    WarningCode::ScreensOnly,
    WarningCode::ShortPositions,
    WarningCode::SimplifiedModel,
    WarningCode::Simulated,
    WarningCode::SingleStart,
    WarningCode::SpreadsTakenAsCertain,
    WarningCode::SurplusAvoided,
    WarningCode::TableClosed,
    WarningCode::TailLength,
    WarningCode::TransformPastOneYear,
    WarningCode::TrimmedRatios,
    WarningCode::UnequalBooks,
    WarningCode::UnitRootUnclear,
    WarningCode::UnlistedFirms,
    WarningCode::VolatilityFitted,
    WarningCode::WeightedYears,
    WarningCode::ZeroBestEstimate,
];
