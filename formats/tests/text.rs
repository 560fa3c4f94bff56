//! Text as people save it: what is read, and what is said of it.

use std::cell::RefCell;

use approx::assert_abs_diff_eq;
use cellcode_formats::Jobs;
use cellcode_formats::text::{Options, Row, Rows};
use cellcode_golden::polar::read_frozen_set;
use cellcode_golden::text::{Input, read_matrix};
use cellcode_golden::{Error, Level};

/// The result or the error's text, and every remark.
fn reading<T>(text: &[u8], read: impl FnOnce(Input) -> Result<T, Error>) -> (Result<T, String>, String) {
    let said = RefCell::new(String::new());
    let result =
        read(Input::new("file", text).with_listener(|remark| *said.borrow_mut() += &format!("{remark}\n")));
    (result.map_err(|error| error.to_string()), said.into_inner())
}

fn rows<T: Row>(spec: &str, text: &str, options: Options) -> (Result<Vec<T>, String>, String) {
    reading(text.as_bytes(), |input| {
        let mut rows = Rows::<T>::new(input, &spec.parse()?, options)?;
        std::iter::from_fn(|| rows.next_job().transpose()).try_fold(Vec::new(), |mut all, job| {
            all.extend(job?);
            Ok(all)
        })
    })
}

/// `warning` is part of the one warning, or empty if there must be none.
#[track_caller]
fn assert_warns(said: &str, warning: &str) {
    assert!(
        said.matches("warning:").count() == usize::from(!warning.is_empty()) && said.contains(warning),
        "{said}"
    );
}

#[test]
fn words_under_the_headers_of_pandas_and_r() {
    let words = vec![2, 0, 0, 0, 4, 1, 1, 3, 3, 7];
    for text in [
        ",0,1,2,3,4\n0,2,0,0,0,4\n1,1,1,3,3,7\n",
        ",a,b,c,d,e\n17,2,0,0,0,4\nx,1,1,3,3,7\n",
        "\t0\t1\t2\t3\t4\n0\t2\t0\t0\t0\t4\n1\t1\t1\t3\t3\t7\n",
        "   0  1  2  3  4\n0  2  0  0  0  4\n1  1  1  3  3  7\n",
        "\"\",\"V1\",\"V2\",\"V3\",\"V4\",\"V5\"\n\"1\",2,0,0,0,4\n\"2\",1,1,3,3,7\n",
        "\"V1\" \"V2\" \"V3\" \"V4\" \"V5\"\n\"1\" 2 0 0 0 4\n\"2\" 1 1 3 3 7\n",
        "index,a,b,c,d,e\n0,2,0,0,0,4\n1,1,1,3,3,7\n",
        "2026 readings of chip 3 and others\n2 0 0 0 4 // first\n1 1 3 3 7\n,,,,\n",
        "2,0;0,0;0,0;0,0;4,0\n1;1;3;3;7\n",
    ] {
        let (found, said) = rows::<Level>("ncc:n=5", text, Options::default());
        assert_eq!(found.as_ref(), Ok(&words), "{text}");
        assert_warns(&said, "");
    }
    let header = "0,1,2,3,4\n2,0,0,0,4\n1,1,3,3,7\n";
    let (found, said) = rows::<Level>("ncc:n=5", header, Options::default());
    assert_eq!(found.unwrap().len(), 15);
    assert_warns(&said, "--skip-lines 1");
    assert_eq!(
        rows("ncc:n=5", header, Options { skipped_lines: 1, ..Options::default() }),
        (Ok(words), String::new())
    );
    assert_eq!(
        rows::<Level>("ncc:n=5,q=4", "0,1,2,3,4\n2,0,0,0,2", Options::default()).0,
        Ok(vec![2, 0, 0, 0, 2])
    );
    assert_warns(&rows::<Level>("ncc:n=2", "1,1\n,\n3,3", Options::default()).1, "line 2: this empty row");
    assert!(
        rows::<Level>("ncc:n=2", "a b\n0 1 1\n2 3 3", Options::default())
            .0
            .unwrap_err()
            .contains("in place of 1")
    );
}

