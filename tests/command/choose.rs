//! `choose`, and codes that read more finely than they write.

use serde_json::Value;

use crate::common::{Desk, random_bytes};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("fresh.csv", include_str!("../../examples/cells/rram-q8-1s.csv"));
    desk.write("aged.csv", include_str!("../../examples/cells/rram-q8-10000s.csv"));
    desk.write("fine.csv", include_str!("../../examples/cells/rram-q8-10000s-fine.csv"));
    desk
}

fn candidates(desk: &Desk, flags: &str) -> Vec<Value> {
    desk.run(&format!("choose {flags} --json")).ok().json()["candidates"].as_array().unwrap().clone()
}

fn real(value: &Value, key: &str) -> f64 {
    value[key].as_f64().unwrap()
}

#[test]
fn the_leader_changes_as_the_cells_age() {
    for (file, family, bits) in [("fresh.csv", "gray", 2.595), ("aged.csv", "multilevel", 1.88)] {
        let desk = desk();
        let found = candidates(&desk, &format!("--matrix {file} --floor 0 --cells 1024 --error-rate 1e-12"));
        assert!(found.is_sorted_by(|a, b| real(a, "bits_per_cell") >= real(b, "bits_per_cell")));
        assert!(found.iter().all(
            |candidate| real(candidate, "word_error_rate") <= 1e-12 && real(candidate, "cells") <= 1024.0
        ));
        let best = &found[0];
        assert!(best["family"] == family && real(best, "bits_per_cell") >= bits, "{best}");
        assert!(
            real(best, "error_rate_if_worse") > 1e-12
                && real(best, "bits_per_cell_if_worse") < real(best, "bits_per_cell")
        );

        std::fs::remove_file(desk.path(file)).unwrap();
        let info = desk.run(&format!("info {} --json", best["spec"].as_str().unwrap())).ok().json();
        assert_eq!((&info["cells"], &info["data_bits"]), (&best["cells"], &best["data_bits"]));
    }
}

#[test]
fn every_listed_rate_holds_in_simulation() {
    let (desk, mut methods) = (desk(), Vec::new());
    desk.write(
        "six.csv",
        "990,10,0,0,0,0\n4,990,6,0,0,0\n0,4,990,6,0,0\n0,0,4,990,6,0\n0,0,0,4,990,6\n0,0,0,0,9,991\n",
    );
    for (channel, levels) in [
        ("--matrix fresh.csv", ""),
        ("--matrix fine.csv", ""),
        ("--matrix six.csv", ""),
        ("--channel down --at 0.05", "--levels 8"),
        ("--channel barrier --at 0.02", "--levels 3"),
        ("--channel bsc --at 0.01", ""),
    ] {
        for candidate in
            candidates(&desk, &format!("{channel} {levels} --floor 0 --cells 128 --error-rate 1e-2"))
        {
            let (spec, method) = (candidate["spec"].as_str().unwrap(), candidate["method"].as_str().unwrap());
            let point =
                &desk.run(&format!("sim {spec} {channel} --file-messages --words 15000 --json")).ok().json()
                    ["points"][0];
            let (lost, expected) =
                (real(point, "word_error_rate") * 15e3, real(&candidate, "word_error_rate") * 15e3);
            let slack = 4.0 * expected.sqrt() + 1.0;
            assert!(
                lost <= expected + slack && (method != "exact" || lost >= expected - slack),
                "{spec}: {lost} for {expected}"
            );
            methods.push(method.to_owned());
        }
    }
    assert!(["exact", "bound", "simulated"].iter().all(|method| methods.iter().any(|found| found == method)));
}

#[test]
fn dense_packing_fills_cells_of_six_levels() {
    let found =
        candidates(&Desk::new(), "--channel down --levels 6 --at 0.007 --cells 1024 --error-rate 1e-9");
    let alm = found.iter().find(|candidate| candidate["family"] == "alm").unwrap();
    assert!(alm["spec"].as_str().unwrap().ends_with("packing=dense") && alm["hardware"] == true, "{alm}");
    assert!(real(alm, "bits_per_cell") > 2.1, "{alm}");
}

/// The level of a repetition code's word may be the worst one in every cell.
#[test]
fn a_code_with_few_words_is_not_rated_as_if_its_cells_were_independent() {
    let desk = Desk::new();
    desk.write("skewed.csv", "1,0\n0.4,0.6\n");
    let found = candidates(&desk, "--matrix skewed.csv --floor 0 --cells 127 --error-rate 1e-12");
    assert!(found.iter().all(|candidate| candidate["method"] != "exact"), "{found:?}");
}

