//! Sources as pandas, R, NumPy and Markdown write them.

use tunstall_core::Source;
use tunstall_markov::MarkovSource;
use tunstall_report::SourceErrorKind::*;
use tunstall_report::{AnySource, NamedSource};

use crate::faults::assert_fault;
use crate::read;

const STATES: [&str; 3] = ["up", "flat", "down"];
const ROWS: [[f64; 3]; 3] = [[0.5, 0.25, 0.25], [0.125, 0.75, 0.125], [0.0, 0.5, 0.5]];

fn markov(source: MarkovSource) -> AnySource {
    AnySource::Markov(source.into())
}

#[track_caller]
fn assert_read(text: &str, source: &AnySource, names: &[&str], note: &str) {
    let named = read(text);
    assert_eq!(named.source(), source, "{text}");
    let found: Vec<_> = (0..names.len() as u32)
        .map(|symbol| named.names().symbol(symbol))
        .collect();
    assert_eq!(found, names, "{text}");
    let notes = named.notes().join("\n");
    assert!(notes.contains(note), "{text}: {notes}");
}

#[track_caller]
fn assert_market(text: &str, names: [&str; 3], note: &str) {
    assert_read(
        text,
        &markov(MarkovSource::from_matrix(&ROWS).unwrap()),
        &names,
        note,
    );
}

#[track_caller]
fn assert_list(text: &str, names: [&str; 3], note: &str) {
    let source = Source::from_probabilities(&ROWS[0]).unwrap();
    assert_read(text, &AnySource::Memoryless(source), &names, note);
}

#[test]
fn totals_are_left_out_wherever_they_stand() {
    for text in [
        ",up,flat,down,T\nup,4,2,2,8\nflat,1,6,1,8\ndown,0,2,2,4\nT,5,10,5,20",
        ",up,flat,down,T\nup,4,2,2,8\nflat,1,6,1,8\ndown,0,2,2,4",
        ",up,flat,down\nup,4,2,2\nflat,1,6,1\ndown,0,2,2\nT,5,10,5",
        ",T,up,flat,down\nT,,5,10,5\nup,8,4,2,2\nflat,8,1,6,1\ndown,4,,2,2",
        ",up,flat,down,Row T\nup,4,2,2,8\nflat,1,6,1,8\ndown,0,2,2,4\nColumn T,5,10,5,20",
        ",up,flat,down,T\nup,50%,25%,25%,100%\nflat,.125,.75,.125,1\ndown,0,.5,.5,1",
        ",up,flat,down\nup,.5,.25,.25\nflat,.125,.75,.125\ndown,0,.5,.5\nT,.25,.5,.25",
        "up,flat,down,T\n4,2,2,8\n1,6,1,8\n0,2,2,4",
        "up,flat,down,T\n4,2,2,8\n1,6,1,8\n0,2,2,4\n5,10,5,20",
        "from,to,count\nup,up,2\nup,flat,1\nup,down,1\nup,T,4\nflat,up,1\nflat,flat,6\n\
         flat,down,1\nflat,T,8\ndown,flat,1\ndown,down,1\ndown,T,2",
        r#"{"up": {"up": 2, "flat": 1, "down": 1, "T": 4}, "flat": {"up": 1, "flat": 6, "down": 1, "T": 8},
            "down": {"up": null, "flat": 1, "down": 1, "T": 2}, "T": {"up": 3, "flat": 8, "down": 3, "T": 14}}"#,
    ] {
        for label in ["All", "Sum", "TOTAL"] {
            assert_market(&text.replace('T', label), STATES, "left out");
        }
    }
    assert_list(
        "symbol,count\nup,2\nflat,1\ndown,1\nAll,4",
        STATES,
        "line 5 is the total",
    );
    assert_list(
        "symbol,count\nTotal,4\nup,2\nflat,1\ndown,1",
        STATES,
        "line 2 is the total",
    );
    let joint = ",up,flat,down,All\nup,.125,.0625,.0625,.25\nflat,.0625,.375,.0625,.5\n\
                 down,0,.125,.125,.25\nAll,.1875,.5625,.25,1";
    assert_market(joint, STATES, "divided by its sum");
}

