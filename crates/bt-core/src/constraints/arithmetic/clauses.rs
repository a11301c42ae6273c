//! Products, quotients, remainders and absolute values in the SAT solver.

use super::Operator;
use crate::constraints::extremum::define_greatest;
use crate::expr::Expr;
use crate::sat::encoder::Encoder;
use crate::sat::integer::Integer;
use crate::sat::literal::TRUE;
use crate::sat::solver::Sat;
use crate::sat::theory::{
    ExplainingPropagator, Fact, Inference, Pace, Shifted, Trail, Watched, Wide,
};
use crate::support::integer::hull;

pub(crate) fn encode(
    operator: Operator,
    [a, b]: [Expr; 2],
    bounds: (i64, i64),
    encoder: &mut Encoder,
) -> Integer {
    let size = |expr: Expr| match encoder.values(expr).len() {
        0 => encoder
            .bounds(expr)
            .1
            .abs_diff(encoder.bounds(expr).0)
            .saturating_add(1),
        listed => listed as u64,
    };
    let combinations = if a == b {
        size(a)
    } else {
        size(a).saturating_mul(size(b))
    };
    // Inequalities say all there is to say of these, where the operand has no literals yet.
    let is_linear = match operator {
        Operator::Abs => true,
        Operator::Mul => size(a).min(size(b)) <= 2,
        Operator::Div | Operator::Rem => false,
    };
    if combinations <= encoder.tuning().most_combinations as u64
        && (encoder.are_listed(&[a, b]) || !is_linear && encoder.list(&[a, b]))
    {
        return tabulate(operator, [a, b], encoder);
    }
    let result = encoder.sat.int_var(bounds.0, bounds.1);
    if let Operator::Mul = operator {
        let is_few = |expr: &Expr| {
            (1..=encoder.tuning().most_factor_cases).contains(&encoder.values(*expr).len())
        };
        if let Some(factor) = [a, b].into_iter().find(is_few) {
            let other = encoder.bounded(if factor == a { b } else { a });
            for (value, is) in encoder.cases(factor) {
                encoder
                    .sat
                    .define_equal(is, &[(value.into(), other), (-1, result)], 0);
            }
        }
    }
    let [x, y] = [a, b].map(|operand| encoder.bounded(operand));
    let sat = &mut encoder.sat;
    match operator {
        Operator::Mul => sat.post_definition(Product {
            factors: [x, y],
            result,
        }),
        Operator::Abs => {
            // This gives the search the sign to decide.
            sat.literal(x.at_least(0));
            define_greatest(result, &[x, -x], sat);
        }
        Operator::Div => {
            let rest = within_size_of(y, sat);
            define_division([x, y], result, rest, sat);
        }
        Operator::Rem => {
            let quotient = within_size_of(x, sat);
            define_division([x, y], quotient, result, sat);
        }
    }
    Integer::from_bounded(result)
}

/// The result for each pair of values of two listed operands.
fn tabulate(operator: Operator, [a, b]: [Expr; 2], encoder: &mut Encoder) -> Integer {
    let mut cases = Vec::new();
    for (x, is_x) in encoder.cases(a) {
        let partners = if a == b {
            vec![(x, TRUE)]
        } else {
            encoder.cases(b)
        };
        for (y, is_y) in partners {
            cases.push((operator.apply(x, y), encoder.sat.all([is_x, is_y])));
        }
    }
    Integer::from_cases(&mut encoder.sat, cases)
}

fn size_of(integer: Shifted, sat: &Sat) -> Wide {
    let (low, high) = sat.bounds(integer);
    high.max(-low)
}

/// A new integer that is no farther from 0 than `other` can be.
fn within_size_of(other: Shifted, sat: &mut Sat) -> Shifted {
    let size = size_of(other, sat);
    sat.int_var(-size, size)
}

