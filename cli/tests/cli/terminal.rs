//! What differs when a person sits at a terminal: the prompt's line editor, and output that is made safe to show.

use std::{
    fs::{self, File},
    io::{Read, Write},
    process::Child,
    sync::mpsc::{self, Receiver},
    time::Duration,
};

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::support::Sandbox;

const UP: &str = "\x1b[A";
const CTRL_D: &str = "\x04";

struct Terminal {
    command: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(sandbox: &Sandbox, line: &str) -> Self {
        let keyboard = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
        grantpt(&keyboard).and_then(|()| unlockpt(&keyboard)).unwrap();
        let name = ptsname(&keyboard, Vec::new()).unwrap().into_string().unwrap();
        let device = || File::options().read(true).write(true).open(&name).unwrap();
        let mut command = sandbox.command(line);
        command.env("TERM", "xterm").env("NO_COLOR", "1").stdin(device()).stdout(device()).stderr(device());
        let (mut output, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut chunk) {
                let _ = sender.send(chunk[..count].to_vec());
            }
        });
        Self { command: command.spawn().unwrap(), keyboard, screen, unread: Vec::new() }
    }

    /// Waits for `text` to appear, and gives what came before it.
    #[track_caller]
    fn shows(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                let read: Vec<u8> = self.unread.drain(..start + text.len()).collect();
                return String::from_utf8_lossy(&read[..start]).into_owned();
            }
            match self.screen.recv_timeout(Duration::from_secs(60)) {
                Ok(more) => self.unread.extend(more),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Waits for the prompt, types `keys`, and waits for the `answer`.
    #[track_caller]
    fn answers(&mut self, keys: &str, answer: &str) {
        self.shows("(devs) ");
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.shows(answer);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.command.kill().and_then(|()| self.command.wait());
    }
}

#[test]
fn tab_completes_enter_repeats_and_the_history_outlasts_the_prompt() {
    let sandbox = Sandbox::new();
    let mut first = Terminal::start(&sandbox, "debug queueing");
    first.answers("ste\t\r", "step 1, time");
    first.answers("\r", "step 2, time");
    first.answers("pri\t sin\t.ser\t\r", "sink.served = 0");
    first.answers(CTRL_D, "\n");
    assert_eq!(first.command.wait().unwrap().code(), Some(0));
    assert_eq!(sandbox.json("info")["step"], 2);

    let mut second = Terminal::start(&sandbox, "debug");
    second.answers(&format!("{UP}\r"), "sink.served = 0");
    second.answers(&format!("{UP}{UP}\r"), "step 1, time");
}

#[test]
fn a_trace_reaches_the_screen_with_whole_characters_and_no_control_codes() {
    let sandbox = Sandbox::new();
    let (long, alarm) = ("é€".repeat(20_000), '\u{7}');
    let model = format!("class Sign extends AtomicDEVS; String text = \"{long}{alarm}end\"; end Sign;");
    fs::write(sandbox.path("sign.mo"), model).unwrap();
    sandbox.json("run sign.mo");
    let shown = Terminal::start(&sandbox, "trace --initial --format csv").shows("end");
    assert!(shown.contains(&long) && !shown.contains(alarm));
}
