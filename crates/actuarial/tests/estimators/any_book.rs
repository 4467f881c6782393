//! Every estimator on awkward books, both made up and real. Each must give finite figures or a reason.

use std::collections::BTreeMap;
use std::io::Read;

use halley_actuarial::reserving::additive::Additive;
use halley_actuarial::reserving::berquist_sherman::{
    Counts, for_both, for_case_adequacy, for_settlement_speed,
};
use halley_actuarial::reserving::case_outstanding::CaseOutstanding;
use halley_actuarial::reserving::clark::{Clark, ClarkOptions, GrowthCurve};
use halley_actuarial::reserving::frequency_severity::FrequencySeverity;
use halley_actuarial::reserving::glm::TweedieGlm;
use halley_actuarial::reserving::munich::{Munich, MunichOptions};
use halley_actuarial::reserving::selection::{Average, Selection};
use halley_actuarial::reserving::{Projection, Triangle, Unavailable};

use crate::support::*;

struct Book {
    paid: Triangle,
    incurred: Triangle,
    reported: Triangle,
    closed: Triangle,
    premiums: Vec<f64>,
}

/// Checks that no figure anywhere in a fit is NaN or infinite.
fn finite<T: std::fmt::Debug>(fit: T) -> T {
    let text = format!("{fit:?}");
    assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
    fit
}

fn projections(book: &Book) -> Vec<(&'static str, Result<Projection, Unavailable>)> {
    let Book { paid, incurred, reported, closed, premiums } = book;
    let counts = Counts { reported, closed };
    let all = &Selection::default();
    let loglogistic = &ClarkOptions::default();
    let weibull = &ClarkOptions { curve: GrowthCurve::Weibull, ..ClarkOptions::default() };
    let clark = |fit: Result<Clark, _>| fit.map(|fit| finite(fit).projection);
    let glm = |power| TweedieGlm::fit(paid, power).map(|fit| finite(fit).projection);
    let case = |average| CaseOutstanding::fit(paid, incurred, average).map(|fit| finite(fit).paid);
    let munich = Munich::fit(paid, &ladder(paid), incurred, &ladder(incurred), &MunichOptions::default());
    let projections = vec![
        ("munich", munich.map(|fit| finite(fit).paid.projection)),
        ("ldf loglogistic", clark(Clark::ldf(paid, loglogistic))),
        ("ldf weibull", clark(Clark::ldf(paid, weibull))),
        ("cape cod loglogistic", clark(Clark::cape_cod(paid, premiums, loglogistic))),
        ("cape cod weibull", clark(Clark::cape_cod(paid, premiums, weibull))),
        ("glm 1", glm(1.0)),
        ("glm 1.5", glm(1.5)),
        ("glm 2", glm(2.0)),
        ("additive", Additive::fit(paid, premiums).map(|fit| finite(fit).projection)),
        ("case simple", case(Average::Simple)),
        ("case volume", case(Average::Volume)),
        ("severity", FrequencySeverity::fit(paid, closed, all).map(|fit| fit.projection)),
        (
            "adequacy",
            for_case_adequacy(paid, incurred, counts, 0.05).and_then(|new| new.project(incurred, all)),
        ),
        ("speed", for_settlement_speed(paid, counts).and_then(|new| new.project(paid, all))),
        ("both", for_both(paid, incurred, counts, 0.05).and_then(|new| new.project(incurred, all))),
    ];
    for projection in projections.iter().flat_map(|(_, projection)| projection) {
        assert_eq!(finite(projection).ultimates.len(), paid.origins());
        for (origin, future) in projection.future.iter().enumerate() {
            assert_eq!(paid.row(origin).len() + future.len(), paid.ages());
        }
    }
    projections
}

fn awkward_book(seed: u64) -> Book {
    let mut stream = stream(seed);
    let mut shape = random_shape(&mut stream);
    if seed.is_multiple_of(5) {
        shape = (0..=below(&mut stream, 4)).map(|_| 1 + below(&mut stream, 4)).collect();
    }
    let trouble = stream.uniform().powi(2);
    let late_start = below(&mut stream, 6).saturating_sub(3);
    let mut measure = |negative: f64| {
        let whole = from_increments(&shape, |origin, age| match stream.uniform() / trouble {
            _ if origin < late_start => 0.0,
            chance if chance < 0.5 => 0.0,
            chance if chance < 0.6 => negative * stream.uniform(),
            chance if chance < 0.61 => [1e-300, 1e-12, 1e12, 1e90][below(&mut stream, 4)],
            _ => (100.0 * stream.uniform() * 0.8_f64.powi(age as i32)).round(),
        });
        mapped(&whole, |origin, age, amount| {
            (age + 1 == shape[origin] || stream.uniform() > 0.2 * trouble).then_some(amount)
        })
    };
    Book {
        paid: measure(-60.0),
        incurred: measure(-60.0),
        reported: measure(0.0),
        closed: measure(0.0),
        premiums: (0..shape.len()).map(|origin| if origin < late_start { 0.0 } else { 500.0 }).collect(),
    }
}

