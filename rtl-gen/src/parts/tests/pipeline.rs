use super::rig::through_pipeline;
use crate::hdl::{Module, Signal};
use crate::parts::Pipeline;

fn items() -> Vec<[usize; 2]> {
    (0..30).map(|index| [index * 37 % 256, index * 101 % 256]).collect()
}

#[test]
fn early_operands_wait_for_late_ones() {
    for interval in [1, 2, 3, 7] {
        let results = through_pipeline(interval, 8, &items(), |pipe, [a, b]| {
            let late = (0..5).fold(a.clone(), |value, _| pipe.register("late", &value + value.like(1_u8)));
            let result = pipe.register("result", pipe.wire("sum", late + b) ^ a);
            assert_eq!(pipe.stage_of([&result]), 6);
            (pipe.clone(), result)
        });
        assert!(items().iter().map(|[a, b]| ((a + 5 + b) % 256) ^ a).eq(results), "{interval}");
    }
}

#[test]
fn a_register_serves_a_whole_interval_without_a_copy() {
    let flip_flops = |interval: usize| {
        let m = Module::new("clk");
        let pipe = Pipeline::new(&m, &m.input("valid", 1), interval, 0);
        m.assign(&m.output("y", 100), pipe.at(8, &pipe.enter(&m.input("a", 100))));
        m.finish("top").unwrap().register_bits
    };
    assert_eq!([1, 4, 8].map(flip_flops), [800, 200 + 4, 100]);
}

#[test]
fn values_cross_modules_without_losing_their_stage() {
    for interval in [1, 3] {
        let results = through_pipeline(interval, 8, &items(), |pipe, [a, b]| {
            let first = pipe.stage("first", "Doubles.");
            let doubled = first.register("twice", first.import("x", &a) + &a);
            let [doubled, b] = first.export_with("done", [("doubled", &doubled), ("other", &b)]);
            let second = pipe.stage("second", "Subtracts.");
            (pipe.clone(), second.export("result", &second.register("rest", doubled - b)))
        });
        assert!(items().iter().map(|[a, b]| (2 * a + 256 - b) % 256).eq(results), "{interval}");
    }
}

#[test]
fn an_accumulator_moves_only_with_an_item() {
    let results = through_pipeline(2, 8, &items(), |pipe, [a, _]| {
        let sum = pipe.accumulate("sum", 8, [&a], |_, sum, [a]| (sum + &a).only_if(&a.is_nonzero()));
        (pipe.clone(), sum)
    });
    assert!((0..30).map(|index| items()[..=index].iter().map(|[a, _]| a).sum::<usize>() % 256).eq(results));
}

/// The body takes three clocks, so a ring holds several items at once.
#[test]
fn a_loop_gives_the_same_unrolled_and_as_rings() {
    for (steps, interval) in (1..=7).flat_map(|steps| (1..=8).map(move |interval| (steps, interval))) {
        let results = through_pipeline(interval, 8, &items(), |pipe, [a, b]| {
            let (pipe, [a, b]) = pipe.align_to_interval(pipe.module(), [("a", a), ("b", b)]);
            let [value, _] = pipe.repeat(steps, [("value", a), ("b", b)], |pipe, step, [value, b]| {
                let tripled = pipe.register("tripled", &value * Signal::constant(8, 3_u8));
                let offset = pipe.wire("offset", step.lookup(8, |step| step * step));
                [pipe.register("sum", tripled + offset) ^ &b, b]
            });
            (pipe, value)
        });
        let expected =
            |&[a, b]: &[usize; 2]| (0..steps).fold(a, |value, step| ((3 * value + step * step) % 256) ^ b);
        assert!(items().iter().map(expected).eq(results), "{steps} steps at an interval of {interval}");
    }
}