#[test]
fn what_only_resembles_a_total_is_kept() {
    let names = ["up", "flat", "all"];
    assert_market(
        ",up,flat,all\nup,4,2,2\nflat,1,6,1\nall,0,2,2",
        names,
        "read as a state",
    );
    assert_list(
        "symbol,count\nup,2\nflat,1\nall,1",
        names,
        "read as a symbol",
    );
    let row = [0.25, 0.25, 0.5];
    let source = markov(MarkovSource::from_matrix(&[row; 3]).unwrap());
    assert_read(
        ",a,b,sum\na,.25,.25,.5\nb,.25,.25,.5\nsum,.25,.25,.5",
        &source,
        &["a", "b", "sum"],
        "",
    );
    assert_read(
        ",a,b,c\na,1,1,2\nb,1,1,2\nc,2,2,4",
        &source,
        &["a", "b", "c"],
        "call it Total",
    );
    for typed in ["some=1,none=1,all=2", "α=1,β=1,σ=2"] {
        assert!(NamedSource::from_counts(typed).unwrap().notes().is_empty());
    }
    for (text, note) in [
        (
            "from,to,count\nadd,add,3\nadd,mul,2\nmul,add,1\nmul,mul,4\nsum,add,7\nsum,mul,1",
            "read as a state",
        ),
        (
            "state,symbol,count,next\ns,a,1,t\ns,b,1,s\ns,sum,2,s\nt,a,3,u\nt,b,1,t\nt,sum,4,t\n\
          u,a,1,s\nu,b,1,s\nu,sum,7,s",
            "line 10, so it was read as a symbol",
        ),
    ] {
        let notes = NamedSource::read(text.as_bytes()).unwrap().notes().concat();
        assert!(
            notes.contains(note) && !notes.contains("left out"),
            "{notes}"
        );
    }
    assert_fault(
        ",a,b,Total\na,1,2,3\nb,1,2,4\nTotal,2,4,6",
        Sum,
        3,
        "total is \"4\"",
    );
    assert_fault(",a,b,Total\na,1,x,3\nb,1,2,3", Number, 2, "\"x\"");
}

#[test]
fn a_matrix_may_lack_its_labels() {
    let rows = |before: [&str; 3], gap: &str| -> String {
        let row = |(label, row): (&&str, [f64; 3])| {
            format!("{label}{}\n", row.map(|p| format!("{p:e}")).join(gap))
        };
        before.iter().zip(ROWS).map(row).collect()
    };
    let (bare, zero, one) = ([""; 3], ["0", "1", "2"], ["1", "2", "3"]);
    for (header, before, gap, names) in [
        ("", bare, " ", zero),
        ("Transition probabilities, 2024\n\n", bare, "\t", zero),
        ("0,1,2\n", bare, ",", zero),
        ("# up flat down\n", bare, " ", STATES),
        ("# up,flat,down\n", bare, ",", STATES),
        ("up;flat;down\n", bare, ";", STATES),
        ("p,q,r\n", bare, ",", ["p", "q", "r"]),
        (",up,flat,down\n", ["0,", "1,", "2,"], ",", STATES),
        (",0,1,2\n", ["up,", "flat,", "down,"], ",", STATES),
        ("", ["up,", "flat,", "down,"], ",", STATES),
        (
            "\"\",\"V1\",\"V2\",\"V3\"\n",
            ["\"1\",", "\"2\",", "\"3\","],
            ",",
            one,
        ),
        (
            "\"V1\" \"V2\" \"V3\"\n",
            ["\"1\" ", "\"2\" ", "\"3\" "],
            " ",
            one,
        ),
        (
            "  [,1] [,2] [,3]\n",
            ["[1,] ", "[2,] ", "[3,] "],
            " ",
            ["[1,]", "[2,]", "[3,]"],
        ),
    ] {
        assert_market(
            &format!("{header}{}", rows(before, gap)),
            names,
            "a row for each state",
        );
    }
    assert_market(
        "0,5;0,25;0,25\n0,125;0,75;0,125\n0;0,5;0,5",
        zero,
        "lines 1 to 3",
    );
}