#[test]
fn the_text_has_the_floor_the_limits_and_the_absent_families() {
    let desk = desk();
    let text = desk.run("choose --matrix aged.csv --cells 256 --error-rate 1e-6 --plot rates.svg").ok().out;
    for part in [
        "floor is 1e-5",
        "capacity is 2.",
        "finite-length bound",
        "\nmultilevel:q=8",
        "sampling error",
        "bch: it is for binary cells",
        "  ncc: ",
    ] {
        assert!(text.contains(part), "{part}: {text}");
    }
    assert!(desk.text("rates.svg").contains("finite-length bound for 256 cells"));

    let [plain, cautious] =
        ["", "--cautious"].map(|flag| candidates(&desk, &format!("--matrix aged.csv --cells 256 {flag}")));
    assert_eq!(plain[0]["bits_per_cell_if_worse"], cautious[0]["bits_per_cell"]);
    let with_cores =
        candidates(&desk, "--channel down --levels 8 --at 0.05 --cells 512 --error-rate 1e-6 --hardware");
    assert!(with_cores.iter().all(|candidate| candidate["hardware"] == true));
    for channel in ["bec --at 0.2", "awgn --at 1"] {
        assert_eq!(candidates(&desk, &format!("--channel {channel} --cells 256"))[0]["family"], "multilevel");
    }
}

#[test]
fn fit_lists_the_figures_of_placed_decoders() {
    let found =
        candidates(&Desk::new(), "--channel bsc --at 1e-3 --cells 15 --error-rate 2e-4 --fit alchitry-cu");
    assert_eq!((&found[0]["data_bits"], found.len()), (&11.into(), 3));
    assert!(
        found
            .iter()
            .all(|candidate| real(candidate, "mhz") >= 100.0 && real(candidate, "logic_cells") > 20.0)
    );
}

#[test]
fn a_target_that_nothing_meets_gets_advice_that_works() {
    let desk = Desk::new();
    let ran = desk.run("choose --channel bsc --at 0.2 --cells 16 --json").fails(1, "--cells 256 gives");
    assert_eq!(ran.json()["candidates"], serde_json::json!([]));
    desk.run("choose --channel bsc --at 0.2 --cells 256").ok();
}

#[test]
fn bad_questions_are_refused() {
    let desk = desk();
    for (text, cause) in [
        ("9,1\n1,8,1\n", "line 2"),
        ("9,1\n-1,8\n", "line 2"),
        ("9,1\n0,0\n", "line 2"),
        (",17,3,0\n1,9,60,25\n0,0,1,8\n", "line 1: it has an empty field"),
        ("1 265;7\n2;1 269\n", "thousands"),
        ("", "bad.csv"),
    ] {
        desk.write("bad.csv", text);
        desk.run("choose --matrix bad.csv").fails(2, cause);
        desk.run("info multilevel:matrix=@bad.csv").fails(2, cause);
    }
    for (flags, cause) in [
        ("", "the memory is not given"),
        ("--channel down --at 0.1", "--levels"),
        ("--channel bsc", "--at"),
        ("--channel bsc --at 0.1,0.2", "one rate"),
        ("--matrix aged.csv --levels 4", "8 levels"),
        ("--matrix aged.csv --error-rate 0", "from 1e-24"),
        ("--matrix aged.csv --floor 0.5", "to 0.001"),
    ] {
        assert_eq!(desk.run(&format!("choose {flags}")).fails(2, cause).out, "");
    }
    let before = desk.read("aged.csv");
    desk.run("sim ncc --matrix aged.csv --csv ./aged.csv").fails(2, "is an input");
    assert_eq!(desk.read("aged.csv"), before);
}

#[test]
fn fine_readings_go_through_words_and_images() {
    let (desk, spec, data) = (desk(), "multilevel:n=256,bler=1e-6,matrix=@fine.csv", random_bytes(3000));
    let written = desk.pipe(&format!("encode {spec} --words"), "123456789\n0").ok().out;
    let read = desk.pipe(&format!("corrupt {spec} --matrix fine.csv --seed 1"), &written).ok().out;
    assert!(read.split(' ').any(|cell| cell == "8") && read.contains(" 61 "));
    let decoded = desk.pipe(&format!("decode {spec} --words"), &read).ok().out;
    assert!(decoded.starts_with("123456789  # corrected"), "{decoded}");
    let levels =
        |text: &str| text.lines().map(|line| line.split('#').next().unwrap().to_owned()).collect::<Vec<_>>();
    assert_eq!(levels(&desk.pipe(&format!("correct {spec}"), &read).ok().out), levels(&written));
    desk.pipe(&format!("decode {spec} --words"), &written).fails(1, "uncorrectable");
    desk.pipe(&format!("corrupt {spec}"), &read).fails(2, "a reading and no level");
    let exact = desk.pipe(&format!("corrupt {spec} --exactly 0"), &written).ok().out;
    assert_eq!(desk.pipe(&format!("decode {spec} --words"), exact).ok().out, "123456789  # ok\n0  # ok\n");

    desk.pipe(&format!("encode {spec} -o image"), &data).ok();
    desk.run(&format!("corrupt {spec} image -o aged --seed 1")).ok();
    for image in ["image", "aged"] {
        assert!(desk.run(&format!("decode {image}")).ok().bytes == data);
    }
    desk.run(&format!("sim {spec} --channel down --at 0.1")).fails(2, "gives 8 readings");
    desk.run("sim ncc --matrix fine.csv").fails(2, "gives 64 readings");
}