#[test]
fn messages_in_hex_with_exponents_or_missing() {
    let read = |text: &str, is_hex: bool| {
        let (found, said) = rows::<u8>("hamming:k=64", text, Options { is_hex, ..Options::default() });
        (
            found.map(|bytes| {
                bytes.as_chunks().0.iter().map(|&number| u64::from_be_bytes(number)).collect::<Vec<_>>()
            }),
            said,
        )
    };
    for (text, is_hex, numbers, warning) in [
        ("// memory\n0010\n0123", false, vec![10, 123], "--hex"),
        ("// memory\n0010\n0x123\n1e03", true, vec![0x10, 0x123, 0x1e03], ""),
        ("0\n1\n2\n10", false, vec![0, 1, 2, 10], ""),
        ("1.660000000000000000e+03\n0.000000000000000000e+00", false, vec![1660, 0], ""),
        (",0\n0,1660\n1,7", false, vec![1660, 7], ""),
    ] {
        let (found, said) = read(text, is_hex);
        assert_eq!(found, Ok(numbers), "{text}");
        assert_warns(&said, warning);
    }
    for (text, cause) in [
        ("1\n\"\"\n2", "line 2: it has an empty field"),
        ("NA\n2", "line 1: it has an empty field"),
        ("1.234567890123456768e+18", "may have been rounded"),
        ("1.6605e+03", "not a message"),
        ("12\n12ab", "--hex"),
    ] {
        assert!(read(text, false).0.unwrap_err().contains(cause), "{text}");
    }
}

#[test]
fn llrs_with_decimal_commas_or_parentheses() {
    for (text, llrs, warning) in [
        ("2,5;-0,3;1,5;-7,25", [2.5, -0.3, 1.5, -7.25], ""),
        ("2,5\t-0,3\t1\t-7,25e0", [2.5, -0.3, 1.0, -7.25], ""),
        ("2,5 -0,3 1,5 -7,25", [2.5, -0.3, 1.5, -7.25], ""),
        ("\"2,5\",3,4,\"-7,25\"", [2.5, 3.0, 4.0, -7.25], ""),
        ("(2.5, -0.3, 1, 7)", [2.5, -0.3, 1.0, 7.0], ""),
        ("2,5,0,3", [2.0, 5.0, 0.0, 3.0], ""),
        ("2,5 -0,3", [2.0, 5.0, 0.0, 3.0], "decimal commas"),
        ("(2.5),(2.5),(2.5),1.0", [2.5, 2.5, 2.5, 1.0], "write -2.5"),
    ] {
        let (found, said) = rows::<f32>("polar:n=4,k=1", text, Options::default());
        assert_eq!(found, Ok(llrs.to_vec()), "{text}");
        assert_warns(&said, warning);
    }
}

#[test]
fn a_file_that_is_not_text_is_named() {
    for (start, name) in [
        (&b"PK\x03\x04\x14\0"[..], ".xlsx"),
        (b"\x93NUMPY\x01\0", ".npy"),
        (b"MATLAB 5.0 MAT-file, Platform", ".mat"),
    ] {
        assert!(reading(start, |input| read_matrix(input, false)).0.unwrap_err().contains(name));
        assert!(reading(start, |input| read_frozen_set(input, 8, None)).0.unwrap_err().contains(name));
    }
}

