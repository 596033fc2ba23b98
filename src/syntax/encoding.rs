//! Turns the bytes of a file into text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::SyntaxError;

const LATIN_1: &[u8] = b":- encoding(iso_latin_1).";

/// Decodes UTF-8 or UTF-16, drops a byte-order mark and makes every line end in a line feed.
/// On an error, the text is still good enough to show where it is.
pub(crate) fn decode(bytes: Vec<u8>) -> (String, Option<SyntaxError>) {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return (String::new(), Some(SyntaxError::new("the file is in UTF-32; save it as UTF-8", 0..0)));
    }
    let marked = Encoding::for_bom(&bytes).or(match bytes[..] {
        [1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let (text, malformed) = match marked {
        Some((encoding, mark)) => {
            let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
            (text.into_owned(), malformed.then(|| encoding.name()))
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) if error.as_bytes().windows(LATIN_1.len()).any(|window| window == LATIN_1) => {
                (error.as_bytes().iter().map(|&byte| char::from(byte)).collect(), None)
            }
            Err(error) => (String::from_utf8_lossy(error.as_bytes()).into_owned(), Some("UTF-8")),
        },
    };
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    let error = malformed.map(|encoding| {
        let start = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let message = format!("this is not valid {encoding}: the file is in another encoding; save it as UTF-8");
        SyntaxError::new(message, start..start + char::REPLACEMENT_CHARACTER.len_utf8())
    });
    (text, error)
}