#[test]
fn markdown_and_edge_lists() {
    let body = "| **up** | 4 | 2 | 2 |\n| **flat** | 1 | 6 | 1 |\n| **down** | 0 | 2 | 2 |";
    for rule in ["|---|---|---|---|", "| :-- | --: | :-: | - |"] {
        assert_market(
            &format!("# Market\n\n| | up | flat | down |\n{rule}\n{body}"),
            STATES,
            "",
        );
    }
    assert_list(
        "move | count\n:-- | --:\nup | 2\nflat | 1\ndown | 1",
        STATES,
        "",
    );
    assert_list(
        "|    |   count |\n|:---|---:|\n| up | 2 |\n| flat | 1 |\n| down | 1 |",
        STATES,
        "",
    );
    let edges = "up,up,2\nup,flat,1\nup,down,1\nflat,up,1\nflat,flat,6\nflat,down,1\ndown,flat,1\ndown,down,1";
    assert_market(&format!("source,target,weight\n{edges}"), STATES, "");
    assert_market(
        &format!("today,tomorrow,count\n{edges}"),
        STATES,
        "from \"today\" to",
    );
    assert_market(&edges.replace(',', " "), STATES, "from the first column");
    for header in ["from,to,n", "source,target,n"] {
        assert_market(&format!("{header}\n{edges}"), STATES, "");
    }
    assert_market(
        &format!("Source,Target,Weight,Label\n{}", edges.replace('\n', ",\n")),
        STATES,
        "\"Label\" is not used",
    );
    let numbered: String = (edges.lines().zip(1..))
        .map(|(edge, row)| format!("\n\"{row}\",{edge}"))
        .collect();
    assert_market(
        &format!("\"\",\"Var1\",\"Var2\",\"Freq\"{numbered}"),
        STATES,
        "--transpose",
    );
    assert_list(
        "symbol,count,source\nup,2,x\nflat,1,x\ndown,1,y",
        STATES,
        "\"source\" is not used",
    );
}

#[test]
fn a_list_may_head_its_symbols_by_any_name() {
    for text in [
        "move,count\nup,2\nflat,1\ndown,1",
        "state,proportion\nup,.5\nflat,.25\ndown,.25",
        ",count\nup,2\nflat,1\ndown,1",
        ",0\nup,2\nflat,1\ndown,1",
        "\"\",\"Var1\",\"Freq\"\n\"1\",\"up\",2\n\"2\",\"flat\",1\n\"3\",\"down\",1",
        "\"Var1\" \"Freq\"\n\"1\" \"up\" 2\n\"2\" \"flat\" 1\n\"3\" \"down\" 1",
        "\"\",\"move\",\"n\"\n\"1\",\"up\",2\n\"2\",\"flat\",1\n\"3\",\"down\",1",
        "move,count,remark\nup,2,x\nflat,1,y\ndown,1,z",
        "x,p(x)\nup,.5\nflat,.25\ndown,.25",
        "up,2\nflat,1\ndown,1",
        "up,flat,down\n.5,.25,.25",
    ] {
        assert_list(text, STATES, "");
    }
    for text in [
        "x\tP(X=x)\n0\t1/2\n1\t1/4\n2\t1/4",
        "0,2\n1,1\n2,1",
        "5e-1\n2.5e-1\n2.5e-1",
        "count\n2\n1\n1",
    ] {
        assert_list(text, ["0", "1", "2"], "");
    }
}

#[test]
fn a_list_may_lie_on_its_side() {
    for text in [
        "x,-1,0,5\np(x),.5,.25,.25",
        "x -1 0 5\np 1/2 1/4 1/4",
        "symbol;-1;0;5\ncount;2;1;1",
        "| x | -1 | 0 | 5 |\n|:-:|:-:|:-:|:-:|\n| P(X=x) % | 50 | 25 | 25 |",
    ] {
        assert_list(text, ["-1", "0", "5"], "a list of 3 symbols");
    }
    let coin = AnySource::Memoryless(Source::from_probabilities(&[0.75, 0.25]).unwrap());
    for text in ["x,0,1\np(x),.75,.25", "x,0,1\ncount,3,1"] {
        assert_read(text, &coin, &["0", "1"], "a list of 2 symbols");
    }
    let chain = markov(MarkovSource::from_matrix(&[[0.5, 0.5], [0.75, 0.25]]).unwrap());
    assert_read("q,.5,.5\np,.75,.25", &chain, &["q", "p"], "matrix");
    assert_read("y,n\n1,1\n3,1", &chain, &["y", "n"], "order of the columns");
}

