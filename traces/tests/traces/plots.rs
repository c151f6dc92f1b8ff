use devs_kernel::{Atomic, Context, Model, Options, Simulator, Time};
use devs_traces::{Error, Plot, Plotter};

use crate::shop::{shop, through};

fn plot(mut simulator: Simulator, names: &[&str], until: i32) -> Result<Plot, Error> {
    let mut plotter = Plotter::new(&simulator, names, Time::ZERO, until.into())?;
    let mut outcome = Ok(());
    through(&mut simulator, until, |simulator| {
        if outcome.is_ok() {
            outcome = plotter.record(simulator);
        }
    });
    outcome.and_then(|()| plotter.finish("a <title> & more"))
}

/// Hums between 0 and 1, but for one step up, one step down and one alarm, each of which lasts no time.
#[derive(Clone)]
struct Hum;

#[devs_kernel::state]
struct Humming {
    count: u32,
    level: f64,
    alarm: bool,
}

impl Atomic for Hum {
    type State = Humming;
    fn initial(&self, _: &mut Context) -> Humming {
        Humming { count: 0, level: 0.0, alarm: false }
    }
    fn time_advance(&self, state: &Humming) -> Time {
        Time::from(if state.level.abs() > 1.0 { 0.0 } else { 0.001 })
    }
    fn internal(&self, state: &mut Humming, _: &mut Context) {
        state.count += 1;
        state.alarm = state.count == 75_011;
        state.level = match state.count {
            25_003 => 100.0,
            75_011 => -50.0,
            count => f64::from(count % 2),
        };
    }
}

#[test]
fn thinning_keeps_every_spike_in_its_place() {
    let mut model = Model::new("Top");
    model.add("hum", |_| Hum);
    let plot = plot(Simulator::new(model, Options::default()).unwrap(), &["hum.level", "hum.alarm"], 100).unwrap();
    assert_eq!((plot.summaries()[0].samples, plot.summaries()[0].range), (100_003, Some((-50.0, 100.0))));

    let svg = plot.to_svg();
    assert!(svg.len() < 200_000);
    let document = roxmltree::Document::parse(&svg).unwrap();
    let line = document.descendants().filter_map(|node| node.attribute("d")).max_by_key(|data| data.len()).unwrap();
    let corner = |text: &str| text.split_once(' ').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
    let mut corners: Vec<(f64, f64)> = line[1..].split('L').map(corner).collect();
    let (left, right) = (corners[0].0, corners[corners.len() - 1].0);
    corners.sort_by(|a, b| a.1.total_cmp(&b.1));
    let percent = |(x, _): (f64, f64)| (100.0 * (x - left) / (right - left)).round();
    assert_eq!([percent(corners[0]), percent(corners[corners.len() - 1])], [25.0, 75.0]);

    let text = plot.to_text(108, false);
    let marked = |label: &str| -> Vec<usize> {
        let row = text.lines().find_map(|row| row.trim_start().strip_prefix(label)).unwrap();
        row.chars().enumerate().filter(|(_, c)| *c != ' ').map(|(column, _)| column).collect()
    };
    assert_eq!([marked("100 ┤"), marked("-50 ┤"), marked("true ┤")], [[25], [75], [75]]);
}

#[test]
fn numbers_names_and_events_are_all_drawn() {
    let names = [
        "Shop.p*.count",
        "cell.server.queue.length",
        "cell.server.last.size",
        "cell.server.phase",
        "cell.server.done",
        "cell.exit.id",
        "cell.server.left",
        "cell.server.note",
    ];
    let plot = plot(shop("1.5"), &names, 10).unwrap();
    let summaries = plot.summaries();
    let ranges: Vec<_> =
        summaries[..3].iter().map(|summary| (summary.name.as_str(), summary.range.unwrap().1)).collect();
    assert_eq!(ranges, [("p1.count", 10.0), ("p10.count", 6.0), ("cell.server.queue.length", 2.0)]);
    assert_eq!(summaries[4].lanes, ["Idle", "Busy"]);
    assert_eq!((summaries[5].samples, summaries[6].range), (15, Some((1100.0, 1108.0))));
    assert_eq!(summaries[7].lanes, ["inf"]);

    let svg = plot.to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    for label in ["a <title> & more", "日本語 é", "Busy", "cell.exit.id"] {
        assert!(document.descendants().any(|node| node.has_tag_name("text") && node.text() == Some(label)), "{label}");
    }
    assert!(!plot.to_text(80, false).contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn a_length_may_be_written_as_in_a_condition() {
    let drawn = |name| plot(shop("1.5"), &[name], 10).unwrap().to_svg();
    for name in ["size(cell.server.queue)", "size(cell.server.queue, 1)", "len(cell.server.queue)"] {
        assert_eq!(drawn(name), drawn("cell.server.queue.length"), "{name}");
    }
}

#[test]
fn what_cannot_be_plotted_gets_a_way_out() {
    let cases = [
        ("cell.server.queue", "plot `cell.server.queue.length`"),
        ("cell.server.last", "`cell.server.last.size`"),
        ("cell.server", "a record; choose from `cell.server.phase`"),
        ("cell.server.phaze", "did you mean `phase`"),
        ("cell.sever.phase", "did you mean `server`"),
        ("cel.server.phase", "did you mean `cell`"),
        ("cell", "is a coupled model"),
        ("cell.server.queue[9].id", "index 9"),
        ("cell.server.queue[x]", "is not a field"),
        ("cell.server.done.sise", "did you mean `size`"),
        ("", "cannot plot"),
        ("Shop", "cannot plot"),
        ("Shop.", "cannot plot"),
    ];
    for (name, advice) in cases {
        let message = plot(shop("1.5"), &[name], 10).err().expect(name).to_string();
        assert!(message.contains(advice), "{name}: {message}");
    }
    assert!(plot(shop("1.5"), &["p1.count"], 0).err().unwrap().to_string().contains("no stretch of time"));
}

#[test]
fn a_short_window_late_in_a_run_has_exact_labels() {
    let [from, to] = ["5000000000.000001", "5000000000.000003"].map(|time| time.parse().unwrap());
    let plot = Plotter::new(&shop("1.5"), &["p1.count"], from, to).unwrap().finish("").unwrap();
    assert!(plot.to_svg().contains(">5000000000.000002<"));
}