#[test]
fn awkward_books_get_finite_figures_or_a_reason() {
    let mut fitted = BTreeMap::new();
    for seed in 0..1500 {
        for (name, projection) in projections(&awkward_book(seed)) {
            *fitted.entry(name).or_insert(0) += usize::from(projection.is_ok());
        }
    }
    assert!(fitted.values().all(|&count| count >= 100), "{fitted:?}");
}

#[test]
fn the_currency_changes_nothing() {
    for seed in 0..60 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let [paid, case, closed, open] = [(); 4].map(|()| positive_triangle(&mut stream, &shape));
        let plus =
            |one, other: &Triangle| mapped(one, |origin, age, amount| Some(amount + other.get(origin, age)?));
        let in_units = |unit: f64| Book {
            paid: mapped(&paid, |_, _, amount| Some(amount * unit)),
            incurred: mapped(&plus(&paid, &case), |_, _, amount| Some(amount * unit)),
            reported: plus(&closed, &open),
            closed: closed.clone(),
            premiums: vec![500.0 * unit; shape.len()],
        };
        for ((name, small), (_, large)) in
            projections(&in_units(1.0)).into_iter().zip(projections(&in_units(1e9)))
        {
            assert_eq!(small.as_ref().err(), large.as_ref().err(), "{name} on seed {seed}");
            if let (Ok(small), Ok(large)) = (small, large) {
                let scaled: Vec<f64> = small.ultimates.iter().map(|ultimate| ultimate * 1e9).collect();
                assert_all_close(&large.ultimates, &scaled, 1e-6);
            }
        }
    }
}

#[test]
fn what_is_no_triangle_is_refused() {
    let mut wide = vec![vec![Some(1.0)]; 2001];
    wide[0] = vec![Some(1.0); 2000];
    for rows in [vec![], vec![vec![None]], vec![vec![Some(f64::NAN)]], vec![vec![Some(f64::INFINITY)]], wide]
    {
        let triangle = &Triangle::new(rows);
        let premiums = vec![1.0; triangle.origins()];
        let other = ladder(&taylor_ashe());
        assert!(Additive::fit(triangle, &premiums).is_err());
        assert!(Clark::ldf(triangle, &ClarkOptions::default()).is_err());
        assert!(TweedieGlm::fit(triangle, 1.0).is_err());
        assert!(CaseOutstanding::fit(triangle, triangle, Average::Simple).is_err());
        assert!(FrequencySeverity::fit(triangle, triangle, &Selection::default()).is_err());
        assert!(Munich::fit(triangle, &other, triangle, &other, &MunichOptions::default()).is_err());
        assert!(for_both(triangle, triangle, Counts { reported: triangle, closed: triangle }, 0.0).is_err());
    }
}

/// Schedule P has no claim counts, so counts are made from the square roots of the amounts.
fn schedule_p_books() -> Vec<Book> {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(&reference_file("clrd.csv.gz")[..]).read_to_end(&mut bytes).unwrap();
    let mut by_book: BTreeMap<_, Vec<Record>> = BTreeMap::new();
    for record in records(&bytes) {
        by_book.entry((record["GRCODE"].clone(), record["LOB"].clone())).or_default().push(record);
    }
    let book = |records: &Vec<Record>| {
        let [paid, incurred, premiums] = ["CumPaidLoss", "IncurLoss", "EarnedPremNet"]
            .map(|name| column(records, ["AccidentYear", "DevelopmentYear"], name));
        let counts = |amounts| mapped(amounts, |_, _, amount| Some(amount.max(0.0).sqrt().ceil()));
        let premiums = (0..10).map(|origin| premiums.latest(origin)).collect();
        Book { reported: counts(&incurred), closed: counts(&paid), paid, incurred, premiums }
    };
    by_book.values().map(book).collect()
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn every_book_of_schedule_p_gets_finite_figures_or_a_reason() {
    let books = schedule_p_books();
    assert_eq!(books.len(), 779);
    let mut outcomes = BTreeMap::new();
    for book in &books {
        for (name, projection) in projections(book) {
            *outcomes.entry((name, projection.as_ref().err().copied())).or_insert(0) += 1;
            if let ("glm 1", Ok(projection)) = (name, projection) {
                assert_all_close(&projection.ultimates, &ladder_ultimates(&book.paid), 1e-9);
            }
        }
    }
    for ((name, reason), count) in outcomes {
        println!("{name}: {count} {}", reason.unwrap_or("fitted"));
    }
}