#[test]
fn a_frame_is_read_in_each_of_its_json_shapes() {
    for text in [
        r#"{"symbol": {"0": "up", "1": "flat", "2": "down"}, "count": {"0": 2, "1": 1, "2": 1}}"#,
        r#"{"move": ["up", "flat", "down"], "count": [2, 1, 1]}"#,
        r#"{"0": {"symbol": "up", "p": 0.5}, "1": {"symbol": "flat", "p": 0.25}, "2": {"symbol": "down", "p": 0.25}}"#,
        r#"{"columns": ["move", "count"], "index": [0, 1, 2], "data": [["up", 2], ["flat", 1], ["down", 1]]}"#,
        r#"{"columns": ["count"], "index": ["up", "flat", "down"], "data": [[2], [1], [1]]}"#,
        r#"{"name": "count", "index": ["up", "flat", "down"], "data": [2, 1, 1]}"#,
        r#"[{"move": "up", "count": 2}, {"move": "flat", "count": 1}, {"move": "down", "count": 1}]"#,
    ] {
        assert_list(text, STATES, "");
    }
    assert_list(
        r#"{"counts": {"x": 2, "p": 1, "q": 1}}"#,
        ["x", "p", "q"],
        "",
    );
    for text in [
        r#"{"columns": ["down", "flat", "up"], "index": ["up", "flat", "down"], "data": [[2, 2, 4], [1, 6, 1], [2, 2, 0]]}"#,
        r#"[{"up": 4, "flat": 2, "down": 2}, {"up": 1, "flat": 6, "down": 1}, {"up": 0, "flat": 2, "down": 2}]"#,
    ] {
        assert_market(text, STATES, "");
    }
}

#[test]
fn a_matrix_with_two_readings_says_which_was_taken() {
    let by_columns = r#"{"up": {"up": 4, "flat": 1, "down": 0}, "flat": {"up": 2, "flat": 6, "down": 2},
                         "down": {"up": 2, "flat": 1, "down": 2}}"#;
    let expected = markov(MarkovSource::from_matrix(&ROWS).unwrap());
    let as_written = read(by_columns);
    assert!(as_written.source() != &expected && as_written.notes()[1].contains("--transpose"));
    for text in [
        by_columns,
        ",up,flat,down\nup,4,1,\nflat,2,6,2\ndown,2,1,2",
        "4 1 0\n2 6 2\n2 1 2",
    ] {
        assert_eq!(
            NamedSource::read_transposed(text.as_bytes())
                .unwrap()
                .source(),
            &expected
        );
    }
    let shares = r#"{"up": {"up": 0.5, "flat": 0.125}, "flat": {"up": 0.25, "flat": 0.75, "down": 0.5},
                     "down": {"up": 0.25, "flat": 0.125, "down": 0.5}}"#;
    assert_market(shares, STATES, "the inner keys were read as states");
    let error = NamedSource::read_transposed(b"symbol,p\na,1").unwrap_err();
    assert!(error.to_string().contains("only a matrix"), "{error}");
}

#[test]
fn positions_follow_each_other_in_a_loop() {
    let phases = [[0.75, 0.25], [0.5, 0.5], [0.125, 0.875]];
    let source = markov(MarkovSource::periodic(&phases).unwrap());
    for text in [
        "position,symbol,probability\n0,a,.75\n0,b,.25\n1,a,.5\n1,b,.5\n2,a,.125\n2,b,.875",
        "symbol,count,position\na,1,10\na,3,8\na,1,9\nb,7,10\nb,1,9\nb,1,8",
        "Phase;base;count\nmon;a;3\nmon;b;1\ntue;a;1\ntue;b;1\nfri;a;1\nfri;b;7",
        "position,a,b\n1,.75,.25\n2,.5,.5\n3,.125,.875",
        r#"{"position": [0, 0, 1, 1, 2, 2], "symbol": ["a", "b", "a", "b", "a", "b"], "count": [3, 1, 1, 1, 1, 7]}"#,
    ] {
        assert_read(text, &source, &["a", "b"], "begins again");
    }
    assert_read(
        "position,0,1\n0,.75,.25\n1,.5,.5\n2,.125,.875",
        &source,
        &["0", "1"],
        "",
    );
    for text in [
        "position,symbol,count\n1,up,2\n2,flat,1\n3,down,1",
        "symbol,count,pos\nup,2,adverb\nflat,1,adjective\ndown,1,adverb",
        "symbol,p,phase\nup,.5,1\nflat,.25,\ndown,.25,1",
    ] {
        assert_list(text, STATES, "not used");
    }
    let apart = MarkovSource::periodic(&[[0.5, 0.5, 0.0], [0.0, 0.0, 1.0]]).unwrap();
    let text = "position,symbol,p\n0,up,.5\n0,flat,.5\n1,down,1";
    assert_read(text, &markov(apart), &STATES, "begins again");
    assert_fault("position,symbol,p\n0,a,1\n2,a,1", Layout, 3, "2 follows 0");
    assert_fault(
        "position,symbol,p\n0,a,1\n1,a,.5\n1,b,.1",
        Sum,
        3,
        "add up to 0.6",
    );
}

