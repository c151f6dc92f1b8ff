//! Each mistake gets a message that names its cause. No command here may show a secret; `answer_of` checks that.

use std::fs;

use crate::support::*;

/// Checks that recording and reading are both refused, and that nothing was recorded.
#[track_caller]
fn assert_refused(machine: &Machine, address: &str, cause: &str) {
    machine.devs(&format!("run {MODEL} --steps 1 --archive {address}")).exits(2).says(cause);
    machine.devs(&format!("jump end --store {address}")).exits(2).says(cause);
    machine.devs(&format!("jump end --run run-1 --store {address}")).exits(2).says(cause);
    assert!(!machine.path(".devs").exists());
}

#[test]
fn a_bad_address_or_setting_is_refused_before_any_request() {
    let server = Server::new();
    let addresses = [
        ("s3://", "names no bucket"),
        ("s3:/lab/runs", "does not start with s3://"),
        ("gs://lab/runs", "does not start with s3://"),
        ("s3://l!b/runs", "a bucket's name"),
        ("s3://lab/a/../b", "its prefix"),
        (&format!("s3://{KEY}:{SECRET}@lab/runs"), "keys and the server go in"),
    ];
    for (address, cause) in addresses {
        assert_refused(&Machine::new(&server), address, cause);
    }
    let endpoint = server.vars()[0].1;
    let settings = [
        ("AWS_ALLOW_HTTP", "", "AWS_ALLOW_HTTP=true"),
        ("AWS_ALLOW_HTTP", "perhaps", "true or false"),
        ("AWS_ENDPOINT_URL", &endpoint.replace("http://", ""), "not a server's address"),
        ("AWS_ENDPOINT_URL", &endpoint.replace("//", &format!("//{KEY}:{SECRET}@")), "must name only the server"),
        ("AWS_SECRET_ACCESS_KEY", "", "AWS_SECRET_ACCESS_KEY is not set"),
        ("AWS_SESSION_TOKEN", "two\nlines", "AWS_SESSION_TOKEN holds"),
        ("AWS_REGION", "eu/west", "not the name of a region"),
    ];
    for (name, value, cause) in settings {
        assert_refused(&Machine::new(&server).with(name, value), ADDRESS, cause);
    }
    assert!(server.take_requests().is_empty());
}

#[test]
fn with_no_credentials_nothing_is_asked() {
    let server = Server::new();
    // Were the guard to fail, the question would come to this server, and show.
    let machine = Machine::new(&server).with("AWS_METADATA_ENDPOINT", server.vars()[0].1);
    assert_refused(&machine.with("AWS_ACCESS_KEY_ID", "").with("AWS_SECRET_ACCESS_KEY", ""), ADDRESS, "no credentials");
    assert!(server.take_requests().is_empty());
}

#[test]
fn what_the_server_refuses_is_named() {
    let server = Server::new();
    let machine = Machine::new(&server);
    assert_refused(&machine, "s3://other/runs", "the bucket `other` does not exist");
    assert_refused(&Machine::new(&server).with("AWS_SECRET_ACCESS_KEY", "wrong"), ADDRESS, "refused the credentials");
    assert_refused(&Machine::new(&server).with("AWS_ACCESS_KEY_ID", "WRONG"), ADDRESS, "refused the credentials");
    machine.devs(&format!("jump end --store {ADDRESS}")).exits(2).says("there is no run in s3://lab/runs");

    let repeats_key = format!("<Error><Code>InvalidAccessKeyId</Code><AWSAccessKeyId>{KEY}</AWSAccessKeyId></Error>");
    let answers = [
        (403, repeats_key, "InvalidAccessKeyId"),
        (301, String::new(), "AWS_REGION"),
        (404, "<html>".into(), "an S3 server"),
    ];
    for (status, body, cause) in answers {
        server.fail(move |_| Fault::Answer(status, body.clone()));
        assert_refused(&machine, ADDRESS, cause);
    }
}

#[test]
fn commands_that_would_change_an_archive_say_what_to_do_instead() {
    let server = Server::new();
    let machine = Machine::new(&server);
    machine.devs(&format!("run --store {ADDRESS}")).exits(2).says("--archive");
    for command in ["rm run-1", "prune --disk 1M", "archive s3://lab/other", "debug phold"] {
        machine.devs(&format!("{command} --store {ADDRESS}")).exits(2).says("can only be read");
    }
    machine.devs(&format!("run --strategy none --archive {ADDRESS}")).exits(2).says("nothing to archive");
}

#[test]
fn a_damaged_object_is_named_never_gives_a_wrong_state_and_can_be_sent_again() {
    let server = Server::new();
    let machine = Machine::new(&server);
    let ran = machine.json(&format!("run {MODEL} --steps 100 --checkpoint 1h --disk 300K --archive {ADDRESS}"));
    let (pack, journal) = (files(&server.object("run-1"), "pack").pop().unwrap(), server.object("run-1/journal"));
    let (name, whole) = (pack.file_name().unwrap().to_str().unwrap(), fs::read(&pack).unwrap());
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    machine.json(&format!("jump end --store {ADDRESS}"));

    for (contents, cause) in [(Some(&flipped[..]), "checksum"), (Some(&whole[..99]), "cut short"), (None, "missing")] {
        contents.map_or_else(|| fs::remove_file(&pack), |contents| fs::write(&pack, contents)).unwrap();
        let jump = Machine::new(&server).devs(&format!("jump end --store {ADDRESS} --json")).exits(0);
        assert_eq!(jump.says(&format!("{ADDRESS}/run-1/{name}")).says(cause).json()["digest"], ran["digest"]);
        machine.devs(&format!("verify --store {ADDRESS}")).exits(1).says(name);
    }
    assert_eq!(machine.json(&format!("archive {ADDRESS}"))["archive"]["uploaded_bytes"], whole.len());
    assert_eq!(machine.json(&format!("verify --store {ADDRESS}"))["ok"], true);

    let index = fs::read(&journal).unwrap();
    fs::write(&journal, &index[..index.len() - 1]).unwrap();
    machine.devs(&format!("jump end --store {ADDRESS}")).exits(2).says("journal is damaged");
    assert_eq!(machine.json(&format!("archive {ADDRESS}"))["archive"]["run"], "run-1");
    assert_eq!(machine.json(&format!("verify --store {ADDRESS}"))["ok"], true);
}

#[test]
fn a_server_that_is_away_is_named_and_not_taken_for_damage() {
    let server = Server::absent();
    Machine::new(&server).devs(&format!("verify --run run-1 --store {ADDRESS}")).exits(2).says("cannot reach");
}
