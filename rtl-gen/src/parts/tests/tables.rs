use super::rig::run;
use crate::parts::Microcode;

#[test]
fn microcode_gives_each_field_a_clock_later_and_stores_no_constant_one() {
    let fields = [vec![5, 0, 300, 7], vec![2; 4], vec![0, 1, 1, 0]];
    let outputs = run([2], &[[2], [0], [3], [1], [0]], |m, [address]| {
        let named =
            fields.iter().enumerate().map(|(index, values)| (format!("field{index}"), values.clone()));
        let row = Microcode { purpose: String::new(), fields: named.collect(), legend: Vec::new() }
            .read(m, "word", address);
        assert_eq!(
            row.iter().map(|field| field.as_constant().is_some()).collect::<Vec<_>>(),
            [false, true, false]
        );
        row
    });
    assert_eq!(outputs[1..], [[300, 2, 1], [5, 2, 0], [7, 2, 0], [0, 2, 1]]);
}
