//! Conditions and timers.

use super::Generator;

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Status,
    Quantity,
    Price,
    Urgent,
    Coupon,
    Lines,
}

/// Two tests of one field, in which `@` stands for the message. The narrow one implies the wide one.
#[derive(Clone, Copy)]
pub struct Tests {
    pub narrow: &'static str,
    pub wide: &'static str,
}

impl Field {
    pub const ALL: [Field; 6] =
        [Field::Status, Field::Quantity, Field::Price, Field::Urgent, Field::Coupon, Field::Lines];

    fn tests(self) -> &'static [[&'static str; 2]] {
        match self {
            Field::Status => &[
                ["@status = 'OK'", "@status = 'OK'"],
                ["@status = 'OK'", "@status != 'NEW'"],
                ["@status = 'NEW'", "@status = 'NEW' or @status = 'OK'"],
                ["string(@status) = 'NEW'", "not(@status = 'OK')"],
                ["@status = 'OK'", "starts-with(@status, 'O')"],
            ],
            Field::Quantity => &[
                ["@qty > 2", "@qty > 1"],
                ["@qty > 1", "@qty >= 2"],
                ["@qty < 2", "@qty <= 1"],
                ["@qty = 0", "@qty < 2"],
                ["@qty != 0", "@qty > 0"],
                ["number(@qty) = 2", "1 < @qty"],
                ["@qty + 1 > 2", "@qty * 2 > 2"],
            ],
            Field::Price => &[
                ["@price >= 2", "@price > 1"],
                ["@price <= 1", "@price < 2"],
                ["@price > 1 and @price < 2", "@price != 1"],
                ["@price = 2", "not(@price < 2)"],
            ],
            Field::Urgent => &[
                ["@urgent = 'true'", "@urgent = 'true'"],
                ["@urgent = 'false'", "@urgent != 'true'"],
                ["@urgent = 'true'", "string(@urgent) != 'false'"],
            ],
            Field::Coupon => &[
                ["@coupon", "count(@coupon) = 1"],
                ["@coupon = 1", "@coupon"],
                ["@coupon != 1", "not(@coupon = 1)"],
                ["@coupon > 1", "not(@coupon <= 1)"],
                ["not(@coupon)", "string(@coupon) = ''"],
                ["count(@coupon) = 0", "not(@coupon > 1)"],
            ],
            Field::Lines => &[
                ["count(@line) > 1", "count(@line) > 0"],
                ["@line[2]", "@line"],
                ["@line[1] = 1", "@line = 1"],
                ["@line = 2", "@line != 1"],
                ["@line = 1 and @line = 2", "count(@line) >= 2"],
                ["not(@line)", "not(@line = 1)"],
            ],
        }
    }
}

/// A test of that variable's message.
pub fn of(variable: &str, test: &str) -> String {
    test.replace('@', &format!("${variable}.body/s:"))
}

pub fn hours(count: usize) -> String {
    match count {
        2 => "<for>'PT120M'</for>".into(),
        _ => format!("<for>'PT{count}H'</for>"),
    }
}

impl Generator {
    pub(super) fn tests(&mut self) -> Tests {
        let field = self.one_of(&self.fields.clone());
        let [narrow, wide] = self.one_of(field.tests());
        Tests { narrow, wide }
    }

    pub(super) fn test_of(&mut self, variable: &str) -> String {
        let Tests { narrow, wide } = self.tests();
        of(variable, self.one_of(&[narrow, wide]))
    }

    pub(super) fn condition(&mut self) -> String {
        const OWN: [&str; 8] = [
            "$n < 2",
            "$m = 1",
            "$n > $m",
            "$flag",
            "not($flag) and $n = 0",
            "$state = 'NEW'",
            "$state != 'PAID'",
            "false()",
        ];
        match self.below(5) {
            0 | 1 => self.test_of("order"),
            2 => self.test_of("quote"),
            _ => self.one_of(&OWN).into(),
        }
    }

    /// A number of rounds that the order decides, if its fields have one.
    pub(super) fn sent_count(&mut self) -> Option<&'static str> {
        match self.one_of(&self.fields.clone()) {
            Field::Quantity => Some("$order.body/s:qty"),
            Field::Lines => Some("count($order.body/s:line)"),
            Field::Status | Field::Price | Field::Urgent | Field::Coupon => None,
        }
    }

    pub(super) fn timer(&mut self) -> String {
        match self.below(24) {
            0 => "<until>'2001-01-01T00:00:00Z'</until>".into(),
            1 => format!("<until>'2999-01-01T0{}:00:00Z'</until>", 1 + self.below(2)),
            2 => hours(0),
            _ => hours(1 + self.below(3)),
        }
    }
}
