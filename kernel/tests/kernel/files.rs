//! Lines of text in every encoding, in whatever pieces they come.

use std::io::{BufReader, ErrorKind};

use devs_kernel::files::TextLines;

/// Each line, or `!` for one that is refused.
fn lines(bytes: &[u8], piece: usize, longest: usize) -> Vec<String> {
    let mut input = TextLines::new(BufReader::with_capacity(piece, bytes), longest).unwrap();
    let (mut lines, mut line) = (Vec::new(), String::new());
    loop {
        match input.read_line(&mut line).map_err(|error| error.kind()) {
            Ok(true) => lines.push(line.clone()),
            Ok(false) => return lines,
            Err(ErrorKind::InvalidData) => lines.push("!".into()),
            Err(other) => panic!("{other}"),
        }
    }
}

fn encodings(text: &str) -> [Vec<u8>; 8] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.clone().into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
    ]
}

#[test]
fn every_encoding_gives_the_same_lines() {
    for piece in [1, 3, 100] {
        // In UTF-16 the two letters of the second line hold the bytes of a line feed and a return.
        for bytes in encodings("a€\r\n\u{10a}\u{10d}\r\r\n😀\n\nend\u{1a}") {
            assert_eq!(lines(&bytes, piece, 100), ["a€\n", "\u{10a}\u{10d}\n", "\n", "😀\n", "\n", "end"]);
        }
        assert_eq!(lines(b"d\xe9j\xe0 \x80\r\n", piece, 100), ["déjà €\n"]);
    }
}

#[test]
fn reading_goes_on_after_a_line_that_is_refused() {
    for piece in [1, 3, 100] {
        for bytes in encodings("a\r\n123456789\r\n12345678\r\n123456789") {
            assert_eq!(lines(&bytes, piece, 8), ["a\n", "!", "12345678\n", "!"]);
        }
        assert_eq!(lines(b"a\0\0\xd8\n\0b\0\n\0c", piece, 8), ["!", "b\n", "!"]);
    }
}
