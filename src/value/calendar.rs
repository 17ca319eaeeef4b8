//! Durations and deadlines.

use std::ops::RangeInclusive;

use super::scalar::number;

const DAY: f64 = 86_400.0;

pub fn is_duration(text: &str) -> bool {
    seconds(text).is_some()
}

/// How long an `xsd:duration` is at least and at most, since months and years vary.
pub fn seconds(text: &str) -> Option<RangeInclusive<f64>> {
    let (text, mut shortest, mut longest) = (text.trim(), 0.0, 0.0);
    let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P').filter(|body| !["", "T"].contains(body))?;
    // Oracle's designer writes `P1DT`, and its engine takes it.
    let (date, time) = body.split_once('T').unwrap_or((body, ""));
    let of_date = [('Y', 365.0 * DAY, 366.0 * DAY), ('M', 28.0 * DAY, 31.0 * DAY), ('D', DAY, DAY)];
    let of_time = [('H', 3600.0, 3600.0), ('M', 60.0, 60.0), ('S', 1.0, 1.0)];
    for (mut rest, units) in [(date, of_date), (time, of_time)] {
        for (unit, least, most) in units {
            if let Some((amount, after)) =
                rest.split_once(unit).and_then(|(amount, after)| Some((number(amount)?, after)))
            {
                (shortest, longest, rest) = (shortest + amount * least, longest + amount * most, after);
            }
        }
        if !rest.is_empty() {
            return None;
        }
    }
    Some(if text.starts_with('-') { 0.0..=0.0 } else { shortest..=longest })
}

/// Whether the text starts as an `xsd:date` or `xsd:dateTime` does. Engines forgive much in the rest.
pub fn is_deadline(text: &str) -> bool {
    let mut fields = text.trim().trim_start_matches('-').splitn(3, '-');
    let mut digits = || fields.next().map_or(0, |field| field.bytes().take_while(u8::is_ascii_digit).count());
    digits() >= 4 && digits() > 0 && digits() > 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_follow_the_schema() {
        for good in ["PT1S", "P1Y2M3DT4H5M6.5S", "-P1D", "P1DT", "P0Y0M0DT0H0M2.0S", " PT10M "] {
            assert!(is_duration(good), "{good}");
        }
        for bad in ["", "P", "PT", "5", "P1S", "PT1D", "10 minutes", "PT1S1M"] {
            assert!(!is_duration(bad), "{bad}");
        }
    }

    #[test]
    fn a_month_has_a_range_of_lengths() {
        assert_eq!(seconds("P1DT1H1M1.5S"), Some(90_061.5..=90_061.5));
        assert_eq!(seconds("P1M"), Some(28.0 * DAY..=31.0 * DAY));
    }

    #[test]
    fn deadlines_start_with_a_date() {
        assert!(is_deadline("2030-01-31") && is_deadline("2030-01-31T12:00:00Z"));
        assert!(!is_deadline("PT1S") && !is_deadline("31-01-2030") && !is_deadline("tomorrow"));
    }
}
