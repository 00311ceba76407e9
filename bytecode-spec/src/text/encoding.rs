//! The encodings in which people save text, and how they are told apart.

/// Reads UTF-8 with or without a byte-order mark, UTF-16 with one, or else Latin-1. Line ends stay as they are.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::announced(bytes);
    encoding.decode(&bytes[mark..]).unwrap_or_else(|_| latin1(&bytes[mark..]))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
    Latin1,
}

const MARKS: [(&[u8], Encoding); 3] =
    [(b"\xEF\xBB\xBF", Encoding::Utf8), (b"\xFF\xFE", Encoding::Utf16Little), (b"\xFE\xFF", Encoding::Utf16Big)];

impl Encoding {
    /// What the byte-order mark says, and its length. Without one the text is taken for UTF-8.
    pub fn announced(start: &[u8]) -> (Self, usize) {
        let found = MARKS.iter().find(|(mark, _)| start.starts_with(mark));
        found.map_or((Self::Utf8, 0), |&(mark, encoding)| (encoding, mark.len()))
    }

    pub fn is_part_of_a_mark(start: &[u8]) -> bool {
        MARKS.iter().any(|(mark, _)| mark.len() > start.len() && mark.starts_with(start))
    }

    /// Only UTF-8 can fail, and then tells where.
    pub fn decode(self, bytes: &[u8]) -> Result<String, usize> {
        match self {
            Self::Utf8 => std::str::from_utf8(bytes).map(String::from).map_err(|error| error.valid_up_to()),
            Self::Latin1 => Ok(latin1(bytes)),
            Self::Utf16Little | Self::Utf16Big => {
                let characters = char::decode_utf16(bytes.chunks(2).map(|pair| self.unit(pair)));
                Ok(characters.map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
            }
        }
    }

    /// The length of the bytes without a last character that is cut short.
    pub fn whole_characters(self, bytes: &[u8]) -> usize {
        match self {
            Self::Latin1 => bytes.len(),
            Self::Utf8 => {
                let is_cut_short = |&at: &usize| bytes[at].leading_ones() as usize > bytes.len() - at;
                let last = (bytes.len().saturating_sub(3)..bytes.len()).rfind(|&at| bytes[at] & 0xC0 != 0x80);
                last.filter(is_cut_short).unwrap_or(bytes.len())
            }
            Self::Utf16Little | Self::Utf16Big => {
                let even = bytes.len() & !1;
                let awaits_partner = even >= 2 && (0xD800..0xDC00).contains(&self.unit(&bytes[even - 2..even]));
                if awaits_partner { even - 2 } else { even }
            }
        }
    }

    /// Of UTF-16. Half a unit is the replacement character.
    fn unit(self, pair: &[u8]) -> u16 {
        pair.try_into().map_or(0xFFFD, if self == Self::Utf16Big { u16::from_be_bytes } else { u16::from_le_bytes })
    }
}

pub(super) fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}
