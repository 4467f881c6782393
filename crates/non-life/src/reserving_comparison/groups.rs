//! Sorts the books into groups by line of business and by size, so that each group can be ranked by itself.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::RankingScope;
use super::cases::MIN_CASES;
use super::evidence::BookCases;
use super::plan::Plan;

/// The reader joins the cells of a label that is made from several columns with this.
const LABEL_JOINT: &str = " / ";
const SIZE_NAMES: [&str; 3] = ["small", "medium", "large"];

pub struct Group {
    pub scope: RankingScope,
    pub name: String,
    pub cases: Vec<Range<usize>>,
    /// The least and the most that any of the group's books has paid to date.
    pub least_paid: f64,
    pub most_paid: f64,
}

struct Member<'a> {
    name: &'a str,
    peer_group: Option<&'a str>,
    paid_to_date: f64,
    cases: Range<usize>,
}

/// The groups by line, and then those by size. A group with too few cases to rank is left out.
pub fn of(plan: &Plan, books: &[BookCases]) -> Vec<Group> {
    let mut members = Vec::with_capacity(books.len());
    for BookCases { book, cases } in books {
        let segment = &plan.books[*book];
        let Ok(book) = &segment.content else { continue };
        members.push(Member {
            name: segment.name.as_deref().unwrap_or_default(),
            peer_group: book.data.peer_group.as_deref(),
            paid_to_date: book.known.paid_to_date,
            cases: cases.clone(),
        });
    }
    let mut groups = by_line(&members);
    groups.extend(by_size(&members));
    groups.retain(|group| group.cases.iter().map(Range::len).sum::<usize>() >= MIN_CASES);
    groups
}

/// A book's line is its peer group. If no book has one, it is a part of the book's label.
fn by_line(members: &[Member]) -> Vec<Group> {
    let has_peer_groups = members.iter().any(|member| member.peer_group.is_some());
    let line_part = if has_peer_groups { None } else { part_that_names_lines(members) };

    let mut lines: BTreeMap<&str, Vec<&Member>> = BTreeMap::new();
    for member in members {
        let line = match line_part {
            Some(Part::First) => member.name.split(LABEL_JOINT).next(),
            Some(Part::Last) => member.name.rsplit(LABEL_JOINT).next(),
            None => member.peer_group,
        };
        if let Some(line) = line {
            lines.entry(line).or_default().push(member);
        }
    }
    lines.into_iter().map(|(line, members)| group(RankingScope::Line, line, &members)).collect()
}

#[derive(Clone, Copy)]
enum Part {
    First,
    Last,
}

/// Of labels such as "Acme / motor", this is the end that has fewer different values. It must have several,
/// and some of them must be shared.
fn part_that_names_lines(members: &[Member]) -> Option<Part> {
    let mut firsts = HashSet::new();
    let mut lasts = HashSet::new();
    for member in members {
        firsts.insert(member.name.split_once(LABEL_JOINT)?.0);
        lasts.insert(member.name.rsplit_once(LABEL_JOINT)?.1);
    }
    let (part, count) =
        if firsts.len() < lasts.len() { (Part::First, firsts.len()) } else { (Part::Last, lasts.len()) };
    (2..members.len()).contains(&count).then_some(part)
}

/// Splits the books into thirds by what they have paid to date, if each third can have several.
fn by_size(members: &[Member]) -> Vec<Group> {
    if members.len() < MIN_CASES * SIZE_NAMES.len() {
        return Vec::new();
    }
    let mut sorted: Vec<&Member> = members.iter().collect();
    sorted.sort_by(|first, second| first.paid_to_date.total_cmp(&second.paid_to_date));

    let boundary = |third: usize| third * sorted.len() / SIZE_NAMES.len();
    let thirds = SIZE_NAMES.iter().enumerate();
    thirds
        .map(|(third, name)| group(RankingScope::Size, name, &sorted[boundary(third)..boundary(third + 1)]))
        .collect()
}

fn group(scope: RankingScope, name: &str, members: &[&Member]) -> Group {
    let paid = || members.iter().map(|member| member.paid_to_date);
    Group {
        scope,
        name: name.to_owned(),
        cases: members.iter().map(|member| member.cases.clone()).collect(),
        least_paid: paid().fold(f64::INFINITY, f64::min),
        most_paid: paid().fold(f64::NEG_INFINITY, f64::max),
    }
}
