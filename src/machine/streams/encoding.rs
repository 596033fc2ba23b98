//! How a stream's bytes stand for characters.

use encoding_rs::WINDOWS_1252;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
    Octet,
    Ascii,
    Latin1,
    Windows1252,
}

pub(super) enum Decoded {
    /// With the number of bytes that it takes.
    Char(char, usize),
    Incomplete,
    Invalid,
}

impl Encoding {
    /// An encoding's first name is the one that is reported.
    pub const NAMES: &[(&str, Encoding)] = &[
        ("utf8", Encoding::Utf8),
        ("UTF-8", Encoding::Utf8),
        ("utf-8", Encoding::Utf8),
        ("text", Encoding::Utf8),
        ("default", Encoding::Utf8),
        ("utf16le", Encoding::Utf16Little),
        ("unicode_le", Encoding::Utf16Little),
        ("utf16be", Encoding::Utf16Big),
        ("unicode_be", Encoding::Utf16Big),
        ("octet", Encoding::Octet),
        ("ascii", Encoding::Ascii),
        ("iso_latin_1", Encoding::Latin1),
        ("windows_1252", Encoding::Windows1252),
    ];

    pub fn name(self) -> &'static str {
        Encoding::NAMES.iter().find(|entry| entry.1 == self).expect("each encoding has a name").0
    }

    #[inline(always)]
    pub fn is_utf16(self) -> bool {
        matches!(self, Encoding::Utf16Little | Encoding::Utf16Big)
    }

    pub fn is_unicode(self) -> bool {
        self == Encoding::Utf8 || self.is_utf16()
    }

    /// The encoding whose byte-order mark starts these bytes, and the mark's length.
    pub(super) fn marked(bytes: &[u8]) -> Option<(Encoding, usize)> {
        match bytes {
            [0xef, 0xbb, 0xbf, ..] => Some((Encoding::Utf8, 3)),
            [0xff, 0xfe, ..] => Some((Encoding::Utf16Little, 2)),
            [0xfe, 0xff, ..] => Some((Encoding::Utf16Big, 2)),
            _ => None,
        }
    }

    /// The character that starts these bytes.
    pub(super) fn decode(self, bytes: &[u8]) -> Decoded {
        let Some(&first) = bytes.first() else { return Decoded::Incomplete };
        let length = match self {
            Encoding::Utf8 => (first.leading_ones() as usize).clamp(1, 4),
            Encoding::Utf16Little if bytes.get(1).is_some_and(|high| high & 0xfc == 0xd8) => 4,
            Encoding::Utf16Big if first & 0xfc == 0xd8 => 4,
            _ => 1 + usize::from(self.is_utf16()),
        };
        let Some(bytes) = bytes.get(..length) else { return Decoded::Incomplete };
        let from_units = |unit: fn([u8; 2]) -> u16| {
            char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).next().and_then(Result::ok)
        };
        let found = match self {
            Encoding::Utf8 => str::from_utf8(bytes).ok().and_then(|text| text.chars().next()),
            Encoding::Utf16Little => from_units(u16::from_le_bytes),
            Encoding::Utf16Big => from_units(u16::from_be_bytes),
            Encoding::Windows1252 => WINDOWS_1252.decode_without_bom_handling(bytes).0.chars().next(),
            Encoding::Octet | Encoding::Ascii | Encoding::Latin1 => Some(first.into()),
        };
        found.map_or(Decoded::Invalid, |c| Decoded::Char(c, length))
    }

    /// `None` if the encoding lacks one of the characters.
    pub(super) fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Encoding::Utf8 => Some(text.into()),
            Encoding::Utf16Little => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16Big => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Encoding::Ascii => text.is_ascii().then(|| text.into()),
            Encoding::Octet | Encoding::Latin1 => text.chars().map(|c| c.try_into().ok()).collect(),
            Encoding::Windows1252 => {
                let (bytes, _, is_lossy) = WINDOWS_1252.encode(text);
                (!is_lossy).then(|| bytes.into())
            }
        }
    }
}