/// Makes `quotient` and `rest` those of `a / b` rounded down; both 0 for a zero divisor.
fn define_division([a, b]: [Shifted; 2], quotient: Shifted, rest: Shifted, sat: &mut Sat) {
    let is_positive = sat.literal(b.at_least(1));
    let is_negative = sat.literal(b.at_most(-1));
    let is_zero = sat.all([-is_positive, -is_negative]);
    let product = match sat.bounds(b) {
        (low, high) if low == high => (low, quotient),
        _ => {
            let size = size_of(a, sat) + size_of(b, sat);
            let result = sat.int_var(-size, size);
            sat.post_definition(Product {
                factors: [quotient, b],
                result,
            });
            (1, result)
        }
    };
    sat.define_equal(-is_zero, &[product, (1, rest), (-1, a)], 0);
    for (sign, has_sign) in [(1, is_positive), (-1, is_negative)] {
        sat.define_at_least(has_sign, &[(sign, rest)], 0);
        sat.define_at_least(has_sign, &[(sign, b), (-sign, rest)], 1);
    }
    sat.define_equal(is_zero, &[(1, quotient)], 0);
    sat.define_equal(is_zero, &[(1, rest)], 0);
}

/// A product, by interval arithmetic.
struct Product {
    factors: [Shifted; 2],
    result: Shifted,
}

fn infer(conclusion: Fact, premises: &[Fact], trail: &mut Trail) -> Inference {
    if trail.holds(conclusion) {
        return Ok(());
    }
    let reason = trail.because(premises.iter().copied());
    trail.infer(conclusion, reason)
}

/// Propagates `x * y = z` from `x` to `y` and to `z`, where neither factor is below 0.
fn propagate_unsigned(x: Shifted, y: Shifted, z: Shifted, trail: &mut Trail) -> Inference {
    let [(x_low, x_high), (y_low, y_high), (z_low, z_high)] =
        [x, y, z].map(|own| (trail.lower(own), trail.upper(own)));
    let signs = [x.at_least(0), y.at_least(0)];
    infer(
        z.at_least(x_low * y_low),
        &[x.at_least(x_low), y.at_least(y_low)],
        trail,
    )?;
    infer(
        z.at_most(x_high * y_high),
        &[x.at_most(x_high), y.at_most(y_high), signs[0], signs[1]],
        trail,
    )?;
    if x_low > 0 {
        infer(
            y.at_most(z_high.div_euclid(x_low)),
            &[x.at_least(x_low), z.at_most(z_high), signs[1]],
            trail,
        )?;
    }
    if x_high > 0 && z_low > 0 {
        infer(
            y.at_least((z_low - 1) / x_high + 1),
            &[x.at_most(x_high), z.at_least(z_low), signs[1]],
            trail,
        )?;
    }
    Ok(())
}

impl ExplainingPropagator for Product {
    fn watched(&self) -> Vec<Watched> {
        [self.factors[0], self.factors[1], self.result]
            .map(|own| Watched::Bounds(own.var))
            .to_vec()
    }

    fn pace(&self) -> Pace {
        Pace::Eager
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        trail.work += 8;
        let mut factors = self.factors;
        let mut result = self.result;
        for factor in &mut factors {
            if trail.lower(*factor) < 0 {
                *factor = -*factor;
                result = -result;
            }
        }
        let [x, y] = factors;
        if trail.lower(x) >= 0 && trail.lower(y) >= 0 {
            propagate_unsigned(x, y, result, trail)?;
            return propagate_unsigned(y, x, result, trail);
        }
        let [a, b] = factors.map(|own| [trail.lower(own), trail.upper(own)]);
        let (least, most) = hull(a.into_iter().flat_map(|a| b.map(|b| a * b)));
        let premises = [
            x.at_least(a[0]),
            x.at_most(a[1]),
            y.at_least(b[0]),
            y.at_most(b[1]),
        ];
        infer(result.at_least(least), &premises, trail)?;
        infer(result.at_most(most), &premises, trail)
    }
}
