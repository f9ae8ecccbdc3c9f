//! A faulty source gets one line with the place and the cause.

use tunstall_report::NamedSource;
use tunstall_report::SourceErrorKind::{self, *};

use crate::EXAMPLE_2;

#[track_caller]
pub fn assert_fault(text: impl AsRef<[u8]>, kind: SourceErrorKind, line: usize, words: &str) {
    let error = NamedSource::read(text.as_ref()).unwrap_err();
    let message = error.to_string();
    assert_eq!(
        (error.kind(), error.line().unwrap_or(0)),
        (kind, line),
        "{message}"
    );
    assert!(
        message.contains(words) && !message.contains(char::is_control),
        "{message}"
    );
}

#[test]
fn a_bad_number_is_named() {
    for (cell, words) in [
        ("-0.5", "\"-0.5\" is negative"),
        ("−50%", "is negative"),
        ("", "a probability is missing"),
        ("NaN", "\"NaN\" is not a probability"),
        ("inf", "not a probability"),
        ("1/0", "not a probability"),
        ("1e999", "not a probability"),
        ("0.5.1", "not a probability"),
        ("01-Feb", "not a probability"),
        ("\x1b[2J", "\\x1b[2J"),
    ] {
        assert_fault(
            format!("title\r\n\r\nsymbol,p\r\na,0.5\r\n\r\nb,{cell}"),
            Number,
            6,
            words,
        );
    }
    assert_fault("symbol,count\na,2.5", Number, 2, "not a count");
    assert_fault(
        "symbol,count\na,18446744073709551616",
        Number,
        2,
        "below 2^64",
    );
}

#[test]
fn a_sum_that_is_far_off_is_refused() {
    assert_fault("symbol,p\na,0.5\nb,0.4", Sum, 2, "add up to 0.9, not 1");
    assert_fault("symbol,p\na,0.5\nb,0.47", Sum, 2, "add up to 0.97");
    assert_fault("symbol,p\na,70\nb,30", Sum, 2, "write % after");
    assert_fault("symbol,p\na,7\nb,3", Sum, 2, "as counts");
    assert_fault("symbol,count\na,0\nb,0", Sum, 2, "all 0");
    assert_fault(
        EXAMPLE_2.replace("0.5", "0.05"),
        Sum,
        5,
        "of state \"2\" add up to 0.55",
    );
    assert_fault(",a,b\na,0.9,0.5\nb,0.1,0.5", Sum, 2, "transpose");
    assert_fault(",a,b\na,0,1\nb,,", Sum, 3, "state \"b\" add up to 0,");
}

#[test]
fn repeated_and_unknown_names_are_refused() {
    assert_fault(
        "symbol,p\na,0.5\nb,0\na,0.5",
        Repeated,
        4,
        "\"a\" is repeated from line 2",
    );
    assert_fault(
        format!("{EXAMPLE_2}1,2,0,1"),
        Repeated,
        8,
        "\"2\" of state \"1\"",
    );
    assert_fault("{\"a\": 0.5,\n\"a\": 0.5}", Repeated, 2, "from line 1");
    assert_fault(",a,b\na,1,0\na,1,0", Repeated, 3, "the row \"a\"");
    assert_fault(
        EXAMPLE_2.replace("0.5,2", "0.5,3"),
        UnknownState,
        5,
        "next state \"3\"",
    );
    assert_fault(
        "from,to,p\ndry,Dry,1",
        UnknownState,
        2,
        "did you mean \"dry\"?",
    );
    assert_fault(
        ",a,b,c\na,1,0,0\nb,1,0,0",
        UnknownState,
        1,
        "\"c\" has no row",
    );
    assert_fault(",a,b\nc,1,0\nb,1,0", Layout, 2, "\"c\" has no column");
    assert_fault(",a,b\na,1,0\nc,1,0", Layout, 3, "\"c\" has no column");
}

