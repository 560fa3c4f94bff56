use super::rig::{high_at, run};
use crate::parts::{Loops, Position, Window, up_counter};

fn pulses(at: &[usize], clocks: usize) -> Vec<[usize; 1]> {
    (0..clocks).map(|clock| [at.contains(&clock).into()]).collect()
}

#[test]
fn a_position_marks_every_nth_step() {
    for length in 1..=10 {
        let outputs = run([1], &[[1]; 40], |m, _| {
            let position = Position::new(m, "left", length);
            position.step(m);
            vec![position.at_end()]
        });
        assert_eq!(high_at(&outputs, 0), (length - 1..40).step_by(length).collect::<Vec<_>>());
    }
}

#[test]
fn a_window_follows_its_pulse_and_may_start_again_in_its_last_clock() {
    for length in 1..=9 {
        let starts = [2, 2 + length, 30];
        let outputs = run([1], &pulses(&starts, 45), |m, [start]| {
            let window = Window::new(m, start, length);
            vec![window.open, window.closing]
        });
        let open: Vec<usize> = starts.iter().flat_map(|start| start + 1..=start + length).collect();
        assert_eq!(
            [high_at(&outputs, 0), high_at(&outputs, 1)],
            [open, starts.map(|start| start + length).to_vec()]
        );
    }
}

#[test]
fn an_up_counter_counts_enabled_clocks_and_wraps() {
    let outputs =
        run([1], &pulses(&[0, 2, 3, 4, 6], 8), |m, [step]| vec![up_counter(&m.gated(step), "count", 2)]);
    assert_eq!(outputs.concat(), [0, 1, 1, 2, 3, 0, 0, 1]);
}

#[test]
fn loops_nest_as_for_loops_do() {
    for (inner, outer) in [(1, 3), (2, 1), (3, 4), (4, 5), (5, 2)] {
        let outputs = run([1], &pulses(&[1, 25], 50), |m, [start]| {
            let loops = Loops::new(m, start, [("inner", inner), ("outer", outer)]);
            [[loops.running].as_slice(), &loops.index, &loops.at_end].concat()
        });
        let step = |(i, o): (usize, usize)| vec![1, i, o, (i + 1 == inner).into(), (o + 1 == outer).into()];
        let steps: Vec<_> = (0..inner * outer).map(|n| step((n % inner, n / inner))).collect();
        assert!([2, 26].iter().all(|&start| outputs[start..start + steps.len()] == steps), "{inner} {outer}");
        assert_eq!(high_at(&outputs, 0).len(), 2 * steps.len());
    }
}