#[test]
fn matrices_by_rows_or_columns_with_labels_and_totals() {
    let right = [0.9, 0.1, 0.0, 0.05, 0.9, 0.05, 0.0, 0.2, 0.8];
    for (text, remark) in [
        ("0,9;0,1;0\n0,05;0,9;0,05\n0;0,2;0,8", ""),
        ("0,9 0,1 0\n0,05 0,9 0,05\n0 0,2 0,8", ""),
        ("Chip 3 after 10000 s\nL0,90,10,0\nLevel 1,5,90,5\nlevel 2 (top),0,20,80", ""),
        ("Level 1 90% 10% 0%\nLevel 2 5 % 90 % 5 %\nLevel 3 0 20 80", ""),
        ("read,0,1,2,All\nwritten,,,,\n0,9,1,0,10\n1,1,18,1,20\n2,0,2,8,10\nAll,10,21,9,40", ""),
        ("\"\",\"1\",\"2\",\"3\"\n\"1\",9,1,0\n\"2\",1,18,1\n\"3\",0,2,8\nSource: our lab", ""),
        ("0.9,0.05,0\n0.1,0.9,0.2\n0,0.05,0.8", "note: the columns"),
        ("90,5,0\n10,90,20\n0,5,80", "note: the columns"),
    ] {
        let (found, said) = reading(text.as_bytes(), |input| read_matrix(input, false));
        assert_abs_diff_eq!(found.expect(text).concat()[..], right[..], epsilon = 1e-12);
        assert!(said.starts_with(remark) && said.is_empty() == remark.is_empty(), "{text}: {said}");
    }
    // Rows that are under 1% off used to pass for rounding.
    let slight = reading(b"0.99609375,0.0078125\n0.00390625,0.9921875", |input| read_matrix(input, false));
    assert_eq!(slight.0.unwrap()[1], [0.0078125, 0.9921875]);
    let counts = b"18,1,0\n2,18,4\n0,1,16";
    assert_warns(&reading(counts, |input| read_matrix(input, false)).1, "--transpose");
    assert_abs_diff_eq!(
        reading(counts, |input| read_matrix(input, true)).0.unwrap().concat()[..],
        right[..],
        epsilon = 1e-12
    );
}

#[test]
fn matrices_with_more_readings_than_levels() {
    let right = [0.5, 0.3, 0.2, 0.0, 0.0, 0.0, 0.0, 0.1, 0.4, 0.5];
    for (text, is_transposed) in [
        ("5,3,2,0,0\n0,0,1,4,5", false),
        ("0,5 0,3 0,2 0 0\n0 0 0,1 0,4 0,5", false),
        ("1 2 3 4 5\n5 3 2 0 0\n0 0 1 4 5", false),
        (",0,1,2,3,4,All\n0,5,3,2,0,0,10\n1,0,0,1,4,5,10", false),
        ("0.5 0\n0.3 0\n0.2 0.1\n0 0.4\n0 0.5", false),
        ("5 0\n3 0\n2 1\n0 4\n0 5", true),
    ] {
        let found = reading(text.as_bytes(), |input| read_matrix(input, is_transposed)).0;
        assert_abs_diff_eq!(found.expect(text).concat()[..], right[..], epsilon = 1e-12);
    }
    for (text, cause) in [
        ("5 3 2 0 0\n0 1 4 5\n0 0 0 1 9", "line 2: it has 4 numbers, and other rows have 5"),
        ("9 1\n1 -9", "line 2: \"-9\" is not a chance"),
        ("9 1 0\n0 0 0\n0 1 9", "line 2: its chances sum to 0"),
        ("5 0\n3 0\n2 1\n0 4\n0 5", "add --transpose"),
        ("", "0 rows"),
    ] {
        let error = reading(text.as_bytes(), |input| read_matrix(input, false)).0.unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn frozen_sets_of_other_tools() {
    let order = [0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15];
    let sionna: String =
        order.iter().enumerate().map(|(rank, position)| format!("{rank};{position}\n")).collect();
    let aff3ct = format!(
        "16\nawgn\n0.800000\n{}",
        order.iter().rev().map(|position| format!("{position} ")).collect::<String>()
    );
    let frozen = |text: &str, length: usize, free: usize| {
        let mask = reading(text.as_bytes(), |input| read_frozen_set(input, length, Some(free))).0.unwrap();
        (0..length).filter(|&position| mask[position]).collect::<Vec<_>>()
    };
    for text in [&sionna, &aff3ct, &aff3ct.replace("0.800000", "*")] {
        assert_eq!(frozen(text, 16, 6), [0, 1, 2, 3, 4, 5, 6, 8, 9, 10]);
        assert_eq!(frozen(text, 8, 4), [0, 1, 2, 4]);
    }
    for text in [
        "Frozen set for N=8, rate 1/2\n0 1 2 4",
        "5G frozen bits\nposition\n0\n1\n2\n4",
        ",0\n0,0\n1,1\n2,2\n3,4",
        "0\n0\n1\n2\n4",
        "frozen = [0, 1, 2, 4]",
        "[True True True False True False False False]",
    ] {
        assert_eq!(frozen(text, 8, 4), [0, 1, 2, 4], "{text}");
    }
}
