//! Turns a file's bytes into text, however an editor saved it.

use devs_kernel::files::TextLines;

/// The text with `\n` line ends and no byte-order mark, or `None` if the bytes are not text.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let mut lines = TextLines::new(bytes, usize::MAX).ok()?;
    let (mut text, mut line) = (String::with_capacity(bytes.len()), String::new());
    while lines.read_line(&mut line).ok()? {
        text.push_str(&line);
    }
    let controls = text.chars().filter(|c| c.is_ascii_control() && !c.is_whitespace()).count();
    (!text.contains('\0') && controls <= 2 + text.len() / 50).then_some(text)
}