#[test]
fn a_fault_is_blamed_on_its_own_line_and_cause() {
    let table = "state,symbol,probability,next\non,wait,,on\non,stop,0.4,off\noff,wait,0.9,off\noff,go,0.1,on";
    assert_fault(table, Number, 2, "a probability is missing");
    assert_fault(
        "source,target,weight\na,a,\na,b,.5\nb,a,1",
        Number,
        2,
        "is missing",
    );
    assert_fault("move,count\nup,\nflat,1\ndown,1", Number, 2, "is missing");
    assert_fault("move,n\nup,\nflat,1\ndown,1", Number, 2, "is missing");
    for header in ["move,count", "move,n"] {
        assert_fault(
            format!("{header}\nup,NaN\nflat,1\ndown,1"),
            Number,
            2,
            "\"NaN\"",
        );
    }
    assert_fault("a,b,c\nx,.2,.1\n.2,.5,.3\n.1,.4,.5", Number, 2, "\"x\"");
    assert_fault(".5 .5\n.5 -.5", Number, 2, "negative");
    assert_fault(".5 .5\n.5 .2 .3\n0 0 1", Number, 1, "is missing");
    assert_fault(".5 .5 0\n.5 .2 .3", Layout, 1, "2 rows of 3");
    assert_fault("0 0 9\n0 1 1\n1 0 5\n1 1 5", Layout, 1, "from,to,weight");
    assert_fault("0 1\n.5 .5\n.1 .2 .7", Layout, 3, "3 cells");
    assert_fault("a,b\n.9,.5\n.1,.5", Sum, 2, "--transpose");
    assert_fault("code,move,count\nx,up,1\ny,down,1", Ambiguous, 1, "either");
    assert_fault("0,60\n1,40", Ambiguous, 1, "a matrix, or two symbols");
    assert_fault("0,1,2\n1,5,5\n2,3,4", Ambiguous, 1, "labels or counts");
    assert_fault("0\n1\n1\n0", Ambiguous, 1, "the data itself");
    assert_fault("no numbers\nat all", Layout, 1, "no header");
}

#[test]
fn a_failed_formula_in_a_lone_column_is_no_comment() {
    for cell in ["#N/A", "#DIV/0!", "#VALUE!", "#NAME?"] {
        assert_fault(format!("count\n2\n{cell}\n1\n1"), Number, 3, cell);
        assert_fault(format!("count\n{cell}\n2\n1\n1"), Number, 2, cell);
        assert_fault(format!(".5\n.25\n.25\n{cell}"), Number, 4, cell);
    }
    assert_list("count\n2\n#checked!\n1\n1", ["0", "1", "2"], "3 symbols");
}

#[test]
fn a_markdown_row_of_emphasis_alone_is_empty() {
    let text = "| a | b |\n|-|-|\n| ` ` | |\n| .5 | .5 |\n| .25 | .75 |";
    let source = MarkovSource::from_matrix(&[[0.5, 0.5], [0.25, 0.75]]).unwrap();
    assert_read(text, &markov(source), &["a", "b"], "transition matrix");
}

#[test]
fn one_long_row_does_not_widen_every_other() {
    let text = "1 ".repeat(40_000) + &"\nx".repeat(40_000);
    assert_fault(text, Layout, 1, "no header");
}
