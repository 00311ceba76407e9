//! The bytes of a `.tbc` file. This is the only place that knows how the body is encoded.

use std::fmt;

use bincode::config::standard;

use crate::Module;

/// The high bit and the line ends expose a transfer that treated the file as text.
pub const MAGIC: [u8; 8] = *b"\x89TBC\r\n\x1a\n";
pub const FORMAT_VERSION: u32 = 1;

/// Magic, version, length of the body and checksum of the body.
const HEADER_LENGTH: usize = 8 + 4 + 8 + 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormatError {
    NotBytecode,
    Newer(u32),
    Truncated,
    TrailingBytes,
    Checksum,
    Malformed(String),
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotBytecode => write!(f, "this is not a toy bytecode file"),
            Self::Newer(version) => {
                write!(f, "format version {version} is newer than this toy, which reads up to {FORMAT_VERSION}")
            }
            Self::Truncated => write!(f, "the file is truncated"),
            Self::TrailingBytes => write!(f, "the file goes on after the end of its module"),
            Self::Checksum => write!(f, "the checksum is wrong: the file was altered"),
            Self::Malformed(reason) => write!(f, "the module is malformed: {reason}"),
        }
    }
}

impl std::error::Error for FormatError {}

/// CRC-32 as in zlib.
pub fn checksum(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

pub fn encode(module: &Module) -> Vec<u8> {
    let body = bincode::encode_to_vec(module, standard()).expect("writing to memory cannot fail");
    let length = body.len() as u64;
    [&MAGIC[..], &FORMAT_VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum(&body).to_le_bytes(), &body].concat()
}

/// The result must still be verified.
pub fn decode(file: &[u8]) -> Result<Module, FormatError> {
    if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
        return Err(FormatError::NotBytecode);
    }
    let field = |start: usize, end: usize| -> Result<u64, FormatError> {
        let bytes = file.get(start..end).ok_or(FormatError::Truncated)?;
        Ok(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    };
    match field(8, 12)? as u32 {
        0 => return Err(FormatError::Malformed("there is no format version 0".into())),
        FORMAT_VERSION => {}
        newer => return Err(FormatError::Newer(newer)),
    }
    let (length, expected_checksum) = (field(12, 20)?, field(20, HEADER_LENGTH)?);
    let body = &file[HEADER_LENGTH..];
    match length.cmp(&(body.len() as u64)) {
        std::cmp::Ordering::Greater => return Err(FormatError::Truncated),
        std::cmp::Ordering::Less => return Err(FormatError::TrailingBytes),
        std::cmp::Ordering::Equal => {}
    }
    if u64::from(checksum(body)) != expected_checksum {
        return Err(FormatError::Checksum);
    }
    // The decoder allocates from declared lengths, and takes its limit only as a constant.
    match body.len() {
        0..0x1_0000 => decode_body::<0x40_0000>(body),
        0x1_0000..0x10_0000 => decode_body::<0x400_0000>(body),
        0x10_0000..0x100_0000 => decode_body::<0x4000_0000>(body),
        _ => decode_body::<0xffff_ffff>(body),
    }
}

fn decode_body<const MEMORY: usize>(body: &[u8]) -> Result<Module, FormatError> {
    use bincode::error::DecodeError;
    let reason = match bincode::decode_from_slice(body, standard().with_limit::<MEMORY>()) {
        Ok((_, used)) if used < body.len() => return Err(FormatError::TrailingBytes),
        Ok((module, used)) if used == encoded_length(&module) => return Ok(module),
        Ok(_) => "an integer is not in its shortest form".into(),
        Err(DecodeError::LimitExceeded | DecodeError::UnexpectedEnd { .. }) => "it declares more than it holds".into(),
        Err(DecodeError::UnexpectedVariant { type_name, found, .. }) => format!("no {type_name} has the tag {found}"),
        Err(DecodeError::Utf8 { .. } | DecodeError::InvalidCharEncoding(_)) => "some text is not UTF-8".into(),
        Err(_) => "a field is out of range".into(),
    };
    Err(FormatError::Malformed(reason))
}

/// The decoder accepts padded integers. Refusing them leaves each module exactly one file.
fn encoded_length(module: &Module) -> usize {
    let mut counter = bincode::enc::write::SizeWriter::default();
    bincode::encode_into_writer(module, &mut counter, standard()).expect("counting cannot fail");
    counter.bytes_written
}
