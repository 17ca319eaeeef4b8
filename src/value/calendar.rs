//! Durations and deadlines.

use super::scalar::number;

/// Whether the text is an `xsd:duration`.
pub fn is_duration(text: &str) -> bool {
    let text = text.trim();
    let Some(body) = text.strip_prefix('-').unwrap_or(text).strip_prefix('P') else { return false };
    let has_only = |mut rest: &str, units: &str| {
        for unit in units.chars() {
            if let Some((_, after)) = rest.split_once(unit).filter(|(amount, _)| number(amount).is_some()) {
                rest = after;
            }
        }
        rest.is_empty()
    };
    match body.split_once('T') {
        // Oracle's designer writes `P1DT`, and its engine takes it.
        Some((date, time)) => body != "T" && has_only(date, "YMD") && has_only(time, "HMS"),
        None => !body.is_empty() && has_only(body, "YMD"),
    }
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
    fn deadlines_start_with_a_date() {
        assert!(is_deadline("2030-01-31") && is_deadline("2030-01-31T12:00:00Z"));
        assert!(!is_deadline("PT1S") && !is_deadline("31-01-2030") && !is_deadline("tomorrow"));
    }
}
