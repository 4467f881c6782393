//! Order statistics without sorting, or copying, a large sample.

use super::driver::{Cancelled, Context};
use super::vector::{self, ROUNDER, at_least};

/// The most buckets. A smaller sample has one for every so many values.
const BUCKETS: usize = 4096;
const VALUES_PER_BUCKET: usize = 20;
const TILE: usize = 512;
/// A sample of up to this size is simply copied and partitioned.
const SMALL: usize = 2048;

/// The values that sorting would put at `indices`.
///
/// One pass counts the values in equal buckets, and a second copies out just the buckets that hold an index.
pub fn order_statistics(values: &[f64], indices: &[usize], context: &Context) -> Result<Vec<f64>, Cancelled> {
    if values.len() <= SMALL {
        return by_partition(values.to_vec(), indices, context);
    }
    let used = BUCKETS.min(values.len() / VALUES_PER_BUCKET);
    let probe: Vec<f64> = values.iter().copied().step_by(values.len() / (used / 2)).collect();
    let ends = [2, probe.len() - 3];
    let ends = by_partition(probe, &ends, context)?;
    let (low, scale) = (ends[0], (used - 2) as f64 / (ends[1] - ends[0]).max(f64::MIN_POSITIVE * 1e4));
    let (mut buckets, mut counts, mut tile) = (Vec::with_capacity(values.len()), [0; BUCKETS], [0.0; TILE]);
    for part in values.chunks(TILE) {
        // Rising with the value, which is all that exactness needs. The end buckets take both tails.
        vector::update(&mut tile[..part.len()], [part], move |_, [value]| {
            ROUNDER - at_least(-at_least((value - low) * scale + 1.0, 0.0), 1.0 - used as f64)
        });
        buckets.extend(tile[..part.len()].iter().map(|rounded| rounded.to_bits() as u16));
    }
    buckets.iter().for_each(|&bucket| counts[usize::from(bucket) % BUCKETS] += 1);
    context.check()?;
    // From here a count includes the buckets before it.
    (1..used).for_each(|bucket| counts[bucket] += counts[bucket - 1]);
    let mut ascending: Vec<usize> = (0..indices.len()).collect();
    ascending.sort_unstable_by_key(|&asked| indices[asked]);
    let (mut is_wanted, mut places, mut wanted) = ([false; BUCKETS], indices.to_vec(), 0);
    for asked in ascending {
        let bucket = counts[..used].partition_point(|&count| count <= indices[asked]);
        if !std::mem::replace(&mut is_wanted[bucket], true) {
            wanted += counts[bucket] - bucket.checked_sub(1).map_or(0, |before| counts[before]);
        }
        places[asked] = wanted - (counts[bucket] - indices[asked]);
    }
    // Every value is written, and the next overwrites it unless it is wanted: there is no branch to mispredict.
    let (mut kept, mut next) = (vec![0.0; wanted + 1], 0);
    for (&bucket, &value) in buckets.iter().zip(values) {
        kept[next] = value;
        next += usize::from(is_wanted[usize::from(bucket) % BUCKETS]);
    }
    kept.pop();
    by_partition(kept, &places, context)
}

fn by_partition(mut values: Vec<f64>, indices: &[usize], context: &Context) -> Result<Vec<f64>, Cancelled> {
    let mut wanted = indices.to_vec();
    wanted.sort_unstable();
    wanted.dedup();
    let mut pending = vec![(0..values.len(), wanted.as_slice())];
    while let Some((part, wanted)) = pending.pop() {
        let middle = wanted.len() / 2;
        let Some(&index) = wanted.get(middle) else { continue };
        context.check()?;
        values[part.clone()].select_nth_unstable_by(index - part.start, f64::total_cmp);
        pending.push((part.start..index, &wanted[..middle]));
        pending.push((index + 1..part.end, &wanted[middle + 1..]));
    }
    Ok(indices.iter().map(|&index| values[index]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::driver::with_context;

    #[test]
    fn it_agrees_with_sorting_for_ties_heavy_tails_and_any_order() {
        let shapes: [fn(usize, f64) -> f64; 6] = [
            |_, z| z,
            |_, _| 3.0,
            |_, z| z.max(2.9),
            |_, z| (40.0 * z).exp(),
            |place, _| -(place as f64),
            |place, z| if place % 2 == 0 { z * 1e307 } else { z.round() },
        ];
        with_context(1, 5, |context| {
            for (count, shape) in
                [1, 2048, 2049, 4096, 50_001].into_iter().flat_map(|count| shapes.map(|shape| (count, shape)))
            {
                let mut values = vec![0.0; count];
                context.stream(count).fill_normal(&mut values);
                values.iter_mut().enumerate().for_each(|(place, value)| *value = shape(place, *value));
                let indices = [count - 1, 0, count / 2, count / 2, count / 1000, count * 995 / 1000];
                let found = order_statistics(&values, &indices, &context).unwrap();
                values.sort_by(f64::total_cmp);
                assert_eq!(found, indices.map(|index| values[index]));
            }
        });
    }
}
