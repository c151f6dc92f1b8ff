//! The server of `devs ui`, as a client on this machine meets it. The page itself is tested in `tests/browser`.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Child, Command},
};

use serde_json::{Value, json};

use crate::support::Sandbox;

struct Ui {
    server: Child,
    host: String,
    token: String,
}

impl Ui {
    fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        let mut server = sandbox.command(&format!("ui {arguments} --no-open --json")).spawn().unwrap();
        let line = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let printed: Value = serde_json::from_str(&line).unwrap();
        let parts: Vec<&str> = printed["url"].as_str().expect(&line).split('/').collect();
        Self { server, host: parts[2].to_owned(), token: parts[3].to_owned() }
    }

    fn send(&self, head: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        write!(stream, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        stream
    }

    fn exchange(&self, head: &str, body: &str) -> (u16, String) {
        let mut reply = String::new();
        self.send(head, body).read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn api(&self) -> String {
        format!("POST /{}/api HTTP/1.1\r\nHost: {}", self.token, self.host)
    }

    fn post(&self, body: &str) -> (u16, String) {
        self.exchange(&self.api(), body)
    }

    fn act(&self, mut action: Value) -> Value {
        action["tab"] = "test".into();
        let (status, reply) = self.post(&action.to_string());
        assert_eq!(status, 200, "{reply}");
        serde_json::from_str(&reply).unwrap()
    }

    fn quit(&mut self) {
        // The process may end before it has replied.
        self.send(&self.api(), r#"{"tab":"test","action":"command","line":"quit"}"#);
        assert_eq!(self.server.wait().unwrap().code(), Some(0));
    }

    /// Polls until the part called `name` is as `wanted`.
    fn wait_for(&self, name: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        let mut since = json!(0);
        loop {
            let news = self.act(json!({ "action": "poll", "since": since }));
            assert_ne!(news["version"], since, "{name} did not come as wanted");
            if news["parts"].get(name).is_some_and(&wanted) {
                return news["parts"][name].clone();
            }
            since = news["version"].clone();
        }
    }
}

impl Drop for Ui {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

#[test]
fn only_a_request_with_the_token_from_the_page_itself_is_served() {
    let sandbox = Sandbox::new();
    let ui = Ui::start(&sandbox, "queueing");
    let Ui { host, token, .. } = &ui;
    let get = |path: &str, headers: &str| ui.exchange(&format!("GET {path} HTTP/1.1\r\n{headers}"), "").0;
    let (own, page) = (format!("Host: {host}"), format!("/{token}/"));
    assert!(host.starts_with("127.0.0.1:"));
    assert_eq!(get(&page, &format!("{own}\r\nOrigin: http://{host}")), 200);
    assert_eq!(get(&format!("{page}../Cargo.toml"), &own), 404);
    for path in ["/", "/main.js", "//", "/api", &format!("/{}/", &token[1..])] {
        assert_eq!(get(path, &own), 403, "{path}");
    }
    assert_eq!(get(&page, &own.replace("127.0.0.1", "example.test")), 403);
    for origin in ["http://example.test", "null", "http://127.0.0.1:1", &format!("http://{host}.example.test")] {
        assert_eq!(get(&page, &format!("{own}\r\nOrigin: {origin}")), 403, "{origin}");
    }
    assert_ne!(*token, Ui::start(&sandbox, "queueing").token);
}

#[test]
fn bad_messages_are_refused_and_the_run_is_saved_at_the_end() {
    let sandbox = Sandbox::new();
    let mut ui = Ui::start(&sandbox, "queueing");
    ui.act(json!({ "action": "open" }));
    assert_eq!(ui.post(&" ".repeat(1 << 20)), (413, "a message may have at most 64 KiB".to_owned()));
    for body in ["", "{", &"[".repeat(60_000), r#"{"tab":"test","action":"change","change":"fold","node":999}"#] {
        assert_eq!(ui.post(body).0, 400);
    }
    assert_eq!(ui.post(r#"{"tab":"other","action":"pause"}"#).0, 409);

    ui.act(json!({ "action": "command", "line": "step 25" }));
    ui.wait_for("status", |status| status["step"] == "25");
    ui.quit();
    assert_eq!(sandbox.json("jump end")["digest"], sandbox.json("run queueing --steps 25 --strategy none")["digest"]);
}

#[test]
fn the_newest_of_many_jumps_wins() {
    let sandbox = Sandbox::new();
    sandbox.json("run queueing --steps 50000");
    let ui = Ui::start(&sandbox, "");
    ui.act(json!({ "action": "open" }));
    // Far more than may wait their turn.
    for step in (0..300).map(|turn| turn * 7919 % 50_000).chain([12_345]) {
        ui.act(json!({ "action": "travel", "to": { "step": step.to_string() } }));
    }
    ui.act(json!({ "action": "command", "line": "digest" }));
    let console = ui.wait_for("console", |entries| entries[0].is_object());
    let digest = sandbox.json("jump --step 12345")["digest"].clone();
    assert!(console[0]["answer"].as_str().unwrap().contains(digest.as_str().unwrap()), "{console}");
}

#[test]
fn a_package_is_debugged_and_so_is_its_run() {
    let sandbox = Sandbox::new();
    sandbox.add_package("shop");
    for (arguments, line, step) in [("shop", "step 7", "7"), ("--at end", "back", "6")] {
        let mut ui = Ui::start(&sandbox, arguments);
        ui.act(json!({ "action": "open" }));
        ui.act(json!({ "action": "command", "line": line }));
        ui.wait_for("status", |status| status["step"] == step);
        ui.wait_for("inspector", |inspector| inspector["path"] == "Shop.generator");
        ui.quit();
    }
}

#[test]
fn single_steps_past_the_end_share_a_snapshot() {
    let sandbox = Sandbox::new();
    let mut ui = Ui::start(&sandbox, "queueing --checkpoint 1h");
    ui.act(json!({ "action": "open" }));
    for step in 1..=20 {
        ui.act(json!({ "action": "command", "line": "step" }));
        let last = |trace: &Value| trace.as_array().unwrap().last().map(|line| line["step"].clone());
        ui.wait_for("trace", |trace| last(trace) == Some(step.to_string().into()));
    }
    ui.quit();
    let info = sandbox.json("info");
    assert!(info["step"] == 20 && info["snapshots"].as_array().unwrap().len() < 10, "{info}");
}

#[test]
fn an_event_that_is_lost_at_the_end_is_named() {
    let sandbox = Sandbox::new();
    let model = "class Fuse extends AtomicDEVS; input DevsPort spark;
        function timeAdvance output Real wait = 1; end timeAdvance;
        function intTransition algorithm assert(false, \"blown\"); end intTransition; end Fuse;";
    std::fs::write(sandbox.path("fuse.mo"), model).unwrap();
    let mut ui = Ui::start(&sandbox, "fuse.mo");
    ui.act(json!({ "action": "open" }));
    ui.act(json!({ "action": "command", "line": "inject Fuse.spark 1 at 5" }));
    ui.quit();
    let said = std::io::read_to_string(ui.server.stderr.take().unwrap()).unwrap();
    assert!(said.contains("Fuse.spark"), "{said}");
}

#[test]
fn a_taken_port_is_explained_and_leaves_no_run() {
    let (sandbox, taken) = (Sandbox::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port();
    sandbox.devs(&format!("ui queueing --no-open --port {port}")).exits(2).says("already in use").says("--port");
    assert!(!sandbox.path(".devs").exists());
}

#[test]
#[ignore = "needs Node and Chromium, which .ci/browser installs"]
fn the_page_works_in_chromium() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/browser/page.test.js");
    assert!(Command::new("node").arg(tests).env("DEVS", env!("CARGO_BIN_EXE_devs")).status().unwrap().success());
}