#[test]
fn nothing_ambiguous_is_guessed() {
    assert_fault(
        "symbol,count\na,1.000\nb,2",
        Ambiguous,
        2,
        "may be 1000 or a decimal",
    );
    assert_fault("symbol;count\na;5\nb;1,234", Ambiguous, 3, "may be 1234");
    assert_fault("symbol,count,probability\na,1,1", Ambiguous, 1, "keep one");
    assert_fault("{\"counts\": [1],\n\"pmf\": [1]}", Ambiguous, 2, "keep one");
    assert_fault("symbol,p\na,0,5\nb,0,5", Layout, 2, "decimal comma");
    assert_eq!(
        NamedSource::from_counts("1,000,2,500").unwrap_err().kind(),
        Ambiguous
    );
}

#[test]
fn a_broken_layout_says_what_is_wrong() {
    assert_fault(" \n", Layout, 0, "empty");
    assert_fault("symbol,probability\n", Layout, 0, "no symbols");
    assert_fault("state,symbol,p\na,a,1", Layout, 1, "no \"next\" column");
    assert_fault("symbol,p\na,0.5\n\",0.5\nb,0", Layout, 3, "never closed");
    assert_fault("symbol,p\na,0.5\n,0.5", Layout, 3, "symbol has no name");
    assert_fault(
        EXAMPLE_2.replace("1,1,", ",1,"),
        Layout,
        3,
        "state has no name",
    );
    assert_fault("{\n\"a\": 0.5\n\"b\": 0.5}", Layout, 3, "not valid JSON");
    assert_fault("// shares\n[0.5, 0.5]", Layout, 1, "not valid JSON");
    assert_fault("[[0.5, 0.5],\n[1]]", Layout, 2, "2 numbers");
    assert_fault(
        "{\"pmf\": [1, 0],\n\"symbols\": [\"a\"]}",
        Layout,
        2,
        "2 names",
    );
    assert_fault(
        "[".repeat(100_000) + &"]".repeat(100_000),
        Layout,
        1,
        "expected",
    );
}

#[test]
fn other_kinds_of_file_are_recognised() {
    assert_fault(b"PK\x03\x04", NotText, 0, "save the sheet as CSV");
    assert_fault(b"\x7fELF\0\0\0\0", NotText, 0, "binary data");
    assert_fault(b"\xff\xfes\0y", NotText, 0, "cut or damaged");
    assert_fault(b"\xff\xfe\0\0s\0\0\0", NotText, 0, "UTF-32");
    assert_eq!(NamedSource::fit(b"", 0).unwrap_err().kind(), Unusable);
}

#[test]
fn a_log_of_readings_is_not_taken_for_a_source() {
    for (header, row) in [
        ("time,adc", "#0,51#"),
        ("Time (ms);Level", "#0;51#"),
        ("t\tv", "0.00#\t1.2#"),
        ("n,adc0", "#,51#"),
        ("time_s,x,y,z", "#,1#,2#,3#"),
        ("when,level", "2024-05-0#T12:00,51#"),
        ("", "12:00:0#,51#"),
    ] {
        let rows = (1..=6).map(|digit| row.replace('#', &digit.to_string()) + "\n");
        let text = format!("{header}\n{}", rows.collect::<String>());
        assert_fault(text, Ambiguous, 2, "looks like data");
    }
    for source in [
        "time,count\n1,5\n2,3\n3,1",
        "adc,hits\n511,5\n512,3\n513,1",
        "t,f\n1,0.5\n2,0.3\n3,0.2",
    ] {
        assert_eq!(
            crate::read(source).names().symbol(2).chars().last(),
            Some('3')
        );
    }
}

#[test]
fn a_column_of_counts_that_is_empty_throughout_is_named() {
    for text in [
        "delta,count\n-1,\n0,\n1,\n",
        "delta;count\r\n1;\r\n2;\r\n",
        "delta,count\n1\n2\n3\n",
        "count,delta\n,1\n,2\n",
        "colour,count\nred,\nblue,\n",
    ] {
        assert_fault(text, Number, 2, "a count is missing");
    }
    assert_fault("delta,p\n1,\n2,\n", Number, 2, "a probability is missing");
    assert_fault("delta,count\n1,NA\n2,NA\n", Number, 2, "not a count");
}
